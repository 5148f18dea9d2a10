//! Whether one finished structure says no more than another.

use std::hint::cold_path;

use crate::{Cell, Hierarchy, Signature, Structure};

/// Scratch space for subsumption tests.
#[derive(Default)]
pub struct Subsumption {
    /// For each shared value of the general structure, the value that it was matched with, or else 0.
    images: Vec<u64>,
    /// Nodes of the general structure whose slots have yet to be compared.
    pending: Vec<u32>,
}

/// The high half of an image, whose low half is a place, while that is in the specific structure. Otherwise it is in
/// the table of constraints, and higher numbers tell apart the leaves that were opened to get there.
const UNOPENED: u64 = 1 << 32;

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
        compare_alike(signature.hierarchy, general.0, specific.0)
            .unwrap_or_else(|| self.walk(&signature, general.0, specific.0))
    }

    #[inline(never)]
    fn walk(&mut self, signature: &Signature<'_>, general: &[Cell], specific: &[Cell]) -> bool {
        let Signature { hierarchy, constraints } = signature;
        self.images.clear();
        self.images.resize(general.len(), 0);
        self.pending.resize(self.pending.len().max(general.len()), 0);
        let (images, pending) = (&mut self.images[..general.len()], &mut self.pending[..general.len()]);
        let (mut at, mut waiting, mut openings) = (0, 0, UNOPENED);
        images[0] = UNOPENED;
        if !hierarchy.subsumes(general[0].ty(), specific[0].ty()) {
            return false;
        }
        loop {
            let (mut other, mut opening) = (images[at] as u32 as usize, images[at] >> 32 << 32);
            let (width, mut cells) =
                (general[at].width(), if opening == UNOPENED { specific } else { &constraints.cells });
            if cells[other].width() < width {
                cold_path();
                if cells[other].is_node() {
                    return false;
                }
                openings += UNOPENED;
                other = constraints.spans[hierarchy.fold(cells[other].ty())][0] as usize;
                (cells, opening) = (&constraints.cells, openings);
                if cells[other].width() < width {
                    return false;
                }
            }
            let (our_slots, their_slots) = (&general[at + 1..][..width], &cells[other + 1..][..width]);
            for (slot, (&own, &theirs)) in (1..).zip(our_slots.iter().zip(their_slots)) {
                if own == theirs && own.is_plain() {
                    continue;
                }
                let (mut ours, value) = (own, theirs.follow(other + slot));
                if !own.is_plain() {
                    let (place, image) = (own.follow(at + slot), opening | value as u64);
                    match std::mem::replace(&mut images[place], image) {
                        0 => ours = general[place],
                        earlier if earlier == image => continue,
                        _ => return false,
                    }
                    pending[waiting] = place as u32;
                    waiting += usize::from(ours.is_node());
                }
                if ours != cells[value] && !hierarchy.subsumes(ours.ty(), cells[value].ty()) {
                    return false;
                }
            }
            let Some(rest) = waiting.checked_sub(1) else { return true };
            (at, waiting) = (pending[rest] as usize, rest);
        }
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
