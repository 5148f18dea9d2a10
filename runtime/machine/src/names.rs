//! A set of numbered strings that can be searched in place in an image.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::table::{Table, Text};

/// Distinct strings, numbered from 0 in the order in which they were added.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Names {
    text: Text,
    ends: Table<u32>,
    /// Open addressing; a bucket holds a number plus one, or 0.
    buckets: Table<u32>,
}

impl Names {
    /// How many strings there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The string with this number.
    #[inline]
    pub fn text(&self, number: usize) -> &str {
        &self.text[self.place(number)]
    }

    /// All strings, in order.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|number| self.text(number))
    }

    /// The number of this string, if it is in the set.
    pub fn find(&self, text: &str) -> Option<usize> {
        if self.buckets.is_empty() {
            return None;
        }
        (self.buckets[self.bucket(text.as_bytes())] as usize).checked_sub(1)
    }

    /// The number of this string, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> usize {
        if self.len() * 2 >= self.buckets.len() {
            self.grow();
        }
        let bucket = self.bucket(text.as_bytes());
        if self.buckets[bucket] == 0 {
            self.text.push(text);
            self.ends.push(self.text.len() as u32);
            self.buckets.edit(|buckets| buckets[bucket] = self.ends.len() as u32);
        }
        self.buckets[bucket] as usize - 1
    }

    #[inline]
    fn place(&self, number: usize) -> std::ops::Range<usize> {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[number] as usize
    }

    fn bytes(&self, number: usize) -> &[u8] {
        &self.text.as_bytes()[self.place(number)]
    }

    /// The bucket that holds the text, or the empty one where it belongs.
    fn bucket(&self, text: &[u8]) -> usize {
        let mask = self.buckets.len() - 1;
        let mut at = xxh3_64(text) as usize & mask;
        while self.buckets[at] != 0 && self.bytes(self.buckets[at] as usize - 1) != text {
            at = (at + 1) & mask;
        }
        at
    }

    fn grow(&mut self) {
        let mut buckets = vec![0; (self.buckets.len() * 2).max(16)];
        let mask = buckets.len() - 1;
        for number in 0..self.len() {
            let mut at = xxh3_64(self.bytes(number)) as usize & mask;
            while buckets[at] != 0 {
                at = (at + 1) & mask;
            }
            buckets[at] = number as u32 + 1;
        }
        self.buckets = buckets.into();
    }
}
