//! Readers that add to a [`Description`](crate::Description).

mod notation;
mod verbnet;
mod wordnet;

use std::path::Path;

use crate::Error;

/// The text of a published file. A byte that is not UTF-8 can spoil only the word that it is in.
fn read(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(|cause| Error::in_file(path, cause))?;
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}
