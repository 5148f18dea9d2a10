//! Derivations as treebanks store them, and what is learned from them.
//!
//! A [`Tree`] is read from the Unified Derivation Format and has only names. A [`Teacher`] finds those in a grammar,
//! lays the tree over the lattice of its sentence, and so makes an example for a guide to learn from.

mod align;
mod examples;
mod udf;

pub use examples::{Lesson, Teacher, Unusable};
pub use udf::{Node, Tree, UdfError};
