//! The compiled form of a regular expression: instructions for a backtracking matcher.
//!
//! The matcher has a position in the text and numbered slots that hold positions. Slots `2n` and `2n + 1` are
//! the ends of group `n`; those after the groups belong to loops.

use serde::{Deserialize, Serialize};

use super::ByteSet;
use super::assertion::Assertion;
use super::character_set::CharacterSet;
use super::tree::{Count, Enclosure};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Program {
    pub instructions: Vec<Instruction>,
    /// The text of all literals, one after the other.
    pub literals: String,
    pub sets: Vec<CharacterSet>,
    /// For each [`Instruction::Run`], at least the bytes that can come after it in a match.
    pub followers: Vec<ByteSet>,
    pub groups: u32,
    pub slots: u16,
    /// At least the bytes at which a match can start.
    pub first_bytes: ByteSet,
    pub restart: Restart,
}

/// An instruction passes on to the next unless it says otherwise. One that fails resumes the latest open choice.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Instruction {
    /// Consumes this range of the literals.
    Literal {
        start: u32,
        end: u32,
    },
    /// Consumes one character of a set.
    Set(u32),
    /// Consumes a number of characters of a set, leaving one open choice for all other numbers.
    Run {
        set: u32,
        count: Count,
        followers: u32,
    },
    /// Consumes what a group matched.
    BackReference {
        group: u32,
        ignores_case: bool,
    },
    Assert(Assertion),
    /// Stores the position in a slot.
    Save(u16),
    /// Goes to `first`, leaving `second` as an open choice.
    Split {
        first: u32,
        second: u32,
    },
    Jump(u32),
    /// Leaves a loop whose body consumed nothing since the slot was saved.
    JumpIfStill {
        slot: u16,
        to: u32,
    },
    /// Matches the instructions that follow up to their own `Match`, then goes to `after`.
    Enclosed {
        enclosure: Enclosure,
        after: u32,
    },
    Match,
}

/// Where a search tries next when no match starts at some place.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) enum Restart {
    #[default]
    NextCharacter,
    /// The pattern begins with `^`.
    NextLine,
    /// The pattern begins with an unbounded run of this set, so a later start within the run would fail too.
    AfterRun(u32),
}

impl Program {
    /// The program that matches one character of `set`.
    pub fn one_of(set: CharacterSet) -> Self {
        let instructions = vec![Instruction::Set(0), Instruction::Match];
        Self { instructions, slots: 2, first_bytes: set.first_bytes(), sets: vec![set], ..Self::default() }
    }
}
