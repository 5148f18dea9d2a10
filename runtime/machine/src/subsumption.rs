//! Whether one finished structure says no more than another.

use crate::{Cell, Hierarchy, Signature, Structure};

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
        if let Some(verdict) = compare_alike(hierarchy, general.0, specific.0) {
            return verdict;
        }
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

/// Compares cell by cell, as far as the two structures have the same shape. Up to there, cells in the same
/// place are at the same paths.
#[inline]
fn compare_alike(hierarchy: &Hierarchy, general: &[Cell], specific: &[Cell]) -> Option<bool> {
    let compare = |general: &[Cell], specific: &[Cell]| {
        for (&ours, &theirs) in general.iter().zip(specific).filter(|(ours, theirs)| ours != theirs) {
            if ours.is_reference() || ours.retyped(theirs) != theirs {
                return Err(None);
            } else if !hierarchy.subsumes(ours.ty(), theirs.ty()) {
                return Err(Some(false));
            }
        }
        Ok(())
    };
    let common = general.len().min(specific.len());
    let ((ours, our_rest), (theirs, their_rest)) =
        (general[..common].as_chunks::<8>(), specific[..common].as_chunks::<8>());
    let mut differing = ours
        .iter()
        .zip(theirs)
        .filter(|(ours, theirs)| bytemuck::bytes_of(*ours) != bytemuck::bytes_of(*theirs));
    let outcome = differing
        .try_for_each(|(ours, theirs)| compare(ours, theirs))
        .and_then(|()| compare(our_rest, their_rest));
    outcome.err().unwrap_or((general.len() == specific.len()).then_some(true))
}
