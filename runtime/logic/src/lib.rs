//! Definite clauses over typed feature structures: the runtime of LiLFeS.
//!
//! A front end declares types in a [`Machine`], builds statements on its heap, and hands them over as clauses
//! or as goals to solve. Since `assert` adds clauses while a goal runs, all later steps are here too:
//!
//! | step | module | result |
//! |---|---|---|
//! | reading a clause off the heap | `graph`, `clause` | its head and its goals, free of slot numbers |
//! | lowering, when first reached | `lower` | clause programs |
//! | running | `run` | interpretation, then native code for what runs often |
//!
//! The machine writes only to the [`Console`] that it is given.

mod builtins;
mod clause;
mod code;
mod console;
mod core_types;
mod declare;
mod graph;
mod listing;
mod lower;
mod machine;
mod print;
mod procedure;
mod run;
mod vocabulary;

pub use builtins::Request;
pub use console::{Console, Stop};
pub use core_types::{CoreTypes, MAX_ARITY};
pub use declare::DeclareError;
pub use listing::Level;
pub use machine::{Machine, Options};
pub use run::Search;
pub use vocabulary::{ModuleId, Vocabulary};
