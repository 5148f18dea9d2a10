//! What a program reads from and writes to, and how it can be cut short.

use std::fmt;
use std::io::{self, BufRead, Write};

/// The standard streams of a program.
pub struct Console<'a> {
    /// Takes what the program prints.
    pub output: &'a mut dyn Write,
    /// Takes diagnostics, and what the program writes to its error stream.
    pub messages: &'a mut dyn Write,
    /// The program's standard input.
    pub input: &'a mut dyn BufRead,
    /// Whether diagnostics are in colour.
    pub colour: bool,
}

/// Why a run has ended early. The program stays usable.
#[derive(Debug)]
pub enum Stop {
    /// It has called `halt` with this status.
    Halted(i32),
    /// The interrupt flag was set.
    Interrupted,
    /// It has run into the limit that the message names.
    Limit(String),
    /// The console or the file to load has failed.
    Io(io::Error),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Halted(status) => write!(f, "halted with status {status}"),
            Self::Interrupted => f.write_str("interrupted"),
            Self::Limit(message) => f.write_str(message),
            Self::Io(cause) => cause.fmt(f),
        }
    }
}

impl std::error::Error for Stop {}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}
