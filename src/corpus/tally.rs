//! Counts of words, in bounded memory.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::invisible;

/// With more distinct words than this, the rarer half is forgotten.
const MAX_WORDS: usize = 4096;
const MAX_WORD_CHARACTERS: usize = 60;
const SHOWN_WORDS: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Tally(BTreeMap<String, u64>);

impl Tally {
    pub fn add(&mut self, word: &str, count: u64) {
        if self.0.len() >= MAX_WORDS {
            let commoner = self.commonest_first().into_iter().take(MAX_WORDS / 2);
            self.0 = commoner.map(|(word, count)| (word.to_owned(), count)).collect();
        }
        if !word.is_empty() {
            *self.0.entry(word.chars().take(MAX_WORD_CHARACTERS).collect()).or_default() += count;
        }
    }

    pub fn append(&mut self, later: &Self) {
        for (word, &count) in &later.0 {
            self.add(word, count);
        }
    }

    pub fn commonest_first(&self) -> Vec<(&str, u64)> {
        let mut words: Vec<_> = self.0.iter().map(|(word, &count)| (word.as_str(), count)).collect();
        words.sort_by_key(|&(_, count)| Reverse(count));
        words
    }

    /// Writes the commonest words on a new line, if there are any.
    pub fn show(&self, title: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.commonest_first().into_iter().take(SHOWN_WORDS);
        let shown: Vec<_> =
            words.map(|(word, count)| format!("{} ({count})", invisible::reveal(word))).collect();
        if shown.is_empty() { Ok(()) } else { write!(f, "\n{title}: {}", shown.join(", ")) }
    }
}
