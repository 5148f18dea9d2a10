//! Builds a tagger from the parts of a model, checking each.

use std::fmt;

use super::lexicon::{Lexicon, LexiconBuilder};
use super::{FULL_STOP, Tag, Tagger, guess, score};

/// The table of transitions grows with the cube of this number.
const MOST_TAGS: usize = 200;

/// Collects a model. Tags are referred to by their index, and every score is the natural logarithm of a
/// probability, kept to six decimals.
pub struct TaggerBuilder {
    tagger: Tagger,
    lexicon: LexiconBuilder,
}

/// Why a part of a model was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelError(String);

impl TaggerBuilder {
    /// Starts a model with these tags and their overall scores. They must include `.` and the Penn Treebank tags
    /// that unknown words are given.
    pub fn new(tags: Vec<(String, f64)>) -> Result<Self, ModelError> {
        if tags.len() > MOST_TAGS {
            return Err(ModelError(format!("a model may have at most {MOST_TAGS} tags")));
        }
        let transitions = score::IMPOSSIBLE.repeat(tags.len().pow(3));
        let tags = tags.into_iter().map(|(name, prior)| Tag { name, prior }).collect();
        let tagger = Tagger { tags, lexicon: Lexicon::default(), transitions };
        match guess::TAGS.into_iter().chain([FULL_STOP]).find(|name| tagger.tag_named(name).is_none()) {
            Some(name) => {
                Err(ModelError(format!("the model lacks the tag `{name}`, which the tagger needs")))
            }
            None => Ok(Self { tagger, lexicon: LexiconBuilder::new() }),
        }
    }

    /// Adds a word with the score of each tag that it can have. Of two equal words the first counts.
    pub fn add_word(&mut self, word: &str, scores: &[(usize, f64)]) -> Result<(), ModelError> {
        let candidates: Result<Vec<_>, _> =
            scores.iter().map(|&(tag, score)| Ok((self.tag(tag)?, score))).collect();
        let added = self.lexicon.add(word.as_bytes(), &candidates?);
        added.ok_or_else(|| ModelError("a word may have at most 255 bytes and 255 tags".into()))
    }

    /// Sets the score of the last of three successive tags, given the other two. Unset triples are impossible.
    pub fn set_transition(
        &mut self,
        [first, second, third]: [usize; 3],
        score: f64,
    ) -> Result<(), ModelError> {
        let offset = self.tagger.transition_offset([self.tag(first)?, self.tag(second)?, self.tag(third)?]);
        self.tagger.transitions[offset..][..score::BYTES].copy_from_slice(&score::encode(score));
        Ok(())
    }

    /// The finished tagger.
    pub fn finish(self) -> Tagger {
        Tagger { lexicon: self.lexicon.finish(), ..self.tagger }
    }

    fn tag(&self, index: usize) -> Result<u8, ModelError> {
        let tag = u8::try_from(index).ok().filter(|_| index < self.tagger.tags.len());
        tag.ok_or_else(|| ModelError(format!("there is no tag number {index}")))
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for ModelError {}
