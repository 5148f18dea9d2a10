//! What is kept from one command to the next while a grammar is loaded.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use infimum::corpus::invisible;
use infimum::frames::Framer;
use infimum::lexicon::Lexicon;
use infimum::{Descriptions, Error, Grammar, Options, Parser, Status};
use infimum_machine::Heap;

pub struct Session<'g> {
    pub grammar: &'g Grammar,
    pub interrupt: Arc<AtomicBool>,
    pub parser: Parser<'g>,
    pub options: Options,
    /// The last sentence. Its readings and its chart are made again for each command that needs them.
    pub sentence: Option<String>,
    pub descriptions: Descriptions<'g>,
    pub heap: Heap,
    /// By the most lexical rules in a form.
    pub indexes: BTreeMap<usize, Lexicon<'g>>,
    /// The memory of case frames, once one is needed.
    pub framer: Option<Framer>,
}

impl<'g> Session<'g> {
    pub fn new(
        grammar: &'g Grammar,
        interrupt: Arc<AtomicBool>,
        sentence: Option<String>,
        mut options: Options,
    ) -> Self {
        (options.labels, options.interrupt) = (true, Some(Arc::clone(&interrupt)));
        let (parser, descriptions) = (grammar.parser(), Descriptions::new(grammar));
        let (heap, indexes) = Default::default();
        Self { grammar, interrupt, parser, options, sentence, descriptions, heap, indexes, framer: None }
    }

    /// Makes a text the last sentence.
    pub fn set_sentence(&mut self, text: &str) {
        invisible::respell(self.grammar, self.sentence.insert(text.to_owned()), &self.options);
    }

    pub fn last_sentence(&self) -> Result<String, Error> {
        self.sentence.clone().ok_or_else(|| Error::Other("no sentence has been parsed yet".into()))
    }
}

/// Why the parser has stopped.
pub fn stopped(status: Status) -> Error {
    Error::Other(status.message().unwrap_or(status.name()).to_owned())
}
