//! A line in the course of rewriting, in which every character knows its position in the input.

use std::ops::Range;

use super::mask::Mask;

/// The origin of a character that stands for nothing in the input.
pub(super) const NOWHERE: i32 = -1;

/// The origin of an inserted character that waits to share the origin of the one after it. If none comes it
/// keeps this value, which shows in token spans just as it does in ACE.
pub(super) const WAITING: i32 = -2;

/// Text with side tables that have one entry for each byte.
#[derive(Default)]
pub(super) struct Line {
    pub text: String,
    /// The position in the input of the byte's character, counted in characters.
    pub origins: Vec<i32>,
    pub masks: Vec<Mask>,
}

impl Line {
    pub fn with_capacity(bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            origins: Vec::with_capacity(bytes),
            masks: Vec::with_capacity(bytes),
        }
    }

    /// Appends `input`, each of whose characters is its own origin.
    pub fn push_input(&mut self, input: &str) {
        let mut origin = NOWHERE;
        self.origins.extend((0..input.len()).map(|byte| {
            origin = origin.saturating_add(input.is_char_boundary(byte).into());
            origin
        }));
        self.text.push_str(input);
        self.masks.resize(self.text.len(), Mask::Outside);
    }

    pub fn push(&mut self, character: char, origin: i32) {
        self.text.push(character);
        for _ in 0..character.len_utf8() {
            self.origins.push(origin);
            self.masks.push(Mask::Outside);
        }
    }

    pub fn copy(&mut self, source: &Line, range: Range<usize>) {
        self.text.push_str(&source.text[range.clone()]);
        self.origins.extend_from_slice(&source.origins[range.clone()]);
        self.masks.extend_from_slice(&source.masks[range]);
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.origins.clear();
        self.masks.clear();
    }

    /// The span of input that `range` comes from. If it comes from nowhere, this is `(input_length, 0)`.
    pub fn span(&self, range: Range<usize>, input_length: i32) -> (i32, i32) {
        let origins = self.origins[range].iter().filter(|&&origin| origin != NOWHERE);
        origins.fold((input_length, 0), |(from, to), &origin| {
            (from.min(origin), to.max(origin.saturating_add(1)))
        })
    }
}
