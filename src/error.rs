//! What can go wrong outside the parsing of one input.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use infimum_machine::image::ImageError;

use crate::Report;

/// A grammar cannot be opened or saved, or a file cannot be read or written.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read or written.
    Io {
        /// The file.
        path: PathBuf,
        /// The cause.
        cause: io::Error,
    },
    /// An image cannot be used.
    Image {
        /// The file.
        path: PathBuf,
        /// The cause.
        cause: ImageError,
    },
    /// The grammar has errors.
    Grammar(Box<Report>),
    /// Anything else, in words.
    Other(String),
}

impl Error {
    /// Turns the failure of an operation on this file into an error.
    pub fn io(path: impl AsRef<Path>) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.as_ref().to_owned(), cause }
    }

    /// A thread has panicked.
    pub(crate) fn internal() -> Self {
        Self::Other("internal error; please report it".into())
    }

    /// Turns a fault in this image into an error.
    pub(crate) fn image(path: &Path) -> impl Fn(ImageError) -> Self + Copy {
        move |cause| Self::Image { path: path.to_owned(), cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { path, cause } => write!(f, "{}: {cause}", path.display()),
            Self::Image { path, cause } => write!(f, "{}: {cause}", path.display()),
            Self::Grammar(report) => write!(f, "{}{}", report.errors_text(false), report.summary()),
            Self::Other(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
