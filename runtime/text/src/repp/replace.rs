//! Writes the replacement for one match, and decides where in the input its characters come from.
//!
//! Copied groups keep their origins. Literal characters are paired, from left to right, with the matched
//! characters that are dropped; blanks and tabs take no part on either side. A dropped character is noticed just
//! before a later group is copied, or at the end of the match. It gives its origin to the latest literal that
//! lacks one, and to the waiting literals right before that; failing that, to the next literal.

use std::ops::Range;

use super::Piece;
use super::line::{Line, NOWHERE, WAITING};

/// Appends to `new` what replaces the part `matched` of `old`. `group` says what each group matched.
pub(super) fn replace(
    old: &Line,
    new: &mut Line,
    matched: Range<usize>,
    pieces: &[Piece],
    group: impl Fn(u8) -> Option<Range<usize>>,
) {
    let mut writer = Writer { old, new, read: matched.start, spare_origin: NOWHERE, open_literal: None };
    for piece in pieces {
        match piece {
            Piece::Literal(text) => text.chars().for_each(|character| writer.insert(character)),
            Piece::Group(number) => group(*number).into_iter().for_each(|range| writer.copy(range)),
        }
    }
    writer.drop_until(matched.end);
}

struct Writer<'a> {
    old: &'a Line,
    new: &'a mut Line,
    /// How far the old line is accounted for.
    read: usize,
    /// The origin of the latest dropped character, until a literal takes it.
    spare_origin: i32,
    /// The bytes of the latest literal that has no origin.
    open_literal: Option<Range<usize>>,
}

impl Writer<'_> {
    fn insert(&mut self, character: char) {
        if matches!(character, ' ' | '\t') {
            return self.new.push(character, NOWHERE);
        }
        let start = self.new.text.len();
        let origin = std::mem::replace(&mut self.spare_origin, NOWHERE);
        self.new.push(character, origin);
        if origin == NOWHERE
            && let Some(earlier) = self.open_literal.replace(start..self.new.text.len())
        {
            self.new.origins[earlier].fill(WAITING);
        }
    }

    fn copy(&mut self, range: Range<usize>) {
        self.drop_until(range.start);
        if self.read == range.start {
            self.read = range.end;
        } else {
            // A group that is copied out of order accounts for as many characters as it has, whichever they are.
            let length = self.old.text[range.clone()].chars().count();
            self.read += self.old.text[self.read..].chars().take(length).map(char::len_utf8).sum::<usize>();
        }
        self.new.copy(self.old, range);
    }

    fn drop_until(&mut self, end: usize) {
        for (offset, character) in self.old.text.get(self.read..end).unwrap_or_default().char_indices() {
            if matches!(character, ' ' | '\t') {
                continue;
            }
            let origin = self.old.origins[self.read + offset];
            self.spare_origin = match self.open_literal.take() {
                Some(literal) => {
                    let before = self.new.origins[..literal.start].iter().rev();
                    let waiting = before.take_while(|&&origin| origin == WAITING).count();
                    self.new.origins[literal.start - waiting..literal.end].fill(origin);
                    NOWHERE
                }
                None => origin,
            };
        }
        self.read = self.read.max(end);
    }
}
