//! A set of numbered strings that can be searched in place in an image.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::Table;

/// Distinct strings, numbered from 0 in the order in which they were added.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Names {
    text: Table<u8>,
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
    pub fn text(&self, number: usize) -> &str {
        std::str::from_utf8(self.bytes(number)).expect("only strings are added")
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
            self.text.edit(|all| all.extend_from_slice(text.as_bytes()));
            self.ends.push(self.text.len() as u32);
            self.buckets.edit(|buckets| buckets[bucket] = self.ends.len() as u32);
        }
        self.buckets[bucket] as usize - 1
    }

    fn bytes(&self, number: usize) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[number] as usize]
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
