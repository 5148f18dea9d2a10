//! The items of a corpus, from a text file, standard input or a profile.

use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use super::lines::{Content, Encoding, Lines};
use crate::tsdb::{Profile, Rows};
use crate::{Answer, Error, Grammar, Options, Parser, Status};

/// A sentence to parse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// The number of its line, from 1, or its `i-id` in a profile.
    pub id: u64,
    /// The sentence.
    pub text: String,
    /// Whether it is grammatical, if a profile says so.
    pub grammatical: Option<bool>,
    /// Why it could not be read as it stands: it has undecodable bytes, or is far too long.
    pub fault: Option<Status>,
}

impl Item {
    /// An item for a sentence from anywhere. A byte-order mark and a final line end are dropped, and any other
    /// line end becomes a blank.
    pub fn new(id: u64, text: &str) -> Self {
        let text =
            text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).replace(['\r', '\n'], " ");
        Self { id, text, grammatical: None, fault: None }
    }

    /// Parses the item with a parser of this grammar. Its fault, or a defect in the parser, is the item's
    /// status and does not end the run.
    pub fn parse<'g>(&self, grammar: &'g Grammar, parser: &mut Parser<'g>, options: &Options) -> Answer {
        if let Some(fault) = &self.fault {
            return fault.clone().into();
        }
        panic::catch_unwind(AssertUnwindSafe(|| parser.parse(&self.text, options))).unwrap_or_else(|_| {
            *parser = grammar.parser();
            Status::Error("internal error in the parser; please report this input".into()).into()
        })
    }

    /// Whether it has nothing but white space.
    pub fn is_blank(&self) -> bool {
        self.fault.is_none() && self.text.trim().is_empty()
    }
}

/// A corpus, which is read as its items are asked for.
pub struct Input {
    path: Option<PathBuf>,
    encoding: Option<Encoding>,
    items: Items,
}

enum Items {
    Lines(Lines),
    Profile(Profile, Rows<3>),
    Given(Box<dyn Iterator<Item = Item> + Send>),
}

impl Input {
    /// A file with a sentence on each line, gzipped or not, or the folder of a profile. Text is UTF-8 or
    /// UTF-16, unless `encoding` says otherwise; a byte-order mark overrules it.
    pub fn open(path: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<Self, Error> {
        let path = path.as_ref();
        let items = if path.is_dir() {
            let profile = Profile::open(path, encoding)?;
            let rows = profile.items()?;
            Items::Profile(profile, rows)
        } else {
            Items::Lines(Lines::open(path, Content::Text, encoding)?)
        };
        Ok(Self { path: Some(path.to_owned()), encoding, items })
    }

    /// Text from any stream, read like a file. Errors call it `name`.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static, encoding: Option<Encoding>) -> Self {
        let lines = Lines::new(name.as_ref(), Box::new(reader), Content::Text, encoding);
        Self { path: None, encoding, items: Items::Lines(lines) }
    }

    /// Items that the caller has made.
    pub fn from_items(items: impl Iterator<Item = Item> + Send + 'static) -> Self {
        Self { path: None, encoding: None, items: Items::Given(Box::new(items)) }
    }

    /// Standard input as a program writes it that expects one answer for each LF: UTF-8, and no other line end.
    pub fn requests() -> Self {
        let lines = Lines::new("standard input".as_ref(), Box::new(io::stdin()), Content::Requests, None);
        Self { path: None, encoding: None, items: Items::Lines(lines) }
    }

    /// The number of items, if the corpus can be read a second time to find it.
    pub fn count_ahead(&self) -> Option<u64> {
        let path = self.path.as_ref().filter(|path| path.is_file() || path.is_dir())?;
        Some(Self::open(path, self.encoding).ok()?.map_while(Result::ok).count() as u64)
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn profile(&self) -> Option<&Profile> {
        match &self.items {
            Items::Profile(profile, _) => Some(profile),
            Items::Lines(_) | Items::Given(_) => None,
        }
    }
}

impl Iterator for Input {
    type Item = Result<Item, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(match &mut self.items {
            Items::Given(items) => Ok(items.next()?),
            Items::Lines(lines) => lines.next()?.map(|line| Item {
                id: line.number,
                text: line.text,
                grammatical: None,
                fault: line.fault,
            }),
            Items::Profile(_, rows) => rows.next()?.and_then(|row| {
                let [id, text, judgement] = row.values;
                let grammatical = match judgement.trim() {
                    "0" => Some(false),
                    "1" | "" => Some(true),
                    _ => None,
                };
                Ok(Item { id: rows.number(&id)?, text, grammatical, fault: row.fault })
            }),
        })
    }
}
