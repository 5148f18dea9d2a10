//! Lazy, exact best-first unpacking.
//!
//! Each [group](super::ranking) of ways has a *stream* of trees, best first, for each context that it is asked for in.
//! A stream keeps a heap of candidates under optimistic scores, which come from the forest without any unification. A
//! candidate is unified only when its true score is the best, and only trees that unify enter a stream.
//!
//! A stream may have no end of candidates that all fail, for a reason that the chart cannot see. So after a run of
//! failures it gives way: the candidates that wait for it go back into their heaps, under the score that it has now
//! come down to and behind their equals.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use infimum_grammar::Status;
use infimum_grammar::model::Context;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ranking::{GroupId, Ranking, Scored};
use super::trees::{Daughters, TreeId, Trees};
use crate::chart::WayId;
use crate::parser::Work;
use crate::profile::Stage;

const TOP: usize = 0;
/// A stream gives way after this many failures in a row.
const PATIENCE: usize = 64;

/// What a stream has for whoever asks.
enum Next {
    Tree(TreeId, f64),
    /// Nothing yet, and nothing with a higher score than this.
    NotYet(f64),
    Nothing,
}

/// The logarithm of a sum, from those of its terms.
pub(super) fn add_logarithms(first: f64, second: f64) -> f64 {
    let (low, high) = (first.min(second), first.max(second));
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}

#[derive(Default)]
struct Stream {
    found: Vec<(TreeId, f64)>,
    heap: BinaryHeap<Candidate>,
}

/// A way, with a tree to take from a stream for each daughter.
#[derive(Clone)]
struct Candidate {
    /// No less than the true score.
    bound: f64,
    /// Among equals, the one that was made first wins.
    age: u32,
    way: WayId,
    local: f64,
    daughters: SmallVec<[Daughter; 2]>,
    /// The context of the daughters.
    context: Context,
}

/// The tree of some rank in a group's stream.
#[derive(Clone, Copy)]
struct Daughter {
    group: GroupId,
    rank: u32,
    /// No less than its score.
    bound: f64,
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound).then(other.age.cmp(&self.age))
    }
}

impl Candidate {
    /// Takes its bound from those of its parts.
    fn sum_up(&mut self) {
        self.bound = self.daughters.iter().fold(self.local, |sum, daughter| sum + daughter.bound);
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

pub(crate) struct Search<'a> {
    pub trees: Trees<'a>,
    ranking: Ranking<'a>,
    /// The ways for the top stream, until it starts.
    tops: Option<Vec<WayId>>,
    streams: Vec<Stream>,
    stream_of: FxHashMap<(GroupId, Context), usize>,
    candidates: u32,
}

impl<'a> Search<'a> {
    pub fn new(work: &Work<'a>, trees: Trees<'a>, tops: Vec<WayId>) -> Self {
        Self {
            ranking: Ranking::new(work.grammar, trees.forest),
            trees,
            tops: Some(tops),
            streams: vec![Stream::default()],
            stream_of: FxHashMap::default(),
            candidates: 0,
        }
    }

    /// Goes on with the trees of other ways. What has been built below them is kept.
    pub fn restart(&mut self, tops: Vec<WayId>) {
        self.tops = Some(tops);
    }

    /// The next best tree over the whole input.
    pub fn next_top(&mut self, work: &mut Work<'_>) -> Result<Option<TreeId>, Status> {
        if let Some(tops) = self.tops.take() {
            let context = self.ranking.top_context();
            self.streams[TOP].heap = self.first_candidates(work, &tops, context)?.into();
        }
        loop {
            match self.advance(work, TOP)? {
                Next::Tree(tree, _) => return Ok(Some(tree)),
                Next::NotYet(_) => {}
                Next::Nothing => return Ok(None),
            }
        }
    }

    /// The logarithm of the summed exponentials of the scores of all trees over these ways, whether or not
    /// they unify.
    pub fn log_weight_of_tops(&mut self, work: &mut Work<'_>, tops: &[WayId]) -> Result<f64, Status> {
        let context = self.ranking.top_context();
        self.log_weight(work, tops, context, &mut FxHashMap::default())
    }

    fn log_weight(
        &mut self,
        work: &mut Work<'_>,
        ways: &[WayId],
        context: Context,
        known: &mut FxHashMap<(GroupId, Context), f64>,
    ) -> Result<f64, Status> {
        let mut sum = f64::NEG_INFINITY;
        for candidate in self.first_candidates(work, ways, context)? {
            let mut product = candidate.local;
            for &Daughter { group, .. } in &candidate.daughters {
                let key = (group, candidate.context);
                if !known.contains_key(&key) {
                    let ways = self.ranking.ways(group).to_vec();
                    let weight = self.log_weight(work, &ways, candidate.context, known)?;
                    known.insert(key, weight);
                }
                product += known[&key];
            }
            sum = add_logarithms(sum, product);
        }
        Ok(sum)
    }

    fn bytes(&self) -> usize {
        self.trees.bytes() + self.ranking.bytes() + 128 * self.streams.len()
    }

    fn next_age(&mut self) -> u32 {
        self.candidates = self.candidates.wrapping_add(1);
        self.candidates
    }

    /// The tree of this rank in a group's stream.
    fn nth(
        &mut self,
        work: &mut Work<'_>,
        group: GroupId,
        context: Context,
        rank: u32,
    ) -> Result<Next, Status> {
        let stream = *self.stream_of.entry((group, context)).or_insert(self.streams.len());
        if stream == self.streams.len() {
            self.streams.push(Stream::default());
            let ways = self.ranking.ways(group).to_vec();
            self.streams[stream].heap = self.first_candidates(work, &ways, context)?.into();
        }
        while self.streams[stream].found.len() <= rank as usize {
            match self.advance(work, stream)? {
                Next::Tree(tree, score) => self.streams[stream].found.push((tree, score)),
                none => return Ok(none),
            }
        }
        let (tree, score) = self.streams[stream].found[rank as usize];
        Ok(Next::Tree(tree, score))
    }

    fn advance(&mut self, work: &mut Work<'_>, stream: usize) -> Result<Next, Status> {
        let mut failures = 0;
        'candidates: while failures < PATIENCE
            && let Some(mut candidate) = self.streams[stream].heap.pop()
        {
            work.budget.step("unpacking readings", || self.bytes())?;
            let mut trees = Daughters::new();
            for daughter in &mut candidate.daughters {
                match self.nth(work, daughter.group, candidate.context, daughter.rank)? {
                    Next::Tree(tree, score) => {
                        trees.push(tree);
                        daughter.bound = score;
                    }
                    Next::NotYet(bound) => {
                        daughter.bound = bound;
                        candidate.sum_up();
                        candidate.age = self.next_age();
                        self.streams[stream].heap.push(candidate);
                        break 'candidates;
                    }
                    Next::Nothing => continue 'candidates,
                }
            }
            candidate.sum_up();
            if self.streams[stream].heap.peek().is_some_and(|other| other.bound > candidate.bound) {
                self.streams[stream].heap.push(candidate);
                continue;
            }
            // Each choice of ranks is reached once: a rank goes up only while all later ones are 0.
            let last_raised = candidate.daughters.iter().rposition(|daughter| daughter.rank > 0).unwrap_or(0);
            for at in last_raised..candidate.daughters.len() {
                let mut next = Candidate { age: self.next_age(), ..candidate.clone() };
                next.daughters[at].rank += 1;
                self.streams[stream].heap.push(next);
            }
            let tree = match stream {
                TOP => self.trees.build_top(work, candidate.way, trees)?,
                _ => self.trees.build(work, candidate.way, trees)?,
            };
            match tree {
                Some(tree) => return Ok(Next::Tree(tree, candidate.bound)),
                None => failures += 1,
            }
        }
        Ok(self.streams[stream].heap.peek().map_or(Next::Nothing, |best| Next::NotYet(best.bound)))
    }

    /// For each way, and each choice of groups for its daughters, the candidate with their best trees.
    fn first_candidates(
        &mut self,
        work: &mut Work<'_>,
        ways: &[WayId],
        context: Context,
    ) -> Result<Vec<Candidate>, Status> {
        let clock = work.clock();
        let scored = self.ranking.score(&mut work.budget, ways, context);
        work.note_interlude(Some(Stage::Ranking), clock);
        let candidate = |Scored { way, local, daughters, context }| {
            let daughters =
                daughters.iter().map(|&(group, bound)| Daughter { group, rank: 0, bound }).collect();
            let mut candidate =
                Candidate { bound: 0.0, age: self.next_age(), way, local, daughters, context };
            candidate.sum_up();
            candidate
        };
        Ok(scored?.into_iter().map(candidate).collect())
    }
}
