//! Splits lines into the rows and cells of a table, with quotes as in RFC 4180.
//!
//! The `csv` crate accepts any quoting, so one stray quote makes a single field of all the rows up to the next.
//! Here a field spans lines only if its quote is closed properly, and otherwise only its own line is at fault.

use super::{Source, is_code_fence};
use crate::Status;
use crate::corpus::invisible;

/// The rarer one in a sentence, the earlier.
pub(super) const SEPARATORS: [char; 4] = ['\t', '|', ';', ','];
/// The separator of a table with one column, since no line contains it.
pub(super) const NO_SEPARATOR: char = '\n';
/// A quote that is still open after so many lines or bytes is taken to be a stray one.
const MAX_FIELD_LINES: usize = 10_000;
const MAX_FIELD_BYTES: usize = 4 << 20;

pub(super) struct Row {
    /// The number of its first line.
    pub line: u64,
    /// The lines that it takes up.
    pub height: usize,
    pub cells: Vec<String>,
    /// What is wrong with its quotes.
    pub problem: Option<&'static str>,
    /// What is wrong with the bytes of one of its lines.
    pub fault: Option<Status>,
}

/// A field in quotes, and what follows it.
struct Quoted {
    contents: String,
    /// The line of its closing quote, as a distance in the source.
    last_line: usize,
    /// The byte in that line at which the next separator is, or the line's end.
    end: usize,
}

impl Row {
    /// The row that starts so many lines ahead. Its lines stay in the source.
    pub fn peek(source: &mut Source, first_line: usize, separator: char) -> Option<Self> {
        let line = source.peek(first_line)?.number;
        let mut row = Self { line, height: 1, cells: Vec::new(), problem: None, fault: None };
        let mut start = 0;
        loop {
            let distance = first_line + row.height - 1;
            let rest = &source.peek(distance)?.text[start..];
            let bare = rest.split(separator).next().unwrap_or_default().to_owned();
            let opening = bare.trim_start().starts_with('"').then(|| bare.len() - bare.trim_start().len());
            let end = match opening.map(|at| quoted(source, distance, start + at + 1, separator)) {
                Some(Ok(field)) => {
                    row.cells.push(field.contents);
                    row.height = field.last_line - first_line + 1;
                    field.end
                }
                unquoted => {
                    if !has_literal_quotes(separator) {
                        row.problem = row.problem.or(unquoted.and_then(Result::err));
                    }
                    let end = start + bare.len();
                    row.cells.push(bare);
                    end
                }
            };
            if end == source.peek(first_line + row.height - 1)?.text.len() {
                break;
            }
            start = end + separator.len_utf8();
        }
        row.fault = (first_line..first_line + row.height).find_map(|at| source.peek(at)?.fault.clone());
        Some(row)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| invisible::trim(cell))
    }

    /// A cell, which is empty if the row ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| invisible::trim(cell))
    }

    pub fn is_comment(&self) -> bool {
        self.cell(0).starts_with("# ")
    }

    /// Whether it is one of the lines around a table that has been copied from Markdown.
    pub fn is_code_fence(&self) -> bool {
        self.cells.len() == 1 && is_code_fence(self.cell(0))
    }

    /// The number of cells with something in them.
    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }
}

/// Whether files with this separator are often written without any quoting, so that a quote may just be text.
fn has_literal_quotes(separator: char) -> bool {
    matches!(separator, '\t' | '|' | NO_SEPARATOR)
}

/// The field whose contents start at a byte of a line, or why it is not one.
fn quoted(
    source: &mut Source,
    first_line: usize,
    mut start: usize,
    separator: char,
) -> Result<Quoted, &'static str> {
    const UNCLOSED: &str = "a quote is not closed";
    const UNDOUBLED: &str = "text follows a closing quote; inside quotes, write a quote as \"\"";
    let mut contents = String::new();
    for distance in first_line..first_line + MAX_FIELD_LINES {
        let line = &source.peek(distance).ok_or(UNCLOSED)?.text;
        let is_later_line = distance > first_line;
        let is_next_row = is_later_line
            && has_literal_quotes(separator)
            && line.split('"').next().is_some_and(|before_quote| before_quote.contains(separator));
        if is_next_row || contents.len() > MAX_FIELD_BYTES {
            break;
        }
        let mut rest = &line[start..];
        while let Some((text, after)) = rest.split_once('"') {
            contents += text;
            if let Some(after) = after.strip_prefix('"') {
                contents.push('"');
                rest = after;
                continue;
            }
            let after = after.trim_start_matches(|letter| letter != separator && invisible::is_blank(letter));
            if after.is_empty() || after.starts_with(separator) {
                return Ok(Quoted { contents, last_line: distance, end: line.len() - after.len() });
            }
            return Err(if is_later_line { UNCLOSED } else { UNDOUBLED });
        }
        contents += rest;
        contents.push('\n');
        start = 0;
    }
    Err(UNCLOSED)
}
