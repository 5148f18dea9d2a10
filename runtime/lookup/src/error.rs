//! What can stop a search.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most forms that one entry may have.
const MAX_FORMS: usize = 100_000;

/// Why a search was given up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LookupError {
    /// The caller's flag was set.
    Interrupted,
    /// Lexical rules make too many forms of the entry with this name.
    TooManyForms(String),
    /// A type constraint keeps unfolding in a unification with the entry of this name.
    Overflow(String),
    /// The forms need more than this many bytes.
    TooLarge(usize),
}

impl LookupError {
    pub(crate) fn check_interrupt(interrupt: &AtomicBool) -> Result<(), Self> {
        if interrupt.load(Ordering::Relaxed) { Err(Self::Interrupted) } else { Ok(()) }
    }

    pub(crate) fn check_forms(forms: usize, entry: &str) -> Result<(), Self> {
        if forms > MAX_FORMS { Err(Self::TooManyForms(entry.into())) } else { Ok(()) }
    }
}

impl fmt::Display for LookupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interrupted => f.write_str("interrupted while searching the lexicon"),
            Self::TooManyForms(entry) => {
                write!(f, "the entry `{entry}` has more than {MAX_FORMS} forms; allow fewer lexical rules")
            }
            Self::Overflow(entry) => {
                write!(f, "unifying with `{entry}` does not end; a type constraint keeps unfolding")
            }
            Self::TooLarge(bytes) => {
                write!(f, "the inflected forms need more than {} MB; allow fewer lexical rules", bytes >> 20)
            }
        }
    }
}

impl std::error::Error for LookupError {}
