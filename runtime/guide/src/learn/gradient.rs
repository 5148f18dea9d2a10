//! Backpropagation: from the loss at the heads down to the vectors of the clues.

use super::Example;
use super::adam::RowGradients;
use super::loss::{Accuracy, Loss};
use crate::Sentence;
use crate::layers::{Matrix, row, windows_backward};
use crate::network::Network;
use crate::sentence::Row;

/// The gradient of the summed penalties of some trees.
pub(super) struct Gradient {
    pub weights: Vec<f32>,
    pub positions: RowGradients,
    pub tags: RowGradients,
    pub accuracy: Accuracy,
}

impl Gradient {
    /// The network reads `sentences`, which are those of the trees but may lack some clues.
    pub fn new(
        network: Network<'_>,
        branching_rules: usize,
        sentences: &[Sentence<Row>],
        trees: &[&Example<Row>],
    ) -> Self {
        let Network { layout, weights, .. } = network;
        let mut gradient = Self {
            weights: vec![0.0; weights.len()],
            positions: RowGradients::new(layout.shape.position_width),
            tags: RowGradients::new(layout.shape.tag_width),
            accuracy: Accuracy::default(),
        };
        let trace = network.forward(sentences);
        let of_heads = Matrix::zeros(trace.heads.dim());
        let mut loss = Loss { network, heads: &trace.heads, of_heads, gradient: &mut gradient };
        for (tree, rows) in trees.iter().zip(&trace.sentences) {
            loss.of_tags(tree, rows.clone());
            loss.of_brackets(tree, rows.clone());
        }
        loss.of_rules(branching_rules, trees, &trace.sentences);
        let of_heads = loss.of_heads;

        let of_weights = &mut gradient.weights;
        let mut of_state = layout.heads.backward(weights, &trace.top, &of_heads, of_weights);
        for (block, computed) in layout.blocks.iter().zip(&trace.blocks).rev() {
            let of_gates = computed.scan.backward(&of_state, &trace.sentences);
            of_state += &block.gates.backward(weights, &computed.middle, &of_gates, of_weights);
            let mut of_activations = of_state.clone();
            of_activations.zip_mut_with(&computed.activations, |slope, &value| {
                *slope = if value > 0.0 { *slope } else { 0.0 };
            });
            let of_windows = block.window.backward(weights, &computed.windows, &of_activations, of_weights);
            windows_backward(&of_windows, &trace.sentences, &mut of_state);
        }
        for (sentence, rows) in sentences.iter().zip(&trace.sentences) {
            for (position, number) in rows.clone().enumerate() {
                gradient.positions.add(sentence.clues_at(position), 1.0, row(&of_state, number));
            }
        }
        gradient
    }
}

#[cfg(test)]
mod tests {
    use super::{Example, Gradient, Network, Sentence};
    use crate::brackets::log_sum;
    use crate::layers::{row, sigmoid};
    use crate::learn::Constituent;
    use crate::network::{Layout, Shape};

    const BRANCHING: usize = 2;

    fn example() -> Example<u32> {
        let mut sentence = Sentence::default();
        for position in 0..4 {
            sentence.push(&[position, 4], &[[0, 1, u32::MAX, 2], [position, 3, 3, 4]]);
        }
        let phrase = |span, branching, unary: &[u32]| Constituent { span, branching, unary: unary.to_vec() };
        let constituents = vec![
            phrase([0, 4], Some(0), &[]),
            phrase([1, 4], Some(1), &[1]),
            phrase([1, 3], Some(1), &[]),
            phrase([0, 1], None, &[0, 1]),
        ];
        Example { sentence, tags: vec![0, 3, 5, 6], constituents }
    }

    fn penalty(network: Network<'_>, tree: &Example<u32>) -> f32 {
        let heads = network.forward(std::slice::from_ref(&tree.sentence)).heads;
        let brackets = network.brackets(&heads, 0..4);
        let mut sum = brackets.split_penalty([0, 4], 1) + brackets.split_penalty([1, 4], 3);
        for (position, &tag) in tree.tags.iter().enumerate() {
            let tags = &tree.sentence.tags[tree.sentence.tags_at(position)];
            sum += network.tag_penalties(row(&heads, position), tags)[tag as usize % 2];
        }
        for phrase in &tree.constituents {
            let scores =
                network.layout.labels.forward(network.weights, &network.span_vectors(&heads, &[phrase.span]));
            let (branching, unary) = row(&scores, 0).split_at(1 + BRANCHING);
            sum += log_sum(branching) - branching[phrase.branching.map_or(0, |rule| 1 + rule as usize)];
            for (rule, &logit) in (0..).zip(unary) {
                sum -= sigmoid(if phrase.unary.contains(&rule) { logit } else { -logit }).ln();
            }
        }
        sum
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_penalty() {
        let layout =
            Layout::new(Shape { position_width: 4, tag_width: 3, span_width: 5, blocks: 2, labels: 5 });
        let mut random = fastrand::Rng::with_seed(3);
        let tables =
            [layout.weights(), 5 * 4, 5 * 3].map(|size| (0..size).map(|_| random.f32() - 0.5).collect());
        fn network<'a>(layout: &'a Layout, [weights, positions, tags]: &'a [Vec<f32>; 3]) -> Network<'a> {
            Network { layout, weights, position_vectors: positions, tag_vectors: tags }
        }
        let tree = example();
        let gradient = Gradient::new(
            network(&layout, &tables),
            BRANCHING,
            std::slice::from_ref(&tree.sentence),
            &[&tree],
        );
        let mut slopes = [gradient.weights, vec![0.0; 5 * 4], vec![0.0; 5 * 3]];
        for (table, rows) in [(1, &gradient.positions), (2, &gradient.tags)] {
            for (row, values) in rows.rows() {
                slopes[table][row as usize * values.len()..][..values.len()].copy_from_slice(values);
            }
        }
        for (table, slopes) in slopes.iter().enumerate() {
            for (at, slope) in slopes.iter().enumerate() {
                let moved = |by: f32| {
                    let mut tables = tables.clone();
                    tables[table][at] += by;
                    penalty(network(&layout, &tables), &tree)
                };
                let measured = (moved(1e-3) - moved(-1e-3)) / 2e-3;
                assert!(
                    (measured - slope).abs() < 0.02,
                    "table {table}, weight {at}: {slope}, not {measured}"
                );
            }
        }
    }
}
