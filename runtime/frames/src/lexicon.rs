//! The words: a noun's features, a verb's classes and a preposition's groups. It knows no roles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Description, Function};

/// The entries among the verbs whose classes hold the frames for any verb, the adjuncts of verbs, and the
/// modifiers of nouns.
pub const ANY_VERB: &str = "*";
pub const ADJUNCTS: &str = "*adjunct";
pub const MODIFIERS: &str = "*modifier";

/// The entries among the nouns for heads that have none of their own.
const NAME: &str = "*name";
const YEAR: &str = "*year";
const NUMBER: &str = "*number";
pub const CLAUSE: &str = "*clause";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ClassId(pub u32);

/// Nouns with the same features have the same concept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ConceptId(u32);

/// Entries in the order of their words, which are kept in one string so that loading is quick.
#[derive(Serialize, Deserialize)]
struct Table<T> {
    words: String,
    entries: Vec<(u32, u32, T)>,
}

impl<T> Table<T> {
    fn new<'a>(sorted: impl Iterator<Item = (&'a String, T)>) -> Self {
        let mut words = String::new();
        let entries = sorted.map(|(word, value)| {
            words.push_str(word);
            ((words.len() - word.len()) as u32, words.len() as u32, value)
        });
        Self { entries: entries.collect(), words }
    }

    fn get(&self, word: &str) -> Option<&T> {
        let order = |&(start, end, _): &(u32, u32, T)| {
            self.words.as_bytes().get(start as usize..end as usize).cmp(&Some(word.as_bytes()))
        };
        self.entries.binary_search_by(order).ok().map(|at| &self.entries[at].2)
    }

    fn values(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|(_, _, value)| value)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Lexicon {
    kinds: Vec<String>,
    /// Places among the kinds, with weights in tenths.
    concepts: Vec<Vec<(u32, i8)>>,
    nouns: Table<ConceptId>,
    pronouns: Table<String>,
    prepositions: Table<Vec<String>>,
    verbs: Table<Vec<(ClassId, f32)>>,
}

impl Lexicon {
    pub fn new(description: &Description, classes: &BTreeMap<&str, ClassId>) -> Self {
        let kinds: Vec<String> = description.kinds.keys().cloned().collect();
        let (mut concepts, mut known) = (Vec::new(), FxHashMap::default());
        let nouns = Table::new(description.concepts.iter().map(|(noun, features)| {
            let features = features.iter().filter_map(|(kind, weight)| {
                Some((kinds.binary_search(kind).ok()? as u32, (weight * 10.0).round() as i8))
            });
            let id = known.entry(features.collect::<Vec<_>>()).or_insert_with_key(|features| {
                concepts.push(features.clone());
                ConceptId(concepts.len() as u32 - 1)
            });
            (noun, *id)
        }));
        let verbs = description.verbs.iter().map(|(verb, senses)| {
            (verb, senses.iter().map(|(class, weight)| (classes[class.as_str()], *weight)).collect())
        });
        Self {
            kinds,
            concepts,
            nouns,
            pronouns: Table::new(description.pronouns.iter().map(|(form, lemma)| (form, lemma.clone()))),
            prepositions: Table::new(
                description.prepositions.iter().map(|(word, groups)| (word, groups.clone())),
            ),
            verbs: Table::new(verbs),
        }
    }

    /// Whether all its numbers are in range.
    pub fn is_sound(&self, classes: usize) -> bool {
        self.concepts.iter().flatten().all(|&(kind, _)| (kind as usize) < self.kinds.len())
            && self.nouns.values().all(|concept| (concept.0 as usize) < self.concepts.len())
            && self.verbs.values().flatten().all(|(class, _)| (class.0 as usize) < classes)
    }

    /// The numbers of verbs and of nouns.
    pub fn sizes(&self) -> (usize, usize) {
        let reserved =
            [ANY_VERB, ADJUNCTS, MODIFIERS].iter().filter_map(|entry| self.verbs.get(entry)).count();
        (self.verbs.entries.len() - reserved, self.nouns.entries.len())
    }

    /// The classes of a verb, with their weights.
    pub fn senses(&self, verb: &str) -> &[(ClassId, f32)] {
        self.verbs.get(verb).map_or(&[], Vec::as_slice)
    }

    /// The lemma, if the word is a form of a pronoun.
    pub fn pronoun(&self, word: &str) -> Option<&str> {
        self.pronouns.get(word).map(String::as_str)
    }

    /// The concept of just this word.
    pub fn entry(&self, word: &str) -> Option<ConceptId> {
        self.nouns.get(word).copied()
    }

    /// The concept of any head. One without an entry is judged by its shape.
    pub fn concept(&self, head: &str) -> Option<ConceptId> {
        let head = head.trim().replace([' ', '+'], "_");
        let first = head.chars().next()?;
        if let Some(concept) = self.entry(&head) {
            Some(concept)
        } else if first.is_numeric() {
            let is_year = head.parse().is_ok_and(|number: u32| (1000..2200).contains(&number));
            self.entry(if is_year { YEAR } else { NUMBER })
        } else if first.is_uppercase() {
            self.entry(self.pronoun(&head.to_lowercase()).unwrap_or(NAME))
        } else {
            let last_word = head.rsplit(['_', '-']).next().and_then(|word| self.entry(word));
            let starts = head.char_indices().skip(3).map(|(at, _)| at).filter(|at| head.len() - at < 12);
            last_word.or_else(|| starts.into_iter().find_map(|at| self.entry(&format!("-{}", &head[at..]))))
        }
    }

    /// The kinds of a concept, with their weights.
    pub fn features(&self, concept: ConceptId) -> impl Iterator<Item = (&str, f32)> {
        let features = self.concepts[concept.0 as usize].iter();
        features.map(|&(kind, tenths)| (self.kinds[kind as usize].as_str(), f32::from(tenths) / 10.0))
    }

    /// The names under which a frame may expect a function: its own, and then its groups.
    pub fn names<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = &'a str> {
        let groups = self.prepositions.get(function.name()).into_iter().flatten().map(String::as_str);
        [function.name()].into_iter().chain(groups)
    }
}

/// A verb or a preposition as the lexicon spells it.
pub fn normal(word: &str) -> String {
    word.trim().to_lowercase().replace([' ', '+'], "_")
}
