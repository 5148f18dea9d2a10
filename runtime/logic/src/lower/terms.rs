//! Lowers the matching and the building of descriptions.
//!
//! The clause's graph is already unified with the constraints of its types. Matching therefore skips whatever
//! a node's type implies for its features, and building writes the nodes out as they are.

use infimum_machine::clauses::Atom;
use infimum_machine::code::{In, Instruction, Offset, Out, Slot, Word};
use infimum_machine::{Cell, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::graph::NodeId;

/// A description that is matched gets code to build it, for when it meets a leaf. Within it, so do
/// descriptions of at most this many nodes; the others are filled in from their types' constraints.
const MAX_NESTED_BUILD: usize = 10;
/// A program with this many labels gets no more such code.
const MAX_LABELS: usize = 500;

/// A node, the register with the value to match it with, and what that value is known to be at least.
type Match = (NodeId, In, Atom);

impl Lowering<'_, '_> {
    pub(super) fn has_occurred(&self, node: NodeId) -> bool {
        self.values.contains_key(&node) || self.literals.contains_key(&node)
    }

    /// Whether the node is a new variable that says nothing.
    pub(super) fn is_free(&self, node: NodeId) -> bool {
        !self.has_occurred(node) && self.clause.graph.nodes[node].atom == Atom::TOP
    }

    /// These nodes and those below them, without what lies below those that have occurred.
    pub(super) fn reach(&self, roots: Vec<NodeId>) -> Vec<NodeId> {
        self.reach_at_most(roots, usize::MAX)
    }

    fn reach_at_most(&self, mut waiting: Vec<NodeId>, limit: usize) -> Vec<NodeId> {
        let (mut found, mut known) = (Vec::new(), FxHashSet::default());
        while let Some(node) = waiting.pop().filter(|_| found.len() < limit) {
            if known.insert(node) {
                found.push(node);
                if !self.has_occurred(node) && !self.clause.graph.nodes[node].is_bare {
                    waiting.extend(self.clause.graph.nodes[node].arcs.iter().map(|arc| arc.1));
                }
            }
        }
        found
    }

    /// Whether making these nodes would make a constraint's goal due.
    fn has_watched(&self, nodes: &[NodeId]) -> bool {
        let types = nodes
            .iter()
            .filter(|&&node| !self.has_occurred(node))
            .filter_map(|&node| self.clause.graph.nodes[node].atom.ty());
        types.into_iter().any(|ty| self.machine.store.is_watched(ty))
    }

    /// A register with the value of a node, which is built if it has not occurred.
    pub(super) fn value(&mut self, node: NodeId) -> In {
        if let Some(&value) = self.values.get(&node) {
            return value;
        }
        if let Some(&literal) = self.literals.get(&node) {
            let value = self.set(|to| Instruction::Wrap { to, literal });
            self.values.insert(node, value);
            return value;
        }
        if self.machine.constraint_goals.is_empty() || !self.has_watched(&self.reach(vec![node])) {
            return self.build(node, &FxHashMap::default());
        }
        let block = self.set(|to| Instruction::Allocate { to, size: Offset(1) });
        self.emit(Instruction::Put { block, offset: Offset(0), word: Word(Atom::TOP.bits()) });
        let value = self.set(|to| Instruction::Locate { to, block, offset: Offset(0) });
        self.unify(node, value);
        value
    }

    /// Unifies a node with the value in a register.
    pub(super) fn unify(&mut self, node: NodeId, value: In) {
        self.match_all(vec![(node, value, Atom::TOP)], usize::MAX);
    }

    /// Unifies nodes with values. The first gets code to build it if it has at most `limit` nodes.
    fn match_all(&mut self, mut waiting: Vec<Match>, mut limit: usize) {
        let (graph, has_goals) = (self.clause.graph.clone(), !self.machine.constraint_goals.is_empty());
        while let Some((id, from, known)) = waiting.pop() {
            let (node, limit) = (&graph.nodes[id], std::mem::replace(&mut limit, MAX_NESTED_BUILD));
            if self.has_occurred(id) {
                let left = self.value(id);
                self.emit(Instruction::Unify { left, right: from });
                self.may_wake |= has_goals;
                continue;
            }
            let below = (!node.is_bare).then(|| self.reach_at_most(vec![id], limit.saturating_add(1)));
            let below = below.filter(|below| {
                below.len() <= limit && !self.has_watched(below) && self.program.labels.len() < MAX_LABELS
            });
            if node.is_shared() {
                self.values.insert(id, from);
            }
            match (node.atom.ty(), below) {
                _ if node.is_bare && self.machine.store.subsumes(node.atom, known) => continue,
                (None, _) => {
                    let literal = self.set(|to| Instruction::Constant { to, atom: node.atom });
                    self.emit(Instruction::Equate { from, literal });
                    continue;
                }
                (Some(ty), _) if node.is_bare => self.emit(Instruction::Constrain { from, ty }),
                (Some(ty), Some(below)) => self.match_or_build(id, ty, from, &below[1..]),
                (Some(ty), None) => {
                    let header = self.set(|to| Instruction::Enter { to, from, ty });
                    waiting.extend(self.bind_features(id, ty, header));
                }
            }
            self.may_wake |= has_goals;
        }
    }

    fn match_or_build(&mut self, node: NodeId, ty: TypeId, from: In, below: &[NodeId]) {
        let is_new_variable =
            |&node: &NodeId| !self.has_occurred(node) && self.clause.graph.nodes[node].is_shared();
        let variables: Vec<NodeId> = below.iter().copied().filter(is_new_variable).collect();
        let (leaf, end) = (self.label(), self.label());
        let opened = self.set(|to| Instruction::Open { to, from, ty, leaf });
        let features = self.bind_features(node, ty, opened);
        self.match_all(features, MAX_NESTED_BUILD);
        self.emit(Instruction::Jump { label: end });
        self.place(leaf);
        let registers = variables.iter().filter_map(|node| self.values.remove_entry(node)).collect();
        let value = self.build(node, &registers);
        self.emit(Instruction::Assign { leaf: opened, value });
        self.values.entry(node).and_modify(|register| *register = from);
        self.place(end);
    }

    /// Takes the values that the node says something about, all at once, since matching one of them may
    /// merge the node with another. They are returned last first.
    fn bind_features(&mut self, node: NodeId, ty: TypeId, from: In) -> Vec<Match> {
        let (graph, mut matches) = (self.clause.graph.clone(), Vec::new());
        for &(feature, value) in &graph.nodes[node].arcs {
            let store = &self.machine.store;
            if let Some(slot) = store
                .hierarchy()
                .slot(ty, feature)
                .filter(|_| !graph.is_default(store, node, (feature, value)))
            {
                let known = store.restriction(ty, feature);
                matches.push((
                    value,
                    self.set(|to| Instruction::Bind { to, from, slot: Slot(slot as u8) }),
                    known,
                ));
            }
        }
        matches.reverse();
        matches
    }

    /// Writes a node, and what has not occurred below it, into one block. New variables get the registers
    /// that are listed for them, or new ones.
    fn build(&mut self, root: NodeId, registers: &FxHashMap<NodeId, In>) -> In {
        let graph = self.clause.graph.clone();
        let start = self.program.instructions.len();
        let block = self.set(|to| Instruction::Allocate { to, size: Offset(0) });
        let put = |at: usize, cell: Cell| Instruction::Put {
            block,
            offset: Offset(at as u32),
            word: Word(cell.bits()),
        };
        let row = |lowering: &Self, node: NodeId| match graph.nodes[node].atom.ty() {
            Some(ty) if !graph.nodes[node].is_bare => {
                (ty, lowering.machine.store.hierarchy().row(ty).to_vec())
            }
            _ => (TypeId::TOP, Vec::new()),
        };
        let (mut size, mut next) = (1 + row(self, root).1.len(), 0);
        let (mut placed, mut places) = (vec![(root, 0)], FxHashMap::from_iter([(root, 0)]));
        if graph.nodes[root].is_bare {
            self.emit(put(0, graph.nodes[root].atom.leaf(true)));
        }
        while let Some(&(node, header)) = placed.get(next) {
            next += 1;
            let (ty, features) = row(self, node);
            if !features.is_empty() {
                self.emit(put(header, Cell::header(ty, features.len())));
            }
            for (at, feature) in (header + 1..).zip(features) {
                let instruction = match graph.nodes[node].get(feature) {
                    None => put(at, Atom::TOP.leaf(false)),
                    Some(value) if places.contains_key(&value) => put(at, Cell::relative(at, places[&value])),
                    Some(value) if self.has_occurred(value) => {
                        Instruction::Link { block, offset: Offset(at as u32), variable: self.value(value) }
                    }
                    Some(value) => {
                        let (below, place) =
                            (&graph.nodes[value], if graph.nodes[value].is_bare { at } else { size });
                        size += if below.is_bare { 0 } else { 1 + row(self, value).1.len() };
                        placed.push((value, place));
                        places.insert(value, place);
                        put(
                            at,
                            if below.is_bare {
                                below.atom.leaf(below.is_shared())
                            } else {
                                Cell::relative(at, place)
                            },
                        )
                    }
                };
                self.emit(instruction);
            }
        }
        self.program.instructions[start] =
            Instruction::Allocate { to: Out(block.0), size: Offset(size as u32) };
        let value = self.set(|to| Instruction::Locate { to, block, offset: Offset(0) });
        for (node, at) in placed.into_iter().filter(|&(node, _)| graph.nodes[node].is_shared()) {
            let locate = |to| Instruction::Locate { to, block, offset: Offset(at as u32) };
            let register = match registers.get(&node) {
                Some(&register) => {
                    self.emit(locate(Out(register.0)));
                    register
                }
                None if node == root => value,
                None => self.set(locate),
            };
            self.values.insert(node, register);
        }
        value
    }
}
