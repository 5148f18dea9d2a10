//! The distribution over the unlabelled binary trees of a sentence, by the inside-outside algorithm.
//!
//! A tree's probability is proportional to the exponential of the summed scores of its spans.

/// The first vertex and the last.
pub type Span = [usize; 2];

/// A term that is smaller than the largest by this much, in logarithms, adds nothing to a sum in single precision.
const NEGLIGIBLE: f32 = 17.0;

/// How likely each span is to be a constituent, and where it then splits.
#[derive(Clone)]
pub struct Brackets {
    vertices: usize,
    /// By span, the logarithm of the summed weights of all trees over it.
    inside: Vec<f32>,
    /// The same without the span's own score.
    below: Vec<f32>,
    penalties: Vec<f32>,
}

impl Brackets {
    /// For so many positions, with a score for each span of two or more.
    pub(crate) fn new(positions: usize, mut score: impl FnMut(Span) -> f32) -> Self {
        let vertices = positions + 1;
        let table = vec![0.0; vertices * vertices];
        let mut brackets = Self { vertices, inside: table.clone(), below: table.clone(), penalties: table };
        let mut terms = Vec::with_capacity(vertices);
        for span @ [start, end] in spans(positions).filter(|[start, end]| end - start > 1) {
            terms.clear();
            terms.extend((start + 1..end).map(|split| brackets.halves(span, split)));
            let at = brackets.place(span);
            brackets.below[at] = log_sum(&terms);
            brackets.inside[at] = brackets.below[at] + score(span);
        }
        for span @ [start, end] in spans(positions).rev().skip(1).filter(|[start, end]| end - start > 1) {
            let as_daughter =
                |mother: Span, split| -brackets.penalty(mother) - brackets.split_penalty(mother, split);
            terms.clear();
            terms.extend((0..start).map(|earlier| as_daughter([earlier, end], start)));
            terms.extend((end + 1..vertices).map(|later| as_daughter([start, later], end)));
            let at = brackets.place(span);
            brackets.penalties[at] = (-log_sum(&terms)).max(0.0);
        }
        brackets
    }

    /// The penalty for the span being a constituent.
    #[inline]
    pub fn penalty(&self, span: Span) -> f32 {
        self.penalties[self.place(span)]
    }

    /// The penalty for a constituent's first daughter ending at this vertex.
    #[inline]
    pub fn split_penalty(&self, span: Span, split: usize) -> f32 {
        self.below[self.place(span)] - self.halves(span, split)
    }

    #[inline]
    fn halves(&self, [start, end]: Span, split: usize) -> f32 {
        self.inside[self.place([start, split])] + self.inside[self.place([split, end])]
    }

    #[inline]
    fn place(&self, [start, end]: Span) -> usize {
        start * self.vertices + end
    }
}

/// All spans over so many positions, short ones first.
pub(crate) fn spans(positions: usize) -> impl DoubleEndedIterator<Item = Span> {
    (1..=positions).flat_map(move |length| (0..=positions - length).map(move |start| [start, start + length]))
}

/// The logarithm of a sum, from those of its terms.
pub(crate) fn log_sum(terms: &[f32]) -> f32 {
    let largest = terms.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    let relevant = terms.iter().filter(|&&term| term > largest - NEGLIGIBLE);
    largest + relevant.map(|term| (term - largest).exp()).sum::<f32>().ln()
}

#[cfg(test)]
mod tests {
    use super::{Brackets, Span, spans};

    fn trees([start, end]: Span) -> Vec<Vec<Span>> {
        let mut all = if end - start == 1 { vec![Vec::new()] } else { Vec::new() };
        for split in start + 1..end {
            for left in trees([start, split]) {
                for right in trees([split, end]) {
                    all.push([&[[start, end]], &left[..], &right[..]].concat());
                }
            }
        }
        all
    }

    #[test]
    fn penalties_are_those_of_listing_all_trees() {
        let score = |[start, end]: Span| ((start * 7 + end * 13) % 5) as f32 - 2.0;
        let brackets = Brackets::new(6, score);
        let weight_with = |wanted: &[Span]| -> f32 {
            let has_all = |tree: &Vec<Span>| wanted.iter().all(|span| tree.contains(span));
            trees([0, 6])
                .into_iter()
                .filter(has_all)
                .map(|tree| tree.into_iter().map(score).sum::<f32>().exp())
                .sum()
        };
        for span in spans(6).filter(|[start, end]| end - start > 1) {
            let expected = -(weight_with(&[span]) / weight_with(&[])).ln();
            assert!((brackets.penalty(span) - expected).abs() < 1e-4, "{span:?}");
        }
        let expected = -(weight_with(&[[1, 5], [1, 3], [3, 5]]) / weight_with(&[[1, 5]])).ln();
        assert!((brackets.split_penalty([1, 5], 3) - expected).abs() < 1e-4);
    }
}
