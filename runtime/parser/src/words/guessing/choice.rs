//! Which of the guesses for a word go into the chart.
//!
//! Few guesses keep ambiguity low, and many give more sentences a reading. So an input is first parsed with the
//! likeliest guesses for each part of speech, and with more only if it has no reading.

use std::ops::Range;

use infimum_grammar::Grammar;
use infimum_grammar::words::classes::PartOfSpeech;
use rustc_hash::FxHashMap;

use super::Guess;
use crate::pruning::Offer;
use crate::tokens::Tokens;
use crate::words::{LexicalEdge, WordCache};

/// How many guesses one attempt takes for a word.
#[derive(Clone, Copy)]
pub(crate) struct Breadth {
    /// The most guesses that are verbs. A spelling says least of their frames.
    verbs: usize,
    /// The most guesses for each other part of speech.
    others: usize,
    /// The most stems for each part of speech.
    stems: usize,
    /// How far a score may be below the word's best.
    margin: f32,
    /// The same for a guess with another stem than the best has.
    stem_margin: f32,
}

impl Breadth {
    const NARROW: Self = Self { verbs: 2, others: 1, stems: 1, margin: 5.0, stem_margin: 1.0 };
    const MORE_FRAMES: Self = Self { verbs: 6, others: 1, stems: 1, margin: 7.0, stem_margin: 5.0 };
    /// Also for the searches that are made only once: those of robust parsing, and a look into the chart.
    pub const MIDDLE: Self = Self { verbs: 6, others: 4, stems: 1, margin: 9.0, stem_margin: 9.0 };
    pub(super) const WIDEST: Self =
        Self { verbs: 16, others: 16, stems: 3, margin: f32::INFINITY, stem_margin: f32::INFINITY };
    /// In the order in which they are tried.
    pub const ATTEMPTS: [Self; 4] = [Self::NARROW, Self::MORE_FRAMES, Self::MIDDLE, Self::WIDEST];

    fn is_near(self, bid: &Bid<'_>, best: &Bid<'_>) -> bool {
        let margin = if bid.guess.stem == best.guess.stem { self.margin } else { self.stem_margin };
        bid.score >= best.score - margin
    }
}

/// Counts the guesses for one word against a breadth.
pub(super) struct Quota {
    breadth: Breadth,
    shares: FxHashMap<PartOfSpeech, Share>,
}

#[derive(Default)]
struct Share {
    guesses: usize,
    stems: Vec<String>,
}

impl Quota {
    pub fn new(breadth: Breadth) -> Self {
        Self { breadth, shares: FxHashMap::default() }
    }

    pub fn has_room(&self, part_of_speech: PartOfSpeech, stem: &str) -> bool {
        let most =
            if part_of_speech == PartOfSpeech::VERB { self.breadth.verbs } else { self.breadth.others };
        self.shares.get(&part_of_speech).is_none_or(|share| {
            share.guesses < most
                && (share.stems.len() < self.breadth.stems || share.stems.iter().any(|taken| taken == stem))
        })
    }

    pub fn take(&mut self, part_of_speech: PartOfSpeech, stem: &str) {
        let share = self.shares.entry(part_of_speech).or_default();
        share.guesses += 1;
        if !share.stems.iter().any(|taken| taken == stem) {
            share.stems.push(stem.to_owned());
        }
    }
}

/// A guess for one token of the input.
struct Bid<'w> {
    token: u32,
    guess: &'w Guess,
    score: f32,
}

impl Bid<'_> {
    fn edges(&self, tokens: &Tokens) -> impl Iterator<Item = LexicalEdge> {
        let token = &tokens.list[self.token as usize];
        self.guess.finished.iter().map(|&item| LexicalEdge {
            start: token.start,
            end: token.end,
            item,
            tokens: smallvec::smallvec![self.token],
        })
    }
}

impl WordCache {
    /// The edges of the likeliest guesses. `unknown` has tokens with the numbers of their guesses, and `known` the
    /// edges of the other tokens.
    pub(super) fn choose(
        &self,
        grammar: &Grammar,
        tokens: &Tokens,
        known: Vec<LexicalEdge>,
        unknown: &[(u32, Range<usize>)],
        breadth: Breadth,
    ) -> Vec<LexicalEdge> {
        let mut bids = Vec::new();
        for (token, numbers) in unknown {
            let guesses = &self.guesses.all[numbers.clone()];
            bids.extend(guesses.iter().map(|guess| Bid { token: *token, guess, score: guess.score }));
        }
        self.consult_guide(grammar, tokens, known, &mut bids);
        let mut chosen = Vec::new();
        for rivals in bids.chunk_by_mut(|a, b| a.token == b.token) {
            rivals.sort_by(|a, b| b.score.total_cmp(&a.score));
            let mut quota = Quota::new(breadth);
            for bid in rivals.iter().filter(|bid| breadth.is_near(bid, &rivals[0])) {
                if quota.has_room(bid.guess.part_of_speech, &bid.guess.stem) {
                    quota.take(bid.guess.part_of_speech, &bid.guess.stem);
                    chosen.extend(bid.edges(tokens));
                }
            }
        }
        chosen
    }

    /// If the grammar has a guide, takes from each score the penalty of the guess's likeliest tag in this sentence.
    fn consult_guide(
        &self,
        grammar: &Grammar,
        tokens: &Tokens,
        mut edges: Vec<LexicalEdge>,
        bids: &mut [Bid<'_>],
    ) {
        let Some(guide) = grammar.guide.as_ref().filter(|_| !bids.is_empty()) else { return };
        let first_guessed = edges.len();
        edges.extend(bids.iter().flat_map(|bid| bid.edges(tokens)));
        let offer = Offer::new(grammar, tokens, self, &edges);
        let forecast = guide.guide().forecast(&offer.sentence);
        let mut penalties = offer.edges[first_guessed..].iter().map(|&(_, tag)| forecast.tags[tag as usize]);
        for bid in bids {
            bid.score -= penalties.by_ref().take(bid.guess.finished.len()).fold(f32::INFINITY, f32::min);
        }
    }
}
