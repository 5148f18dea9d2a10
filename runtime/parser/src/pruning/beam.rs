//! What one attempt lets into the chart.
//!
//! An edge's *penalty* is the negative logarithm of the probability of its best tree, supposing that its span is a
//! constituent. Its *excess* is by how much that is above the least in its cell. A rule is applied if the penalties of
//! the mother's span, of the split and of the rule, with the excesses of the daughters, stay within the margin. So a
//! finished cell passes on only how its edges compare, and a long input needs no wider margin than a short one.

use infimum_grammar::{BoundGuide, Grammar};
use infimum_guide::{Brackets, Forecast, Span};

use super::{Offer, Width};
use crate::chart::EdgeId;

/// An excess is a sum over a whole subtree, and the best edge of a cell may be of no use, so it counts for less than
/// the penalties of one step.
const EXCESS_WEIGHT: f32 = 0.5;
/// The share of the margin by which a tag may be worse than the best of its position.
const TAG_MARGIN: f32 = 0.6;
/// The multiple of what is left of the margin by which an application may be worse than the best of its cell.
const CELL_MARGIN: f32 = 1.5;

/// The penalties of an edge, or of a way to build one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Penalty {
    /// As a daughter of a branching rule. It counts the unary rules that the guide expects and the edge lacks.
    whole: f32,
    /// The least for anything that unary rules build on it.
    floor: f32,
}

impl Default for Penalty {
    fn default() -> Self {
        Self { whole: f32::INFINITY, floor: f32::INFINITY }
    }
}

impl Penalty {
    pub fn floor(self) -> f32 {
        self.floor
    }

    fn min(self, other: Self) -> Self {
        Self { whole: self.whole.min(other.whole), floor: self.floor.min(other.floor) }
    }
}

/// A span that is within the margin. Its lists are by place in [`Syntax::rules`](infimum_grammar::Syntax::rules).
struct OpenCell {
    /// The penalty of each rule here.
    rules: Vec<f32>,
    /// For each binary rule, the least that it is penalised with a daughter here as its left one, and as its right one.
    as_daughter: [Vec<f32>; 2],
    /// The penalty for having none of the unary rules that are expected.
    bare: f32,
    /// Once it is finished, the least penalty of its edges.
    best: f32,
}

pub(crate) struct Beam {
    width: Width,
    brackets: Brackets,
    vertices: usize,
    cells: Vec<Option<Box<OpenCell>>>,
    /// By lexical edge, the penalty of its tag, unless it is pruned.
    words: Vec<Option<f32>>,
    edges: Vec<Penalty>,
    /// The penalty of the way that is being placed.
    pub placing: Penalty,
}

impl Beam {
    pub fn new(
        grammar: &Grammar,
        guide: &BoundGuide,
        offer: &Offer,
        forecast: &Forecast<'_>,
        width: Width,
    ) -> Self {
        let vertices = offer.sentence.positions() + 1;
        let mut beam = Self {
            width,
            brackets: forecast.brackets.clone(),
            vertices,
            cells: std::iter::repeat_with(|| None).take(vertices * vertices).collect(),
            words: word_penalties(offer, forecast, TAG_MARGIN * width.margin),
            edges: Vec::new(),
            placing: Penalty::default(),
        };
        let all = (0..vertices).flat_map(|start| (start + 1..vertices).map(move |end| [start, end]));
        let open: Vec<Span> = all.filter(|&span| beam.brackets.penalty(span) < width.margin).collect();
        let penalties = forecast.rules(&open);
        for (number, &[start, end]) in open.iter().enumerate() {
            let rules: Vec<f32> = guide.rule_penalties(&penalties, number).collect();
            let bare = grammar.syntax.unary.iter().map(|&rule| (-rules[rule as usize]).max(0.0)).sum();
            let as_daughter = [vec![f32::INFINITY; rules.len()], vec![f32::INFINITY; rules.len()]];
            beam.cells[start * vertices + end] =
                Some(Box::new(OpenCell { rules, as_daughter, bare, best: f32::INFINITY }));
        }
        for span in open {
            beam.tell_daughters(span);
        }
        beam
    }

    /// Lets the cells below an open one know what they could be daughters of.
    fn tell_daughters(&mut self, span @ [start, end]: Span) {
        let Some(mother) = self.cells[start * self.vertices + end].take() else { return };
        for split in start + 1..end {
            let shared = self.brackets.penalty(span) + self.brackets.split_penalty(span, split);
            if shared >= self.width.margin {
                continue;
            }
            for (side, [first, last]) in [[start, split], [split, end]].into_iter().enumerate() {
                let Some(daughter) = &mut self.cells[first * self.vertices + last] else { continue };
                for (least, rule) in daughter.as_daughter[side].iter_mut().zip(&mother.rules) {
                    *least = if shared + rule < *least { shared + rule } else { *least };
                }
            }
        }
        self.cells[start * self.vertices + end] = Some(mother);
    }

    pub fn bytes(&self) -> usize {
        let cell = |cell: &OpenCell| size_of_val(cell) + 3 * size_of_val(cell.rules.as_slice());
        self.cells.iter().flatten().map(|open| cell(open)).sum()
    }

    #[inline]
    fn cell(&self, [start, end]: [u32; 2]) -> Option<&OpenCell> {
        self.cells[start as usize * self.vertices + end as usize].as_deref()
    }

    /// What is left of the margin for an edge over this span.
    #[inline]
    fn room(&self, span: [u32; 2]) -> f32 {
        self.width.margin - self.brackets.penalty(span.map(|vertex| vertex as usize))
    }

    #[inline]
    fn split_penalty(&self, span: [u32; 2], split: u32) -> f32 {
        self.brackets.split_penalty(span.map(|vertex| vertex as usize), split as usize)
    }

    /// Clears the markers of the places that are beyond the margin for an edge with this excess.
    pub fn mask(&self, grammar: &Grammar, span: [u32; 2], excess: f32, markers: &mut [u64]) {
        let (syntax, Some(cell)) = (&grammar.syntax, self.cell(span)) else { return markers.fill(0) };
        let (joints, unary) = markers.split_at_mut(2 * syntax.joint_words());
        let (before, after) = joints.split_at_mut(syntax.joint_words());
        for (markers, penalties) in [before, after].into_iter().zip(&cell.as_daughter) {
            retain(markers, |joint| {
                syntax.joints.get(joint).is_some_and(|joint| {
                    let is_binary = joint.before == 1 && joint.last;
                    !is_binary || penalties[joint.rule as usize] + excess < self.width.margin
                })
            });
        }
        let room = self.room(span);
        retain(unary, |rule| syntax.unary.get(rule).is_some_and(|&rule| cell.rules[rule as usize] < room));
    }

    /// The penalty of a lexical edge, unless it is pruned.
    pub fn word(&self, number: u32, span: [u32; 2]) -> Option<Penalty> {
        let floor = self.words[number as usize]?;
        Some(Penalty { whole: floor + self.cell(span)?.bare, floor })
    }

    /// The penalty of a rule's result over `span`. Each daughter comes with her first vertex.
    #[inline]
    pub fn application(&self, rule: u32, span: [u32; 2], daughters: &[(EdgeId, u32)]) -> Penalty {
        let Some(cell) = self.cell(span) else { return Penalty::default() };
        let own = cell.rules[rule as usize];
        if let [(only, _)] = daughters {
            let below = self.edges[only.index()];
            let floor = below.floor + own.max(0.0);
            return Penalty { whole: floor.max(below.whole + own), floor };
        }
        let below: f32 = daughters.iter().map(|(daughter, _)| self.edges[daughter.index()].whole).sum();
        // A guide takes a longer rule for a binary tree that branches to the right.
        let splits: f32 =
            daughters.windows(2).map(|pair| self.split_penalty([pair[0].1, span[1]], pair[1].1)).sum();
        let floor = own + below + splits;
        Penalty { whole: floor + cell.bare, floor }
    }

    /// Whether a binary rule over these daughters, whose cells are finished, is within the margin.
    #[inline]
    pub fn admits_pair(&self, rule: u32, [start, split, end]: [u32; 3], [left, right]: [EdgeId; 2]) -> bool {
        self.cell([start, end]).is_some_and(|mother| {
            let excesses = self.excess(left, [start, split]) + self.excess(right, [split, end]);
            mother.rules[rule as usize] + self.split_penalty([start, end], split) + excesses
                < self.room([start, end])
        })
    }

    /// Keeps those of a cell's applications, each with its penalty's floor, that are near enough to the best of them
    /// and of the edges that the cell has.
    pub fn select<T: Ord>(&self, span: [u32; 2], first_edge: u32, applications: &mut Vec<(f32, T)>) {
        let floors = self.edges[first_edge as usize..].iter().map(|penalty| penalty.floor);
        let best = floors.chain(applications.iter().map(|&(floor, _)| floor)).fold(f32::INFINITY, f32::min);
        let highest = best + CELL_MARGIN * self.room(span);
        applications.retain(|&(floor, _)| floor < highest);
        if applications.len() > self.width.applications {
            let order = |ours: &(f32, T), theirs: &(f32, T)| {
                ours.0.total_cmp(&theirs.0).then_with(|| ours.1.cmp(&theirs.1))
            };
            applications.select_nth_unstable_by(self.width.applications, order);
            applications.truncate(self.width.applications);
        }
    }

    /// Counts the way that is being placed for this edge, which may be new.
    #[inline]
    pub fn add_way(&mut self, edge: EdgeId) {
        match self.edges.get_mut(edge.index()) {
            Some(penalty) => *penalty = penalty.min(self.placing),
            None => self.edges.push(self.placing),
        }
    }

    /// Counts the trees of an edge for one that stands in for it.
    pub fn absorb(&mut self, host: EdgeId, guest: EdgeId) {
        self.edges[host.index()] = self.edges[host.index()].min(self.edges[guest.index()]);
    }

    /// Notes that a cell is finished, and that these of its edges can be daughters of branching rules.
    pub fn close(&mut self, [start, end]: [u32; 2], edges: impl Iterator<Item = EdgeId>) {
        if let Some(cell) = &mut self.cells[start as usize * self.vertices + end as usize] {
            cell.best = edges.map(|edge| self.edges[edge.index()].whole).fold(f32::INFINITY, f32::min);
        }
    }

    /// What it counts that an edge is worse than the best of its finished cell.
    #[inline]
    pub fn excess(&self, edge: EdgeId, span: [u32; 2]) -> f32 {
        self.cell(span)
            .map_or(f32::INFINITY, |cell| EXCESS_WEIGHT * (self.edges[edge.index()].whole - cell.best))
    }
}

/// By lexical edge, the penalty of its tag, if that is within the margin of the best at its position.
fn word_penalties(offer: &Offer, forecast: &Forecast<'_>, margin: f32) -> Vec<Option<f32>> {
    let best_at = |position| {
        forecast.tags[offer.sentence.tags_at(position)].iter().copied().fold(f32::INFINITY, f32::min)
    };
    let best: Vec<f32> = (0..offer.sentence.positions()).map(best_at).collect();
    let within = |&([start, _], tag): &([u32; 2], u32)| {
        Some(forecast.tags[tag as usize]).filter(|penalty| penalty - best[start as usize] < margin)
    };
    offer.edges.iter().map(within).collect()
}

/// Clears the bits whose numbers are not to be kept.
#[inline]
fn retain(words: &mut [u64], mut keep: impl FnMut(usize) -> bool) {
    for (number, word) in words.iter_mut().enumerate() {
        for bit in infimum_machine::code::bits(*word) {
            *word &= !(u64::from(!keep(64 * number + bit)) << bit);
        }
    }
}
