//! A part-of-speech tagger: a hidden Markov model whose states are pairs of tags.
//!
//! Each word gets a distribution over tags from the model's word list (`lexicon`) or from its spelling (`guess`),
//! and the likeliest sequence of tags is chosen (`viterbi`). The large tables are strings of bytes, so reading a
//! stored tagger is little more than a copy. Nothing is remembered from one sentence to the next.

mod builder;
mod guess;
mod lexicon;
mod score;
mod viterbi;

use serde::{Deserialize, Serialize};

pub use builder::{ModelError, TaggerBuilder};

use crate::Token;
use lexicon::Lexicon;

/// Characters that are removed from a token before it is looked up. Punctuation thus becomes the empty word.
const IGNORED: &[u8] = br#".?![]",'|{}()\/"#;

/// The tag that is taken to stand twice before every sentence.
const FULL_STOP: &str = ".";

/// A tagging model, built with a [`TaggerBuilder`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tagger {
    tags: Vec<Tag>,
    lexicon: Lexicon,
    /// The score of a tag after two others, for every triple, in the order of [`Tagger::transition_offset`].
    #[serde(with = "serde_bytes")]
    transitions: Vec<u8>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Tag {
    name: String,
    /// The logarithm of the tag's overall probability.
    prior: f64,
}

/// A tag that a word may have, and the logarithm of its probability given the word.
type Candidate = (u8, f64);

impl Tagger {
    /// Gives every token its likeliest tag, with the probability `1.0`. The tokens are taken as one sentence.
    pub fn tag(&self, tokens: &mut [Token]) {
        let mut search = viterbi::Search::new(self);
        let (mut word, mut candidates) = (Vec::new(), Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            word.clear();
            word.extend(token.form.bytes().filter(|byte| !IGNORED.contains(byte)));
            candidates.clear();
            match self.lexicon.look_up(&word) {
                Some(known) => candidates.extend(known),
                None => candidates.extend(
                    guess::guess(&word, index)
                        .filter_map(|(name, score)| Some((self.tag_named(name)?, score))),
                ),
            }
            candidates.sort_unstable_by_key(|&(tag, _)| tag);
            search.add_word(&candidates);
        }
        for (token, tag) in tokens.iter_mut().rev().zip(search.best_tags_backwards()) {
            token.tags = self
                .tags
                .get(usize::from(tag))
                .map(|tag| (tag.name.clone(), "1.0".into()))
                .into_iter()
                .collect();
        }
    }

    fn tag_named(&self, name: &str) -> Option<u8> {
        u8::try_from(self.tags.iter().position(|tag| tag.name == name)?).ok()
    }

    /// The logarithm of the probability of the last of three tags, given the other two.
    fn transition(&self, triple: [u8; 3]) -> f64 {
        let bytes = self.transitions.get(self.transition_offset(triple)..).and_then(<[u8]>::first_chunk);
        bytes.map_or(f64::NEG_INFINITY, |&bytes| score::decode(bytes))
    }

    fn transition_offset(&self, triple: [u8; 3]) -> usize {
        triple.into_iter().fold(0, |index, tag| index * self.tags.len() + usize::from(tag)) * score::BYTES
    }
}
