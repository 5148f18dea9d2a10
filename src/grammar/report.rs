//! The compiler's errors and warnings, with the sources that they are about.

use std::fmt;

use infimum_syntax::{Diagnostics, Severity};

use crate::Source;

/// What the compiler has to say about a grammar.
pub struct Report {
    pub(crate) source: Source,
    pub(crate) diagnostics: Diagnostics,
}

impl Report {
    /// The number of errors.
    pub fn errors(&self) -> usize {
        self.diagnostics.errors()
    }

    /// The number of warnings.
    pub fn warnings(&self) -> usize {
        self.diagnostics.warnings()
    }

    /// The errors and the warnings, each with the lines that it is about.
    pub fn text(&self, colour: bool) -> String {
        self.diagnostics.render(&self.source.files, Severity::Warning, colour)
    }

    /// The errors alone.
    pub fn errors_text(&self, colour: bool) -> String {
        self.diagnostics.render(&self.source.files, Severity::Error, colour)
    }

    /// One line with the numbers of both.
    pub fn summary(&self) -> String {
        let count =
            |number: usize, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
        format!(
            "{}: {}, {}",
            self.source.config.display(),
            count(self.errors(), "error"),
            count(self.warnings(), "warning")
        )
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.text(false), self.summary())
    }
}
