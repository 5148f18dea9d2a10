//! The library's errors as Python exceptions.

use pyo3::exceptions::{PyException, PyOSError};
use pyo3::{PyErr, create_exception};

create_exception!(infimum, Error, PyException, "A grammar, an image, a corpus or a run cannot be used.");
create_exception!(
    infimum,
    GrammarError,
    Error,
    "A grammar or a pattern has mistakes. The message shows each."
);

/// A failure of the system becomes the `OSError` that Python's own file functions would raise.
pub fn exception(error: infimum::Error) -> PyErr {
    match &error {
        infimum::Error::Io { path, cause } if let Some(code) = cause.raw_os_error() => {
            let text = cause.to_string().replace(&format!(" (os error {code})"), "");
            let path = path.clone().into_os_string();
            match cfg!(windows) {
                true => PyOSError::new_err((0, text, path, code)),
                false => PyOSError::new_err((code, text, path)),
            }
        }
        infimum::Error::Grammar(_) => GrammarError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn failure(cause: impl std::fmt::Display) -> infimum::Error {
    infimum::Error::Other(cause.to_string())
}
