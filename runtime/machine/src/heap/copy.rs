//! Copying a result out of the heap.
//!
//! The copy is breadth-first, as in Cheney's garbage collector, and is built above the heap's top. A node
//! is moved four slots at a time; only its references and shared leaves join the queue. What has been
//! copied becomes a reference to its copy, which is how sharing is found again, and which uses up the heap.

use serde::{Deserialize, Serialize};

use super::memory::{CELL, GROUP, Memory, first_group, flagged, index};
use super::{Address, Failed, Heap, Unifier};
use crate::code::MAX_HOLES;
use crate::code::native::Native;
use crate::{Cell, Constraints, FeatureId, Hierarchy, Signature, Structure, Table};

/// Features that a copy leaves out, at any depth.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Restrictor {
    /// By feature.
    hidden: Vec<bool>,
    /// Whether each type has one of them.
    affected: Table<u8>,
}

impl Restrictor {
    /// Leaves out these features.
    pub fn new(hierarchy: &Hierarchy, features: &[FeatureId]) -> Self {
        let affected = |ty| u8::from(features.iter().any(|&feature| hierarchy.slot(ty, feature).is_some()));
        let hidden = (0..hierarchy.features.len())
            .map(|feature| features.contains(&FeatureId::new(feature)))
            .collect();
        Self { hidden, affected: hierarchy.types().map(affected).collect() }
    }

    /// The constraints of a signature without the features that are left out.
    pub fn constraints(&self, heap: &mut Heap, signature: Signature<'_>) -> Constraints {
        let mut constraints = Constraints::new(signature.hierarchy);
        for constraint in signature.hierarchy.types().filter_map(|ty| signature.constraints.get(ty)) {
            let mut unifier = heap.start(signature);
            let root = unifier.load(constraint).expect("the constraint has been in the heap");
            constraints.define(unifier.copy_restricted(root, self));
        }
        constraints
    }

    /// Whether the feature is left out.
    #[inline]
    pub fn hides(&self, feature: FeatureId) -> bool {
        self.hidden.get(feature.index()) == Some(&true)
    }
}

impl<'a> Unifier<'a> {
    /// The finished structure under `root`.
    pub fn copy(self, root: Address) -> Structure<'a> {
        self.heap.memory.copy(root.0, |_| None)
    }

    /// The finished structure under `root`, without the restrictor's features.
    pub fn copy_restricted(self, root: Address, restrictor: &Restrictor) -> Structure<'a> {
        let (hierarchy, affected) = (self.signature.hierarchy, &*restrictor.affected);
        self.heap.memory.copy(root.0, |header| {
            (affected[header.ty().index()] != 0).then(|| (hierarchy.row(header.ty()), restrictor))
        })
    }

    /// Says which value goes into a hole of the next `build`.
    #[inline]
    pub(crate) fn connect(&mut self, hole: usize, value: Address) {
        self.heap.memory.connected[hole % MAX_HOLES] = value.0.wrapping_add(self.heap.memory.origin());
    }

    /// A copy of `template` whose cells `holes` are filled with the values that have been connected.
    #[inline]
    pub(crate) fn build(
        mut self,
        template: Structure<'_>,
        holes: &[u32],
        native: Option<&Native>,
    ) -> Result<Structure<'a>, Failed> {
        let (start, memory) = (self.load(template)?.0, &mut *self.heap.memory);
        memory.queue_holes(start, holes);
        let end = match native {
            Some(native) => native.build(memory, start, holes.len()),
            None => memory.build(start, holes.len()),
        };
        Ok(memory.finish(start, end))
    }
}

/// For a node that has restricted features: the feature in each slot, and the restrictor.
type Hidden<'r> = Option<(&'r [FeatureId], &'r Restrictor)>;

/// The queue has pairs of a value's place and the slot of the copy that it goes into.
struct Progress {
    /// The end of the copy so far.
    end: u32,
    /// The end of the queue.
    queued: usize,
}

impl Memory {
    /// The low half of the first cell's address.
    #[inline(always)]
    fn origin(&self) -> u32 {
        self.cells.as_ptr().addr() as u32
    }

    #[inline]
    fn queue_holes(&mut self, start: u32, holes: &[u32]) {
        let (origin, queue) = (self.origin(), self.firsts.iter_mut().zip(&mut self.seconds));
        for ((value, slot), (address, hole)) in queue.zip(self.connected.iter().zip(holes)) {
            (*value, *slot) = (address.wrapping_sub(origin), start + hole * CELL);
        }
    }

    #[inline(never)]
    fn build(&mut self, start: u32, queued: usize) -> u32 {
        self.fill(start, Progress { end: self.top, queued }, |_| None)
    }

    #[inline(never)]
    fn copy<'r>(&mut self, root: u32, hidden: impl Fn(Cell) -> Hidden<'r>) -> Structure<'_> {
        let (start, (at, cell)) = (self.top, self.resolve(root));
        let mut progress = Progress { end: start, queued: 0 };
        self.copy_node(at, cell.unshared(), &mut progress, hidden(cell));
        let end = self.fill(start, progress, hidden);
        self.finish(start, end)
    }

    #[inline]
    fn finish(&mut self, start: u32, end: u32) -> Structure<'_> {
        self.top = 0;
        Structure(&self.cells[index(start)..index(end)])
    }

    /// Works off the queue, and returns the end of the copy.
    #[inline(always)]
    fn fill<'r>(&mut self, start: u32, mut progress: Progress, hidden: impl Fn(Cell) -> Hidden<'r>) -> u32 {
        let mut next = 0;
        while next < progress.queued {
            let (value, slot) = self.pair(next);
            let (at, cell) = self.resolve(value);
            next += 1;
            if at >= start {
                self.point(slot, at, cell);
            } else if cell.is_node() {
                self.set(slot, Cell::reference(slot, progress.end));
                self.copy_node(at, cell, &mut progress, hidden(cell));
            } else {
                self.set(slot, cell.unshared());
                self.set(at, Cell::reference(at, slot));
            }
        }
        progress.end
    }

    #[inline(always)]
    fn copy_node(&mut self, at: u32, header: Cell, progress: &mut Progress, hidden: Hidden<'_>) {
        let (copy, mut slots) = (progress.end, header.width() as u32);
        progress.end += (1 + slots) * CELL;
        self.set(copy, header);
        self.set(at, Cell::reference(at, copy));
        let (mut from, mut to) = (at + CELL, copy + CELL);
        if let Some((row, restrictor)) = hidden {
            for (slot, &feature) in (0..slots).map(|slot| slot * CELL).zip(row) {
                let cell = if restrictor.hides(feature) { Cell::ABSENT } else { self.get(from + slot) };
                self.set(to + slot, cell);
                self.push(&mut progress.queued, from + slot, to + slot);
                progress.queued -= usize::from(cell.is_plain());
            }
            return;
        }
        loop {
            let cells = self.group(from);
            self.put(to, cells);
            self.push_chosen(
                &mut progress.queued,
                from - CELL,
                to - CELL,
                flagged(cells, Cell::SHARED) & first_group(slots),
            );
            if slots <= GROUP {
                return;
            }
            (from, to, slots) = (from + GROUP * CELL, to + GROUP * CELL, slots - GROUP);
        }
    }
}
