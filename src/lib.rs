//! A compiler and abstract machine for typed unification grammars.
//!
//! Open a [`Grammar`], make a [`Parser`] for each thread, and give it sentences:
//!
//! ```
//! use infimum::{Engine, Grammar, Options};
//!
//! let grammar = Grammar::open("english", Engine::Jit)?;
//! let answer = grammar.parser().parse("John handed Mary a book.", &Options::default());
//! assert_eq!(answer.readings, 1);
//! assert!(infimum::mrs::simple::line(&answer.results[0].mrs).contains("_hand_v"));
//! # Ok::<(), infimum::Error>(())
//! ```

// The commands name the library as any other program does.
extern crate self as infimum;

mod accents;
mod bundled;
#[doc(hidden)]
pub mod cli;
pub mod corpus;
mod descriptions;
mod error;
pub mod format;
pub mod frames;
mod grammar;
pub mod lexicon;
pub mod logic;
pub mod regression;
mod replace;
mod source;
mod tsdb;
mod versioned;

pub use descriptions::{Descriptions, Place};
pub use error::Error;
pub use grammar::{Engine, Grammar, Sizes};
pub use infimum_mrs as mrs;
pub use infimum_parser::profile;
pub use infimum_parser::{
    Answer, Derivation, Lattices, Leaf, Limit, Options, Parser, Reading, Statistics, Status, Token, Typed,
    Yield,
};
pub use source::{Report, Source};
