//! Searches of the heap: for cycles, and for the path to a place.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::memory::{CELL, GROUP, Memory, flagged, index};
use super::{Address, Failed, Failure, Unifier};
use crate::{Cell, FeatureId};

const OPEN: u8 = 1;
const DONE: u8 = 2;

impl Memory {
    /// A bit for each reference among eight of a node's slots, after the first `skipped`.
    #[inline(always)]
    fn references(&self, node: u32, header: Cell, skipped: u32) -> u32 {
        let (first, slots) = (node + (1 + skipped) * CELL, header.width() as u32 - skipped);
        let [low, high] = [first, first + GROUP * CELL].map(|at| flagged(self.group(at), Cell::REFERENCE));
        (low | high << GROUP) & ((1 << slots.min(2 * GROUP)) - 1)
    }

    /// A node under `root` that contains itself.
    #[inline(never)]
    fn find_cycle(&mut self, root: u32, visits: &mut [u8]) -> Option<u32> {
        let (mut node, header) = self.resolve(root);
        // The slots of `node` that have yet to be followed. Those of its ancestors wait on the stack.
        let (mut skipped, mut slots, mut depth) = (0, self.references(node, header, 0), 0);
        visits[index(node)] = OPEN;
        loop {
            if slots != 0 {
                let (value, header) = self.resolve(node + (1 + skipped + slots.trailing_zeros()) * CELL);
                let (state, inner) = (visits[index(value)], self.references(value, header, 0));
                slots &= slots - 1;
                if state == OPEN {
                    return Some(value);
                }
                // A narrow node with only leaves in it cannot be on a cycle.
                if (state != DONE) & ((inner != 0) | (header.width() > 8)) {
                    self.push(&mut depth, node, slots << 8 | skipped);
                    (node, skipped, slots) = (value, 0, inner);
                    visits[index(node)] = OPEN;
                }
            } else if skipped + 8 < self.get(node).width() as u32 {
                skipped += 8;
                slots = self.references(node, self.get(node), skipped);
            } else {
                visits[index(node)] = DONE;
                depth = depth.checked_sub(1)?;
                let (above, rest) = self.pair(depth);
                (node, skipped, slots) = (above, rest & 0xff, rest >> 8);
            }
        }
    }
}

impl Unifier<'_> {
    /// Fails if a node under `root` contains itself.
    pub fn check_cycles(&mut self, root: Address) -> Result<(), Failed> {
        self.heap.visits.clear();
        self.heap.visits.resize(index(self.heap.memory.top), 0);
        let cycle = self.heap.memory.find_cycle(root.0, &mut self.heap.visits);
        cycle.map_or(Ok(()), |node| Err(self.fail(Failure::Cycle(Address(node)))))
    }

    /// A shortest path from `root` to the value at `goal`. It also works on what a failure leaves behind.
    pub fn path_to(&self, root: Address, goal: Address) -> Option<Vec<FeatureId>> {
        let (root, goal) = (self.identity(root), self.identity(goal));
        let mut came_from = FxHashMap::from_iter([(root, None)]);
        let mut queue = VecDeque::from([root]);
        while !came_from.contains_key(&goal) {
            let node = queue.pop_front()?;
            let header = self.heap.memory.get(node.0);
            for (slot, &feature) in (0..header.width()).zip(self.signature.hierarchy.row(header.ty())) {
                let value = self.identity(node.slot(slot));
                came_from.entry(value).or_insert_with(|| {
                    queue.push_back(value);
                    Some((node, feature))
                });
            }
        }
        let steps = std::iter::successors(came_from[&goal], |(node, _)| came_from[node]);
        let mut path: Vec<FeatureId> = steps.map(|(_, feature)| feature).collect();
        path.reverse();
        Some(path)
    }
}
