//! A guide: a small network that says, before a sentence is parsed, what its tree is likely to look like.
//!
//! It reads a [`Sentence`], which has [`Clue`]s for each position and the [`Tag`]s of the lexical edges that start
//! there. Its [`Forecast`] gives three kinds of *penalty*, each the negative logarithm of a probability:
//!
//! - of a tag, among those of its position;
//! - of a span being a constituent, and of the place where it splits ([`Brackets`]);
//! - of the rules that build a constituent ([`Forecast::rules`]).
//!
//! A guide knows rules and words only by their names, so it outlasts changes to its grammar. [`learn`] makes one
//! from trees.

mod brackets;
mod file;
mod forecast;
mod layers;
pub mod learn;
mod network;
mod sentence;

pub use brackets::{Brackets, Span};
pub use file::{Description, Guide, GuideError, MAGIC};
pub use forecast::{Forecast, RulePenalties};
pub use sentence::{Clue, Sentence, Tag};
