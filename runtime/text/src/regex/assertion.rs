//! Conditions on the place between two characters: anchors and word boundaries.

use serde::{Deserialize, Serialize};

use super::class::{Class, ends_line};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Assertion {
    LineStart,
    LineEnd,
    TextStart,
    TextEnd,
    /// Nothing but line ends follows.
    LastLineEnd,
    WordBoundary,
    /// Between two characters that are both in a word or both outside; never at either end of the text.
    NoWordBoundary,
    WordStart,
    WordEnd,
}

impl Assertion {
    /// Whether the condition holds at `position`. `starts_line` says whether the text is the start of a line.
    pub fn holds(self, text: &str, position: usize, starts_line: bool) -> bool {
        let Some((before, after)) = text.split_at_checked(position) else { return false };
        let (previous, next) = (|| before.chars().next_back(), || after.chars().next());
        let is_word =
            |character: Option<char>| character.is_some_and(|character| Class::Word.contains(character));
        let splits_line_end = || before.ends_with('\r') && after.starts_with('\n');
        match self {
            Self::LineStart => {
                previous().map_or(starts_line, |previous| ends_line(previous) && !splits_line_end())
            }
            Self::LineEnd => next().is_none_or(|next| ends_line(next) && !splits_line_end()),
            Self::TextStart => before.is_empty(),
            Self::TextEnd => after.is_empty(),
            Self::LastLineEnd => after.chars().all(ends_line),
            Self::WordBoundary => is_word(previous()) != is_word(next()),
            Self::NoWordBoundary => {
                !before.is_empty() && !after.is_empty() && is_word(previous()) == is_word(next())
            }
            Self::WordStart => !is_word(previous()) && is_word(next()),
            Self::WordEnd => is_word(previous()) && !is_word(next()),
        }
    }
}
