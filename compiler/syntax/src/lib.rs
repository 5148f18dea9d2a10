//! Readers for the source files of a grammar.
//!
//! This is the first stage of the compiler. Every file comes in through [`Sources`], and everything read from it
//! carries a [`Span`]. Readers do not stop at a mistake: they add it to the [`Diagnostics`] and go on, so that one run
//! reports them all. Nothing here knows what a type or a feature means.

pub mod costs;
pub mod irregulars;
pub mod maxent;
pub mod repp;
pub mod tagger;
pub mod version;
pub mod vpm;

mod config;
mod diagnostics;
mod encoding;
mod lines;
mod render;
mod sources;
mod symbols;
mod tdl;

pub use config::{Config, Setting, Word};
pub use diagnostics::{Diagnostic, Diagnostics, Label, Severity};
pub use sources::{FileId, OpenError, Sources, Span, normalise};
pub use symbols::{Symbol, Symbols};
pub use tdl::{Affix, Definition, Letter, LetterSet, ListType, Status, Tdl, Term, read_grammar};
