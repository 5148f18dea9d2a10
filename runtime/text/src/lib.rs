//! Text to tokens: the first stage of parsing.
//!
//! A line becomes [`Token`]s either through a grammar's tokeniser ([`Repp`]), perhaps followed by the
//! part-of-speech [`Tagger`], or by being read as a ready-made lattice ([`read_yy`]). The [`Regex`] engine
//! beneath the tokeniser also serves chart mapping.
//!
//! Tokenisers, taggers and regexes are built when a grammar is compiled and stored in its image in the form in
//! which they run. They are immutable, so threads share them. This crate reads no files and prints nothing.
//! `docs/tokens.md` describes the formats.

mod case;
mod error;
mod regex;
mod repp;
mod tagger;
mod token;
mod yy;

pub use case::{lower_letter, upper_letter};
pub use error::TextError;
pub use regex::{Regex, RegexError};
pub use repp::{Action, Piece, Repp, ReppFileId, ReppGroupId, ReppPlace, ReppRule};
pub use tagger::{ModelError, Tagger, TaggerBuilder};
pub use token::Token;
pub use yy::{read_yy, write_yy};
