//! From lines of text to items: a reader for each [format](super::InputFormat).
//!
//! Every reader looks only a bounded way ahead. A record that is malformed becomes an item with a fault, which
//! names its line, and reading goes on with the next one.

mod boundaries;
mod columns;
mod conllu;
mod hints;
mod json;
mod names;
mod plain;
mod prose;
mod rows;
mod source;
mod table;

use super::lines::{Line, Lines};
use super::{InputFormat, InputOptions, Item, Notes, invisible};
use crate::{Error, Status};
use source::Source;

/// The id of an item that gets its place in the corpus for one.
const UNNUMBERED: u64 = 0;

/// What a format makes of the next lines.
trait Records: Send {
    /// The next item, which is [`UNNUMBERED`] unless it is a whole line. An error is about the whole corpus.
    fn read(&mut self, source: &mut Source) -> Result<Option<Item>, Error>;
}

/// The items of a text in some format, numbered from 1.
pub(super) struct Reader {
    source: Source,
    records: Box<dyn Records>,
    items: u64,
    has_ended: bool,
}

impl Reader {
    pub fn new(lines: Lines, format: InputFormat, options: &InputOptions, notes: Notes) -> Self {
        let records: Box<dyn Records> = match format {
            InputFormat::Lines if options.format.is_none() => Box::new(plain::Plain::with_hints()),
            InputFormat::Lines => Box::new(plain::Plain::default()),
            InputFormat::Prose => Box::new(prose::Prose::default()),
            InputFormat::Csv => Box::new(table::Table::new(',', options)),
            InputFormat::Tsv => Box::new(table::Table::new('\t', options)),
            InputFormat::Jsonl => Box::new(json::JsonLines::new(options)),
            InputFormat::Conllu => Box::new(conllu::Conllu::new(options)),
        };
        Self { source: Source::new(lines, notes), records, items: 0, has_ended: false }
    }

    /// Has a line from `parse --format json` handed on as it stands.
    pub fn keep_answers(&mut self) {
        self.source.keeps_answers = true;
    }
}

impl Iterator for Reader {
    type Item = Result<Item, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        match self.records.read(&mut self.source) {
            // A record that a failure cuts short is not an item.
            Ok(Some(item)) if !self.source.has_failed() => {
                self.items += 1;
                let id = if item.id == UNNUMBERED { self.items } else { item.id };
                Some(Ok(Item { id, ..item }))
            }
            end => {
                self.has_ended = true;
                self.source.take_failure().or(end.err()).map(Err)
            }
        }
    }
}

/// An item for a line as it stands, with the line's number for its id.
fn whole_line(line: Line) -> Item {
    Item { fault: line.fault, ..Item::verbatim(line.number, line.text) }
}

/// An item for the contents of two fields. Blanks around either go, and a line break becomes one blank.
fn item(text: &str, source_id: Option<&str>) -> Item {
    let lines: Vec<_> = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty()).collect();
    let source_id = source_id.map(invisible::trim).filter(|id| !id.is_empty());
    Item { source_id: source_id.map(str::to_owned), ..Item::new(UNNUMBERED, &lines.join(" ")) }
}

/// An item for a record that cannot be read, with the record for its text.
fn malformed(line: u64, record: &str, problem: &str) -> Item {
    Item { fault: Some(Status::Error(format!("line {line}: {problem}"))), ..item(record, None) }
}

fn is_code_fence(line: &str) -> bool {
    line.strip_prefix("```").is_some_and(|language| language.chars().all(char::is_alphanumeric))
}

/// Whether a text has bytes that could not be decoded.
fn is_garbled(text: &str) -> bool {
    text.contains([char::REPLACEMENT_CHARACTER, '\0'])
}

/// Gives an item the fault of one of its lines, unless the fault lies in a field that is not used.
fn inherit_fault(item: &mut Item, fault: Option<Status>) {
    let is_affected = matches!(fault, Some(Status::Limit { .. }))
        || is_garbled(&item.text)
        || item.source_id.as_deref().is_some_and(is_garbled);
    if fault.is_some() && is_affected {
        item.fault = fault;
    }
}
