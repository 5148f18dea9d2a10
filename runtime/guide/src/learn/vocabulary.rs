//! The clues that get a vector.

use std::cmp::Reverse;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::sentence::Row;
use crate::{Clue, Sentence};

/// While learning, even the commonest clue is withheld this often.
const DROPOUT: f32 = 0.1;
/// A clue that occurs this many times is withheld half of the time beyond that. New text has many words that the
/// trees lack, and the rare ones stand in for them.
const RARE: f32 = 1.0;
/// A clue that occurs less often says more of its sentence than of the language.
const LEAST_COUNT: u32 = 2;

pub(super) struct Vocabulary {
    /// Sorted.
    pub clues: Vec<Clue>,
    /// By row, how likely the clue is to be shown while learning.
    shown: Vec<f32>,
}

impl Vocabulary {
    /// At most so many of the commonest clues.
    pub fn new<'a>(occurrences: impl Iterator<Item = &'a Clue>, most: usize) -> Self {
        let mut counts = FxHashMap::<Clue, u32>::default();
        for &clue in occurrences {
            *counts.entry(clue).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_iter().filter(|&(_, count)| count >= LEAST_COUNT).collect();
        counts.sort_unstable_by_key(|&(clue, count)| (Reverse(count), clue));
        counts.truncate(most);
        counts.sort_unstable();
        let shown = |count: u32| (1.0 - DROPOUT) * count as f32 / (count as f32 + RARE);
        Self {
            clues: counts.iter().map(|&(clue, _)| clue).collect(),
            shown: counts.iter().map(|&(_, count)| shown(count)).collect(),
        }
    }

    /// The sentence with some of its positions' clues withheld.
    pub fn thin_out(&self, sentence: &Sentence<Row>, random: &mut Rng) -> Sentence<Row> {
        let mut thinned = sentence.clone();
        for row in &mut thinned.clues {
            if self.shown.get(*row as usize).is_some_and(|&shown| random.f32() > shown) {
                *row = Row::MAX;
            }
        }
        thinned
    }
}
