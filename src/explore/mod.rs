//! Questions about a grammar. The answers are data, which the commands, the REPL and Python present.

pub mod descriptions;
pub mod explain;
pub mod lexicon;
pub mod unification;
