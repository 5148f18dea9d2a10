//! The best cover of an input by edges of its strict chart.

use std::collections::BTreeMap;

use infimum_grammar::Status;
use infimum_mrs::Mrs;

use super::Cost;
use super::blame::Blame;
use crate::chart::WayId;
use crate::parser::Work;
use crate::readings::print::Printer;
use crate::readings::search::Search;
use crate::readings::trees::{Piece, Trees};
use crate::readings::{Forest, Unpacker, chosen_roots, top_ways};
use crate::{Lattices, Options, Reading};

/// What a piece counts against a cover: an edge that may satisfy a root, any other edge, and a token that is
/// left out. So one edge is always better than two.
const ROOTED: f64 = 2.0;
const UNROOTED: f64 = 3.0;
const SKIPPED: f64 = 8.0;

/// A way to get from one vertex to another.
struct Candidate {
    weight: f64,
    /// The ways to build an edge there, or else a token.
    ways: Vec<WayId>,
    piece: Option<Piece>,
}

impl Unpacker {
    /// The cover with the fewest pieces. It costs more than `floor`, by 1 for each break and unknown word.
    pub fn cover(
        &mut self,
        work: &mut Work<'_>,
        forest: Forest<'_>,
        options: &Options,
        lattices: &Lattices,
        floor: Cost,
    ) -> Result<Option<Reading>, Status> {
        let mut candidates = candidates(work, forest, options);
        self.signs.clear();
        let mut search = Search::new(work, Trees::new(forest, &mut self.signs), Vec::new());
        let pieces = loop {
            let Some(path) = lightest_path(&candidates, forest.tokens.last_vertex) else { return Ok(None) };
            for &at in &path {
                let (_, candidate) = &mut candidates[at];
                if candidate.piece.is_none() {
                    search.restart(std::mem::take(&mut candidate.ways));
                    candidate.piece = search.next_top(work)?.map(Piece::Tree);
                    // All its trees fail on whole structures.
                    candidate.weight += if candidate.piece.is_some() { 0.0 } else { f64::INFINITY };
                }
            }
            if let Some(pieces) = path.iter().map(|&at| candidates[at].1.piece).collect::<Option<Vec<_>>>() {
                break pieces;
            }
        };
        let (trees, mut mrs, mut longest) = (&search.trees, Mrs::default(), 0);
        let mut printer = Printer::new(options);
        for &piece in &pieces {
            let Piece::Tree(tree) = piece else { continue };
            let (own, length) = (printer.mrs(work, trees, tree)?, trees.tokens(tree).len());
            mrs.append(own, length > longest);
            longest = longest.max(length);
        }
        let tokens = pieces.iter().flat_map(|&piece| match piece {
            Piece::Tree(tree) => trees.tokens(tree),
            Piece::Token(token) => vec![token],
        });
        let violations = Blame::new(trees, lattices, tokens.collect()).cover(
            work,
            &pieces,
            &chosen_roots(work.grammar, options),
        );
        let cost = floor.number() + violations.iter().map(|violation| violation.cost).sum::<f64>();
        let derivation = printer.cover(work, trees, &pieces);
        Ok(Some(Reading { cost, violations, ..Reading::new(derivation, mrs, Reading::FRAGMENTS) }))
    }
}

/// The candidates with their vertices, in order of their starts.
fn candidates(work: &mut Work<'_>, forest: Forest<'_>, options: &Options) -> Vec<([u32; 2], Candidate)> {
    let (roots, chart) = (chosen_roots(work.grammar, options), forest.chart);
    let mut spans = BTreeMap::<[u32; 2], [Vec<WayId>; 2]>::new();
    for &(span, edge) in chart.fragments.iter().flatten() {
        let [rooted, all] = spans.entry(span).or_default();
        top_ways(work, forest, &roots, edge, rooted);
        all.extend(chart.own_ways(edge));
    }
    let edges = spans.into_iter().flat_map(|(span, [rooted, all])| {
        [(ROOTED, rooted), (UNROOTED, all)]
            .map(|(weight, ways)| (span, Candidate { weight, ways, piece: None }))
    });
    let tokens = forest.tokens.list.iter().zip(0..).map(|(token, at)| {
        let weight = SKIPPED - f64::from(token.score).exp() / 2.0;
        ([token.start, token.end], Candidate { weight, ways: Vec::new(), piece: Some(Piece::Token(at)) })
    });
    let mut candidates: Vec<_> = edges.filter(|(_, edge)| !edge.ways.is_empty()).chain(tokens).collect();
    candidates.sort_by_key(|&(span, _)| span);
    candidates
}

/// The places of the candidates that lead from the first vertex to the last. Among equals, early pieces are long.
fn lightest_path(candidates: &[([u32; 2], Candidate)], last: u32) -> Option<Vec<usize>> {
    let mut best = vec![(f64::INFINITY, None); last as usize + 1];
    best[last as usize].0 = 0.0;
    for (at, &([start, end], Candidate { weight, .. })) in candidates.iter().enumerate().rev() {
        let total = weight + best[end as usize].0;
        if total < best[start as usize].0 {
            best[start as usize] = (total, Some(at));
        }
    }
    Some(std::iter::successors(Some(best[0].1?), |&at| best[candidates[at].0[1] as usize].1).collect())
}
