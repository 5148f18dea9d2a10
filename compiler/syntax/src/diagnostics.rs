//! Errors and warnings about a grammar, each with the places that it concerns.

use rustc_hash::FxHashMap;

use crate::sources::{FileId, Span};

/// Whether a diagnostic stops the compilation.
#[derive(Clone, Copy, PartialEq, Eq, Debug, PartialOrd, Ord)]
pub enum Severity {
    /// The grammar loads, but probably not as its author meant.
    Warning,
    /// The grammar does not load.
    Error,
}

/// One thing that is wrong with a grammar.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Whether it stops the compilation.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The places concerned, the primary one first.
    pub labels: Vec<Label>,
    /// Causes, consequences and remedies.
    pub notes: Vec<String>,
}

/// A place in a file and what a diagnostic says about it.
#[derive(Clone, Debug)]
pub struct Label {
    /// The place.
    pub span: Span,
    /// A few words to print beside it.
    pub text: String,
}

impl Diagnostic {
    /// Makes an error.
    pub fn error(message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Makes a warning.
    pub fn warning(message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// Adds a place. The first one added is the primary place.
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: label.into() });
        self
    }

    /// Adds a note.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds "did you mean `x`?" if some candidate is near `wrong`, ignoring case.
    pub fn suggest<'a>(self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        const LONGEST_NAME: usize = 100;
        let length = wrong.chars().count();
        if length > LONGEST_NAME {
            return self;
        }
        let folded = wrong.to_lowercase();
        let tolerance = (length / 3).clamp(1, 3);
        let nearest = candidates
            .into_iter()
            .filter(|&candidate| {
                candidate != wrong && candidate.chars().count().abs_diff(length) <= tolerance
            })
            .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
            .filter(|&(distance, _)| distance <= tolerance && distance < length)
            .min();
        match nearest {
            Some((_, candidate)) => self.note(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }
}

/// The diagnostics of a compilation, in the order in which they were found.
#[derive(Default, Debug)]
pub struct Diagnostics {
    all: Vec<Diagnostic>,
    errors: usize,
    /// For each file and message given to `push_once`, its index in `all` and how often it has been left out.
    repeats: FxHashMap<(Option<FileId>, String), (usize, usize)>,
}

impl Diagnostics {
    /// Adds a diagnostic.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        self.all.push(diagnostic);
    }

    /// Adds a diagnostic about a habit. Later ones with the same message in the same file are only counted, in a note.
    pub fn push_once(&mut self, diagnostic: Diagnostic) {
        let key = (diagnostic.labels.first().map(|label| label.span.file), diagnostic.message.clone());
        let Some((index, count)) = self.repeats.get_mut(&key) else {
            self.repeats.insert(key, (self.all.len(), 0));
            return self.push(diagnostic);
        };
        let notes = &mut self.all[*index].notes;
        if *count > 0 {
            notes.pop();
        }
        *count += 1;
        notes.push(format!("{count} more of these in this file"));
    }

    /// The number of errors.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// The number of warnings.
    pub fn warnings(&self) -> usize {
        self.all.len() - self.errors
    }

    /// All errors and warnings.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.all.iter()
    }
}
