//! Compares the network's scores with a tree. The loss is the tree's penalty: that of its tags, its brackets and its
//! rules. Its gradient at a score is the probability of that choice, less one if the tree makes it.

use std::ops::{Add, Range};

use super::Example;
use super::gradient::Gradient;
use crate::brackets::{Span, log_sum, spans};
use crate::layers::{Matrix, add, add_scaled, row, row_mut, sigmoid};
use crate::network::Network;
use crate::sentence::Row;

/// A gradient below this is not worth the work of passing it on.
const NEGLIGIBLE: f32 = 1e-4;

/// How often a guide's first choice is the tree's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Accuracy {
    tags: Tally,
    brackets: Tally,
    rules: Tally,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    right: usize,
    all: usize,
}

impl Tally {
    fn count(&mut self, is_right: bool) {
        self.right += usize::from(is_right);
        self.all += 1;
    }

    fn share(self) -> Option<f64> {
        (self.all > 0).then(|| self.right as f64 / self.all as f64)
    }
}

impl Accuracy {
    /// The share of words whose likeliest entry and lexical rules are the tree's.
    pub fn tags(&self) -> Option<f64> {
        self.tags.share()
    }

    /// The F-score of the unlabelled spans that are more likely than not, apart from words and whole sentences.
    pub fn brackets(&self) -> Option<f64> {
        self.brackets.share()
    }

    /// The share of the trees' phrases whose likeliest branching rule is theirs.
    pub fn rules(&self) -> Option<f64> {
        self.rules.share()
    }
}

impl Add for Accuracy {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |ours: Tally, theirs: Tally| Tally {
            right: ours.right + theirs.right,
            all: ours.all + theirs.all,
        };
        Self {
            tags: sum(self.tags, other.tags),
            brackets: sum(self.brackets, other.brackets),
            rules: sum(self.rules, other.rules),
        }
    }
}

/// Collects the gradient of the heads, and of the weights above them.
pub(super) struct Loss<'a> {
    pub network: Network<'a>,
    pub heads: &'a Matrix,
    pub of_heads: Matrix,
    pub gradient: &'a mut Gradient,
}

impl Loss<'_> {
    /// For the sentence that has these rows.
    pub fn of_tags(&mut self, tree: &Example<Row>, rows: Range<usize>) {
        let layout = self.network.layout;
        let mut vector = vec![0.0; layout.shape.tag_width];
        for (position, number) in rows.enumerate() {
            let offered = tree.sentence.tags_at(position);
            let Some(&right) = tree.tags.iter().find(|&&tag| offered.contains(&(tag as usize))) else {
                continue;
            };
            let right = right as usize - offered.start;
            let tags = &tree.sentence.tags[offered];
            let heads = row(self.heads, number);
            let penalties = self.network.tag_penalties(heads, tags);
            self.gradient.accuracy.tags.count(penalties.iter().all(|&penalty| penalty >= penalties[right]));
            for (at, (tag, penalty)) in tags.iter().zip(penalties).enumerate() {
                let slope = (-penalty).exp() - f32::from(at == right);
                if slope.abs() > NEGLIGIBLE {
                    self.network.tag_vector(tag, &mut vector);
                    add_scaled(&mut row_mut(&mut self.of_heads, number)[layout.query()], slope, &vector);
                    self.gradient.tags.add(tag, slope, &heads[layout.query()]);
                }
            }
        }
    }

    /// For the sentence that has these rows.
    pub fn of_brackets(&mut self, tree: &Example<Row>, rows: Range<usize>) {
        let layout = self.network.layout;
        let brackets = self.network.brackets(self.heads, rows.clone());
        let vertices = rows.len() + 1;
        let mut in_tree = vec![false; vertices * vertices];
        for [start, end] in tree.constituents.iter().map(|constituent| constituent.span) {
            in_tree[start * vertices + end] = true;
        }
        let mut vector = vec![0.0; layout.shape.span_width];
        let mut of_vector = vector.clone();
        for span @ [start, end] in
            spans(rows.len()).filter(|[start, end]| (2..rows.len()).contains(&(end - start)))
        {
            let probability = (-brackets.penalty(span)).exp();
            let (is_expected, is_there) = (probability > 0.5, in_tree[start * vertices + end]);
            for _ in 0..usize::from(is_expected) + usize::from(is_there) {
                self.gradient.accuracy.brackets.count(is_expected && is_there);
            }
            let slope = probability - f32::from(is_there);
            if slope.abs() > NEGLIGIBLE {
                let span = span.map(|vertex| rows.start + vertex);
                self.network.span_vector(self.heads, span, &mut vector);
                add_scaled(&mut self.gradient.weights[layout.constituent()], slope, &vector);
                of_vector.fill(0.0);
                add_scaled(&mut of_vector, slope, &self.network.weights[layout.constituent()]);
                self.pass_down(span, &vector, &mut of_vector);
            }
        }
    }

    /// For all sentences at once, each with its rows.
    pub fn of_rules(&mut self, branching_rules: usize, trees: &[&Example<Row>], rows: &[Range<usize>]) {
        let labels = self.network.layout.labels;
        let mut spans = Vec::new();
        for (tree, rows) in trees.iter().zip(rows) {
            spans
                .extend(tree.constituents.iter().map(|phrase| phrase.span.map(|vertex| rows.start + vertex)));
        }
        let vectors = self.network.span_vectors(self.heads, &spans);
        // Each score is replaced by its gradient.
        let mut scores = labels.forward(self.network.weights, &vectors);
        for (number, constituent) in trees.iter().flat_map(|tree| &tree.constituents).enumerate() {
            let (branching, unary) = row_mut(&mut scores, number).split_at_mut(1 + branching_rules);
            let right = constituent.branching.map_or(0, |rule| 1 + rule as usize);
            if constituent.branching.is_some() {
                self.gradient.accuracy.rules.count(branching.iter().all(|&score| score <= branching[right]));
            }
            let total = log_sum(branching);
            let least = total + NEGLIGIBLE.powi(2).ln();
            for (label, score) in branching.iter_mut().enumerate() {
                *score =
                    if *score > least { (*score - total).exp() } else { 0.0 } - f32::from(label == right);
            }
            for (rule, score) in (0..).zip(unary) {
                let probability = if *score > least - total { sigmoid(*score) } else { 0.0 };
                *score = probability - f32::from(constituent.unary.contains(&rule));
            }
        }
        let mut of_vectors =
            labels.backward(self.network.weights, &vectors, &scores, &mut self.gradient.weights);
        for (number, &span) in spans.iter().enumerate() {
            self.pass_down(span, row(&vectors, number), row_mut(&mut of_vectors, number));
        }
    }

    /// Passes the gradient of a span's vector on to what that is the sum of.
    fn pass_down(&mut self, span @ [start, end]: Span, vector: &[f32], of_vector: &mut [f32]) {
        let layout = self.network.layout;
        for (slope, &value) in of_vector.iter_mut().zip(vector) {
            *slope = if value > 0.0 { *slope } else { 0.0 };
        }
        add(&mut row_mut(&mut self.of_heads, start)[layout.opening()], of_vector);
        add(&mut row_mut(&mut self.of_heads, end - 1)[layout.closing()], of_vector);
        add(&mut self.gradient.weights[layout.length(span)], of_vector);
    }
}
