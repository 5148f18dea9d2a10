//! Finds the version of a grammar in its Lisp version file.

use crate::lines::trimmed_lines;
use crate::sources::{FileId, Sources};

/// The last string that the file gives to `*grammar-version*`, outside comments.
pub fn read(file: FileId, sources: &Sources) -> Option<String> {
    let versions = trimmed_lines(file, sources).filter_map(|(line, span)| {
        let (before, after) = line.split_once("*grammar-version*")?;
        let value = sources.text(file)[span.range().end - after.len()..].trim_start().strip_prefix('"')?;
        let (version, _) = value.split_once('"')?;
        (!before.contains(';')).then_some(version)
    });
    versions.last().map(str::to_owned)
}
