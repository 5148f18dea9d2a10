//! From the forest to readings: trees whose whole structures unify and that satisfy a root.

pub(crate) mod print;
mod ranking;
pub(crate) mod search;
pub(crate) mod trees;

use infimum_grammar::{Grammar, Root, Status};
use infimum_machine::Pool;

use crate::chart::{Chart, EdgeId, Source, WayId};
use crate::parser::Work;
use crate::tokens::Tokens;
use crate::words::{LexicalEdge, WordCache};
use crate::{Answer, Options, Reading};
use print::Printer;
use search::Search;
use trees::Trees;

/// What the earlier stages have made of the input.
#[derive(Clone, Copy)]
pub(crate) struct Forest<'a> {
    pub tokens: &'a Tokens,
    pub words: &'a WordCache,
    pub edges: &'a [LexicalEdge],
    pub chart: &'a Chart,
}

/// Scratch space for unpacking.
#[derive(Default)]
pub(crate) struct Unpacker {
    pub signs: Pool,
}

impl Unpacker {
    pub fn bytes(&self) -> usize {
        self.signs.bytes()
    }

    /// Adds the readings to the answer, best first.
    pub fn unpack(
        &mut self,
        work: &mut Work<'_>,
        forest: Forest<'_>,
        options: &Options,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let (grammar, roots) = (work.grammar, chosen_roots(work.grammar, options));
        let mut tops = Vec::new();
        for &edge in &forest.chart.spanning {
            top_ways(work, forest, &roots, edge, &mut tops);
        }
        self.signs.clear();
        let weighed = options.probabilities.then(|| tops.clone());
        let mut search = Search::new(work, Trees::new(forest, &mut self.signs), tops);
        let mut printer = Printer::new(options);
        let weight = weighed.map(|tops| search.log_weight_of_tops(work, &tops)).transpose()?;
        while (options.count || answer.readings < options.results.max(1))
            && let Some(tree) = search.next_top(work)?
        {
            let sign = search.trees.sign(tree);
            let root = roots.iter().find(|root| root.pattern.accepts(grammar, &mut work.heap, sign));
            if let Some(root) = root
                && infimum_semantics::is_idiomatic_enough(&mut work.workspace(), sign)?
            {
                work.budget.limit_effort(None);
                if answer.results.len() < options.results {
                    let mrs = printer.mrs(work, &search.trees, tree)?;
                    let structure = options.structures.then(|| sign.into());
                    let derivation = printer.derivation(work, &search.trees, tree);
                    let probability = weight.map(|weight| (derivation.score - weight).exp().min(1.0));
                    answer.results.push(Reading {
                        probability,
                        structure,
                        ..Reading::new(derivation, mrs, &root.name)
                    });
                    work.budget.hold(answer.results.last().map_or(0, Reading::bytes));
                }
                answer.readings += 1;
                work.budget.check("unpacking readings", search.trees.bytes())?;
            }
            search.trees.forget_top(tree);
            answer.statistics.unpacked = search.trees.attempts;
        }
        if options.probabilities
            && (answer.readings < options.results || options.count && answer.readings == options.results)
        {
            let scores = answer.results.iter().map(|reading| reading.derivation.score);
            let weight = scores.fold(f64::NEG_INFINITY, search::add_logarithms);
            for reading in &mut answer.results {
                reading.probability = Some((reading.derivation.score - weight).exp());
            }
        }
        Ok(())
    }
}

pub(crate) fn chosen_roots<'g>(grammar: &'g Grammar, options: &Options) -> Vec<&'g Root> {
    let chosen =
        |(at, root): &(usize, &Root)| options.roots.as_ref().map_or(root.default, |roots| roots.contains(at));
    grammar.roots.iter().enumerate().filter(chosen).map(|(_, root)| root).collect()
}

/// Adds the ways to build a spanning edge that may be readings. A bare entry never is one.
pub(crate) fn top_ways(
    work: &mut Work<'_>,
    forest: Forest<'_>,
    roots: &[&Root],
    edge: EdgeId,
    tops: &mut Vec<WayId>,
) {
    let (grammar, chart) = (work.grammar, forest.chart);
    let mut fits = |root: &Root, category| match (&mut work.relaxation, chart.categories.get(category)) {
        (None, category) => root.may_accept(grammar, &mut work.heap, category),
        (Some(relaxation), category) => {
            relaxation.may_accept(grammar, &mut work.heap, root, category, chart.edge(edge).cost)
        }
    };
    let general = chart.edge(edge).category;
    let roots: Vec<&Root> = roots.iter().copied().filter(|root| fits(root, general)).collect();
    if roots.is_empty() {
        return;
    }
    tops.extend(chart.own_ways(edge).filter(|&way| {
        let way = chart.way(way);
        let ty = match way.source {
            Source::Rule { rule, .. } => Some(grammar.phrasal_rule(rule).ty),
            Source::Lexical(at) => Some(forest.words.item(forest.edges[at as usize].item))
                .filter(|item| item.derived.is_some())
                .map(|item| item.ty),
        };
        let mut typed =
            roots.iter().filter(|root| ty.is_some_and(|ty| grammar.hierarchy.glb(ty, root.ty).is_some()));
        typed.any(|root| way.category == general || fits(root, way.category))
    }));
    for absorbed in chart.absorbed(edge) {
        top_ways(work, forest, &roots, absorbed, tops);
    }
}
