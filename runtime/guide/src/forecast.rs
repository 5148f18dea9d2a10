//! What a guide expects of one sentence.

use crate::brackets::{Brackets, Span, log_sum};
use crate::layers::{Matrix, row, row_mut};
use crate::{Guide, Sentence};

/// The penalties for the parts of a sentence's tree.
pub struct Forecast<'g> {
    guide: &'g Guide,
    heads: Matrix,
    /// By tag, in the sentence's order.
    pub tags: Vec<f32>,
    /// The constituents.
    pub brackets: Brackets,
}

/// The penalties for the rules over some spans, supposing that each is a constituent.
pub struct RulePenalties {
    branching: usize,
    rows: Matrix,
}

impl Guide {
    /// Runs the network.
    pub fn forecast(&self, sentence: &Sentence) -> Forecast<'_> {
        let network = self.network();
        let sentence = sentence.numbered(self.position_clues(), self.tag_clues());
        let heads = network.forward(std::slice::from_ref(&sentence)).heads;
        let mut tags = Vec::with_capacity(sentence.tags.len());
        for position in 0..sentence.positions() {
            tags.extend(
                network.tag_penalties(row(&heads, position), &sentence.tags[sentence.tags_at(position)]),
            );
        }
        let brackets = network.brackets(&heads, 0..sentence.positions());
        Forecast { guide: self, heads, tags, brackets }
    }
}

impl Forecast<'_> {
    /// The penalties for the rules over these spans.
    pub fn rules(&self, spans: &[Span]) -> RulePenalties {
        let network = self.guide.network();
        let branching = self.guide.description().branching_rules.len();
        let mut rows =
            network.layout.labels.forward(network.weights, &network.span_vectors(&self.heads, spans));
        for number in 0..spans.len() {
            let scores = row_mut(&mut rows, number);
            let total = log_sum(&scores[..=branching]);
            for (label, score) in scores.iter_mut().enumerate() {
                *score = if label <= branching { total - *score } else { -*score };
            }
        }
        RulePenalties { branching, rows }
    }
}

impl RulePenalties {
    /// For the span with this number, the penalty of each of [`Description::branching_rules`](crate::Description).
    /// They exclude each other, and a word of several positions.
    pub fn branching(&self, span: usize) -> &[f32] {
        &row(&self.rows, span)[1..=self.branching]
    }

    /// For the span with this number, by how much more it is penalised with each of
    /// [`Description::unary_rules`](crate::Description) than without. That is negative for a rule that is expected.
    pub fn unary(&self, span: usize) -> &[f32] {
        &row(&self.rows, span)[1 + self.branching..]
    }
}
