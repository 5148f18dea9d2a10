//! The layers of the network, each with its gradient.
//!
//! A matrix has a row for each position. Several sentences may share one, and `sentences` then says which rows
//! belong together.

use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};

pub(crate) type Matrix = Array2<f32>;

/// The position itself and its two neighbours.
pub(crate) const WINDOW: usize = 3;

#[inline]
pub(crate) fn row(matrix: &Matrix, number: usize) -> &[f32] {
    let width = matrix.ncols();
    &matrix.as_slice().expect("matrices are stored by rows")[number * width..][..width]
}

#[inline]
pub(crate) fn row_mut(matrix: &mut Matrix, number: usize) -> &mut [f32] {
    let width = matrix.ncols();
    &mut matrix.as_slice_mut().expect("matrices are stored by rows")[number * width..][..width]
}

#[inline]
pub(crate) fn add(sum: &mut [f32], term: &[f32]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += term;
    }
}

#[inline]
pub(crate) fn add_scaled(sum: &mut [f32], factor: f32, term: &[f32]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

#[inline]
pub(crate) fn dot(first: &[f32], second: &[f32]) -> f32 {
    ndarray::aview1(first).dot(&ndarray::aview1(second))
}

#[inline]
pub(crate) fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

/// An affine map, as a place among the network's weights: a row for each input, and then the biases.
#[derive(Clone, Copy)]
pub(crate) struct Linear {
    pub offset: usize,
    pub inputs: usize,
    pub outputs: usize,
}

impl Linear {
    pub fn factors(self) -> Range<usize> {
        self.offset..self.offset + self.inputs * self.outputs
    }

    pub fn biases(self) -> Range<usize> {
        self.factors().end..self.factors().end + self.outputs
    }

    fn matrix(self, weights: &[f32]) -> ArrayView2<'_, f32> {
        ArrayView2::from_shape((self.inputs, self.outputs), &weights[self.factors()]).expect("its own shape")
    }

    pub fn forward(self, weights: &[f32], input: &Matrix) -> Matrix {
        let biases = weights[self.biases()].repeat(input.nrows());
        let mut output =
            Matrix::from_shape_vec((input.nrows(), self.outputs), biases).expect("its own shape");
        general_mat_mul(1.0, input, &self.matrix(weights), 1.0, &mut output);
        output
    }

    /// Adds to the gradient of the weights, and returns that of the input.
    pub fn backward(
        self,
        weights: &[f32],
        input: &Matrix,
        of_output: &Matrix,
        of_weights: &mut [f32],
    ) -> Matrix {
        for number in 0..of_output.nrows() {
            add(&mut of_weights[self.biases()], row(of_output, number));
        }
        let of_factors =
            ArrayViewMut2::from_shape((self.inputs, self.outputs), &mut of_weights[self.factors()]);
        general_mat_mul(1.0, &input.t(), of_output, 1.0, &mut of_factors.expect("its own shape"));
        let mut of_input = Matrix::zeros(input.dim());
        general_mat_mul(1.0, of_output, &self.matrix(weights).t(), 0.0, &mut of_input);
        of_input
    }
}

/// For each position and each place in its window, the row that stands there.
fn neighbours(sentences: &[Range<usize>]) -> impl Iterator<Item = (usize, usize, usize)> {
    sentences.iter().flat_map(|rows| {
        let all = rows.clone().flat_map(|position| (0..WINDOW).map(move |place| (position, place)));
        all.filter_map(|(position, place)| {
            let neighbour = (position + place).checked_sub(WINDOW / 2)?;
            rows.contains(&neighbour).then_some((position, place, neighbour))
        })
    })
}

/// Each row between its neighbours, with zeros beyond the ends of a sentence.
pub(crate) fn windows(input: &Matrix, sentences: &[Range<usize>]) -> Matrix {
    let width = input.ncols();
    let mut output = Matrix::zeros((input.nrows(), WINDOW * width));
    for (position, place, neighbour) in neighbours(sentences) {
        row_mut(&mut output, position)[place * width..][..width].copy_from_slice(row(input, neighbour));
    }
    output
}

/// Adds the gradient of [`windows`] to that of its input.
pub(crate) fn windows_backward(of_output: &Matrix, sentences: &[Range<usize>], of_input: &mut Matrix) {
    let width = of_input.ncols();
    for (position, place, neighbour) in neighbours(sentences) {
        add(row_mut(of_input, neighbour), &row(of_output, position)[place * width..][..width]);
    }
}

/// A gated running average, which carries what a position knows along its sentence. Half of the columns run
/// forwards and half backwards.
pub(crate) struct Scan {
    /// For each position, its new values, and then the share of the old average that is kept.
    gates: Matrix,
    pub averages: Matrix,
}

/// The columns of each direction, with the rows of each sentence in the order of that direction.
fn runs(width: usize, sentences: &[Range<usize>]) -> impl Iterator<Item = (Range<usize>, Vec<usize>)> {
    sentences.iter().flat_map(move |rows| {
        [(0..width / 2, rows.clone().collect()), (width / 2..width, rows.clone().rev().collect())]
    })
}

impl Scan {
    /// The second half of each row of `gates` are logits.
    pub fn forward(mut gates: Matrix, sentences: &[Range<usize>]) -> Self {
        let width = gates.ncols() / 2;
        let mut averages = Matrix::zeros((gates.nrows(), width));
        for (columns, positions) in runs(width, sentences) {
            let mut state = vec![0.0; columns.len()];
            for position in positions {
                let (values, kept) = row_mut(&mut gates, position).split_at_mut(width);
                let inputs = values[columns.clone()].iter().zip(&mut kept[columns.clone()]);
                for (average, (value, kept)) in state.iter_mut().zip(inputs) {
                    *kept = sigmoid(*kept);
                    *average = value + *kept * (*average - value);
                }
                row_mut(&mut averages, position)[columns.clone()].copy_from_slice(&state);
            }
        }
        Self { gates, averages }
    }

    /// The gradient of the gates.
    pub fn backward(&self, of_averages: &Matrix, sentences: &[Range<usize>]) -> Matrix {
        let width = self.averages.ncols();
        let mut of_gates = Matrix::zeros(self.gates.dim());
        for (columns, positions) in runs(width, sentences) {
            let mut carried = vec![0.0; columns.len()];
            for position in positions.into_iter().rev() {
                add(&mut carried, &row(of_averages, position)[columns.clone()]);
                let averages = &row(&self.averages, position)[columns.clone()];
                let (values, kept) = row(&self.gates, position).split_at(width);
                let (of_values, of_logits) = row_mut(&mut of_gates, position).split_at_mut(width);
                for (at, column) in columns.clone().enumerate() {
                    of_values[column] = carried[at] * (1.0 - kept[column]);
                    of_logits[column] = of_values[column] * (averages[at] - values[column]);
                    carried[at] *= kept[column];
                }
            }
        }
        of_gates
    }
}
