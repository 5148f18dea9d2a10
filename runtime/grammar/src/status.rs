//! How the work for one input has ended.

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
    /// The time in `Options::timeout`.
    Timeout,
    /// The bytes in `Options::max_memory`.
    Memory,
    /// The tokens in `Options::max_words`.
    Words,
    /// A rule or a type constraint feeds itself without end.
    Runaway,
    /// `Options::interrupt` has been set.
    Interrupt,
    /// The rule applications in `Robust::max_effort`.
    Effort,
    /// `Options::prune` has left out parts of the chart, and the rest has no reading.
    Pruning,
}

impl Limit {
    /// The name in JSON output, which is that of the option that sets it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Memory => "max-memory",
            Self::Words => "max-words",
            Self::Runaway => "runaway",
            Self::Interrupt => "interrupt",
            Self::Effort => "max-effort",
            Self::Pruning => "prune",
        }
    }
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

    /// For a rule that feeds itself without end.
    #[doc(hidden)]
    pub fn runaway(message: String) -> Self {
        Self::Limit { limit: Limit::Runaway, message }
    }
}

impl From<infimum_text::TextError> for Status {
    fn from(error: infimum_text::TextError) -> Self {
        if error.is_limit() { Self::runaway(error.to_string()) } else { Self::Error(error.to_string()) }
    }
}
