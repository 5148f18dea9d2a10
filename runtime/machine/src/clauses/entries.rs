//! A cache of table entries with short keys, from which native code answers without a call of the built-in.
//!
//! A line has the header of a goal, the atoms in all but its last slot, and the leaf that is stored for the last. If
//! more than a leaf is stored, it has [`Cell::REFERENCE`] there, and the store keeps the record.

use super::{Atom, Record, Slots, Store};
use crate::{Address, Cell, Failed};

/// The number of lines.
pub const LINES: usize = 1 << 11;
/// The most slots that a goal can have.
pub const MAX_WIDTH: usize = 3;
/// The sum of a line's first words, each times its factor, has the line's number in its highest bits.
pub const FACTORS: [u32; MAX_WIDTH] = [0x85eb_ca6b, 0x9e37_79b9, 0xc2b2_ae35];

/// The header, two atoms or zeros, and the leaf. An empty line has no header.
pub type Line = [u32; MAX_WIDTH + 1];

impl Store {
    /// Says what record of the same type a goal's last slot is to be unified with, or that this is no longer known.
    #[inline]
    pub fn note_entry(&mut self, goal: Slots, record: Option<&Record>) {
        let (node, header): (Address, _) = (goal.0, self.memory.get(goal.0.0));
        if header.is_reference() || !(1..=MAX_WIDTH).contains(&header.width()) {
            return;
        }
        let mut line = [header.0, 0, 0, 0];
        (1..header.width()).for_each(|slot| line[slot] = self.atom(node.slot(slot - 1)).bits());
        let sum = line
            .iter()
            .zip(FACTORS)
            .fold(0, |sum: u32, (word, factor)| sum.wrapping_add(word.wrapping_mul(factor)));
        let number = (sum >> (u32::BITS - LINES.ilog2())) as usize;
        if record.is_some() {
            self.entries.resize(LINES, None);
        }
        let Some(kept) = self.entries.get_mut(number) else { return };
        let value = record.map(|record| record.0[header.width()]);
        *kept = record.filter(|_| value.is_some_and(Cell::is_reference)).cloned();
        self.memory.mode.entries[number] = value.map_or([0; _], |value| {
            line[MAX_WIDTH] =
                if value.is_reference() { Cell::REFERENCE } else { Atom::of_cell(value).bits() };
            line
        });
    }

    /// A new value from the last slot of a line's record.
    #[inline]
    pub(super) fn recall_entry(&mut self, line: usize) -> Result<Address, Failed> {
        let record = self.entries.get(line).cloned().flatten().ok_or(Failed)?;
        let root = self.recall(&record)?;
        Ok(self.bind(root, record.0[0].width() - 1))
    }

    /// Forgets all that [`Store::note_entry`] has said.
    pub fn forget_entries(&mut self) {
        if !self.entries.is_empty() {
            self.entries.clear();
            self.memory.mode.entries.fill([0; _]);
        }
    }
}
