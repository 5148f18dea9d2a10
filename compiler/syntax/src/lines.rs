//! Splits the files that hold one record on each line.

use crate::sources::{FileId, Sources, Span};

/// Each line of a file, without the blanks around it, and its place.
pub fn trimmed_lines(file: FileId, sources: &Sources) -> impl Iterator<Item = (&str, Span)> {
    let mut offset = 0;
    sources.text(file).split_inclusive('\n').map(move |line| {
        let start = offset + line.len() - line.trim_ascii_start().len();
        offset += line.len();
        let line = line.trim_ascii();
        (line, Span::new(file, start..start + line.len()))
    })
}
