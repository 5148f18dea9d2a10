//! The packed chart.
//!
//! Cells are filled one end vertex at a time, short spans first, and there are no active edges. All edges
//! that end at a vertex share one PU array. When a cell is finished, each of its edges searches the array
//! at its start for left sisters, and the pairs that survive wait for the cell that they span.
//!
//! Categories are more general than the signs that they stand for, and cycles in them go unnoticed, so the
//! forest may hold trees that fail when they are unpacked. It never lacks one.

mod categories;
mod packing;
mod pruned;

use std::cmp::Reverse;
use std::time::Instant;

use infimum_grammar::{Grammar, Status, Syntax};
use infimum_machine::code::{Probe, PuArray, bits, ones};
use infimum_machine::{StructureId, id};
use smallvec::SmallVec;

use crate::Statistics;
use crate::parser::Work;
use crate::profile::{Outcome, Stage};
use crate::pruning::Beam;
use crate::words::{LexicalEdge, WordCache};
use categories::{Categories, Memo, Probes, Verdicts};
use packing::{Cell, Mother};

/// The most unary rules that may be stacked.
const MAX_UNARY_DEPTH: u32 = 200;
const NONE: u32 = u32::MAX;

id! {
    /// An edge of the chart.
    EdgeId
}

id! {
    /// One way to build an edge.
    WayId
}

/// A category over a span, with all the ways to build it or something more specific.
pub(crate) struct Edge {
    pub category: StructureId,
    /// What its clashes cost in robust parsing, in thousandths.
    pub cost: u32,
    start: u32,
    /// The first and the last of a list.
    ways: [u32; 2],
    /// The first of the edges that this one stands in for, and the next in the list that it is in itself.
    absorbed: u32,
    next_absorbed: u32,
}

/// One way to build an edge.
#[derive(Clone, Copy)]
pub(crate) struct Way {
    pub source: Source,
    /// Its own category, which its edge's subsumes.
    pub category: StructureId,
    /// Whether a unary rule may have given back what was below it.
    pub repeats: bool,
    next: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// A place in the list of lexical edges.
    Lexical(u32),
    /// A place in [`Syntax::rules`], and where its daughters start in [`Chart::daughters`].
    Rule { rule: u32, daughters: u32 },
}

/// The edges that end at one vertex; each has a lane.
#[derive(Default)]
struct Column {
    first_edge: u32,
    array: PuArray,
    /// The joints that any of them may stand before.
    joints: Vec<u64>,
}

/// The forest for the current input.
#[derive(Default)]
pub(crate) struct Chart {
    edges: Vec<Edge>,
    ways: Vec<Way>,
    daughters: Vec<EdgeId>,
    pub categories: Categories,
    memo: Memo,
    probes: Probes,
    verdicts: Verdicts,
    /// A set of all markers.
    all_places: Vec<u64>,
    /// The edges over the whole input.
    pub spanning: Vec<EdgeId>,
    /// If this is present, edges that no rule can use are kept too, and it gets all with their vertices.
    pub fragments: Option<Vec<([u32; 2], EdgeId)>>,
    /// If this is present, only what it lets through is built.
    pub beam: Option<Box<Beam>>,
    /// If this is present, no rule is applied over more positions.
    pub longest_phrase: Option<u32>,
    columns: Vec<Column>,
    /// By start vertex, the rules and daughters that wait for that cell of the current column.
    waiting: Vec<Vec<(u32, u32)>>,
    pub cell: Cell,
    pub probe: Probe,
    attempts: usize,
    failures: usize,
}

impl Chart {
    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[id.index()]
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn way(&self, id: WayId) -> Way {
        self.ways[id.index()]
    }

    pub fn daughters(&self, first: u32, arity: usize) -> &[EdgeId] {
        &self.daughters[first as usize..][..arity]
    }

    /// The ways that unary rules over this edge apply to.
    pub fn own_ways(&self, edge: EdgeId) -> impl Iterator<Item = WayId> {
        let link = |way: u32| (way != NONE).then_some(WayId(way));
        std::iter::successors(link(self.edge(edge).ways[0]), move |way| link(self.ways[way.index()].next))
    }

    /// The edges that this one stands in for, except under unary rules, which they have had for themselves.
    pub fn absorbed(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let link = |edge: u32| (edge != NONE).then_some(EdgeId(edge));
        std::iter::successors(link(self.edge(edge).absorbed), move |&edge| {
            link(self.edge(edge).next_absorbed)
        })
    }

    pub fn bytes(&self) -> usize {
        let arrays: usize = self.columns.iter().map(|column| column.array.bytes()).sum();
        let lists =
            size_of_val(&self.edges[..]) + size_of_val(&self.ways[..]) + 2 * size_of_val(&self.daughters[..]);
        self.categories.bytes()
            + self.memo.bytes()
            + self.probes.bytes()
            + self.verdicts.bytes()
            + arrays
            + lists
    }

    pub fn count(&self, statistics: &mut Statistics) {
        (statistics.edges, statistics.attempts, statistics.failures) =
            (self.edges.len(), self.attempts, self.failures);
    }

    /// Builds the forest over vertices 0 to `last`.
    pub fn build(
        &mut self,
        work: &mut Work<'_>,
        words: &WordCache,
        lexical: &[LexicalEdge],
        last: u32,
        packing: bool,
    ) -> Result<(), Status> {
        let syntax = &work.grammar.syntax;
        self.reset(syntax, work.engine.compared_paths(syntax.compare), last as usize);
        let mut order: Vec<u32> = (0..lexical.len() as u32).collect();
        order.sort_by_key(|&at| (lexical[at as usize].end, Reverse(lexical[at as usize].start)));
        let mut order = order.into_iter().peekable();
        let partial = partial_places(syntax);
        for end in 1..=last {
            self.columns[end as usize].first_edge = self.edges.len() as u32;
            for start in (0..end).rev() {
                let here = |&at: &u32| (lexical[at as usize].start, lexical[at as usize].end) == (start, end);
                if self.waiting[start as usize].is_empty() && !order.peek().is_some_and(here) {
                    continue;
                }
                self.open_cell(work.grammar, &partial, [start, end, last], packing);
                while let Some(at) = order.next_if(here) {
                    if let Some(beam) = &mut self.beam {
                        let Some(penalty) = beam.word(at, [start, end]) else { continue };
                        beam.placing = penalty;
                    }
                    let finished =
                        words.item(lexical[at as usize].item).finished.as_ref().expect("a finished item");
                    let category = self.categories.add(finished.category.get());
                    self.probe.codes.clone_from(&finished.probe.codes);
                    self.probe.markers.clone_from(&finished.probe.markers);
                    if let Some(relaxation) = &work.relaxation {
                        self.cell.cost = relaxation.word_cost(at);
                        self.read_relaxed(work, category, words.item(lexical[at as usize].item).ty);
                    }
                    self.cell.keep_usable(&mut self.probe.markers);
                    self.place(work, category, Source::Lexical(at));
                }
                self.fill_cell(work)?;
                self.close_cell(work)?;
            }
            self.columns[end as usize].array.finish();
        }
        Ok(())
    }

    /// Forgets the categories of earlier charts, and what rules have made of them.
    pub fn forget_categories(&mut self) {
        self.categories.clear();
        self.memo.clear();
        self.probes.clear();
        self.verdicts.clear();
    }

    /// Starts the counts for another input.
    pub fn forget_counts(&mut self) {
        (self.attempts, self.failures) = (0, 0);
    }

    fn reset(&mut self, syntax: &Syntax, compared_paths: usize, last: usize) {
        self.edges.clear();
        self.ways.clear();
        self.daughters.clear();
        self.spanning.clear();
        self.all_places.resize(syntax.marker_words(), !0);
        // The attempts under ever wider beams share what they find out.
        if self.beam.is_none() {
            self.forget_categories();
        }
        self.waiting.resize_with(self.waiting.len().max(last), Vec::new);
        self.waiting.iter_mut().for_each(Vec::clear);
        self.columns.resize_with(self.columns.len().max(last + 1), Column::default);
        for column in &mut self.columns {
            column.array.reset_lazy(syntax.shape, compared_paths);
            column.joints.clear();
            column.joints.resize(syntax.joint_words(), 0);
        }
    }

    /// Starts a cell, and works out which places an edge over its span can fill at all.
    fn open_cell(&mut self, grammar: &Grammar, partial: &[u64], [start, end, last]: [u32; 3], packing: bool) {
        let syntax = &grammar.syntax;
        let whole = start == 0 && end == last;
        self.cell.reset([start, end], self.edges.len() as u32, whole, packing);
        let (usable, words) = (&mut self.cell.usable, syntax.joint_words());
        usable.clear();
        usable.extend_from_slice(partial);
        if end == last {
            usable[..words].fill(0);
            usable[words..if whole { partial.len() } else { 2 * words }].fill(!0);
        }
        usable[words..]
            .iter_mut()
            .zip(&self.columns[start as usize].joints)
            .for_each(|(after, before)| *after &= before);
        if let Some(beam) = &self.beam {
            beam.mask(grammar, [start, end], 0.0, usable);
        }
        if self.longest_phrase.is_some_and(|longest| end - start > longest) {
            self.waiting[start as usize].clear();
        }
    }

    /// Applies the rules that wait for the cell, and then unary rules until nothing more follows.
    fn fill_cell(&mut self, work: &mut Work<'_>) -> Result<(), Status> {
        let syntax = &work.grammar.syntax;
        let (mut batch, first_word) =
            (std::mem::take(&mut self.waiting[self.cell.start as usize]), 2 * syntax.joint_words());
        for depth in 0.. {
            if let Some(&(rule, _)) = batch.first().filter(|_| depth > MAX_UNARY_DEPTH) {
                let name = &work.grammar.phrasal_rule(rule).name;
                return Err(Status::runaway(format!(
                    "runaway: the unary rule `{name}` keeps applying to its own result"
                )));
            }
            if self.beam.is_some() {
                self.prune_batch(work.grammar, &mut batch);
            }
            // One rule at a time, and one step at a time for all, keeps the code in the processor's caches.
            batch.sort_unstable_by_key(|&(rule, daughters)| u64::from(rule) << 32 | u64::from(daughters));
            self.cell.mothers.clear();
            batch.iter().try_for_each(|&(rule, daughters)| self.apply(work, rule, daughters))?;
            batch.clear();
            (0..self.cell.mothers.len()).try_for_each(|mother| self.settle(work, mother))?;
            for edge in self.cell.take_untried() {
                if self.own_ways(edge).next().is_some() {
                    let rules = ones(&self.cell.markers(edge)[first_word..]).map(|rule| syntax.unary[rule]);
                    batch.extend(rules.map(|rule| (rule, self.daughters.len() as u32)));
                    self.daughters.push(edge);
                }
            }
            if batch.is_empty() {
                break;
            }
        }
        self.waiting[self.cell.start as usize] = batch;
        Ok(())
    }

    /// Applies a rule, and adds the result to the cell's mothers.
    #[inline]
    fn apply(&mut self, work: &mut Work<'_>, number: u32, first: u32) -> Result<(), Status> {
        let grammar = work.grammar;
        let rule = &grammar.syntax.rules[number as usize];
        work.budget.step("building the chart", || self.bytes())?;
        if work.relaxation.is_some() {
            return self.apply_relaxed(work, number, first);
        }
        self.attempts += 1;
        let (clock, arity) = (work.clock(), grammar.rule(rule.rule).arity);
        let daughters = &self.daughters[first as usize..][..arity];
        let category = |edge: EdgeId| self.edges[edge.index()].category;
        let application = (number, [category(daughters[0]), category(daughters[arity - 1])]);
        let mother = match self.memo.get(application) {
            Some(known) => known,
            None => {
                let categories = daughters.iter().map(|&edge| self.categories.get(category(edge)));
                let merged =
                    work.engine.merge(rule.merge, work.heap.start(grammar.chart_signature()), categories);
                let mother = merged.ok().map(|mother| self.categories.add(mother));
                if arity <= 2 {
                    self.memo.insert(application, mother);
                }
                mother
            }
        };
        if let Some(mother) = mother {
            self.cell.add_mother(number, first, mother, clock.map(|start| start.elapsed()));
            return Ok(());
        }
        self.failures += 1;
        work.note_rule(Stage::Chart, rule.rule, clock, Outcome::Failed);
        if let Some(sample) = work.sample_failure(Stage::Chart) {
            // The memo does not say where the rule has failed.
            let categories = daughters.iter().map(|&edge| self.categories.get(category(edge)));
            let _ = work.engine.merge(rule.merge, work.heap.start(grammar.chart_signature()), categories);
            work.place_failure(sample, &work.engine.daughters()[..arity]);
        }
        work.check_overflow(&grammar.rule(rule.rule).name)
    }

    /// Gives one of the cell's mothers an edge.
    #[inline]
    fn settle(&mut self, work: &mut Work<'_>, number: usize) -> Result<(), Status> {
        let (grammar, edges) = (work.grammar, self.edges.len());
        let Mother { rule, daughters, result, time } = self.cell.mothers[number];
        let clock = time.and_then(|time| Instant::now().checked_sub(time));
        if self.beam.is_some() {
            self.announce(grammar, rule, daughters);
        }
        let (source, rule) = (Source::Rule { rule, daughters }, &grammar.syntax.rules[rule as usize]);
        work.budget.step("building the chart", || self.bytes())?;
        if !self.place_again(grammar, result, source) {
            let category = self.cell.results[result].category;
            self.cell.cost = self.cell.results[result].cost;
            if work.relaxation.is_none() || !self.read_relaxed(work, category, grammar.rule(rule.rule).ty) {
                self.read(work, category, &rule.feeds);
            }
            self.cell.keep_usable(&mut self.probe.markers);
            let edge = self.place(work, category, source);
            // A result that only repeats its own daughters says nothing about equal ones with other daughters.
            self.cell.results[result].place = (edge.is_some() || self.is_useless()).then_some(edge);
        }
        work.note_rule(
            Stage::Chart,
            rule.rule,
            clock,
            if self.edges.len() > edges { Outcome::Edge } else { Outcome::Packed },
        );
        Ok(())
    }

    /// Fills the probe for a category that may fill these places at most.
    #[inline]
    fn read(&mut self, work: &Work<'_>, category: StructureId, places: &[u64]) {
        if !self.probes.recall(category, &mut self.probe) {
            let (grammar, structure) = (work.grammar, self.categories.get(category));
            work.engine.read(
                grammar.syntax.read,
                grammar.chart_signature(),
                structure,
                &self.all_places,
                &mut self.probe,
            );
            self.probes.keep(category, &self.probe);
        }
        for (markers, possible) in self.probe.markers.iter_mut().zip(places) {
            *markers &= possible;
        }
    }

    /// Makes the cell's edges available as left sisters, and finds their own.
    fn close_cell(&mut self, work: &mut Work<'_>) -> Result<(), Status> {
        let syntax = &work.grammar.syntax;
        if self.beam.is_some() {
            self.prune_markers(work.grammar);
        }
        let (words, column) = (syntax.joint_words(), &mut self.columns[self.cell.end as usize]);
        let mut searches = std::mem::take(&mut self.cell.searches);
        for edge in self.cell.visible() {
            let (before, after) = self.cell.markers(edge)[..2 * words].split_at(words);
            column.array.mark((edge.0 - column.first_edge) as usize, before);
            column.joints.iter_mut().zip(before).for_each(|(any, own)| *any |= own);
            for (word, &joints) in after.iter().enumerate() {
                searches.extend(bits(joints).map(|bit| ((word * 64 + bit) as u32, edge)));
            }
        }
        if self.cell.whole {
            self.spanning.extend(self.cell.visible());
        }
        if let Some(fragments) = &mut self.fragments {
            fragments.extend(self.cell.visible().map(|edge| ([self.cell.start, self.cell.end], edge)));
        }
        for (number, edge) in searches.drain(..) {
            let joint = &syntax.joints[number as usize];
            if !joint.last {
                continue;
            }
            work.budget.step("building the chart", || self.bytes())?;
            if joint.before > 1 {
                let codes = self.cell.codes(edge).to_vec();
                self.find_sisters(work, number as usize, &codes, &mut smallvec::smallvec![edge])?;
                continue;
            }
            let (column, spanning_only) =
                (&self.columns[self.cell.start as usize], syntax.rules[joint.rule as usize].spanning_only);
            work.engine.search(joint.search, &column.array, self.cell.codes(edge), |lane| {
                let left = EdgeId(column.first_edge + lane as u32);
                let start = self.edges[left.index()].start;
                let vertices = [start, self.cell.start, self.cell.end];
                let is_pruned = self
                    .beam
                    .as_ref()
                    .is_some_and(|beam| !beam.admits_pair(joint.rule, vertices, [left, edge]));
                if (start == 0 || !spanning_only) && !is_pruned {
                    self.waiting[start as usize].push((joint.rule, self.daughters.len() as u32));
                    self.daughters.extend([left, edge]);
                }
            });
        }
        self.cell.searches = searches;
        Ok(())
    }

    /// For a rule with more than two daughters: extends `found`, last daughter first, across one more joint.
    fn find_sisters(
        &mut self,
        work: &mut Work<'_>,
        number: usize,
        codes: &[u16],
        found: &mut SmallVec<[EdgeId; 8]>,
    ) -> Result<(), Status> {
        let syntax = &work.grammar.syntax;
        let (joint, vertex) = (&syntax.joints[number], self.edge(found[found.len() - 1]).start as usize);
        let mut lanes = Vec::new();
        work.engine.search(joint.search, &self.columns[vertex].array, codes, |lane| lanes.push(lane));
        for lane in lanes {
            work.budget.step("building the chart", || self.bytes())?;
            found.push(EdgeId(self.columns[vertex].first_edge + lane as u32));
            let start = self.edge(found[found.len() - 1]).start;
            if joint.before > 1 {
                let codes: Vec<u16> = self.columns[vertex].array.codes(lane).collect();
                self.find_sisters(work, number - 1, &codes, found)?;
            } else if start == 0 || !syntax.rules[joint.rule as usize].spanning_only {
                self.waiting[start as usize].push((joint.rule, self.daughters.len() as u32));
                self.daughters.extend(found.iter().rev());
            }
            found.pop();
        }
        Ok(())
    }
}

/// All markers but those that complete a spanning-only rule.
fn partial_places(syntax: &Syntax) -> Vec<u64> {
    let (mut places, first) = (vec![!0; syntax.marker_words()], syntax.joint_words() * 64);
    let last_daughters = (first..)
        .zip(&syntax.joints)
        .filter(|(_, joint)| joint.last)
        .map(|(marker, joint)| (marker, joint.rule));
    for (marker, rule) in last_daughters.chain((2 * first..).zip(syntax.unary.iter().copied())) {
        places[marker / 64] &= !(u64::from(syntax.rules[rule as usize].spanning_only) << (marker % 64));
    }
    places
}
