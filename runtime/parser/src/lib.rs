//! The parser: from a line of text to its readings, with a compiled [`Grammar`](infimum_grammar::Grammar).
//!
//! | stage | module | result |
//! |---|---|---|
//! | tokenising, tagging and token mapping | `tokens` | a lattice of tokens |
//! | morphology, lookup, lexical rules and filters | [`words`] | lexical edges |
//! | on request, a guide's forecast | [`pruning`] | a beam for the chart |
//! | syntax, on restricted structures | `chart` | a packed forest that holds all readings |
//! | unpacking, on whole structures | `readings` | the readings, best first |
//! | semantics | [`infimum_semantics`] | an MRS for each |
//! | on request, if there is no reading | [`robust`] | readings with a cost, or fragments |
//!
//! A grammar is immutable and shared; all that changes belongs to a [`Parser`], one for each thread.

mod answer;
mod chart;
mod derivation;
mod lattice;
mod lattices;
mod matrix;
mod parser;
pub mod profile;
pub mod pruning;
mod readings;
pub mod robust;
mod tokens;
pub mod words;

pub use answer::{Answer, Reading, Statistics};
pub use derivation::{Derivation, Leaf, Typed, Yield};
pub use infimum_text::Token;
pub use lattices::Lattices;
pub use matrix::{Matrix, Row};
pub use parser::{EdgeSummary, Inspection, Options, Parser};
pub use pruning::Prune;
