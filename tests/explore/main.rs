//! Lexicon search, the REPL and the German grammar.
//!
//! Run with `UPDATE_EXPECTED=1` to rewrite the answers in `transcripts`.

mod german;
mod lookup;
mod random_patterns;
mod repl;
mod support;
