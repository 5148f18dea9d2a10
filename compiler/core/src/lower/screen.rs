//! All that a set of patterns demands, by path. A screen tells which paths would stop a structure from
//! being tried on which patterns.

use std::collections::VecDeque;

use infimum_machine::{FeatureId, Hierarchy, Node, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::SUPPOSED;
use super::{LENGTH, Pattern, Reader, SlotPath, default_value};
use crate::bitset;

/// No path is longer than this.
pub const MAX_DEPTH: usize = 14;
/// The most values of one pattern that are looked at.
const MAX_VALUES: usize = 400;

/// A path, as a node of the screen's trie. 0 is the empty path.
pub type PathId = u32;

#[derive(Default)]
struct Branch {
    parent: PathId,
    slot: u8,
    depth: usize,
    children: Vec<(u8, PathId)>,
    /// The children with a demand at or below them.
    busy: Vec<(u8, PathId)>,
    /// The types that patterns have here, each with the markers of those patterns.
    demands: Vec<(TypeId, Vec<u64>)>,
}

pub struct Screen<'a> {
    pub reader: Reader<'a>,
    words: usize,
    branches: Vec<Branch>,
    /// By path and type, the place in `losses` of the markers that it clears.
    known: FxHashMap<(PathId, TypeId), Option<u32>>,
    losses: Vec<Vec<u64>>,
}

impl<'a> Screen<'a> {
    /// If the patterns are tuples, `record` has the feature of each slot.
    pub fn new(reader: Reader<'a>, record: &[FeatureId], patterns: &[Pattern<'_>], words: usize) -> Self {
        let signature = reader.signature;
        let mut screen = Self {
            reader,
            words,
            branches: vec![Branch::default()],
            known: FxHashMap::default(),
            losses: Vec::new(),
        };
        let defaults: Vec<TypeId> = (0..signature.hierarchy.features.len())
            .map(|feature| default_value(signature, FeatureId::new(feature)))
            .collect();
        for pattern in patterns {
            let mut queue = VecDeque::from([(0, pattern.node, true)]);
            let (mut seen, mut left) = (FxHashSet::default(), MAX_VALUES);
            while let Some((path, node, written)) = queue.pop_front().filter(|_| left > 0) {
                left -= 1;
                let (written, node) = (written && node.width() > 0, reader.opened_for_items(node));
                let row =
                    if path == 0 && !record.is_empty() { record } else { signature.hierarchy.row(node.ty()) };
                if let Some(length) = reader.length(node).filter(|_| reader.is_difference_list(node.ty()))
                    && let Some(longer) = screen.extend(path, LENGTH)
                {
                    screen.demand(longer, length, &pattern.markers);
                }
                for ((slot, value), &feature) in (0..SUPPOSED).zip(node.children()).zip(row) {
                    let says_more = feature != Hierarchy::GAP
                        && value.ty() != TypeId::TOP
                        && value.ty() != defaults[feature.index()];
                    if !(says_more || value.width() > 0) || written && !seen.insert(value.place()) {
                        continue;
                    }
                    let Some(longer) = screen.extend(path, slot) else { continue };
                    if says_more {
                        screen.demand(longer, value.ty(), &pattern.markers);
                    }
                    // Lists that are opened for their items have no end, so only those that the rule writes are.
                    if !signature.hierarchy.row(value.ty()).is_empty()
                        || written && signature.hierarchy.subsumes(reader.lists.list, value.ty())
                    {
                        queue.push_back((longer, value, written));
                    }
                }
            }
        }
        screen
    }

    /// The path with one more slot, unless that is too long.
    pub fn extend(&mut self, path: PathId, slot: u8) -> Option<PathId> {
        let (next, parent) = (self.branches.len() as PathId, &mut self.branches[path as usize]);
        if let Some(&(_, known)) = parent.children.iter().find(|child| child.0 == slot) {
            return Some(known);
        }
        let depth = Some(parent.depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        parent.children.push((slot, next));
        self.branches.push(Branch { parent: path, slot, depth, ..Branch::default() });
        Some(next)
    }

    fn demand(&mut self, mut path: PathId, ty: TypeId, markers: &[usize]) {
        let demands = &mut self.branches[path as usize].demands;
        let at = demands.iter().position(|demand| demand.0 == ty).unwrap_or_else(|| {
            demands.push((ty, vec![0; self.words]));
            demands.len() - 1
        });
        markers.iter().for_each(|&marker| bitset::set(&mut demands[at].1, marker));
        while path != 0 {
            let Branch { parent, slot, .. } = self.branches[path as usize];
            if self.branches[parent as usize].busy.contains(&(slot, path)) {
                break;
            }
            self.branches[parent as usize].busy.push((slot, path));
            path = parent;
        }
    }

    pub fn find(&self, slots: &[u8]) -> Option<PathId> {
        slots.iter().try_fold(0, |path, &slot| {
            Some(self.branches[path as usize].children.iter().find(|child| child.0 == slot)?.1)
        })
    }

    pub fn path_count(&self) -> usize {
        self.branches.len()
    }

    pub fn slots(&self, path: PathId) -> SlotPath {
        let upwards = std::iter::successors(Some(path), |&path| Some(self.branches[path as usize].parent))
            .take_while(|&path| path != 0);
        let mut slots: SlotPath = upwards.map(|path| self.branches[path as usize].slot).collect();
        slots.reverse();
        slots
    }

    /// The markers that one of the losses of [`Screen::losses_of`] clears.
    pub fn lost(&self, loss: u32) -> &[u64] {
        &self.losses[loss as usize]
    }

    /// The paths at which a structure clashes with any of the `open` patterns, each with its loss.
    pub fn losses_of(&mut self, top: Node<'_>, open: &[u64]) -> Vec<(PathId, u32)> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, top)]);
        while let Some((path, node)) = pending.pop() {
            let branch = &self.branches[path as usize];
            let Some(ty) = (if branch.slot == LENGTH { self.reader.length(node) } else { Some(node.ty()) })
            else {
                continue;
            };
            if !branch.demands.is_empty() {
                let loss = *self.known.entry((path, ty)).or_insert_with(|| {
                    let mut lost = vec![0; self.words];
                    let clashing = branch
                        .demands
                        .iter()
                        .filter(|demand| self.reader.signature.hierarchy.glb(demand.0, ty).is_none());
                    clashing.for_each(|demand| bitset::unite(&mut lost, &demand.1));
                    (!bitset::is_empty(&lost)).then(|| {
                        self.losses.push(lost);
                        self.losses.len() as u32 - 1
                    })
                });
                let matters = |&loss: &u32| {
                    self.losses[loss as usize].iter().zip(open).any(|(lost, open)| lost & open != 0)
                };
                found.extend(loss.filter(matters).map(|loss| (path, loss)));
            }
            if !branch.busy.is_empty() {
                let node = node.opened(self.reader.signature.constraints);
                pending.extend(branch.busy.iter().filter_map(|&(slot, longer)| {
                    Some((longer, if slot == LENGTH { node } else { node.child(slot.into())? }))
                }));
            }
        }
        found
    }

    /// The paths at which most patterns demand something, sorted.
    pub fn busiest_paths(&self, count: usize) -> Vec<SlotPath> {
        let patterns = |path: PathId| {
            self.branches[path as usize]
                .demands
                .iter()
                .flat_map(|demand| &demand.1)
                .map(|word| word.count_ones())
                .sum::<u32>()
        };
        let mut paths: Vec<PathId> =
            (0..self.branches.len() as PathId).filter(|&path| patterns(path) > 0).collect();
        paths.sort_by_cached_key(|&path| std::cmp::Reverse(patterns(path)));
        let mut paths: Vec<SlotPath> = paths.into_iter().take(count).map(|path| self.slots(path)).collect();
        paths.sort();
        paths
    }
}
