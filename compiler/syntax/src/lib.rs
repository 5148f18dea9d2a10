//! Readers for the source files of a grammar.
//!
//! This is the first stage of the compiler. Every file comes in through [`Sources`], and everything read from it
//! carries a [`Span`]. Readers do not stop at a mistake: they add it to the [`Diagnostics`] and go on, so that one run
//! reports them all. Nothing here knows what a type or a feature means.

mod diagnostics;
mod encoding;
mod render;
mod sources;

pub use diagnostics::{Diagnostic, Diagnostics, Label, Severity};
pub use sources::{FileId, OpenError, Sources, Span};
