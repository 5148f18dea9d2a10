//! The Adam optimiser (Kingma and Ba, 2015), for layers and for tables of which a step touches few rows.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::layers::{add, add_scaled};
use crate::sentence::Row;

const MEAN_DECAY: f32 = 0.9;
const SQUARE_DECAY: f32 = 0.99;
/// Gradients are sums over a batch. One that stays below this is noise, and moves its weight little.
const FAINT: f32 = 1e-2;
/// The layers shrink by this share of the learning rate in each step.
const WEIGHT_DECAY: f32 = 0.05;

/// Weights, with running means of their gradients and of the squares of those.
pub(super) struct Adam {
    pub weights: Vec<f32>,
    means: Vec<f32>,
    squares: Vec<f32>,
}

impl Adam {
    pub fn new(weights: Vec<f32>) -> Self {
        Self { means: vec![0.0; weights.len()], squares: vec![0.0; weights.len()], weights }
    }

    /// Moves all weights against the sum of the gradients.
    pub fn step<'a>(&mut self, gradients: impl Iterator<Item = &'a [f32]>, rate: f32) {
        let mut sum = vec![0.0; self.weights.len()];
        for gradient in gradients {
            add(&mut sum, gradient);
        }
        for weight in &mut self.weights {
            *weight *= 1.0 - rate * WEIGHT_DECAY;
        }
        self.update(0..sum.len(), &sum, rate);
    }

    /// With these decays the first steps need no correction: the two means start out equally biased.
    fn update(&mut self, places: Range<usize>, gradient: &[f32], rate: f32) {
        let moments = self.means[places.clone()].iter_mut().zip(&mut self.squares[places.clone()]);
        for ((weight, slope), (mean, square)) in self.weights[places].iter_mut().zip(gradient).zip(moments) {
            *mean = MEAN_DECAY * *mean + (1.0 - MEAN_DECAY) * slope;
            *square = SQUARE_DECAY * *square + (1.0 - SQUARE_DECAY) * slope * slope;
            *weight -= rate * *mean / (square.sqrt() + FAINT);
        }
    }
}

/// The gradient of some rows of a table.
pub(super) struct RowGradients {
    width: usize,
    /// Where each row starts among the values.
    starts: FxHashMap<Row, usize>,
    values: Vec<f32>,
}

impl RowGradients {
    pub fn new(width: usize) -> Self {
        Self { width, starts: FxHashMap::default(), values: Vec::new() }
    }

    /// Adds a multiple of a vector to each row that is known.
    pub fn add(&mut self, rows: &[Row], factor: f32, vector: &[f32]) {
        for &row in rows.iter().filter(|&&row| row != Row::MAX) {
            let start = *self.starts.entry(row).or_insert(self.values.len());
            if start == self.values.len() {
                self.values.resize(start + self.width, 0.0);
            }
            add_scaled(&mut self.values[start..][..self.width], factor, vector);
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = (Row, &[f32])> {
        self.starts.iter().map(|(&row, &start)| (row, &self.values[start..][..self.width]))
    }
}

/// A table of vectors. A row without a gradient rests.
pub(super) struct Embedding {
    adam: Adam,
    width: usize,
}

impl Embedding {
    pub fn new(vectors: Vec<f32>, width: usize) -> Self {
        Self { adam: Adam::new(vectors), width }
    }

    pub fn vectors(&self) -> &[f32] {
        &self.adam.weights
    }

    pub fn step<'a>(&mut self, gradients: impl Iterator<Item = &'a RowGradients>, rate: f32) {
        let mut sum = RowGradients::new(self.width);
        for (row, gradient) in gradients.flat_map(RowGradients::rows) {
            sum.add(&[row], 1.0, gradient);
        }
        for (row, gradient) in sum.rows() {
            let start = row as usize * self.width;
            self.adam.update(start..start + self.width, gradient, rate);
        }
    }
}
