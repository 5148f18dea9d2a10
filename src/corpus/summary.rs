//! Coverage, ambiguity and unknown words over a corpus, in bounded memory.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Item, invisible};
use crate::{Answer, Options, Status};

/// With more distinct unknown words than this, the rarer half is forgotten.
const MAX_UNKNOWN_WORDS: usize = 4096;
const MAX_WORD_CHARACTERS: usize = 60;
const SHOWN_WORDS: usize = 10;

/// How the items of a corpus have fared. Its `Display` is a few lines for people.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// All items.
    pub items: u64,
    /// The items with nothing in them, which count in nothing below.
    pub blank: u64,
    /// The items with status `ok`.
    pub parsed: u64,
    /// Those of them that only robust parsing has found readings for.
    #[serde(default)]
    pub relaxed: u64,
    /// The items with status `no-parse`.
    pub no_parse: u64,
    /// The items with status `lexical-gap`.
    pub lexical_gaps: u64,
    /// The items with status `limit`, by the limit's name.
    pub limits: BTreeMap<String, u64>,
    /// The items with status `error`.
    pub errors: u64,
    /// The readings of all parsed items.
    pub readings: u64,
    /// The readings of the most ambiguous item.
    pub most_readings: u64,
    /// Whether some item may have more readings than were counted.
    pub readings_cut: bool,
    /// Whether the search was pruned, so that the readings are only those that it has found.
    #[serde(default)]
    pub pruned: bool,
    first_error: Option<(u64, String)>,
    unknown_words: BTreeMap<String, u64>,
}

impl Summary {
    /// Counts the answer that an item got with these options.
    pub fn add(&mut self, item: &Item, answer: &Answer, options: &Options) {
        self.items += 1;
        self.pruned |= answer.pruned.is_some();
        match &answer.status {
            _ if item.is_blank() => self.blank += 1,
            Status::Parsed => {
                self.parsed += 1;
                self.relaxed += u64::from(answer.is_relaxed);
                self.readings += answer.readings as u64;
                self.most_readings = self.most_readings.max(answer.readings as u64);
                self.readings_cut |= !options.count && answer.readings >= options.results;
                self.readings_cut |= answer.pruned.is_some();
            }
            Status::NoParse => self.no_parse += 1,
            Status::LexicalGap { word, .. } => {
                self.lexical_gaps += 1;
                self.add_unknown_word(word, 1);
            }
            Status::Limit { limit, .. } => *self.limits.entry(limit.name().to_owned()).or_default() += 1,
            other => {
                self.errors += 1;
                self.first_error
                    .get_or_insert_with(|| (item.id, other.message().unwrap_or_default().to_owned()));
            }
        }
    }

    /// Counts the items of another summary, which come after these.
    pub fn append(&mut self, later: Self) {
        self.items += later.items;
        self.blank += later.blank;
        self.parsed += later.parsed;
        self.relaxed += later.relaxed;
        self.no_parse += later.no_parse;
        self.lexical_gaps += later.lexical_gaps;
        self.errors += later.errors;
        self.readings += later.readings;
        self.most_readings = self.most_readings.max(later.most_readings);
        self.readings_cut |= later.readings_cut;
        self.pruned |= later.pruned;
        self.first_error = self.first_error.take().or(later.first_error);
        later.limits.into_iter().for_each(|(name, count)| *self.limits.entry(name).or_default() += count);
        later.unknown_words.iter().for_each(|(word, &count)| self.add_unknown_word(word, count));
    }

    /// The words at lexical gaps, commonest first, each with the number of items whose first gap it is. Among
    /// many thousands of words the rare ones are left out, and the numbers may be too low.
    pub fn unknown_words(&self) -> Vec<(&str, u64)> {
        let mut words: Vec<_> =
            self.unknown_words.iter().map(|(word, &count)| (word.as_str(), count)).collect();
        words.sort_by_key(|&(_, count)| Reverse(count));
        words
    }

    fn add_unknown_word(&mut self, word: &str, count: u64) {
        if self.unknown_words.len() >= MAX_UNKNOWN_WORDS {
            let commoner = self.unknown_words().into_iter().take(MAX_UNKNOWN_WORDS / 2);
            self.unknown_words = commoner.map(|(word, count)| (word.to_owned(), count)).collect();
        }
        if !word.is_empty() {
            *self.unknown_words.entry(word.chars().take(MAX_WORD_CHARACTERS).collect()).or_default() += count;
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentences = self.items - self.blank;
        let share = 100.0 * self.parsed as f64 / sentences.max(1) as f64;
        write!(f, "coverage: {} of {sentences} parsed ({share:.1}%)", self.parsed)?;
        if self.relaxed > 0 {
            write!(f, ", {} of them at a cost", self.relaxed)?;
        }
        let others = [("no parse", self.no_parse), ("lexical gap", self.lexical_gaps)].into_iter();
        let others = others.chain(self.limits.iter().map(|(name, &count)| (name.as_str(), count)));
        for (name, count) in others.chain([("error", self.errors), ("blank", self.blank)]) {
            if count > 0 {
                write!(f, "; {name}: {count}")?;
            }
        }
        if self.readings_cut && self.pruned {
            write!(f, "\nambiguity: not counted (--prune finds only some of the readings)")?;
        } else if self.readings_cut {
            write!(f, "\nambiguity: not counted (--count counts all readings)")?;
        } else if self.parsed > 0 {
            let mean = self.readings as f64 / self.parsed as f64;
            write!(f, "\nambiguity: {mean:.2} readings on average, {} at most", self.most_readings)?;
        }
        for (at, (word, count)) in self.unknown_words().into_iter().take(SHOWN_WORDS).enumerate() {
            let word = invisible::reveal(word);
            write!(f, "{}{word} ({count})", if at == 0 { "\nunknown words: " } else { ", " })?;
        }
        self.first_error.iter().try_for_each(|(id, message)| write!(f, "\nfirst error: item {id}: {message}"))
    }
}
