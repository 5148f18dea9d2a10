//! The network's weights, and its way from clues to scores.
//!
//! A position starts as the sum of the vectors of its clues. Each *block* adds to it what its neighbours say, and
//! then a running average from each side. The *heads* make three vectors of the result: a query that the position's
//! tags are scored against, and what it gives to a span as its first and as its last position.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::brackets::{Brackets, Span};
use crate::layers::{self, Linear, Matrix, Scan, WINDOW, add, dot, row, row_mut};
use crate::sentence::{Row, Sentence, Tag};

/// Spans of this many positions or more count as equally long.
const LONGEST: usize = 32;

/// The sizes of a network.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub position_width: usize,
    pub tag_width: usize,
    pub span_width: usize,
    pub blocks: usize,
    /// The scores of a constituent: one for its being a word, and one for each rule.
    pub labels: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub window: Linear,
    pub gates: Linear,
}

/// Where each layer is among the weights.
#[derive(Clone)]
pub(crate) struct Layout {
    pub shape: Shape,
    pub blocks: Vec<Block>,
    pub heads: Linear,
    /// A row for each length of a span. The biases are the weights of a span's score as a constituent.
    pub lengths: Linear,
    pub labels: Linear,
}

impl Layout {
    pub fn new(shape: Shape) -> Self {
        let mut end = 0;
        let mut linear = |inputs, outputs| {
            let linear = Linear { offset: end, inputs, outputs };
            end = linear.biases().end;
            linear
        };
        let width = shape.position_width;
        let blocks = (0..shape.blocks)
            .map(|_| Block { window: linear(WINDOW * width, width), gates: linear(width, 2 * width) })
            .collect();
        let heads = linear(width, shape.tag_width + 2 * shape.span_width);
        let lengths = linear(LONGEST, shape.span_width);
        let labels = linear(shape.span_width, shape.labels);
        Self { shape, blocks, heads, lengths, labels }
    }

    /// The number of weights in the layers.
    pub fn weights(&self) -> usize {
        self.labels.biases().end
    }

    /// The columns of the heads that hold the query for tags.
    pub fn query(&self) -> Range<usize> {
        0..self.shape.tag_width
    }

    /// The columns of the heads for the first position of a span.
    pub fn opening(&self) -> Range<usize> {
        self.query().end..self.query().end + self.shape.span_width
    }

    /// The columns of the heads for the last position of a span.
    pub fn closing(&self) -> Range<usize> {
        self.opening().end..self.heads.outputs
    }

    /// The weights that stand for the length of a span.
    pub fn length(&self, [start, end]: Span) -> Range<usize> {
        let first = self.lengths.offset + ((end - start).min(LONGEST) - 1) * self.shape.span_width;
        first..first + self.shape.span_width
    }

    /// The weights that make a span's vector its score as a constituent.
    pub fn constituent(&self) -> Range<usize> {
        self.lengths.biases()
    }
}

/// A network with its weights, wherever they are kept.
#[derive(Clone, Copy)]
pub(crate) struct Network<'a> {
    pub layout: &'a Layout,
    pub weights: &'a [f32],
    pub position_vectors: &'a [f32],
    pub tag_vectors: &'a [f32],
}

/// What a block has computed, which its gradient needs.
pub(crate) struct BlockTrace {
    pub windows: Matrix,
    pub activations: Matrix,
    pub middle: Matrix,
    pub scan: Scan,
}

/// What the network has made of some sentences.
pub(crate) struct Trace {
    /// The rows of each sentence.
    pub sentences: Vec<Range<usize>>,
    pub blocks: Vec<BlockTrace>,
    pub top: Matrix,
    pub heads: Matrix,
}

/// Adds the vectors of those rows that the table has.
fn add_rows(sum: &mut [f32], table: &[f32], rows: &[Row]) {
    for &row in rows {
        if let Some(vector) = table.chunks_exact(sum.len()).nth(row as usize) {
            add(sum, vector);
        }
    }
}

impl Network<'_> {
    pub fn forward(&self, sentences: &[Sentence<Row>]) -> Trace {
        let positions = sentences.iter().map(Sentence::positions).sum();
        let mut state = Matrix::zeros((positions, self.layout.shape.position_width));
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for sentence in sentences {
            let first = ranges.last().map_or(0, |rows| rows.end);
            for position in 0..sentence.positions() {
                add_rows(
                    row_mut(&mut state, first + position),
                    self.position_vectors,
                    sentence.clues_at(position),
                );
            }
            ranges.push(first..first + sentence.positions());
        }
        let mut blocks = Vec::new();
        for block in &self.layout.blocks {
            let windows = layers::windows(&state, &ranges);
            let activations = block.window.forward(self.weights, &windows).mapv_into(|value| value.max(0.0));
            let middle = state + &activations;
            let scan = Scan::forward(block.gates.forward(self.weights, &middle), &ranges);
            state = &middle + &scan.averages;
            blocks.push(BlockTrace { windows, activations, middle, scan });
        }
        let heads = self.layout.heads.forward(self.weights, &state);
        Trace { sentences: ranges, blocks, top: state, heads }
    }

    /// Fills in the vector of a tag.
    pub fn tag_vector(&self, tag: &Tag<Row>, vector: &mut [f32]) {
        vector.fill(0.0);
        add_rows(vector, self.tag_vectors, tag);
    }

    /// The penalties of the tags of the position that has this row of the heads.
    pub fn tag_penalties(&self, heads: &[f32], tags: &[Tag<Row>]) -> Vec<f32> {
        let mut vector = vec![0.0; self.layout.shape.tag_width];
        let mut scores = Vec::with_capacity(tags.len());
        for tag in tags {
            self.tag_vector(tag, &mut vector);
            scores.push(dot(&vector, &heads[self.layout.query()]));
        }
        let total = crate::brackets::log_sum(&scores);
        scores.into_iter().map(|score| total - score).collect()
    }

    /// Fills in the vector of a span, whose vertices count the rows of the heads.
    #[inline]
    pub fn span_vector(&self, heads: &Matrix, span @ [start, end]: Span, vector: &mut [f32]) {
        let opening = &row(heads, start)[self.layout.opening()];
        let closing = &row(heads, end - 1)[self.layout.closing()];
        let length = &self.weights[self.layout.length(span)];
        for (value, ((opening, closing), length)) in
            vector.iter_mut().zip(opening.iter().zip(closing).zip(length))
        {
            *value = (opening + closing + length).max(0.0);
        }
    }

    /// The vectors of these spans, a row for each.
    pub fn span_vectors(&self, heads: &Matrix, spans: &[Span]) -> Matrix {
        let mut vectors = Matrix::zeros((spans.len(), self.layout.shape.span_width));
        for (number, &span) in spans.iter().enumerate() {
            self.span_vector(heads, span, row_mut(&mut vectors, number));
        }
        vectors
    }

    /// The brackets of the sentence that has these rows of the heads.
    pub fn brackets(&self, heads: &Matrix, rows: Range<usize>) -> Brackets {
        let mut vector = vec![0.0; self.layout.shape.span_width];
        Brackets::new(rows.len(), |span| {
            self.span_vector(heads, span.map(|vertex| rows.start + vertex), &mut vector);
            dot(&vector, &self.weights[self.layout.constituent()])
        })
    }
}
