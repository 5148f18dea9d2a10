//! Coverage, ambiguity and unknown words over a corpus, in bounded memory.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Item;
use super::tally::Tally;
use crate::{Answer, Options, Status};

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
    /// The parsed items that have a guessed word.
    #[serde(default)]
    pub guessed: u64,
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
    unknown_words: Tally,
    #[serde(default)]
    guessed_words: Tally,
}

impl Summary {
    /// Counts the answer that an item got with these options.
    pub fn add(&mut self, item: &Item, answer: &Answer, options: &Options) {
        self.items += 1;
        self.pruned |= answer.pruned.is_some();
        for word in &answer.guessed {
            self.guessed_words.add(word, 1);
        }
        match &answer.status {
            _ if item.is_blank() => self.blank += 1,
            Status::Parsed => {
                self.parsed += 1;
                self.relaxed += u64::from(answer.is_relaxed);
                self.guessed += u64::from(!answer.guessed.is_empty());
                self.readings += answer.readings as u64;
                self.most_readings = self.most_readings.max(answer.readings as u64);
                self.readings_cut |= !options.count && answer.readings >= options.results;
                self.readings_cut |= answer.pruned.is_some();
            }
            Status::NoParse => self.no_parse += 1,
            Status::LexicalGap { word, .. } => {
                self.lexical_gaps += 1;
                self.unknown_words.add(word, 1);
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
        self.guessed += later.guessed;
        self.no_parse += later.no_parse;
        self.lexical_gaps += later.lexical_gaps;
        self.errors += later.errors;
        self.readings += later.readings;
        self.most_readings = self.most_readings.max(later.most_readings);
        self.readings_cut |= later.readings_cut;
        self.pruned |= later.pruned;
        self.first_error = self.first_error.take().or(later.first_error);
        later.limits.into_iter().for_each(|(name, count)| *self.limits.entry(name).or_default() += count);
        self.unknown_words.append(&later.unknown_words);
        self.guessed_words.append(&later.guessed_words);
    }

    /// The words at lexical gaps, commonest first, each with the number of items whose first gap it is. Among
    /// many thousands of words the rare ones are left out, and the numbers may be too low.
    pub fn unknown_words(&self) -> Vec<(&str, u64)> {
        self.unknown_words.commonest_first()
    }

    /// The same for the words that were [guessed](Options::guess_words), each with the number of its occurrences.
    pub fn guessed_words(&self) -> Vec<(&str, u64)> {
        self.guessed_words.commonest_first()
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
        if self.guessed > 0 {
            write!(f, ", {} of them with guessed words", self.guessed)?;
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
        self.unknown_words.show("unknown words", f)?;
        self.guessed_words.show("guessed words", f)?;
        self.first_error.iter().try_for_each(|(id, message)| write!(f, "\nfirst error: item {id}: {message}"))
    }
}
