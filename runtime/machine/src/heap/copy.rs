//! Copying a result out of the heap.
//!
//! The copy is breadth-first, as in Cheney's garbage collector, and is built above the heap's top. A node
//! is moved eight slots at a time; only its references and shared leaves join the queue. What has been
//! copied becomes a reference to its copy, which is how sharing is found again, and which uses up the heap.

use serde::{Deserialize, Serialize};
use wide::i32x8;

use super::{Address, Failed, Heap, Unifier};
use crate::{Cell, FeatureId, Hierarchy, Structure, Table};

/// Features that a copy leaves out, at any depth.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Restrictor {
    features: Vec<FeatureId>,
    /// Whether each type has one of them.
    affected: Table<u8>,
}

impl Restrictor {
    /// Leaves out these features.
    pub fn new(hierarchy: &Hierarchy, features: &[FeatureId]) -> Self {
        let affected = |ty| u8::from(features.iter().any(|&feature| hierarchy.slot(ty, feature).is_some()));
        Self { features: features.to_vec(), affected: hierarchy.types().map(affected).collect() }
    }

    /// Whether the feature is left out.
    pub fn hides(&self, feature: FeatureId) -> bool {
        self.features.contains(&feature)
    }
}

/// For each byte, the places of its set bits and their number.
static SET_BITS: ([[i32; 8]; 256], [u8; 256]) = {
    let mut table = ([[0; 8]; 256], [0; 256]);
    let mut at = 0;
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            table.0[byte][table.1[byte] as usize] = bit as i32;
            table.1[byte] += 1;
        }
        at += 1;
    }
    table
};

impl<'a> Unifier<'a> {
    /// The finished structure under `root`.
    pub fn copy(self, root: Address) -> Structure<'a> {
        self.copy_root(root, |_| None)
    }

    /// The finished structure under `root`, without the restrictor's features.
    pub fn copy_restricted(self, root: Address, restrictor: &Restrictor) -> Structure<'a> {
        let hierarchy = self.signature.hierarchy;
        self.copy_root(root, |header| {
            (restrictor.affected[header.ty().index()] != 0).then(|| (hierarchy.row(header.ty()), restrictor))
        })
    }

    /// A copy of `template` whose cells `holes` are filled with the values at `values`.
    #[inline]
    pub(crate) fn build(
        mut self,
        template: Structure<'_>,
        holes: &[u32],
        values: &[u32],
    ) -> Result<Structure<'a>, Failed> {
        let start = self.load(template)?.index();
        self.heap.sources[..holes.len()].copy_from_slice(&values[..holes.len()]);
        for (destination, hole) in self.heap.destinations.iter_mut().zip(holes) {
            *destination = start as u32 + hole;
        }
        let end = self.heap.top;
        Ok(self.fill(start, Progress { end, queued: holes.len() }, |_| None))
    }

    #[inline]
    fn copy_root<'r>(mut self, root: Address, hidden: impl Fn(Cell) -> Hidden<'r>) -> Structure<'a> {
        let start = self.heap.top;
        let mut progress = Progress { end: start, queued: 0 };
        let (at, cell) = self.resolve(root.index());
        self.copy_node(at, cell.unshared(), &mut progress, hidden(cell));
        self.fill(start, progress, hidden)
    }

    #[inline(always)]
    fn fill<'r>(
        mut self,
        start: usize,
        mut progress: Progress,
        hidden: impl Fn(Cell) -> Hidden<'r>,
    ) -> Structure<'a> {
        let mut next = 0;
        while next < progress.queued {
            let slot = self.heap.destinations[next] as usize;
            let (at, cell) = self.resolve(self.heap.sources[next] as usize);
            next += 1;
            if at >= start {
                self.point(slot, at);
            } else if cell.width() == 0 {
                self.heap.cells[slot] = cell.unshared();
                self.heap.cells[at] = Cell::reference(at, slot);
            } else {
                self.heap.cells[slot] = Cell::reference(slot, progress.end);
                self.copy_node(at, cell, &mut progress, hidden(cell));
            }
        }
        let heap: &'a Heap = self.heap;
        Structure(&heap.cells[start..progress.end])
    }

    #[inline(always)]
    fn copy_node(&mut self, at: usize, header: Cell, progress: &mut Progress, hidden: Hidden<'_>) {
        let (copy, width) = (progress.end, header.width());
        progress.end += 1 + width;
        self.heap.cells[copy] = header;
        self.heap.cells[at] = Cell::reference(at, copy);
        if let Some((row, restrictor)) = hidden {
            for (slot, &feature) in (1..=width).zip(row) {
                let cell = if restrictor.hides(feature) { Cell::ABSENT } else { self.heap.cells[at + slot] };
                self.heap.cells[copy + slot] = cell;
                self.heap.sources[progress.queued] = (at + slot) as u32;
                self.heap.destinations[progress.queued] = (copy + slot) as u32;
                progress.queued += usize::from(!cell.is_plain());
            }
            return;
        }
        let mut first = 1;
        loop {
            let cells = self.eight(at + first);
            put(bytemuck::cast_slice_mut(&mut self.heap.cells[copy + first..][..8]), cells);
            let shared: i32x8 = cells << 30;
            let waiting = (shared.to_bitmask() & ((1 << (width + 1 - first).min(8)) - 1)) as u8 as usize;
            let slots = i32x8::from_array(SET_BITS.0[waiting]);
            put(&mut self.heap.sources[progress.queued..][..8], slots + i32x8::splat((at + first) as i32));
            put(
                &mut self.heap.destinations[progress.queued..][..8],
                slots + i32x8::splat((copy + first) as i32),
            );
            progress.queued += SET_BITS.1[waiting] as usize;
            first += 8;
            if first > width {
                return;
            }
        }
    }
}

/// For a node that has restricted features: the feature in each slot, and the restrictor.
type Hidden<'r> = Option<(&'r [FeatureId], &'r Restrictor)>;

struct Progress {
    /// The end of the copy so far.
    end: usize,
    /// The end of the queue.
    queued: usize,
}

#[inline(always)]
fn put(place: &mut [u32], values: i32x8) {
    place.copy_from_slice(bytemuck::cast_slice(&values.to_array()));
}
