//! The lattice that [chart-mapping rules](infimum_grammar::mapping) find their matches in.

use infimum_grammar::mapping::{Mapping, MappingRule, Position};
use smallvec::SmallVec;

/// The start and end vertex of an edge.
pub(crate) type Span = (u32, u32);
/// An edge for each matched item.
pub(crate) type Match = SmallVec<[u32; 4]>;

/// Edges between vertices, each with the markers of the patterns that it may fit.
#[derive(Default)]
pub(crate) struct Lattice {
    /// By edge, whether it is still there or not.
    pub spans: Vec<Span>,
    /// The edges that are there, oldest first.
    pub live: Vec<u32>,
    pub vertices: u32,
    pub last: u32,
    words: usize,
    markers: Vec<u64>,
    /// The markers that any edge has ever had.
    seen: Vec<u64>,
    /// For each vertex, a bit set of those at or after it. Empty when it is out of date.
    reach: Vec<u64>,
}

impl Lattice {
    pub fn reset(&mut self, mapping: &Mapping, last: u32) {
        (self.vertices, self.last, self.words) = (last + 1, last, mapping.patterns.len());
        self.spans.clear();
        self.live.clear();
        self.markers.clear();
        self.reach.clear();
        self.seen.clear();
        self.seen.resize(self.words, 0);
    }

    pub fn new_vertex(&mut self) -> u32 {
        self.reach.clear();
        self.vertices += 1;
        self.vertices - 1
    }

    pub fn add(&mut self, span: Span, markers: &[u64]) {
        self.touch(span);
        self.live.push(self.spans.len() as u32);
        self.spans.push(span);
        self.markers.extend_from_slice(markers);
        self.seen.iter_mut().zip(markers).for_each(|(seen, word)| *seen |= word);
    }

    pub fn remove(&mut self, edge: u32) {
        self.live.retain(|&other| other != edge);
        self.touch(self.spans[edge as usize]);
    }

    /// Notes that an edge comes or goes, which changes the order of vertices unless another runs beside it.
    fn touch(&mut self, span: Span) {
        if !self.reach.is_empty() && self.edges_over(span).next().is_none() {
            self.reach.clear();
        }
    }

    pub fn edges_over(&self, span: Span) -> impl Iterator<Item = u32> {
        self.live.iter().copied().filter(move |&edge| self.spans[edge as usize] == span)
    }

    pub fn unmark(&mut self, edge: u32, marker: usize) {
        self.markers[edge as usize * self.words + marker / 64] &= !(1 << (marker % 64));
    }

    pub fn is_marked(&self, edge: u32, marker: usize) -> bool {
        self.markers[edge as usize * self.words + marker / 64] >> (marker % 64) & 1 != 0
    }

    /// Whether each matched item of the rule has had an edge that may fit it.
    pub fn may_match(&self, rule: &MappingRule) -> bool {
        let mut markers = rule.first_marker..rule.first_marker + rule.matched;
        markers.all(|marker| self.seen[marker / 64] >> (marker % 64) & 1 != 0)
    }

    /// Whether `to` is `from` or lies after it.
    pub fn reaches(&mut self, from: u32, to: u32) -> bool {
        if from == to {
            return true;
        }
        let words = (self.vertices as usize).div_ceil(64);
        if self.reach.is_empty() {
            self.find_reach(words);
        }
        self.reach[from as usize * words + to as usize / 64] >> (to % 64) & 1 != 0
    }

    fn find_reach(&mut self, words: usize) {
        self.reach.resize(self.vertices as usize * words, 0);
        for vertex in 0..self.vertices as usize {
            self.reach[vertex * words + vertex / 64] = 1 << (vertex % 64);
        }
        let mut spans: Vec<Span> = self.live.iter().map(|&edge| self.spans[edge as usize]).collect();
        spans.sort_unstable();
        spans.dedup();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(start, end) in spans.iter().rev() {
                for word in 0..words {
                    let later = self.reach[end as usize * words + word];
                    let here = &mut self.reach[start as usize * words + word];
                    changed |= later & !*here != 0;
                    *here |= later;
                }
            }
        }
    }

    /// Extends `chosen` to the next choice of marked edges that meets the rule's positions, oldest edges
    /// first. Start with nothing chosen; `false` says that there is no more.
    pub fn next_match(&mut self, rule: &MappingRule, chosen: &mut Match) -> bool {
        let mut after = chosen.pop();
        loop {
            let first = after.map_or(0, |after| self.live.partition_point(|&edge| edge <= after));
            let marker = rule.first_marker + chosen.len();
            let found = (first..self.live.len()).any(|at| {
                let edge = self.live[at];
                if !self.is_marked(edge, marker) || chosen.contains(&edge) {
                    return false;
                }
                chosen.push(edge);
                self.last_is_placed(rule, chosen) || chosen.pop().is_none()
            });
            if found && chosen.len() == rule.matched {
                return true;
            }
            if !found && chosen.is_empty() {
                return false;
            }
            after = if found { None } else { chosen.pop() };
        }
    }

    fn last_is_placed(&mut self, rule: &MappingRule, chosen: &[u32]) -> bool {
        rule.positions.iter().filter(|position| position.last_item() + 1 == chosen.len()).all(|&position| {
            let span = |item: usize| self.spans[chosen[item] as usize];
            match position {
                Position::First(item) => span(item).0 == 0,
                Position::Last(item) => span(item).1 == self.last,
                Position::Meets(a, b) => span(a).1 == span(b).0,
                Position::Precedes(a, b) => self.reaches(span(a).1, span(b).0),
                Position::Covers(a, b) => {
                    let (outer, inner) = (span(a), span(b));
                    self.reaches(outer.0, inner.0) && self.reaches(inner.1, outer.1)
                }
            }
        })
    }
}
