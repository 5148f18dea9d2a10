//! What the chart does differently for robust parsing.
//!
//! An edge has a cost, and is packed only with edges of the same cost. One that can still afford a clash is
//! read without the features where it can, so its codes and markers let through all that it may be joined with.

use infimum_grammar::Status;
use infimum_machine::{Failed, Signature, StructureId, TypeId};

use crate::chart::Chart;
use crate::parser::Work;

impl Chart {
    /// As `apply`, by fuzzy unification.
    #[inline(never)]
    pub(crate) fn apply_relaxed(
        &mut self,
        work: &mut Work<'_>,
        number: u32,
        first: u32,
    ) -> Result<(), Status> {
        let (grammar, Some(relaxation)) = (work.grammar, &mut work.relaxation) else { return Ok(()) };
        let rule = grammar.phrasal_rule(number);
        let daughters = || self.daughters(first, rule.arity).iter().map(|&daughter| self.edge(daughter));
        let cost = daughters().map(|edge| edge.cost).sum();
        if cost > relaxation.bound {
            return Ok(());
        }
        relaxation.spend()?;
        let categories = daughters().map(|edge| self.categories.get(edge.category));
        match relaxation.merge(grammar, work.heap.start(grammar.chart_signature()), number, categories, cost)
        {
            Ok((mother, cost)) => {
                self.cell.cost = cost;
                self.cell.add_mother(number, first, self.categories.add(mother), None);
                Ok(())
            }
            Err(Failed) => work.check_overflow(&rule.name),
        }
    }

    /// Fills the probe for a category of the cell's present cost, if that can afford a clash.
    #[inline(never)]
    pub(crate) fn read_relaxed(&mut self, work: &mut Work<'_>, category: StructureId, ty: TypeId) -> bool {
        let (grammar, Some(relaxation)) = (work.grammar, &mut work.relaxation) else { return false };
        let Some((blinkers, places)) = relaxation.blinkers(grammar, &mut work.heap, self.cell.cost, ty)
        else {
            return false;
        };
        let mut unifier = work.heap.start(grammar.chart_signature());
        let Ok(root) = unifier.load(self.categories.get(category)) else { return false };
        let signature = Signature { hierarchy: &grammar.hierarchy, constraints: &blinkers.constraints };
        let seen = unifier.copy_restricted(root, &blinkers.restrictor);
        work.engine.read(grammar.syntax.read, signature, seen, places, &mut self.probe);
        true
    }
}
