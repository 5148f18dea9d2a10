//! Finds the likeliest sequence of tags by dynamic programming over pairs of tags.
//!
//! Only the pairs that the words allow are visited. Scores are summed, and ties broken, in the same order as in
//! ACE, so the two choose the same tags even where sequences are equally likely.

use std::ops::Range;

use super::{Candidate, FULL_STOP, Tagger};

/// A search that is fed one word at a time.
pub(super) struct Search<'a> {
    tagger: &'a Tagger,
    states: Vec<State>,
    /// The states of each word, ordered by tag and then by previous tag. The first column precedes the sentence.
    columns: Vec<Range<usize>>,
}

/// The best way to reach a word with a given pair of tags.
#[derive(Clone, Copy)]
struct State {
    previous_tag: u8,
    tag: u8,
    score: f64,
    predecessor: usize,
}

impl<'a> Search<'a> {
    pub fn new(tagger: &'a Tagger) -> Self {
        let stop = tagger.tag_named(FULL_STOP).unwrap_or(0);
        let mut search = Self { tagger, states: Vec::with_capacity(256), columns: Vec::new() };
        search.states.push(State { previous_tag: stop, tag: stop, score: 0.0, predecessor: 0 });
        search.columns.push(0..1);
        search
    }

    /// Adds the states of the next word, whose candidates are ordered by tag.
    pub fn add_word(&mut self, candidates: &[Candidate]) {
        let before = self.columns.last().cloned().unwrap_or_default();
        let start = self.states.len();
        for &(tag, given_word) in candidates {
            let Some(prior) = self.tagger.tags.get(usize::from(tag)).map(|tag| tag.prior) else { continue };
            let first_with_tag = self.states.len();
            for predecessor in before.clone() {
                let from = self.states[predecessor];
                let transition = self.tagger.transition([from.previous_tag, from.tag, tag]);
                let score = (given_word - prior) + transition + from.score;
                if !score.is_finite() {
                    continue;
                }
                let state = State { previous_tag: from.tag, tag, score, predecessor };
                match self.states[first_with_tag..].last_mut().filter(|rival| rival.previous_tag == from.tag)
                {
                    Some(rival) if score >= rival.score => *rival = state,
                    Some(_) => {}
                    None => self.states.push(state),
                }
            }
        }
        self.columns.push(start..self.states.len());
    }

    /// The tags of the best sequence, from the last word to the first.
    ///
    /// If no sequence is possible, words get the model's first tag, back to the last one that could really have it.
    pub fn best_tags_backwards(&self) -> impl Iterator<Item = u8> {
        let last = self.columns.last().cloned().unwrap_or_default();
        let mut current = self.states[last].iter().max_by(|one, other| {
            let pair = |state: &State| (state.previous_tag, state.tag);
            one.score.total_cmp(&other.score).then_with(|| pair(other).cmp(&pair(one)))
        });
        self.columns[1..].iter().rev().map(move |column| {
            let state = current.or_else(|| self.states[column.clone()].iter().rfind(|state| state.tag == 0));
            current = state.map(|state| &self.states[state.predecessor]);
            state.map_or(0, |state| state.tag)
        })
    }
}
