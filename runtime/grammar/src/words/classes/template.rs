//! The description of an entry, with slots in place of the strings that come from its stem.

use infimum_machine::{FeatureId, Step, TypeId};

use crate::Grammar;
use crate::words::{EntryId, lower_case};

/// The role of a constant, such as a name, in MRS.
const CONSTANT_ROLE: &str = "CARG";
/// In a predicate `_lemma_pos_sense_rel`, the parts of speech of nouns, verbs, and adjectives or adverbs.
const CONTENT_WORDS: &str = "nva";
/// Those of quantifiers, adpositions, conjunctions and other function words.
const FUNCTION_WORDS: &str = "qpcx";

/// What an entry's strings say of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PartOfSpeech {
    /// The letter in its predicate.
    Marked(char),
    /// It has a predicate of its own, without such a letter.
    Unmarked,
    /// It has a constant of its own.
    Name,
    /// It has neither a predicate nor a constant of its own.
    Empty,
}

impl PartOfSpeech {
    /// That of verbs.
    pub const VERB: Self = Self::Marked('v');

    /// Whether words of this kind are never guessed.
    pub fn is_function_word(self) -> bool {
        matches!(self, Self::Marked(letter) if FUNCTION_WORDS.contains(letter))
    }
}

/// A string that differs from word to word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Stem,
    /// The stem with its capitals.
    Constant,
    /// A lemma between two texts.
    Predicate {
        before: &'static str,
        after: String,
    },
}

impl Slot {
    /// The slot that a string in the entry for `stem` fills, unless any other word could have it too.
    fn of(string: &str, stem: &str, is_constant: bool) -> Option<Self> {
        if is_constant {
            // A number's constant cannot be told from its spelling.
            return string.contains(char::is_alphabetic).then_some(Self::Constant);
        }
        if lower_case(string) == stem {
            return Some(Self::Stem);
        }
        let before = if string.starts_with('_') { "_" } else { "" };
        let rest = &string[before.len()..];
        let (lemma, after) = rest.split_at(rest.find('_').unwrap_or(rest.len()));
        let is_own = !before.is_empty()
            || lower_case(lemma) == stem
            || marked_letter(after).is_some_and(|letter| CONTENT_WORDS.contains(letter));
        is_own.then(|| Self::Predicate { before, after: after.to_owned() })
    }

    /// The string for a word. `written` is its stem with the capitals of the input.
    pub fn fill(&self, stem: &str, written: &str) -> String {
        match self {
            Self::Stem => stem.to_owned(),
            Self::Constant => written.to_owned(),
            Self::Predicate { before, after } => {
                let lemma = stem.replace(|letter: char| letter == '_' || letter.is_whitespace(), "+");
                format!("{before}{lemma}{after}")
            }
        }
    }
}

/// The part of speech in what follows the lemma of a predicate, such as `_v_1_rel`.
fn marked_letter(after: &str) -> Option<char> {
    after.split('_').nth(1)?.parse().ok()
}

/// An entry of one word, taken apart.
pub(super) struct Template {
    /// The description, with the top type in each slot.
    pub steps: Vec<Step>,
    /// Each with the number of its step.
    pub slots: Vec<(usize, Slot)>,
    /// Whether its stem or its constant starts with a capital.
    pub is_capitalized: bool,
}

impl Template {
    /// There is none for an entry that has its stem from its type.
    pub fn new(grammar: &Grammar, entry: EntryId, stem: &str) -> Option<Self> {
        let hierarchy = &grammar.hierarchy;
        let mut steps = grammar.words.lexicon.steps(entry).to_vec();
        let mut slots = Vec::new();
        let mut is_capitalized = false;
        let mut path: Vec<FeatureId> = Vec::new();
        for (number, step) in steps.iter_mut().enumerate() {
            path.extend(step.feature());
            if *step == Step::POP {
                path.pop();
            }
            let Some(ty) = step.ty().filter(|&ty| hierarchy.is_string(ty)) else { continue };
            let string = hierarchy.text(ty);
            let is_constant = path
                .last()
                .is_some_and(|&last| hierarchy.feature_name(last).eq_ignore_ascii_case(CONSTANT_ROLE));
            if let Some(slot) = Slot::of(string, stem, is_constant) {
                is_capitalized |= string.starts_with(char::is_uppercase);
                slots.push((number, slot));
                *step = Step::of_type(TypeId::TOP);
            }
        }
        slots.iter().any(|(_, slot)| *slot == Slot::Stem).then_some(Self { steps, slots, is_capitalized })
    }

    pub fn part_of_speech(&self) -> PartOfSpeech {
        let mut found = PartOfSpeech::Empty;
        for (_, slot) in &self.slots {
            match slot {
                Slot::Stem => {}
                Slot::Constant => found = PartOfSpeech::Name,
                Slot::Predicate { after, .. } => {
                    return marked_letter(after).map_or(PartOfSpeech::Unmarked, PartOfSpeech::Marked);
                }
            }
        }
        found
    }
}
