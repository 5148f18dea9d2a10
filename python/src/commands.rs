//! The commands that the wheel installs.

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use pyo3::{Python, pyfunction};

#[pyfunction]
pub fn run_infimum(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| status(infimum::cli::main(arguments)))
}

#[pyfunction]
pub fn run_infimum_ace(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| status(infimum::cli::ace::main(arguments)))
}

/// Does what Rust's runtime does after `main`. An `ExitCode` tells its number only by comparison.
fn status(code: ExitCode) -> u8 {
    let _ = std::io::stdout().flush();
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1)
}
