//! Searching a grammar's lexicon by pattern.
//!
//! ```
//! use infimum::lexicon::{Lexicon, Query};
//! use infimum::{Engine, Grammar};
//!
//! let grammar = Grammar::open("starter", Engine::Jit)?;
//! let forms = Lexicon::new(&grammar, 1, None)?;
//! let found = forms.find("[ SYNSEM.LOCAL.CONT.HOOK.INDEX.TENSE past ]", Query::default())?;
//! let words: Vec<_> = found.iter().map(|entry| entry.form.as_str()).collect();
//! assert_eq!(words, ["barked", "slept", "chased", "saw"]);
//! # Ok::<(), infimum::Error>(())
//! ```

use std::sync::atomic::AtomicBool;

use infimum_jit::{Jit, Lanes};
use infimum_lookup::{Index, LookupError, Match};
pub use infimum_lookup::{Query, Relation};
use serde::Serialize;

use crate::{Descriptions, Error, Grammar};

/// The most lexical rules in an inflected form, unless the user says otherwise.
pub const DEFAULT_RULES: usize = 2;

/// An index of a lexicon, which any number of threads can search.
pub struct Lexicon<'g> {
    grammar: &'g Grammar,
    index: Index<'g>,
}

/// A lexical entry, or a form that lexical rules make of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Entry<'g> {
    /// The name of the entry.
    pub name: &'g str,
    /// The words, with blanks between them.
    pub form: String,
    /// The entry's type.
    #[serde(rename = "type")]
    pub lexical_type: &'g str,
    /// The lexical rules, in the order in which they apply.
    pub rules: Vec<&'g str>,
}

impl<'g> Lexicon<'g> {
    /// Indexes the entries, and the forms that up to `max_rules` lexical rules make of them. That can take
    /// seconds, and stops with an error when another thread sets `interrupt`.
    pub fn new(
        grammar: &'g Grammar,
        max_rules: usize,
        interrupt: Option<&AtomicBool>,
    ) -> Result<Self, Error> {
        let jit = grammar.is_native().then(|| Jit::for_host(Lanes::Vector).ok()).flatten();
        let index =
            Index::new(grammar.compiled(), max_rules, jit, interrupt.unwrap_or(&AtomicBool::new(false)));
        Ok(Self { grammar, index: index.map_err(failure)? })
    }

    /// What fits the body of a TDL definition, in order of definition. A mistake in it is an [`Error::Grammar`].
    pub fn find(&self, pattern: &str, query: Query) -> Result<Vec<Entry<'g>>, Error> {
        let pattern = Descriptions::new(self.grammar).pattern(pattern)?;
        let (found, _) = self.index.searcher().find(&pattern, query).map_err(failure)?;
        Ok(found.into_iter().map(|found| Entry::new(self.grammar, found)).collect())
    }
}

impl<'g> Entry<'g> {
    pub(crate) fn new(grammar: &'g Grammar, found: Match) -> Self {
        let grammar = grammar.compiled();
        Self {
            name: grammar.words.lexicon.name(found.entry),
            form: found.form,
            lexical_type: grammar.hierarchy.text(grammar.words.lexicon.lexical_type(found.entry)),
            rules: found.rules.iter().map(|&rule| grammar.rule(rule).name.as_str()).collect(),
        }
    }
}

pub(crate) fn failure(cause: LookupError) -> Error {
    Error::Other(cause.to_string())
}
