//! The readings of one cost in a forest that was built by fuzzy unification.

use infimum_grammar::Status;

use super::Cost;
use super::blame::Blame;
use crate::parser::Work;
use crate::readings::print::Printer;
use crate::readings::search::Search;
use crate::readings::trees::Trees;
use crate::readings::{Forest, Unpacker, chosen_roots, top_ways};
use crate::{Answer, Options, Reading};

impl Unpacker {
    /// Adds the readings that cost exactly the relaxation's bound: by root, and for each the best first.
    pub fn unpack_relaxed(
        &mut self,
        work: &mut Work<'_>,
        forest: Forest<'_>,
        options: &Options,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let (grammar, roots) = (work.grammar, chosen_roots(work.grammar, options));
        self.signs.clear();
        let mut search = Search::new(work, Trees::new(forest, &mut self.signs), Vec::new());
        let mut printer = Printer::new(options);
        for (number, &root) in roots.iter().enumerate() {
            let mut tops = Vec::new();
            forest.chart.spanning.iter().for_each(|&edge| top_ways(work, forest, &[root], edge, &mut tops));
            search.restart(tops);
            while (options.count || answer.readings < options.results.max(1))
                && let Some(tree) = search.next_top(work)?
                && let Some(relaxation) = &mut work.relaxation
            {
                let (sign, below) = (search.trees.sign(tree), search.trees.cost(tree));
                let costs = roots.iter().enumerate().filter_map(|(number, root)| {
                    Some((relaxation.rooted_cost(grammar, &mut work.heap, root, sign, below)?, number))
                });
                let cost = costs.min().filter(|&cheapest| cheapest == (relaxation.bound, number));
                if let Some((cost, _)) = cost
                    && infimum_semantics::is_idiomatic_enough(&mut work.workspace(), sign)?
                {
                    if answer.results.len() < options.results {
                        let mrs = printer.mrs(work, &search.trees, tree)?;
                        let derivation = printer.derivation(work, &search.trees, tree);
                        let blame = Blame::new(&search.trees, &answer.lattices, search.trees.tokens(tree));
                        let (cost, violations) = (Cost(cost).number(), blame.reading(work, tree, root));
                        answer.results.push(Reading {
                            cost,
                            violations,
                            ..Reading::new(derivation, mrs, &root.name)
                        });
                        work.budget.hold(answer.results.last().map_or(0, Reading::bytes));
                    }
                    answer.readings += 1;
                }
                search.trees.forget_top(tree);
            }
        }
        Ok(())
    }
}
