//! A cache of small table entries, from which native code answers without a call of the runtime.
//!
//! A line has the header of a goal, the atoms in all but its last slot, and the leaf that is stored for the last.

use super::{Atom, Slots, Store};
use crate::Address;

/// The number of lines.
pub const LINES: usize = 1 << 10;
/// The most slots that a goal can have.
pub const MAX_WIDTH: usize = 3;
/// The sum of a line's first words, each times its factor, has the line's number in its highest bits.
pub const FACTORS: [u32; MAX_WIDTH] = [0x85eb_ca6b, 0x9e37_79b9, 0xc2b2_ae35];

/// The header, two atoms or zeros, and the leaf. An empty line has no header.
pub type Line = [u32; MAX_WIDTH + 1];

impl Store {
    /// Says what leaf a goal's last slot is to be unified with, or that this is no longer known.
    #[inline]
    pub fn note_leaf(&mut self, goal: Slots, leaf: Option<Atom>) {
        let (node, header): (Address, _) = (goal.0, self.memory.get(goal.0.0));
        if header.is_reference() || !(1..=MAX_WIDTH).contains(&header.width()) {
            return;
        }
        let mut line = [header.0, 0, 0, leaf.map_or(0, Atom::bits)];
        (1..header.width()).for_each(|slot| line[slot] = self.atom(node.slot(slot - 1)).bits());
        let sum = line
            .iter()
            .zip(FACTORS)
            .fold(0, |sum: u32, (word, factor)| sum.wrapping_add(word.wrapping_mul(factor)));
        self.memory.mode.leaves[(sum >> (u32::BITS - LINES.ilog2())) as usize] =
            leaf.map_or([0; _], |_| line);
        self.has_leaves |= leaf.is_some();
    }

    /// Forgets all that [`Store::note_leaf`] has said.
    pub fn forget_leaves(&mut self) {
        if std::mem::take(&mut self.has_leaves) {
            self.memory.mode.leaves.fill([0; _]);
        }
    }
}
