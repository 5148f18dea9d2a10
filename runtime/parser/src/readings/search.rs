//! Lazy, exact best-first unpacking.
//!
//! A local tree's score depends on the labels of its daughters and its ancestors. So the ways to build an
//! edge are sorted into *groups* by label, and each group has a *stream* of trees, best first, for each
//! context that it is asked for in. A stream keeps a heap of candidates under optimistic scores, which come
//! from the forest without any unification. A candidate is unified only when its true score is the best,
//! and only trees that unify enter a stream. Without a model there is one group and one stream for an edge.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::model::{Context, Label, Model, NO_CONTEXT};
use super::trees::{Daughters, TreeId, Trees, entry_labels};
use crate::chart::{EdgeId, Source, WayId};
use crate::parser::Work;
use crate::{Grammar, Status};

const TOP: usize = 0;

/// The logarithm of a sum, from those of its terms.
pub(super) fn add_logarithms(first: f64, second: f64) -> f64 {
    let (low, high) = (first.min(second), first.max(second));
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}

struct Group {
    label: Label,
    ways: Vec<WayId>,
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
    daughters: SmallVec<[(u32, u32); 2]>,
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

pub(super) struct Search<'a, 'g> {
    grammar: &'g Grammar,
    pub trees: Trees<'a>,
    /// The ways for the top stream, until it starts.
    tops: Option<Vec<WayId>>,
    groups: Vec<Group>,
    /// By edge, and whether the edges that it has absorbed count too.
    groups_of: FxHashMap<(EdgeId, bool), Range<u32>>,
    streams: Vec<Stream>,
    stream_of: FxHashMap<(u32, Context), usize>,
    bounds: FxHashMap<(u32, Context), f64>,
    /// By phrasal rule.
    labels: Vec<Label>,
    candidates: u32,
}

impl<'a, 'g> Search<'a, 'g> {
    pub fn new(work: &Work<'g>, trees: Trees<'a>, tops: Vec<WayId>) -> Self {
        let grammar = work.grammar;
        let labels = |model: &Model| {
            grammar.syntax.rules.iter().map(|rule| model.label(&grammar.rule(rule.rule).name)).collect()
        };
        Self {
            grammar,
            trees,
            tops: Some(tops),
            groups: Vec::new(),
            groups_of: FxHashMap::default(),
            streams: vec![Stream::default()],
            stream_of: FxHashMap::default(),
            bounds: FxHashMap::default(),
            labels: grammar.model.as_ref().map(labels).unwrap_or_default(),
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
            let context = self.grammar.model.as_ref().map_or(NO_CONTEXT, Model::top_context);
            self.streams[TOP].heap = self.first_candidates(work, &tops, context)?.into();
        }
        Ok(self.advance(work, TOP)?.map(|(tree, _)| tree))
    }

    /// The logarithm of the summed exponentials of the scores of all trees over these ways, whether or not
    /// they unify.
    pub fn log_weight_of_tops(&mut self, work: &mut Work<'_>, tops: &[WayId]) -> Result<f64, Status> {
        let context = self.grammar.model.as_ref().map_or(NO_CONTEXT, Model::top_context);
        self.log_weight(work, tops, context, &mut FxHashMap::default())
    }

    fn log_weight(
        &mut self,
        work: &mut Work<'_>,
        ways: &[WayId],
        context: Context,
        known: &mut FxHashMap<(u32, Context), f64>,
    ) -> Result<f64, Status> {
        let mut sum = f64::NEG_INFINITY;
        for candidate in self.first_candidates(work, ways, context)? {
            let mut product = candidate.local;
            for &(group, _) in &candidate.daughters {
                let key = (group, candidate.context);
                if !known.contains_key(&key) {
                    let ways = self.groups[group as usize].ways.clone();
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
        self.trees.bytes() + 64 * self.bounds.len() + 128 * self.streams.len()
    }

    /// The tree of this rank in a group's stream.
    fn nth(
        &mut self,
        work: &mut Work<'_>,
        group: u32,
        context: Context,
        rank: u32,
    ) -> Result<Option<(TreeId, f64)>, Status> {
        let stream = *self.stream_of.entry((group, context)).or_insert(self.streams.len());
        if stream == self.streams.len() {
            self.streams.push(Stream::default());
            let ways = self.groups[group as usize].ways.clone();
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
        let mut candidates = Vec::with_capacity(ways.len());
        let (model, chart) = (self.grammar.model.as_ref(), self.trees.forest.chart);
        for &way in ways {
            work.budget.step("ranking readings", || self.bytes())?;
            let mut first =
                Candidate { bound: 0.0, age: 0, way, local: 0.0, daughters: SmallVec::new(), context };
            let start = candidates.len();
            match chart.way(way).source {
                Source::Lexical(at) => {
                    first.local = model.map_or(0.0, |model| self.word_score(model, at, context))
                        + self.trees.forest.edges[at as usize].score(self.trees.forest.tokens);
                    candidates.push(Candidate { bound: first.local, ..first });
                }
                Source::Rule { rule, daughters } => {
                    first.context =
                        model.map_or(NO_CONTEXT, |model| model.descend(context, self.labels[rule as usize]));
                    candidates.push(first);
                    let arity = self.grammar.rule(self.grammar.syntax.rules[rule as usize].rule).arity;
                    for &daughter in chart.daughters(daughters, arity) {
                        let groups = self.groups(daughter, arity > 1);
                        for at in start..candidates.len() {
                            for group in groups.clone().skip(1) {
                                let mut other = candidates[at].clone();
                                other.daughters.push((group, 0));
                                candidates.push(other);
                            }
                            candidates[at].daughters.push((groups.start, 0));
                        }
                    }
                    if let Some(model) = model {
                        for candidate in &mut candidates[start..] {
                            self.estimate(work, model, candidate, context, self.labels[rule as usize])?;
                        }
                    }
                }
            }
        }
        for candidate in &mut candidates {
            self.candidates = self.candidates.wrapping_add(1);
            candidate.age = self.candidates;
        }
        Ok(candidates)
    }

    fn estimate(
        &mut self,
        work: &mut Work<'_>,
        model: &Model,
        candidate: &mut Candidate,
        context: Context,
        label: Label,
    ) -> Result<(), Status> {
        let labels: SmallVec<[Label; 4]> =
            candidate.daughters.iter().map(|&(group, _)| self.groups[group as usize].label).collect();
        candidate.local = model.score(context, label, &labels);
        candidate.bound = candidate.local;
        for &(group, _) in &candidate.daughters {
            let key = (group, candidate.context);
            candidate.bound += match self.bounds.get(&key) {
                Some(&bound) => bound,
                None => {
                    let ways = self.groups[group as usize].ways.clone();
                    let below = self.first_candidates(work, &ways, candidate.context)?;
                    *self
                        .bounds
                        .entry(key)
                        .or_insert(below.iter().map(|one| one.bound).fold(f64::MIN, f64::max))
                }
            };
        }
        Ok(())
    }

    fn groups(&mut self, edge: EdgeId, with_absorbed: bool) -> Range<u32> {
        let chart = self.trees.forest.chart;
        let key = (edge, with_absorbed && chart.absorbed(edge).next().is_some());
        if let Some(groups) = self.groups_of.get(&key) {
            return groups.clone();
        }
        let first = self.groups.len();
        let mut edges: SmallVec<[EdgeId; 8]> = smallvec::smallvec![edge];
        while let Some(edge) = edges.pop() {
            for way in chart.own_ways(edge) {
                let label = self.grammar.model.as_ref().map_or(0, |model| match chart.way(way).source {
                    Source::Rule { rule, .. } => self.labels[rule as usize],
                    Source::Lexical(at) => self.word_labels(model, at)[0],
                });
                match self.groups[first..].iter_mut().find(|group| group.label == label) {
                    Some(group) => group.ways.push(way),
                    None => self.groups.push(Group { label, ways: vec![way] }),
                }
            }
            edges.extend(chart.absorbed(edge).filter(|_| key.1));
        }
        self.groups_of.entry(key).or_insert(first as u32..self.groups.len() as u32).clone()
    }

    /// The labels down a lexical edge: its rules, its entry and its words.
    fn word_labels(&self, model: &Model, at: u32) -> SmallVec<[Label; 8]> {
        let (forest, edge) = (self.trees.forest, &self.trees.forest.edges[at as usize]);
        let rules = forest.words.chain(edge.item).filter_map(|item| item.derived);
        let rules = rules.map(|(rule, _)| model.label(&self.grammar.rule(rule).name));
        rules.chain(entry_labels(self.grammar, model, forest, edge)).collect()
    }

    fn word_score(&self, model: &Model, at: u32, mut context: Context) -> f64 {
        let mut score = 0.0;
        for pair in self.word_labels(model, at).windows(2) {
            score += model.score(context, pair[0], &pair[1..]);
            context = model.descend(context, pair[0]);
        }
        score
    }
}
