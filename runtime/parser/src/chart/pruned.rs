//! What the chart does differently under a [`Beam`](crate::pruning::Beam).

use infimum_grammar::Grammar;
use smallvec::SmallVec;

use super::Chart;
use crate::pruning::{Beam, Penalty};

impl Chart {
    fn penalty(&self, grammar: &Grammar, beam: &Beam, rule: u32, first: u32) -> Penalty {
        let daughters = self.daughters(first, grammar.phrasal_rule(rule).arity);
        let placed: SmallVec<[_; 4]> = daughters.iter().map(|&edge| (edge, self.edge(edge).start)).collect();
        beam.application(rule, self.cell.span(), &placed)
    }

    /// Leaves in the batch only the applications that are within the beam.
    #[inline(never)]
    pub(super) fn prune_batch(&self, grammar: &Grammar, batch: &mut Vec<(u32, u32)>) {
        let Some(beam) = &self.beam else { return };
        let mut scored: Vec<_> = batch
            .drain(..)
            .map(|(rule, first)| (self.penalty(grammar, beam, rule, first).floor(), (rule, first)))
            .collect();
        beam.select(self.cell.span(), self.cell.first_edge, &mut scored);
        batch.extend(scored.into_iter().map(|(_, application)| application));
    }

    /// Tells the beam whose result is about to be placed.
    #[inline(never)]
    pub(super) fn announce(&mut self, grammar: &Grammar, rule: u32, first: u32) {
        let Some(beam) = &self.beam else { return };
        let penalty = self.penalty(grammar, beam, rule, first);
        if let Some(beam) = &mut self.beam {
            beam.placing = penalty;
        }
    }

    /// Takes from each edge of the finished cell the places that are beyond the beam for it.
    #[inline(never)]
    pub(super) fn prune_markers(&mut self, grammar: &Grammar) {
        let Some(beam) = &mut self.beam else { return };
        let joint_words = 2 * grammar.syntax.joint_words();
        let has_joints = |edge: &_| self.cell.markers(*edge)[..joint_words].iter().any(|&word| word != 0);
        let daughters: Vec<_> = self.cell.visible().filter(has_joints).collect();
        let span = self.cell.span();
        beam.close(span, daughters.iter().copied());
        for edge in daughters {
            beam.mask(grammar, span, beam.excess(edge, span), self.cell.markers_mut(edge));
        }
    }
}
