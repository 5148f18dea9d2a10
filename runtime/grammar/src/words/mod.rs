//! The lexical part of a grammar: entries, affixes, and the signs that they make.

pub mod classes;
mod lexicon;
mod morphology;
pub mod signs;

pub use lexicon::{EntryId, Generic, Lexicon};
pub use morphology::{Affix, Irregulars, Letter, Morphology, Spelling};

use std::borrow::Cow;

use infimum_machine::TypeId;
use infimum_machine::code::ProgramId;
use infimum_text::lower_letter;
use serde::{Deserialize, Serialize};

use crate::FeaturePath;
use crate::mapping::Mapping;

/// The lexical part of a grammar.
#[derive(Serialize, Deserialize)]
pub struct Words {
    /// The entries.
    pub lexicon: Lexicon,
    /// The affixes.
    pub morphology: Morphology,
    /// Where a sign has its list of words.
    pub orthography: FeaturePath,
    /// Whether a generic entry takes on the stem that it is tried for.
    pub generics_take_stem: bool,
    /// Marks the lexical rules, by their ids, that may apply to a sign.
    pub read: ProgramId,
    /// The markers of all lexical rules that can ever apply.
    pub rules: Vec<u64>,
    /// The markers of those without an affix.
    pub unspelled_rules: Vec<u64>,
    /// Pairs of paths: an edge with the first needs some edge with a compatible type at the second.
    pub dependencies: Vec<[FeaturePath; 2]>,
    /// Whether dependencies hold between entries, before lexical rules, and not between finished edges.
    pub dependencies_first: bool,
    /// The lexical-filtering rules.
    pub filtering: Mapping,
    /// The strings in types, lexical rules and filtering rules, sorted.
    pub named_strings: Vec<TypeId>,
}

/// The text in lower case, letter by letter.
pub fn lower_case(text: &str) -> Cow<'_, str> {
    match text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        true => text.into(),
        false => text.chars().map(lower_letter).collect(),
    }
}
