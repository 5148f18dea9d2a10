//! Packing: within a cell, an edge stands in for all that its category and markers subsume.
//!
//! A new edge that an old one subsumes becomes one more way to build the old one. An old edge that a new
//! one subsumes is hidden from longer spans. If unary rules have not yet been tried on it, its ways move to
//! the new edge; otherwise it keeps them, with its unary results, and the new edge lists it as absorbed. So
//! nothing is ever withdrawn, and each tree is in the forest once.

use hashbrown::HashTable;
use infimum_machine::{Pool, Structure, StructureId, Subsumption};
use smallvec::SmallVec;

use super::{Chart, Edge, EdgeId, NONE, Source, Way};
use crate::Grammar;
use crate::parser::Work;

/// The cell that is being filled. Its edges are the last ones of the chart.
#[derive(Default)]
pub(super) struct Cell {
    pub start: u32,
    pub end: u32,
    /// Whether it spans the whole input.
    pub whole: bool,
    packing: bool,
    first_edge: u32,
    /// The places that an edge here can fill at all.
    pub usable: Vec<u64>,
    states: Vec<State>,
    codes: Vec<u16>,
    paths: usize,
    markers: Vec<u64>,
    /// The number of edges that unary rules have been tried on.
    tried: usize,
    results: HashTable<Known>,
    candidates: [Vec<u32>; 2],
    subsumption: Subsumption,
    /// Joints and the edges that may follow them.
    pub searches: Vec<(u32, EdgeId)>,
}

#[derive(Clone, Copy)]
struct State {
    hidden: bool,
    /// The edge that has taken this one's ways.
    moved_to: Option<EdgeId>,
    /// The number of unary rules stacked in it.
    depth: u32,
}

/// A category that a rule has made in this cell, and where it went.
#[derive(Clone, Copy)]
pub(super) struct Known {
    fingerprint: u64,
    rule: u32,
    category: StructureId,
    edge: Option<EdgeId>,
}

impl Cell {
    pub fn reset(&mut self, [start, end]: [u32; 2], first_edge: u32, whole: bool, packing: bool) {
        (self.start, self.end, self.first_edge, self.whole, self.packing) =
            (start, end, first_edge, whole, packing);
        self.states.clear();
        self.codes.clear();
        self.markers.clear();
        self.results.clear();
        self.tried = 0;
    }

    #[inline]
    fn place_of(&self, edge: EdgeId) -> usize {
        (edge.0 - self.first_edge) as usize
    }

    #[inline]
    pub fn markers(&self, edge: EdgeId) -> &[u64] {
        &self.markers[self.place_of(edge) * self.usable.len()..][..self.usable.len()]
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

    /// The next edge to try unary rules on, with the number of those stacked in it.
    pub fn next_for_unary_rules(&mut self) -> Option<(EdgeId, u32)> {
        while let Some(state) = self.states.get(self.tried) {
            self.tried += 1;
            if state.moved_to.is_none() {
                return Some((EdgeId(self.first_edge + self.tried as u32 - 1), state.depth));
            }
        }
        None
    }

    #[inline]
    pub fn recall(
        &self,
        categories: &Pool,
        fingerprint: u64,
        rule: u32,
        category: Structure<'_>,
    ) -> Option<Known> {
        let same = |known: &Known| {
            known.fingerprint == fingerprint
                && known.rule == rule
                && categories.get(known.category) == category
        };
        self.results.find(fingerprint, same).copied()
    }

    #[inline]
    pub fn remember(&mut self, fingerprint: u64, rule: u32, category: StructureId, edge: Option<EdgeId>) {
        if self.packing {
            self.results.insert_unique(fingerprint, Known { fingerprint, rule, category, edge }, |known| {
                known.fingerprint
            });
        }
    }
}

#[inline]
fn includes(wide: &[u64], narrow: &[u64]) -> bool {
    wide.iter().zip(narrow).fold(0, |missing, (wide, narrow)| missing | narrow & !wide) == 0
}

impl Chart {
    /// Puts a result where an equal one went, unless that would make an edge a part of itself.
    #[inline]
    pub(super) fn place_again(&mut self, grammar: &Grammar, known: Known, source: Source) -> bool {
        let Some(mut host) = known.edge else { return true };
        while let Some(next) = self.cell.states[self.cell.place_of(host)].moved_to {
            host = next;
        }
        let fits = !self.is_built_on(grammar, source, host);
        if fits {
            self.add_way(host, source, known.category, false);
        }
        fits
    }

    /// Puts a result, whose probe is the chart's, into the cell. Returns its edge, unless it is of no use.
    pub(super) fn place(
        &mut self,
        work: &mut Work<'_>,
        category: StructureId,
        source: Source,
        depth: u32,
    ) -> Option<EdgeId> {
        let grammar = work.grammar;
        if !self.cell.whole && self.probe.markers.iter().all(|&word| word == 0) {
            return None;
        }
        let column = &self.columns[self.cell.end as usize];
        let first_edge = column.first_edge;
        let mut candidates = std::mem::take(&mut self.cell.candidates);
        candidates.iter_mut().for_each(Vec::clear);
        let lanes = (self.cell.first_edge - first_edge) as usize..column.array.lanes();
        work.engine.compare(grammar.syntax.compare, &column.array, lanes, &self.probe.codes, &mut candidates);
        let [above, below] =
            candidates.each_ref().map(|lanes| lanes.iter().map(|lane| EdgeId(first_edge + lane)));
        let placed = self.place_among(grammar, category, source, depth, above, below);
        self.cell.candidates = candidates;
        placed
    }

    #[inline]
    fn place_among(
        &mut self,
        grammar: &Grammar,
        category: StructureId,
        source: Source,
        depth: u32,
        above: impl Iterator<Item = EdgeId>,
        below: impl Iterator<Item = EdgeId>,
    ) -> Option<EdgeId> {
        let (mut cover, mut repeats) = (None, false);
        for host in above {
            let hidden = self.cell.states[self.cell.place_of(host)].hidden;
            let loops = self.is_built_on(grammar, source, host);
            let packs = self.cell.packing && !hidden;
            if !(packs || loops)
                || !includes(self.cell.markers(host), &self.probe.markers)
                || !self.subsumes(grammar, self.edge(host).category, category)
            {
                continue;
            }
            if !loops {
                if repeats {
                    continue;
                }
                self.add_way(host, source, category, false);
                return Some(host);
            }
            cover = cover.or(packs.then_some(host));
            if self.subsumes(grammar, category, self.edge(host).category) {
                // As in ACE, a unary rule that changes nothing applies once.
                let same = |way| {
                    self.mother_type(grammar, self.way(way).source) == self.mother_type(grammar, source)
                };
                if self.own_ways(host).all(same) {
                    return None;
                }
                repeats |= self.own_ways(host).any(same);
            }
        }
        let edge = self.add_edge(category, depth);
        self.add_way(edge, source, category, repeats);
        match cover {
            Some(host) => self.absorb(host, edge),
            None if self.cell.packing => self.take_over(grammar, edge, below),
            None => {}
        }
        Some(edge)
    }

    /// Hides those of the edges that the new one subsumes.
    #[inline]
    fn take_over(&mut self, grammar: &Grammar, new: EdgeId, edges: impl Iterator<Item = EdgeId>) {
        for old in edges {
            let place = self.cell.place_of(old);
            if self.cell.states[place].hidden
                || !includes(&self.probe.markers, self.cell.markers(old))
                || !self.subsumes(grammar, self.edge(new).category, self.edge(old).category)
            {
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
    }

    #[inline]
    fn subsumes(&mut self, grammar: &Grammar, general: StructureId, specific: StructureId) -> bool {
        let (general, specific) = (self.categories.get(general), self.categories.get(specific));
        self.cell.subsumption.holds(grammar.chart_signature(), general, specific)
    }

    fn mother_type(&self, grammar: &Grammar, source: Source) -> Option<infimum_machine::TypeId> {
        let Source::Rule { rule, .. } = source else { return None };
        Some(grammar.rule(grammar.syntax.rules[rule as usize].rule).ty)
    }

    /// Whether a result comes from `edge` through unary rules.
    #[inline]
    fn is_built_on(&self, grammar: &Grammar, source: Source, edge: EdgeId) -> bool {
        if self.cell.place_of(edge) >= self.cell.tried {
            return false;
        }
        let below = |source| match source {
            Source::Rule { rule, daughters }
                if grammar.rule(grammar.syntax.rules[rule as usize].rule).arity == 1 =>
            {
                Some(self.daughters[daughters as usize])
            }
            _ => None,
        };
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
    fn add_edge(&mut self, category: StructureId, depth: u32) -> EdgeId {
        let cell = &mut self.cell;
        self.edges.push(Edge {
            category,
            start: cell.start,
            ways: [NONE; 2],
            absorbed: NONE,
            next_absorbed: NONE,
        });
        cell.states.push(State { hidden: false, moved_to: None, depth });
        cell.paths = self.probe.codes.len();
        cell.codes.extend_from_slice(&self.probe.codes);
        cell.markers.extend_from_slice(&self.probe.markers);
        self.columns[cell.end as usize].array.push(&self.probe.codes);
        EdgeId::new(self.edges.len() - 1)
    }

    #[inline]
    fn add_way(&mut self, edge: EdgeId, source: Source, category: StructureId, repeats: bool) {
        let way = self.ways.len() as u32;
        self.ways.push(Way { source, category, repeats, next: NONE });
        let [first, last] = &mut self.edges[edge.index()].ways;
        match std::mem::replace(last, way) {
            NONE => *first = way,
            previous => self.ways[previous as usize].next = way,
        }
    }
}
