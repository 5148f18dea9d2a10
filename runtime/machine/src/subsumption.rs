//! Whether one finished structure says no more than another.

use wide::i32x4;

use crate::code::bits;
use crate::heap::memory::{GROUP, first_group, flagged};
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
        let (images, mut openings) = (&mut self.images[..general.len()], 0);
        let mut pair = Pair { general: 0, specific: 0, opening: 0 };
        images[0] = pair.image();
        if !hierarchy.subsumes(general[0].ty(), specific.0[0].ty()) {
            return false;
        }
        loop {
            let (at, mut other, mut opening) = (pair.general as usize, pair.specific as usize, pair.opening);
            let (width, mut cells) =
                (general[at].width(), if opening == 0 { specific.0 } else { &constraints.cells });
            if cells[other].width() < width {
                if cells[other].is_node() {
                    return false;
                }
                openings += 1;
                other = constraints.spans[hierarchy.fold(cells[other].ty())][0] as usize;
                (cells, opening) = (&constraints.cells, openings);
                if cells[other].width() < width {
                    return false;
                }
            }
            for first in (1..width + 1).step_by(GROUP as usize) {
                let (ours, theirs) = (group(general, at + first), group(cells, other + first));
                let idle = (ours.simd_eq(i32x4::ZERO) | ours.simd_eq(theirs)).to_bitmask()
                    & !flagged(ours, Cell::SHARED);
                for slot in
                    bits((first_group((width + 1 - first) as u32) & !idle).into()).map(|bit| first + bit)
                {
                    let (own, value) = (general[at + slot], cells[other + slot].follow(other + slot));
                    let (place, mut ours) = (own.follow(at + slot), own);
                    if !own.is_plain() {
                        let below = Pair { general: place as u32, specific: value as u32, opening };
                        match std::mem::replace(&mut images[place], below.image()) {
                            0 => ours = general[place],
                            earlier if earlier == below.image() => continue,
                            _ => return false,
                        }
                        if ours.is_node() {
                            self.pending.push(below);
                        }
                    }
                    if !hierarchy.subsumes(ours.ty(), cells[value].ty()) {
                        return false;
                    }
                }
            }
            let Some(next) = self.pending.pop() else { return true };
            pair = next;
        }
    }
}

impl Pair {
    /// The specific value as a number that is not 0.
    fn image(self) -> u64 {
        (u64::from(self.opening) << 32 | u64::from(self.specific)) + 1
    }
}

/// The group of cells from `at` on, with zeros beyond the end.
#[inline(always)]
fn group(cells: &[Cell], at: usize) -> i32x4 {
    match cells.get(at..at + GROUP as usize) {
        Some(cells) => bytemuck::pod_read_unaligned(bytemuck::cast_slice(cells)),
        None => i32x4::from_array(std::array::from_fn(|slot| {
            cells.get(at + slot).map_or(0, |cell| cell.0 as i32)
        })),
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
