//! The parser: from a line of text to its readings, with a compiled [`Grammar`].
//!
//! | stage | module | result |
//! |---|---|---|
//! | tokenising, tagging and token mapping | [`tokens`] | a lattice of tokens |
//! | morphology, lookup, lexical rules and filters | [`words`] | lexical edges |
//! | on request, a guide's forecast | [`pruning`] | a beam for the chart |
//! | syntax, on restricted structures | [`chart`] | a packed forest that holds all readings |
//! | unpacking, on whole structures | [`readings`] | the readings, best first |
//! | semantics | [`semantics`] | an MRS for each |
//! | on request, if there is no reading | [`robust`] | readings with a cost, or fragments |
//!
//! Each module holds the part of the grammar that it runs. A grammar is immutable and shared; all that
//! changes belongs to a [`Parser`], one for each thread.

mod answer;
pub mod chart;
mod derivation;
mod grammar;
mod lattices;
mod limits;
pub mod mapping;
mod matrix;
mod parser;
pub mod profile;
pub mod pruning;
pub mod readings;
pub mod robust;
pub mod semantics;
mod strings;
pub mod tokens;
pub mod words;

pub use answer::{Answer, Limit, Reading, Statistics, Status};
pub use derivation::{Derivation, Leaf, Typed, Yield};
pub use grammar::{FeaturePath, Grammar, Lists, Rule, RuleId};
pub use infimum_text::Token;
pub use lattices::Lattices;
pub use matrix::{Matrix, Row};
pub use parser::{EdgeSummary, Inspection, Options, Parser};
pub use pruning::Prune;
