//! Works out which bytes a text must hold for a regex to match in it.
//!
//! A tokeniser notes the bytes of a line once, and then passes over most of its rules with one test each.

use serde::{Deserialize, Serialize};

use super::ByteSet;
use super::tree::{Enclosure, Node};

/// How many choices of bytes are kept; the rarest are the most telling.
const MOST_CHOICES: usize = 3;

/// A necessary condition on the set of bytes in a text.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Required {
    all_of: ByteSet,
    one_of_each: Vec<ByteSet>,
}

impl Required {
    pub fn of(tree: &Node) -> Self {
        let mut required = Self::default();
        required.add(tree);
        required.one_of_each.retain(|choice| !choice.meets(&required.all_of));
        required.one_of_each.sort_by_cached_key(frequency);
        required.one_of_each.dedup();
        required.one_of_each.truncate(MOST_CHOICES);
        required
    }

    #[inline]
    pub fn is_met_by(&self, present: &ByteSet) -> bool {
        self.all_of.is_subset_of(present) && self.one_of_each.iter().all(|choice| choice.meets(present))
    }

    fn add(&mut self, node: &Node) {
        match node {
            Node::Character(character) => self.all_of.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Node::Set(set) => self.one_of_each.push(set.last_bytes()),
            Node::Sequence(parts) => parts.iter().for_each(|part| self.add(part)),
            Node::Alternatives(branches) => {
                let (mut common, mut choice) = (ByteSet::FULL, Some(ByteSet::default()));
                for branch in branches.iter().map(Self::of) {
                    common = common.intersection(&branch.all_of);
                    choice = choice.zip(branch.rarest_choice()).map(|(one, other)| one.union(&other));
                }
                self.all_of = self.all_of.union(&common);
                self.one_of_each.extend(choice);
            }
            Node::Repeat(count, _) if count.least == 0 => {}
            Node::Assert(_)
            | Node::BackReference { .. }
            | Node::Enclosed(Enclosure::Look { negated: true, .. }, _) => {}
            Node::Repeat(_, body) | Node::Capture(_, body) | Node::Enclosed(_, body) => self.add(body),
        }
    }

    fn rarest_choice(&self) -> Option<ByteSet> {
        let rarest_byte = self.all_of.iter().min_by_key(|&byte| byte_frequency(byte));
        let single = rarest_byte.map(|byte| ByteSet::from_iter([byte]));
        single.into_iter().chain(self.one_of_each.first().copied()).min_by_key(frequency)
    }
}

fn frequency(choice: &ByteSet) -> u32 {
    choice.iter().map(byte_frequency).sum()
}

/// A rough guess at how many lines in a hundred hold the byte.
fn byte_frequency(byte: u8) -> u32 {
    match byte {
        b' ' => 100,
        b'a'..=b'z' | b'.' | b',' => 60,
        b'A'..=b'Z' | b'0'..=b'9' | 0xc0.. => 10,
        _ => 2,
    }
}
