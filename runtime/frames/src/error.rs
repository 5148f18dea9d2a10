//! What can be wrong with the sources of a memory, or with a stored one.

use std::fmt;
use std::path::Path;

/// A cause, after its file and line if it has them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }

    pub(crate) fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn at(path: &Path, line: usize, cause: impl fmt::Display) -> Self {
        Self(format!("{}:{line}: {cause}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
