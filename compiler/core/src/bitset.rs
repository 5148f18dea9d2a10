//! Sets of small numbers, as slices of words.

pub fn set(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

pub fn has(words: &[u64], bit: usize) -> bool {
    words.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 != 0)
}

pub fn unite(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

pub fn intersect(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word &= other);
}

pub fn subtract(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word &= !other);
}

pub fn is_empty(words: &[u64]) -> bool {
    words.iter().all(|&word| word == 0)
}

/// A set of this many words with these members.
pub fn of(words: usize, members: impl IntoIterator<Item = usize>) -> Vec<u64> {
    let mut result = vec![0; words];
    members.into_iter().for_each(|member| set(&mut result, member));
    result
}

/// Sets of one size, end to end.
#[derive(Clone)]
pub struct Matrix {
    words: usize,
    bits: Vec<u64>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize) -> Self {
        let words = columns.div_ceil(64);
        Self { words, bits: vec![0; rows * words] }
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    pub fn set(&mut self, row: usize, column: usize) {
        set(&mut self.bits[row * self.words..], column);
    }

    /// Adds the members of another row to a row.
    pub fn unite(&mut self, row: usize, other: usize) {
        let range = |row: usize| row * self.words..(row + 1) * self.words;
        if let Ok([row, other]) = self.bits.get_disjoint_mut([range(row), range(other)]) {
            unite(row, other);
        }
    }
}
