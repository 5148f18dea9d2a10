//! Packing: within a cell, an edge stands in for all that its category and markers subsume.
//!
//! A new edge that an old one subsumes becomes one more way to build the old one. An old edge that a new
//! one subsumes is hidden from longer spans. If unary rules have not yet been tried on it, its ways move to
//! the new edge; otherwise it keeps them, with its unary results, and the new edge lists it as absorbed. So
//! nothing is ever withdrawn, and each tree is in the forest once.

use std::time::Duration;

use infimum_grammar::Grammar;
use infimum_machine::{StructureId, Subsumption, TypeId};
use smallvec::SmallVec;

use super::{Chart, Edge, EdgeId, NONE, Source, Way};
use crate::parser::Work;

/// A new edge is tested against this many others in each direction, beyond those that it is built on. Cells
/// whose edges differ only where no path is read would otherwise take quadratic time. Equal results of one
/// rule are packed regardless.
const MAX_TESTS: usize = 8;

/// The cell that is being filled. Its edges are the last ones of the chart.
#[derive(Default)]
pub(crate) struct Cell {
    pub start: u32,
    pub end: u32,
    /// Whether it spans the whole input.
    pub whole: bool,
    /// The cost of the result that is being added or placed. Only edges of that cost can be packed with it.
    pub cost: u32,
    packing: bool,
    pub first_edge: u32,
    /// The places that an edge here can fill at all.
    pub usable: Vec<u64>,
    states: Vec<State>,
    codes: Vec<u16>,
    paths: usize,
    markers: Vec<u64>,
    /// The number of edges that unary rules have been tried on.
    tried: usize,
    /// The results of the current batch of rule applications.
    pub mothers: Vec<Mother>,
    /// The distinct ones among all results.
    pub results: Vec<Distinct>,
    /// By category, where it has last been among the results of any cell.
    latest: Vec<u32>,
    candidates: [Vec<u32>; 2],
    subsumption: Subsumption,
    /// Joints and the edges that may follow them.
    pub searches: Vec<(u32, EdgeId)>,
}

#[derive(Clone, Copy)]
struct State {
    hidden: bool,
    /// Whether it is built, by unary rules, on an edge that subsumes it. Such an edge has just one way.
    is_lap: bool,
    /// The edge that has taken this one's ways.
    moved_to: Option<EdgeId>,
}

/// The result of a rule application.
#[derive(Clone, Copy)]
pub(crate) struct Mother {
    pub rule: u32,
    pub daughters: u32,
    /// A place in [`Cell::results`].
    pub result: usize,
    /// What it took to make, for a profile.
    pub time: Option<Duration>,
}

/// A category that a rule has made in this cell.
pub(crate) struct Distinct {
    rule: u32,
    pub cost: u32,
    pub category: StructureId,
    /// Once it has been placed, its edge, unless it is of no use.
    pub place: Option<Option<EdgeId>>,
}

impl Cell {
    pub fn reset(&mut self, [start, end]: [u32; 2], first_edge: u32, whole: bool, packing: bool) {
        (self.start, self.end, self.first_edge, self.whole, self.packing) =
            (start, end, first_edge, whole, packing);
        self.states.clear();
        self.codes.clear();
        self.markers.clear();
        self.results.clear();
        (self.tried, self.cost) = (0, 0);
    }

    #[inline]
    fn place_of(&self, edge: EdgeId) -> usize {
        (edge.0 - self.first_edge) as usize
    }

    #[inline]
    pub fn markers(&self, edge: EdgeId) -> &[u64] {
        &self.markers[self.place_of(edge) * self.usable.len()..][..self.usable.len()]
    }

    pub fn markers_mut(&mut self, edge: EdgeId) -> &mut [u64] {
        let first = self.place_of(edge) * self.usable.len();
        &mut self.markers[first..][..self.usable.len()]
    }

    #[inline]
    pub fn span(&self) -> [u32; 2] {
        [self.start, self.end]
    }

    #[inline]
    pub fn codes(&self, edge: EdgeId) -> &[u16] {
        &self.codes[self.place_of(edge) * self.paths..][..self.paths]
    }

    #[inline]
    pub fn keep_usable(&self, markers: &mut [u64]) {
        markers.iter_mut().zip(&self.usable).for_each(|(marker, usable)| *marker &= usable);
    }

    /// The edges that longer spans see.
    pub fn visible(&self) -> impl Iterator<Item = EdgeId> {
        (self.first_edge..).zip(&self.states).filter(|(_, state)| !state.hidden).map(|(edge, _)| EdgeId(edge))
    }

    /// The edges that unary rules have yet to be tried on, which count as tried from here on.
    pub fn take_untried(&mut self) -> impl Iterator<Item = EdgeId> + use<> {
        let first = std::mem::replace(&mut self.tried, self.states.len());
        (self.first_edge + first as u32..self.first_edge + self.tried as u32).map(EdgeId)
    }

    #[inline]
    pub fn add_mother(&mut self, rule: u32, daughters: u32, category: StructureId, time: Option<Duration>) {
        if self.latest.len() <= category.index() {
            self.latest.resize(2 * category.index() + 1, 0);
        }
        let latest = &mut self.latest[category.index()];
        let is_same =
            |known: &Distinct| (known.category, known.rule, known.cost) == (category, rule, self.cost);
        if !(self.packing && self.results.get(*latest as usize).is_some_and(is_same)) {
            *latest = self.results.len() as u32;
            self.results.push(Distinct { rule, cost: self.cost, category, place: None });
        }
        let result = *latest as usize;
        self.mothers.push(Mother { rule, daughters, result, time });
    }
}

#[inline]
fn includes(wide: &[u64], narrow: &[u64]) -> bool {
    wide.iter().zip(narrow).fold(0, |missing, (wide, narrow)| missing | narrow & !wide) == 0
}

impl Chart {
    /// Puts a result where an equal one went, if one did and that does not make an edge a part of itself.
    #[inline]
    pub(super) fn place_again(&mut self, grammar: &Grammar, result: usize, source: Source) -> bool {
        let Distinct { category, place: Some(place), .. } = self.cell.results[result] else { return false };
        let Some(mut host) = place else { return true };
        while let Some(next) = self.cell.states[self.cell.place_of(host)].moved_to {
            host = next;
        }
        let fits =
            !self.cell.states[self.cell.place_of(host)].is_lap && !self.is_built_on(grammar, source, host);
        if fits {
            self.add_way(host, source, category, false);
        }
        fits
    }

    /// Whether the result whose probe is the chart's can be neither a daughter nor a reading.
    pub(super) fn is_useless(&self) -> bool {
        !self.cell.whole && self.fragments.is_none() && self.probe.markers.iter().all(|&word| word == 0)
    }

    /// Puts a result, whose probe is the chart's, into the cell. Returns its edge, unless it is of no use.
    pub(super) fn place(
        &mut self,
        work: &mut Work<'_>,
        category: StructureId,
        source: Source,
    ) -> Option<EdgeId> {
        let grammar = work.grammar;
        if self.is_useless() {
            return None;
        }
        let column = &self.columns[self.cell.end as usize];
        let first_edge = column.first_edge;
        let mut candidates = std::mem::take(&mut self.cell.candidates);
        candidates.iter_mut().for_each(Vec::clear);
        let lanes = (self.cell.first_edge - first_edge) as usize..column.array.lanes();
        work.engine.compare(
            grammar.syntax.compare,
            (&column.array, lanes),
            &self.cell.codes,
            &self.probe.codes,
            &mut candidates,
        );
        if work.relaxation.is_some() {
            let costs_the_same = |lane: &u32| self.edge(EdgeId(first_edge + lane)).cost == self.cell.cost;
            candidates.iter_mut().for_each(|lanes| lanes.retain(costs_the_same));
        }
        let [above, below] =
            candidates.each_ref().map(|lanes| lanes.iter().map(|lane| EdgeId(first_edge + lane)));
        let placed = self.place_among(grammar, category, source, above, below);
        self.cell.candidates = candidates;
        placed
    }

    #[inline]
    fn place_among(
        &mut self,
        grammar: &Grammar,
        category: StructureId,
        source: Source,
        above: impl Iterator<Item = EdgeId>,
        below: impl Iterator<Item = EdgeId>,
    ) -> Option<EdgeId> {
        let (mut cover, mut repeats, mut is_lap, mut tests) = (None, false, false, 0);
        for host in above {
            let state = self.cell.states[self.cell.place_of(host)];
            let (loops, packs) = (
                self.is_built_on(grammar, source, host),
                self.cell.packing && !state.hidden && !state.is_lap,
            );
            if !(loops || packs && !repeats && tests < MAX_TESTS)
                || !includes(self.cell.markers(host), &self.probe.markers)
            {
                continue;
            }
            tests += 1;
            if !self.subsumes(grammar, self.edge(host).category, category) {
                continue;
            }
            if !loops {
                self.add_way(host, source, category, false);
                return Some(host);
            }
            (cover, is_lap) = (cover.or(packs.then_some(host)), true);
            if self.subsumes(grammar, category, self.edge(host).category) {
                if self.always_repeats(grammar, source, host) {
                    return None;
                }
                repeats = true;
            }
        }
        let edge = self.add_edge(category, is_lap);
        self.add_way(edge, source, category, repeats);
        match cover {
            Some(host) => self.absorb(host, edge),
            None if self.cell.packing && !is_lap => self.take_over(grammar, edge, below),
            None => {}
        }
        Some(edge)
    }

    /// Hides those of the edges that the new one subsumes.
    #[inline]
    fn take_over(&mut self, grammar: &Grammar, new: EdgeId, edges: impl Iterator<Item = EdgeId>) {
        let mut failures = 0;
        for old in edges {
            let place = self.cell.place_of(old);
            if self.cell.states[place].hidden
                || self.cell.states[place].is_lap
                || !includes(&self.probe.markers, self.cell.markers(old))
            {
                continue;
            }
            if !self.subsumes(grammar, self.edge(new).category, self.edge(old).category) {
                failures += 1;
                if failures == MAX_TESTS {
                    return;
                }
                continue;
            }
            if place >= self.cell.tried {
                let [first, last] = std::mem::replace(&mut self.edges[old.index()].ways, [NONE; 2]);
                let previous = std::mem::replace(&mut self.edges[new.index()].ways[1], last);
                self.ways[previous as usize].next = first;
                self.cell.states[place].moved_to = Some(new);
            }
            self.absorb(new, old);
        }
    }

    fn absorb(&mut self, host: EdgeId, guest: EdgeId) {
        self.edges[guest.index()].next_absorbed =
            std::mem::replace(&mut self.edges[host.index()].absorbed, guest.0);
        let place = self.cell.place_of(guest);
        self.cell.states[place].hidden = true;
        if let Some(beam) = &mut self.beam {
            beam.absorb(host, guest);
        }
    }

    #[inline]
    fn subsumes(&mut self, grammar: &Grammar, general: StructureId, specific: StructureId) -> bool {
        let test = || {
            let [above, below] = [general, specific].map(|category| self.categories.get(category));
            self.cell.subsumption.holds(grammar.chart_signature(), above, below)
        };
        general == specific || self.verdicts.subsumes(general, specific, test)
    }

    /// For a unary rule, the type of its mother and its daughter.
    #[inline]
    fn unary(&self, grammar: &Grammar, source: Source) -> Option<(TypeId, EdgeId)> {
        let Source::Rule { rule, daughters } = source else { return None };
        let rule = grammar.phrasal_rule(rule);
        (rule.arity == 1).then(|| (rule.ty, self.daughters[daughters as usize]))
    }

    /// Whether every tree of a result has, below it, a tree of the equivalent edge `host` with the same top
    /// type. As in ACE, such a tree is no reading. That is sure only along edges that have one way for good;
    /// on the first lap of a cycle, unpacking decides tree by tree.
    fn always_repeats(&self, grammar: &Grammar, source: Source, host: EdgeId) -> bool {
        let step = |&(_, edge): &(TypeId, EdgeId)| {
            let only =
                self.own_ways(edge).next().filter(|_| self.cell.states[self.cell.place_of(edge)].is_lap)?;
            self.unary(grammar, self.way(only).source)
        };
        let chain: SmallVec<[_; 8]> = std::iter::successors(self.unary(grammar, source), step).collect();
        chain.windows(2).any(|pair| pair[0].1 == host && pair[1].0 == chain[0].0)
    }

    /// Whether a result comes from `edge` through unary rules.
    #[inline]
    fn is_built_on(&self, grammar: &Grammar, source: Source, edge: EdgeId) -> bool {
        if self.cell.place_of(edge) >= self.cell.tried {
            return false;
        }
        let below = |source| self.unary(grammar, source).map(|(_, daughter)| daughter);
        let mut found: SmallVec<[EdgeId; 16]> = below(source).into_iter().collect();
        let mut next = 0;
        while let Some(&lower) = found.get(next).filter(|&&lower| lower != edge) {
            for lowest in self.own_ways(lower).filter_map(|way| below(self.way(way).source)) {
                if !found.contains(&lowest) {
                    found.push(lowest);
                }
            }
            next += 1;
        }
        next < found.len()
    }

    #[inline]
    fn add_edge(&mut self, category: StructureId, is_lap: bool) -> EdgeId {
        let cell = &mut self.cell;
        self.edges.push(Edge {
            category,
            cost: cell.cost,
            start: cell.start,
            ways: [NONE; 2],
            absorbed: NONE,
            next_absorbed: NONE,
        });
        cell.states.push(State { hidden: false, is_lap, moved_to: None });
        cell.paths = self.probe.codes.len();
        cell.codes.extend_from_slice(&self.probe.codes);
        cell.markers.extend_from_slice(&self.probe.markers);
        self.columns[cell.end as usize].array.push(&self.probe.codes);
        EdgeId::new(self.edges.len() - 1)
    }

    #[inline]
    fn add_way(&mut self, edge: EdgeId, source: Source, category: StructureId, repeats: bool) {
        if let Some(beam) = &mut self.beam {
            beam.add_way(edge);
        }
        let way = self.ways.len() as u32;
        self.ways.push(Way { source, category, repeats, next: NONE });
        let [first, last] = &mut self.edges[edge.index()].ways;
        match std::mem::replace(last, way) {
            NONE => *first = way,
            previous => self.ways[previous as usize].next = way,
        }
    }
}
