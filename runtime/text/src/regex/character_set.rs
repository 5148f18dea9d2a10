//! Sets of characters: what a bracket expression, a class escape or a dot matches.

use serde::{Deserialize, Serialize};

use super::ByteSet;
use super::class::Class;
use crate::case::{lower_letter, upper_letter};

/// The most characters beyond ASCII that are worth listing one by one.
const MOST_LISTED: usize = 256;

/// A set as it is written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Members {
    pub ranges: Vec<(char, char)>,
    pub classes: Vec<Class>,
    /// A character that is in none of these classes is a member, unless there are none.
    pub complements: Vec<Class>,
    pub negated: bool,
    pub ignores_case: bool,
}

/// A set with its answers for ASCII worked out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct CharacterSet {
    ascii: ByteSet,
    /// Consulted for other characters only.
    members: Members,
}

impl CharacterSet {
    pub fn new(mut members: Members) -> Self {
        let ascii = (0..0x80).filter(|&byte| members.contains(char::from(byte))).collect();
        members.ranges.retain(|&(_, last)| !last.is_ascii());
        Self { ascii, members }
    }

    pub fn of(characters: &[char]) -> Self {
        Self::new(Members {
            ranges: characters.iter().map(|&one| (one, one)).collect(),
            ..Members::default()
        })
    }

    /// The offset after the character at `offset`, if there is one and it is in the set.
    #[inline]
    pub fn step(&self, text: &str, offset: usize) -> Option<usize> {
        let byte = *text.as_bytes().get(offset)?;
        if byte.is_ascii() {
            self.ascii.contains(byte).then_some(offset + 1)
        } else {
            self.step_wide(text, offset)
        }
    }

    fn step_wide(&self, text: &str, offset: usize) -> Option<usize> {
        let character = text.get(offset..)?.chars().next()?;
        self.members.contains(character).then(|| offset + character.len_utf8())
    }

    /// At least the bytes with which a member can begin in UTF-8.
    pub fn first_bytes(&self) -> ByteSet {
        self.bytes(|encoded| encoded[0])
    }

    /// At least the bytes with which a member can end in UTF-8.
    pub fn last_bytes(&self) -> ByteSet {
        self.bytes(|encoded| encoded[encoded.len() - 1])
    }

    fn bytes(&self, pick: fn(&[u8]) -> u8) -> ByteSet {
        let Members { ranges, classes, complements, negated, ignores_case } = &self.members;
        let listed = || ranges.iter().flat_map(|&(first, last)| first..=last);
        let is_open = *negated || !classes.is_empty() || !complements.is_empty();
        if is_open || (*ignores_case && !ranges.is_empty()) || listed().nth(MOST_LISTED).is_some() {
            return self.ascii.union(&ByteSet::NOT_ASCII);
        }
        let mut bytes = self.ascii;
        bytes.extend(listed().map(|character| pick(character.encode_utf8(&mut [0; 4]).as_bytes())));
        bytes
    }
}

impl Members {
    fn contains(&self, character: char) -> bool {
        // No change of case leads into or out of ASCII, so that the two parts of a set stay independent.
        let lists_other_case = || {
            [lower_letter(character), upper_letter(character)]
                .into_iter()
                .any(|other| other.is_ascii() == character.is_ascii() && self.lists(other))
        };
        (self.lists(character) || (self.ignores_case && lists_other_case())) != self.negated
    }

    fn lists(&self, character: char) -> bool {
        let is_in = |classes: &[Class]| classes.iter().any(|class| class.contains(character));
        self.ranges.iter().any(|&(first, last)| (first..=last).contains(&character))
            || is_in(&self.classes)
            || (!self.complements.is_empty() && !is_in(&self.complements))
    }
}
