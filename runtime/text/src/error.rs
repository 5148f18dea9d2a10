//! Why a line of input could not be turned into tokens.

use std::fmt;

/// A failure while matching, tokenising or reading a lattice. Its message names the cause and the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextError(Box<Kind>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Limit { culprit: String, limit: Limit },
    Lattice { column: usize, problem: String },
}

/// A bound on work or space that was broken, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Steps(u64),
    Choices(usize),
    Nesting(usize),
    Passes(usize),
    Length(usize),
}

impl TextError {
    /// Whether a rule or regex ran away. Otherwise the input is at fault.
    pub fn is_limit(&self) -> bool {
        matches!(*self.0, Kind::Limit { .. })
    }

    pub(crate) fn limit(culprit: String, limit: Limit) -> Self {
        Self(Box::new(Kind::Limit { culprit, limit }))
    }

    pub(crate) fn lattice(column: usize, problem: String) -> Self {
        Self(Box::new(Kind::Lattice { column, problem }))
    }
}

impl fmt::Display for TextError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Kind::Limit { culprit, limit } => write!(out, "{culprit} {limit}"),
            Kind::Lattice { column, problem } => write!(out, "YY input, column {column}: {problem}"),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(most) => write!(out, "exceeds the limit of {most} matching steps"),
            Self::Choices(most) => write!(out, "leaves more than {most} choices open while matching"),
            Self::Nesting(most) => write!(out, "is nested more than {most} deep"),
            Self::Passes(most) => write!(out, "still matches after {most} passes of its group"),
            Self::Length(most) => write!(out, "makes the line longer than {most} bytes"),
        }
    }
}

impl std::error::Error for TextError {}
