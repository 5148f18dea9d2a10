//! The syntax tree of a regular expression.

use serde::{Deserialize, Serialize};

use super::assertion::Assertion;
use super::character_set::CharacterSet;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Character(char),
    Set(CharacterSet),
    Assert(Assertion),
    BackReference { group: u32, ignores_case: bool },
    Sequence(Vec<Node>),
    Alternatives(Vec<Node>),
    Capture(u32, Box<Node>),
    Repeat(Count, Box<Node>),
    Enclosed(Enclosure, Box<Node>),
}

/// How often something repeats, and which number is tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Count {
    pub least: u32,
    pub most: Option<u32>,
    pub lazy: bool,
}

/// A part that is matched on its own: backtracking never re-enters it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Enclosure {
    Atomic,
    /// Look-around, which starts `behind` characters back and consumes nothing.
    Look {
        behind: u32,
        negated: bool,
    },
}

impl Node {
    /// The number of characters in every match, if that is fixed.
    pub fn width(&self) -> Option<u32> {
        match self {
            Node::Character(_) | Node::Set(_) => Some(1),
            Node::Assert(_) | Node::Enclosed(Enclosure::Look { .. }, _) => Some(0),
            Node::BackReference { .. } => None,
            Node::Sequence(parts) => parts.iter().try_fold(0_u32, |sum, part| sum.checked_add(part.width()?)),
            Node::Alternatives(branches) => {
                branches.iter().map(Node::width).reduce(|one, other| one.filter(|_| one == other))?
            }
            Node::Capture(_, body) | Node::Enclosed(Enclosure::Atomic, body) => body.width(),
            Node::Repeat(count, body) if count.most == Some(count.least) => {
                body.width()?.checked_mul(count.least)
            }
            Node::Repeat(..) => None,
        }
    }
}
