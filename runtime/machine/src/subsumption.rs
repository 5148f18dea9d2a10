//! Whether one finished structure says no more than another.

use crate::{Cell, Signature, Structure};

/// Scratch space for subsumption tests.
#[derive(Default)]
pub struct Subsumption {
    /// For each shared value of the general structure, the value that it was matched with, plus one.
    images: Vec<u64>,
    pending: Vec<Pair>,
}

#[derive(Clone, Copy)]
struct Pair {
    general: u32,
    specific: u32,
    /// 0 while `specific` is in the specific structure. Otherwise it is in the table of constraints, and
    /// this tells apart the leaves that were opened to get there.
    opening: u32,
}

impl Subsumption {
    /// Whether all that `general` says holds in `specific`.
    ///
    /// A yes is always right. The answer can be a wrong no where `general` writes out sharing below a leaf
    /// that `specific` reaches by two paths.
    pub fn holds(
        &mut self,
        signature: Signature<'_>,
        general: Structure<'_>,
        specific: Structure<'_>,
    ) -> bool {
        let Signature { hierarchy, constraints } = signature;
        let general = general.0;
        self.images.clear();
        self.images.resize(general.len(), 0);
        self.pending.clear();
        self.pending.push(Pair { general: 0, specific: 0, opening: 0 });
        let (mut openings, mut next) = (0, 0);
        while let Some(&pair) = self.pending.get(next) {
            next += 1;
            let (at, mut other, mut opening) = (pair.general as usize, pair.specific as usize, pair.opening);
            let image = (u64::from(opening) << 32 | other as u64) + 1;
            match std::mem::replace(&mut self.images[at], image) {
                0 => {}
                earlier if earlier == image => continue,
                _ => return false,
            }
            let mut cells = if opening == 0 { specific.0 } else { &constraints.cells };
            let (header, mut other_header) = (general[at], cells[other]);
            if !hierarchy.subsumes(header.ty(), other_header.ty()) {
                return false;
            }
            if header.width() == 0 {
                continue;
            }
            if other_header.width() == 0 {
                openings += 1;
                (cells, opening) = (&constraints.cells, openings);
                other = constraints.spans[hierarchy.fold(other_header.ty())][0] as usize;
                other_header = cells[other];
            }
            if other_header.width() < header.width() {
                return false;
            }
            let slots = general[at + 1..][..header.width()].iter().zip(&cells[other + 1..]);
            for (slot, (&cell, &other_cell)) in (1..).zip(slots) {
                if cell.is_plain() {
                    if cell != other_cell
                        && cell != Cell::ABSENT
                        && !hierarchy.subsumes(cell.ty(), cells[other_cell.follow(other + slot)].ty())
                    {
                        return false;
                    }
                } else {
                    let general = cell.follow(at + slot) as u32;
                    self.pending.push(Pair {
                        general,
                        specific: other_cell.follow(other + slot) as u32,
                        opening,
                    });
                }
            }
        }
        true
    }
}
