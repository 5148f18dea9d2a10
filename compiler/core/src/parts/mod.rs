//! The parts of a grammar that are made from its instances and its smaller files.

mod lexicon;
mod mapping;
mod morphology;
mod patterns;
mod rules;
mod semantics;
mod tokens;
mod transfer;

pub use lexicon::words;
pub use patterns::{labels, roots};
pub use rules::{Rules, rules};
pub use semantics::semantics;
pub use tokens::tokenizer;
