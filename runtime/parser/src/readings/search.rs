//! Lazy, exact best-first unpacking.
//!
//! Each [group](super::ranking) of ways has a *stream* of trees, best first, for each context that it is asked for in.
//! A stream keeps a heap of candidates under optimistic scores, which come from the forest without any unification. A
//! candidate is unified only when its true score is the best, and only trees that unify enter a stream.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::model::Context;
use super::ranking::{GroupId, Ranking, Scored};
use super::trees::{Daughters, TreeId, Trees};
use crate::Status;
use crate::chart::WayId;
use crate::parser::Work;
use crate::profile::Stage;

const TOP: usize = 0;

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
    /// A group, and a rank in its stream.
    daughters: SmallVec<[(GroupId, u32); 2]>,
    /// The context of the daughters.
    context: Context,
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound).then(other.age.cmp(&self.age))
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

pub(super) struct Search<'a> {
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
        Ok(self.advance(work, TOP)?.map(|(tree, _)| tree))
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
            for &(group, _) in &candidate.daughters {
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

    /// The tree of this rank in a group's stream.
    fn nth(
        &mut self,
        work: &mut Work<'_>,
        group: GroupId,
        context: Context,
        rank: u32,
    ) -> Result<Option<(TreeId, f64)>, Status> {
        let stream = *self.stream_of.entry((group, context)).or_insert(self.streams.len());
        if stream == self.streams.len() {
            self.streams.push(Stream::default());
            let ways = self.ranking.ways(group).to_vec();
            self.streams[stream].heap = self.first_candidates(work, &ways, context)?.into();
        }
        while self.streams[stream].found.len() <= rank as usize {
            let Some(next) = self.advance(work, stream)? else { return Ok(None) };
            self.streams[stream].found.push(next);
        }
        Ok(Some(self.streams[stream].found[rank as usize]))
    }

    fn advance(&mut self, work: &mut Work<'_>, stream: usize) -> Result<Option<(TreeId, f64)>, Status> {
        'candidates: while let Some(mut candidate) = self.streams[stream].heap.pop() {
            work.budget.step("unpacking readings", || self.bytes())?;
            let (mut daughters, mut score) = (Daughters::new(), candidate.local);
            for &(group, rank) in &candidate.daughters {
                let Some((tree, part)) = self.nth(work, group, candidate.context, rank)? else {
                    continue 'candidates;
                };
                daughters.push(tree);
                score += part;
            }
            candidate.bound = score;
            let heap = &mut self.streams[stream].heap;
            if heap.peek().is_some_and(|other| other.bound > score) {
                heap.push(candidate);
                continue;
            }
            // Each choice of ranks is reached once: a rank goes up only while all later ones are 0.
            let last_raised = candidate.daughters.iter().rposition(|&(_, rank)| rank > 0).unwrap_or(0);
            for at in last_raised..candidate.daughters.len() {
                self.candidates = self.candidates.wrapping_add(1);
                let mut next = Candidate { age: self.candidates, ..candidate.clone() };
                next.daughters[at].1 += 1;
                heap.push(next);
            }
            let tree = match stream {
                TOP => self.trees.build_top(work, candidate.way, daughters)?,
                _ => self.trees.build(work, candidate.way, daughters)?,
            };
            if let Some(tree) = tree {
                return Ok(Some((tree, score)));
            }
        }
        Ok(None)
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
        let candidate = |Scored { choice, local, bound, context }| {
            self.candidates = self.candidates.wrapping_add(1);
            let daughters = choice.daughters.iter().map(|&group| (group, 0)).collect();
            Candidate { bound, age: self.candidates, way: choice.way, local, daughters, context }
        };
        Ok(scored?.into_iter().map(candidate).collect())
    }
}
