//! Searches of the heap: for cycles, and for the path to a place.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Address, Failed, Failure, Unifier};
use crate::FeatureId;

const OPEN: u8 = 1;
const DONE: u8 = 2;
/// Marks an entry of the search stack as the end of a node's visit.
const LEAVE: u32 = 1;

impl Unifier<'_> {
    /// Fails if a node under `root` contains itself.
    pub fn check_cycles(&mut self, root: Address) -> Result<(), Failed> {
        self.heap.visits.clear();
        self.heap.visits.resize(self.heap.top, 0);
        self.heap.pending.push((root.0, 0));
        while let Some((at, action)) = self.heap.pending.pop() {
            if action == LEAVE {
                self.heap.visits[at as usize] = DONE;
                continue;
            }
            let (node, header) = self.resolve(at as usize);
            if header.width() == 0 || self.heap.visits[node] == DONE {
                continue;
            }
            if self.heap.visits[node] == OPEN {
                return Err(self.fail(Failure::Cycle(Address::new(node))));
            }
            self.heap.visits[node] = OPEN;
            self.heap.pending.push((node as u32, LEAVE));
            for first in (1..=header.width()).step_by(8) {
                let references: wide::i32x8 = self.eight(node + first) << 31;
                let mut slots = references.to_bitmask() & ((1 << (header.width() + 1 - first).min(8)) - 1);
                while slots != 0 {
                    self.heap.pending.push(((node + first) as u32 + slots.trailing_zeros(), 0));
                    slots &= slots - 1;
                }
            }
        }
        Ok(())
    }

    /// A shortest path from `root` to the value at `goal`. It also works on what a failure leaves behind.
    pub fn path_to(&self, root: Address, goal: Address) -> Option<Vec<FeatureId>> {
        let (root, goal) = (self.resolve(root.index()).0, self.resolve(goal.index()).0);
        let mut came_from = FxHashMap::from_iter([(root, None)]);
        let mut queue = VecDeque::from([root]);
        while !came_from.contains_key(&goal) {
            let node = queue.pop_front()?;
            let header = self.heap.cells[node];
            for (slot, &feature) in (1..=header.width()).zip(self.signature.hierarchy.row(header.ty())) {
                let (value, _) = self.resolve(node + slot);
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
