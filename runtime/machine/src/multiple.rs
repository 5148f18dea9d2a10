//! Multiple unification by marker passing (Kitano, 1991): any number of structures in one pass, with one copy.
//!
//! Every node of every input has a processing unit (PU), whose address register names the PU that stands for
//! it. The work goes in *waves*, and a wave is a few *steps*, each of which does one thing to all marked PUs:
//!
//! 1. shared-node detection gives the PUs that address markers have met at one address;
//! 2. GLB search gives that address the GLB of their types, and detects failure;
//! 3. propagation sends the markers one arc down, and loads the constraint of a GLB that says more.
//!
//! Over trees there is a wave for each level, however wide they are. The paper stops there, and so misses
//! what follows when two values are made one by re-entrancies in different inputs. Here such values meet like
//! any others, and the waves go on until no marker moves.

use std::ops::Range;

use crate::heap::memory::{CAPACITY, CELL};
use crate::{Cell, FeatureId, Hierarchy, Node, Signature, Structure, TypeId};

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Structures are given PUs.
    Load,
    /// PUs where markers have met take the lowest of their addresses.
    SharedNodeDetection,
    /// Each PU takes the address that the PU at its address has.
    AddressJump,
    /// The types at one address are combined, or found to clash.
    GlbSearch,
    /// Address markers go one arc down.
    Propagate,
    /// The marker of a failure goes one arc up.
    BackPropagate,
    /// The result is tested for cycles and copied out.
    Merge,
}

impl Stage {
    /// The name in traces.
    pub fn name(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::SharedNodeDetection => "shared-node detection",
            Self::AddressJump => "address jump",
            Self::GlbSearch => "GLB search",
            Self::Propagate => "propagate",
            Self::BackPropagate => "back-propagate",
            Self::Merge => "merge",
        }
    }
}

/// One operation over the PU arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArrayStep {
    /// The wave that it belongs to, from 1; 0 before the first.
    pub wave: usize,
    /// What it does.
    pub stage: Stage,
    /// The number of PUs that take part.
    pub lanes: usize,
}

/// Why structures do not unify.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The types at this path have no common subtype.
    Clash(Vec<FeatureId>, [TypeId; 2]),
    /// The value at this path would contain itself.
    Cycle(Vec<FeatureId>),
    /// A type's constraint unfolds without end.
    Overflow,
}

/// The PU arrays of multiple unification, which can be used again and again.
#[derive(Default)]
pub struct Multiple {
    addresses: Vec<u32>,
    types: Vec<TypeId>,
    /// The type whose constraint the arcs are known to satisfy.
    satisfied: Vec<TypeId>,
    /// The arcs that leave each PU, by slot, as a range of `targets`. A leaf has none.
    arcs: Vec<Range<usize>>,
    targets: Vec<u32>,
    /// The arc by which each PU was first reached.
    parents: Vec<Option<(u32, FeatureId)>>,
    wave: usize,
    trace: Vec<ArrayStep>,
    cells: Vec<Cell>,
}

impl Multiple {
    /// The unification of all these values. That of none is the top type.
    pub fn unify(&mut self, signature: Signature<'_>, values: &[Node<'_>]) -> Result<Structure<'_>, Refusal> {
        *self = Self { cells: std::mem::take(&mut self.cells), ..Self::default() };
        let root = self.add(TypeId::TOP, None);
        let mut meetings: Vec<[u32; 2]> =
            values.iter().map(|&value| [root, self.load(signature.hierarchy, value, None)]).collect();
        self.note(Stage::Load, self.types.len() - 1);
        while !meetings.is_empty() {
            self.wave += 1;
            let shared = self.detect_shared_nodes(meetings);
            self.search_glbs(signature.hierarchy, &shared)?;
            meetings = self.propagate(signature, &shared)?;
        }
        self.check_cycles(root)?;
        self.merge(root);
        Ok(Structure(&self.cells))
    }

    /// The steps of the last unification.
    pub fn trace(&self) -> &[ArrayStep] {
        &self.trace
    }

    fn note(&mut self, stage: Stage, lanes: usize) {
        self.trace.extend((lanes > 0).then_some(ArrayStep { wave: self.wave, stage, lanes }));
    }

    fn add(&mut self, ty: TypeId, parent: Option<(u32, FeatureId)>) -> u32 {
        self.addresses.push(self.types.len() as u32);
        self.types.push(ty);
        self.satisfied.push(ty);
        self.arcs.push(0..0);
        self.parents.push(parent);
        self.types.len() as u32 - 1
    }

    /// Gives a PU to a value and to each value under it, and returns the first.
    fn load(&mut self, hierarchy: &Hierarchy, top: Node<'_>, parent: Option<(u32, FeatureId)>) -> u32 {
        let (first, mut units) = (self.add(top.ty(), parent), vec![None; top.cells.len()]);
        let (mut nodes, mut next) = (vec![top], 0);
        while let Some(&node) = nodes.get(next) {
            let (unit, start) = (first + next as u32, self.targets.len());
            for (slot, child) in node.children().enumerate() {
                let feature = hierarchy.row(node.ty()).get(slot).copied().unwrap_or(Hierarchy::GAP);
                let target = *units[child.place()].get_or_insert_with(|| {
                    nodes.push(child);
                    self.add(child.ty(), Some((unit, feature)))
                });
                self.targets.push(target);
            }
            self.arcs[unit as usize] = start..self.targets.len();
            next += 1;
        }
        first
    }

    /// The PU that stands for this one.
    fn address(&mut self, mut unit: u32) -> u32 {
        while self.addresses[unit as usize] != unit {
            let further = self.addresses[self.addresses[unit as usize] as usize];
            self.addresses[unit as usize] = further;
            unit = further;
        }
        unit
    }

    /// Gives the PUs that meet one address. Returns those that another now stands for.
    fn detect_shared_nodes(&mut self, mut meetings: Vec<[u32; 2]>) -> Vec<u32> {
        let mut shared = Vec::new();
        loop {
            meetings.iter_mut().for_each(|meeting| *meeting = meeting.map(|unit| self.address(unit)));
            meetings.retain(|[left, right]| left != right);
            if meetings.is_empty() {
                return shared;
            }
            for &[left, right] in &meetings {
                let (low, high) = (left.min(right), left.max(right));
                shared.extend((self.addresses[high as usize] == high).then_some(high));
                self.addresses[high as usize] = self.addresses[high as usize].min(low);
            }
            self.note(Stage::SharedNodeDetection, meetings.len());
            while self.jump(&shared) {}
        }
    }

    /// Halves the chains of addresses, all at once. Returns whether there were any.
    fn jump(&mut self, units: &[u32]) -> bool {
        let further = |&unit: &u32| {
            let address = self.addresses[unit as usize];
            Some((unit, self.addresses[address as usize])).filter(|&(_, further)| further != address)
        };
        let moves: Vec<_> = units.iter().filter_map(further).collect();
        moves.iter().for_each(|&(unit, address)| self.addresses[unit as usize] = address);
        self.note(Stage::AddressJump, moves.len());
        !moves.is_empty()
    }

    fn search_glbs(&mut self, hierarchy: &Hierarchy, shared: &[u32]) -> Result<(), Refusal> {
        self.note(Stage::GlbSearch, shared.len());
        for &unit in shared {
            let address = self.addresses[unit as usize] as usize;
            let types = [self.types[address], self.types[unit as usize]];
            let glb = hierarchy.glb(types[0], types[1]);
            self.types[address] = glb.ok_or_else(|| Refusal::Clash(self.back_propagate(unit), types))?;
        }
        Ok(())
    }

    /// Hands the arcs of the shared PUs to their addresses, and returns the targets that meet.
    fn propagate(&mut self, signature: Signature<'_>, shared: &[u32]) -> Result<Vec<[u32; 2]>, Refusal> {
        let (hierarchy, mut meetings) = (signature.hierarchy, Vec::new());
        for &unit in shared {
            let (address, unit) = (self.addresses[unit as usize] as usize, unit as usize);
            let (kept, given) = (self.arcs[address].clone(), self.arcs[unit].clone());
            if kept.is_empty()
                || !given.is_empty() && hierarchy.says_the_same(self.satisfied[unit], self.types[address])
            {
                self.satisfied[address] = self.satisfied[unit];
            }
            if given.len() > kept.len() {
                self.arcs[address] = given.clone();
            }
            meetings.extend(kept.zip(given).map(|(kept, given)| [self.targets[kept], self.targets[given]]));
        }
        self.note(Stage::Propagate, meetings.len());
        let loaded = self.types.len();
        for &unit in shared {
            let address = self.addresses[unit as usize];
            let (at, ty) = (address as usize, self.types[address as usize]);
            if !self.arcs[at].is_empty() && !hierarchy.says_the_same(self.satisfied[at], ty) {
                let constraint = signature.constraints.get(ty).filter(|_| self.types.len() < CAPACITY / 2);
                self.satisfied[at] = ty;
                let root = constraint.ok_or(Refusal::Overflow)?.root();
                meetings.push([address, self.load(hierarchy, root, self.parents[at])]);
            }
        }
        self.note(Stage::Load, self.types.len() - loaded);
        Ok(meetings)
    }

    /// The path from the root to a PU.
    fn back_propagate(&mut self, unit: u32) -> Vec<FeatureId> {
        let arcs = std::iter::successors(self.parents[unit as usize], |&(up, _)| self.parents[up as usize]);
        let mut path: Vec<_> = arcs.map(|(_, feature)| feature).collect();
        path.iter().for_each(|_| self.note(Stage::BackPropagate, 1));
        path.reverse();
        path
    }

    fn check_cycles(&mut self, root: u32) -> Result<(), Refusal> {
        // By PU: whether it is finished, once it has been entered.
        let mut finished = vec![None; self.types.len()];
        let mut open = vec![(root, self.arcs[root as usize].clone())];
        finished[root as usize] = Some(false);
        while let Some((unit, arcs)) = open.last_mut() {
            let Some(arc) = arcs.next() else {
                finished[*unit as usize] = Some(true);
                open.pop();
                continue;
            };
            let target = self.address(self.targets[arc]);
            match finished[target as usize] {
                Some(true) => {}
                Some(false) => return Err(Refusal::Cycle(self.back_propagate(target))),
                None => {
                    finished[target as usize] = Some(false);
                    open.push((target, self.arcs[target as usize].clone()));
                }
            }
        }
        Ok(())
    }

    /// Writes each address that the root leads to into `cells`, once.
    fn merge(&mut self, root: u32) {
        let (mut places, mut queue, mut next) = (vec![None; self.types.len()], vec![(root, None)], 0);
        let reference = |from: usize, to: usize| Cell::reference(from as u32 * CELL, to as u32 * CELL);
        self.cells.clear();
        while let Some(&(unit, slot)) = queue.get(next) {
            let unit = self.address(unit) as usize;
            let (ty, arcs) = (self.types[unit], self.arcs[unit].clone());
            next += 1;
            match (places[unit], slot) {
                (Some(place), Some(slot)) => {
                    self.cells[slot] = reference(slot, place);
                    self.cells[place] = self.cells[place].pointed_to();
                }
                (_, Some(slot)) if arcs.is_empty() => {
                    (self.cells[slot], places[unit]) = (Cell::leaf(ty), Some(slot))
                }
                _ => {
                    let place = *places[unit].insert(self.cells.len());
                    slot.into_iter().for_each(|slot| self.cells[slot] = reference(slot, place));
                    self.cells.push(Cell::header(ty, arcs.len()));
                    self.cells.resize(place + 1 + arcs.len(), Cell::ABSENT);
                    queue.extend(arcs.zip(place + 1..).map(|(arc, slot)| (self.targets[arc], Some(slot))));
                }
            }
        }
        self.note(Stage::Merge, places.iter().flatten().count());
    }
}
