//! What the network is told of a sentence.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// One fact about a position or a tag, such as the ending of a word, as a hash. Guides store these numbers, so the
/// hash is a part of their format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Clue(u32);

impl Clue {
    /// The fact of this kind that has this value.
    pub fn new(kind: &str, value: &str) -> Self {
        Self(xxh3_64_with_seed(value.as_bytes(), xxh3_64(kind.as_bytes())) as u32)
    }

    /// This fact with one more value.
    pub fn and(self, value: &str) -> Self {
        Self(xxh3_64_with_seed(value.as_bytes(), self.0.into()) as u32)
    }
}

const CLUES_OF_A_TAG: usize = 4;

/// One way to analyse a word. Its vector is the sum of those of its clues, so a tag that no tree had is still
/// judged by its parts.
pub type Tag<C = Clue> = [C; CLUES_OF_A_TAG];

/// The positions of a sentence, each with its clues and its tags.
#[derive(Clone, Debug)]
pub struct Sentence<C = Clue> {
    pub(crate) clues: Vec<C>,
    pub(crate) tags: Vec<Tag<C>>,
    /// For each position, where its clues and its tags end.
    ends: Vec<[u32; 2]>,
}

impl<C> Default for Sentence<C> {
    fn default() -> Self {
        Self { clues: Vec::new(), tags: Vec::new(), ends: Vec::new() }
    }
}

impl<C: Copy> Sentence<C> {
    /// Adds a position. Tags are numbered through the sentence, in the order in which they are added.
    pub fn push(&mut self, clues: &[C], tags: &[Tag<C>]) {
        self.clues.extend_from_slice(clues);
        self.tags.extend_from_slice(tags);
        self.ends.push([self.clues.len() as u32, self.tags.len() as u32]);
    }

    /// The number of positions.
    pub fn positions(&self) -> usize {
        self.ends.len()
    }

    /// The numbers of the tags of a position.
    pub fn tags_at(&self, position: usize) -> Range<usize> {
        self.starts(position)[1] as usize..self.ends[position][1] as usize
    }

    /// The tag with this number.
    pub fn tag(&self, number: u32) -> &Tag<C> {
        &self.tags[number as usize]
    }

    pub(crate) fn clues_at(&self, position: usize) -> &[C] {
        &self.clues[self.starts(position)[0] as usize..self.ends[position][0] as usize]
    }

    fn starts(&self, position: usize) -> [u32; 2] {
        position.checked_sub(1).map_or([0, 0], |before| self.ends[before])
    }
}

/// The row of a clue's vector in its table. That of an unknown clue lies beyond the table.
pub(crate) type Row = u32;

impl Sentence {
    /// The sentence with each clue's place in a sorted list of the known ones.
    pub(crate) fn numbered(&self, position_clues: &[Clue], tag_clues: &[Clue]) -> Sentence<Row> {
        let row = |known: &[Clue], clue: Clue| known.binary_search(&clue).map_or(Row::MAX, |row| row as Row);
        Sentence {
            clues: self.clues.iter().map(|&clue| row(position_clues, clue)).collect(),
            tags: self.tags.iter().map(|tag| tag.map(|clue| row(tag_clues, clue))).collect(),
            ends: self.ends.clone(),
        }
    }
}
