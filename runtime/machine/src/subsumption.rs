//! Whether one finished structure says no more than another.

use wide::i32x8;

use crate::code::bits;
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
        let mut openings = 0;
        while let Some(pair) = self.pending.pop() {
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
            for first in (1..=header.width()).step_by(8) {
                let (ours, theirs) = (eight(general, at + first), eight(cells, other + first));
                let inside = (1 << (header.width() + 1 - first).min(8)) - 1;
                let shared = (ours << Cell::SHARED.leading_zeros()).to_bitmask() & inside;
                let idle = (ours.simd_eq(i32x8::ZERO) | ours.simd_eq(theirs)).to_bitmask();
                for slot in bits((inside & !shared & !idle).into()).map(|bit| first + bit) {
                    let value = cells[cells[other + slot].follow(other + slot)];
                    if !hierarchy.subsumes(general[at + slot].ty(), value.ty()) {
                        return false;
                    }
                }
                for slot in bits(shared.into()).map(|bit| first + bit) {
                    let [general, specific] = [(general, at), (cells, other)]
                        .map(|(cells, node)| cells[node + slot].follow(node + slot) as u32);
                    self.pending.push(Pair { general, specific, opening });
                }
            }
        }
        true
    }
}

/// The eight cells from `at` on, with zeros beyond the end.
#[inline(always)]
fn eight(cells: &[Cell], at: usize) -> i32x8 {
    match cells.get(at..at + 8) {
        Some(cells) => bytemuck::pod_read_unaligned(bytemuck::cast_slice(cells)),
        None => i32x8::from_array(std::array::from_fn(|slot| {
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
