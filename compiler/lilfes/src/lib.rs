//! The front end for LiLFeS.
//!
//! Each statement takes effect before the next is read: it is split into tokens and parsed (`statements`), its
//! names are looked up (`resolve`), and it is built as one graph on the machine's heap (`build`). The machine
//! then takes it as a clause, a constraint or a goal. A faulty statement is reported and skipped.

mod build;
mod declaration;
mod modules;
mod program;
mod resolve;
mod statements;
mod token;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar
);

pub use program::{Library, Program, Query};
pub use statements::is_complete;
