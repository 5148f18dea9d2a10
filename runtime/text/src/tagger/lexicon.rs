//! The words that the tagger knows, each with its distribution over tags.
//!
//! Models are trained with ACE, for which two spellings are one word if they have the same hash code and differ
//! only in ASCII case. The code depends on the case of the last six bytes alone, so `Bill` is not `bill` but
//! `Company` is `company`. Lookup must draw the same line to find what training stored.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{Candidate, score};

const BUCKETS: usize = 8192;

/// A candidate is stored as its tag and then its score.
const CANDIDATE_BYTES: usize = 1 + score::BYTES;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Lexicon {
    /// Where each bucket starts in `entries`, and then where the last one ends.
    buckets: Vec<usize>,
    /// Each entry is a length byte, a word, and four bytes for the offset of its distribution.
    #[serde(with = "serde_bytes")]
    entries: Vec<u8>,
    /// Each distribution is a count byte and that many candidates. Most are shared by many words.
    #[serde(with = "serde_bytes")]
    distributions: Vec<u8>,
}

/// Collects the words of a [`Lexicon`].
pub(super) struct LexiconBuilder {
    buckets: Vec<Vec<u8>>,
    distributions: Vec<u8>,
    offsets: HashMap<Vec<u8>, u32>,
}

impl Lexicon {
    pub fn look_up(&self, word: &[u8]) -> Option<impl Iterator<Item = Candidate>> {
        let code = hash_code(word);
        let bucket = code % BUCKETS;
        let mut entries = self.entries.get(*self.buckets.get(bucket)?..*self.buckets.get(bucket + 1)?)?;
        let offset = loop {
            let (&length, rest) = entries.split_first()?;
            let (known, rest) = rest.split_at_checked(length.into())?;
            let (offset, rest) = rest.split_first_chunk()?;
            if known.eq_ignore_ascii_case(word) && hash_code(known) == code {
                break u32::from_le_bytes(*offset);
            }
            entries = rest;
        };
        let (&count, rest) = self.distributions.get(offset as usize..)?.split_first()?;
        let candidates = rest.as_chunks::<CANDIDATE_BYTES>().0.get(..count.into())?;
        Some(candidates.iter().map(|&[tag, score @ ..]| (tag, score::decode(score))))
    }
}

impl LexiconBuilder {
    pub fn new() -> Self {
        Self { buckets: vec![Vec::new(); BUCKETS], distributions: Vec::new(), offsets: HashMap::new() }
    }

    /// Adds a word, or returns `None` if it or its distribution does not fit the tables.
    pub fn add(&mut self, word: &[u8], candidates: &[Candidate]) -> Option<()> {
        let length = u8::try_from(word.len()).ok()?;
        let mut distribution = vec![u8::try_from(candidates.len()).ok()?];
        for &(tag, score) in candidates {
            distribution.push(tag);
            distribution.extend(score::encode(score));
        }
        let end = u32::try_from(self.distributions.len()).ok()?;
        let offset = self.offsets.entry(distribution).or_insert_with_key(|distribution| {
            self.distributions.extend(distribution);
            end
        });
        let bucket = &mut self.buckets[hash_code(word) % BUCKETS];
        bucket.push(length);
        bucket.extend(word);
        bucket.extend(offset.to_le_bytes());
        Some(())
    }

    pub fn finish(self) -> Lexicon {
        let mut lexicon =
            Lexicon { buckets: vec![0], entries: Vec::new(), distributions: self.distributions };
        for bucket in self.buckets {
            lexicon.entries.extend(bucket);
            lexicon.buckets.push(lexicon.entries.len());
        }
        lexicon
    }
}

fn hash_code(word: &[u8]) -> usize {
    let widened = word.iter().map(|byte| i32::from(byte.cast_signed()).cast_unsigned());
    (widened.fold(0, |code, byte| (code << 5) ^ byte) % 65_535) as usize
}
