//! What the parser says about one input.

use infimum_mrs::Mrs;

use crate::Derivation;

/// The outcome for one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// How it went.
    pub status: Status,
    /// The number of readings found: all of them if they were to be counted and no limit was hit.
    pub readings: usize,
    /// The best readings, best first.
    pub results: Vec<Reading>,
    /// How much work it was.
    pub statistics: Statistics,
}

impl From<Status> for Answer {
    fn from(status: Status) -> Self {
        Self { status, readings: 0, results: Vec::new(), statistics: Statistics::default() }
    }
}

/// How parsing went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a reading.
    Parsed,
    /// All words are known, and there is no reading.
    NoParse,
    /// No lexical edge covers a word.
    LexicalGap {
        /// The word.
        word: String,
        /// Its place among the tokens, from 0.
        position: usize,
        /// Names the word and why it was lost.
        message: String,
    },
    /// A limit stopped the work.
    Limit {
        /// Which one.
        limit: Limit,
        /// Names the limit and what ran into it.
        message: String,
    },
    /// The input is malformed, or the grammar cannot deal with it.
    Error(String),
}

/// The limits on the work for one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::timeout`](crate::Options::timeout).
    Timeout,
    /// [`Options::max_memory`](crate::Options::max_memory).
    Memory,
    /// [`Options::max_words`](crate::Options::max_words).
    Words,
    /// A rule or a type constraint feeds itself without end.
    Runaway,
}

impl Status {
    /// The name in JSON output.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Parsed => "ok",
            Self::NoParse => "no-parse",
            Self::LexicalGap { .. } => "lexical-gap",
            Self::Limit { .. } => "limit",
            Self::Error(_) => "error",
        }
    }

    /// The explanation, for a gap, a limit or an error.
    pub fn message(&self) -> Option<&str> {
        match self {
            Self::Parsed | Self::NoParse => None,
            Self::LexicalGap { message, .. } | Self::Limit { message, .. } | Self::Error(message) => {
                Some(message)
            }
        }
    }

    pub(crate) fn runaway(message: String) -> Self {
        Self::Limit { limit: Limit::Runaway, message }
    }
}

impl From<infimum_text::TextError> for Status {
    fn from(error: infimum_text::TextError) -> Self {
        if error.is_limit() { Self::runaway(error.to_string()) } else { Self::Error(error.to_string()) }
    }
}

/// One analysis of the whole input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The rules and entries that it is built from. Its score is the reading's.
    pub derivation: Derivation,
    /// The meaning.
    pub mrs: Mrs,
    /// The first root that it satisfies.
    pub root: String,
}

/// Counts of the work for one input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Tokens, after token mapping.
    pub tokens: usize,
    /// Lexical edges that went into the chart.
    pub lexical_edges: usize,
    /// Edges in the packed chart.
    pub edges: usize,
    /// Applications of phrasal rules that passed the filters.
    pub attempts: usize,
    /// Those of them that failed.
    pub failures: usize,
    /// Rule applications while unpacking.
    pub unpacked: usize,
}
