//! The items of a corpus, from a file, standard input or a profile.

use std::io::{self, Read};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use super::lines::{Content, Encoding, Lines};
use super::readers::Reader;
use super::{InputFormat, InputOptions, Notes};
use crate::format::Provenance;
use crate::storage::tsdb::{Profile, Rows};
use crate::{Answer, Error, Grammar, Options, Parser, Status};

/// A sentence to parse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// Its place in the corpus, from 1, which for lines is the number of its line; or its `i-id` in a profile.
    pub id: u64,
    /// The sentence.
    pub text: String,
    /// Whether it is grammatical, if a profile says so.
    pub grammatical: Option<bool>,
    /// Why it could not be read as it stands: it has undecodable bytes, is malformed, or is far too long.
    pub fault: Option<Status>,
    /// The id that a table, JSON lines or CoNLL-U give it.
    pub source_id: Option<String>,
    /// In prose, the characters of the whole text that it takes up, from 0 and with line ends as they are.
    pub offsets: Option<Range<u64>>,
}

impl Item {
    /// An item for a sentence from anywhere. A byte-order mark and a final line end are dropped, and any other
    /// line end becomes a blank.
    pub fn new(id: u64, text: &str) -> Self {
        let text =
            text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).replace(['\r', '\n'], " ");
        Self::verbatim(id, text)
    }

    pub(super) fn verbatim(id: u64, text: String) -> Self {
        Self { id, text, grammatical: None, fault: None, source_id: None, offsets: None }
    }

    pub(crate) fn provenance(&self) -> Provenance<'_> {
        Provenance { source_id: self.source_id.as_deref(), offsets: self.offsets.as_ref() }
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
    options: InputOptions,
    notes: Notes,
    items: Items,
}

enum Items {
    Text(InputFormat, Reader),
    Profile(Profile, Rows<3>),
    Given(Box<dyn Iterator<Item = Item> + Send>),
}

impl Input {
    /// A file with a sentence on each line, whatever its name and compressed or not, or the folder of a profile.
    /// Text is UTF-8 or UTF-16, unless `encoding` says otherwise; a byte-order mark overrules it.
    pub fn open(path: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<Self, Error> {
        Self::open_with(path, &as_lines(encoding))
    }

    /// As [`Input::open`], for a file in any format.
    pub fn open_with(path: impl AsRef<Path>, options: &InputOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut input = if path.is_dir() {
            let profile = Profile::open(path, options.encoding)?;
            if options.names_a_field() || options.format.is_some_and(|format| format != InputFormat::Lines) {
                let problem = "is a profile, which takes no --input-format, --text-field or --id-field";
                return Err(Error::Other(format!("{} {problem}", path.display())));
            }
            let rows = profile.items()?;
            Self::new(Items::Profile(profile, rows), options)
        } else {
            let format = options.format_of(path)?;
            Self::text(Lines::open(path, content(format), options.encoding)?, format, options)
        };
        input.path = Some(path.to_owned());
        Ok(input)
    }

    /// Lines from any stream, read like a file. Errors call it `name`.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static, encoding: Option<Encoding>) -> Self {
        let lines = Lines::new(name.as_ref(), Box::new(reader), Content::Text, encoding);
        Self::text(lines, InputFormat::Lines, &as_lines(encoding))
    }

    /// Any stream, read like a file of this name.
    pub fn from_reader_with(
        name: &str,
        reader: impl Read + Send + 'static,
        options: &InputOptions,
    ) -> Result<Self, Error> {
        let format = options.format_of(name)?;
        let lines = Lines::new(name.as_ref(), Box::new(reader), content(format), options.encoding);
        Ok(Self::text(lines, format, options))
    }

    /// Items that the caller has made.
    pub fn from_items(items: impl Iterator<Item = Item> + Send + 'static) -> Self {
        Self::new(Items::Given(Box::new(items)), &InputOptions::default())
    }

    /// Standard input as a program writes it that expects one answer for each LF: UTF-8, and no other line end.
    pub fn requests() -> Self {
        let lines = Lines::new("standard input".as_ref(), Box::new(io::stdin()), Content::Requests, None);
        Self::text(lines, InputFormat::Lines, &as_lines(None))
    }

    fn new(items: Items, options: &InputOptions) -> Self {
        Self { path: None, options: options.clone(), notes: Notes::default(), items }
    }

    fn text(lines: Lines, format: InputFormat, options: &InputOptions) -> Self {
        let notes = Notes::default();
        let reader = Reader::new(lines, format, options, notes.clone());
        Self { notes, ..Self::new(Items::Text(format, reader), options) }
    }

    /// The number of items, if the corpus can be read a second time to find it.
    pub fn count_ahead(&self) -> Option<u64> {
        let path = self.path.as_ref().filter(|path| path.is_file() || path.is_dir())?;
        Some(Self::open_with(path, &self.options).ok()?.map_while(Result::ok).count() as u64)
    }

    /// The format that is being read, unless the items come from a profile or from the caller.
    pub fn format(&self) -> Option<InputFormat> {
        match self.items {
            Items::Text(format, _) => Some(format),
            Items::Profile(..) | Items::Given(_) => None,
        }
    }

    /// Where the remarks about this corpus arrive, also after it has been given to a [`Job`](super::Job).
    pub fn notes(&self) -> Notes {
        self.notes.clone()
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn profile(&self) -> Option<&Profile> {
        match &self.items {
            Items::Profile(profile, _) => Some(profile),
            Items::Text(..) | Items::Given(_) => None,
        }
    }

    /// Has each line from `parse --format json` come as the text of an item, whole.
    pub(crate) fn keep_answers(&mut self) {
        if let Items::Text(_, reader) = &mut self.items {
            reader.keep_answers();
        }
    }
}

impl Iterator for Input {
    type Item = Result<Item, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(match &mut self.items {
            Items::Given(items) => Ok(items.next()?),
            Items::Text(_, reader) => reader.next()?,
            Items::Profile(_, rows) => rows.next()?.and_then(|row| {
                let [id, text, judgement] = row.values;
                let grammatical = match judgement.trim() {
                    "0" => Some(false),
                    "1" | "" => Some(true),
                    _ => None,
                };
                Ok(Item { grammatical, fault: row.fault, ..Item::verbatim(rows.number(&id)?, text) })
            }),
        })
    }
}

fn as_lines(encoding: Option<Encoding>) -> InputOptions {
    InputOptions { format: Some(InputFormat::Lines), encoding, ..InputOptions::default() }
}

fn content(format: InputFormat) -> Content {
    if format == InputFormat::Prose { Content::Prose } else { Content::Text }
}
