//! Why a pattern is not a regular expression.

use std::fmt;

/// A mistake in a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegexError {
    offset: usize,
    problem: String,
}

impl RegexError {
    /// The byte offset in the pattern of the construct at fault.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub(super) fn new(offset: usize, problem: impl Into<String>) -> Self {
        Self { offset, problem: problem.into() }
    }
}

impl fmt::Display for RegexError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.problem)
    }
}

impl std::error::Error for RegexError {}
