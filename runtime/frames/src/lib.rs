//! Case frames from a holographic memory, after Slack (1984), "A Parsing Architecture Based on Distributed
//! Memory Machines".
//!
//! ```text
//! frames files, VerbNet, WordNet -> Description -> Memory (traces) <- labelled clauses
//! MRS -> clauses -> correlation with the traces -> Analysis -> Structure, Query
//! ```
//!
//! A [`Description`] states frames as symbols. [`Memory::new`] binds and superposes them, and keeps only the
//! traces, the names of the symbols and a lexicon. From then on a role is found by correlating a trace with a
//! cue and cleaning up the result. `docs/frames.md` gives the encoding.

mod assign;
mod clause;
mod description;
mod error;
mod learn;
mod lexicon;
mod memo;
mod memory;
mod reading;
mod recall;
mod search;
mod sources;
mod space;
mod stored;
mod structure;
mod traces;
mod vector;

pub use clause::{Argument, Assignment, Clause, Function, Role};
pub use description::Description;
pub use error::Error;
pub use memory::{Layout, Memory, Sizes};
pub use reading::{Analysis, Filler, Frame};
pub use search::Query;
pub use space::Space;
pub use structure::{Found, Structure};
pub use vector::Vector;
