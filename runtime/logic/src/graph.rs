//! A snapshot of values as plain nodes and arcs, for whatever needs to know their sharing beforehand.

use infimum_machine::clauses::{Atom, Store};
use infimum_machine::{Address, FeatureId};
use rustc_hash::FxHashMap;

/// A node's place in its graph.
pub type NodeId = usize;

pub struct Node {
    pub atom: Atom,
    /// Empty unless the node was expanded; in the order of the features' ids.
    pub arcs: Vec<(FeatureId, NodeId)>,
    /// How many arcs and roots lead here.
    pub references: usize,
    /// Whether the arcs say nothing that the type does not.
    pub is_bare: bool,
}

impl Node {
    pub fn is_shared(&self) -> bool {
        self.references > 1
    }

    pub fn get(&self, feature: FeatureId) -> Option<NodeId> {
        self.arcs.iter().find(|arc| arc.0 == feature).map(|arc| arc.1)
    }
}

pub struct Graph {
    /// Breadth-first from the roots.
    pub nodes: Vec<Node>,
    pub roots: Vec<NodeId>,
    /// Where each node was in the heap.
    pub addresses: Vec<Address>,
}

impl Graph {
    pub fn read(store: &mut Store, roots: &[Address]) -> Self {
        let mut graph = Self { nodes: Vec::new(), roots: Vec::new(), addresses: Vec::new() };
        let mut known = FxHashMap::default();
        let mut visit = |graph: &mut Self, store: &Store, address| {
            let address = store.identity(address);
            let node = *known.entry(address).or_insert_with(|| {
                graph.addresses.push(address);
                graph.add(store.atom(address))
            });
            graph.nodes[node].references += 1;
            node
        };
        graph.roots = roots.iter().map(|&root| visit(&mut graph, store, root)).collect();
        let (mut next, mut features) = (0, Vec::new());
        while let Some(&address) = graph.addresses.get(next) {
            if let Some(ty) = graph.nodes[next].atom.ty().filter(|_| store.is_expanded(address)) {
                features.extend(store.hierarchy().features_of(ty));
                features.sort_unstable();
            }
            let arc = |feature| {
                store.peek(address, feature).map(|value| (feature, visit(&mut graph, store, value)))
            };
            graph.nodes[next].arcs = features.drain(..).filter_map(arc).collect();
            next += 1;
        }
        graph.find_bare(store);
        graph
    }

    /// Adds a leaf that nothing leads to.
    pub fn add(&mut self, atom: Atom) -> NodeId {
        self.nodes.push(Node { atom, arcs: Vec::new(), references: 0, is_bare: true });
        self.nodes.len() - 1
    }

    /// Works out [`Node::is_bare`]. A node that is not shared comes after the one that leads to it.
    pub fn find_bare(&mut self, store: &Store) {
        for node in (0..self.nodes.len()).rev() {
            self.nodes[node].is_bare =
                self.nodes[node].arcs.iter().all(|&arc| self.is_default(store, node, arc));
        }
    }

    /// Whether an arc of a node says nothing that the node's type does not.
    pub fn is_default(&self, store: &Store, node: NodeId, (feature, value): (FeatureId, NodeId)) -> bool {
        let value = &self.nodes[value];
        let is_implied = |ty| store.subsumes(value.atom, store.restriction(ty, feature));
        !value.is_shared() && value.is_bare && self.nodes[node].atom.ty().is_some_and(is_implied)
    }

    /// Numbers that are equal for two graphs just if the graphs are equivalent.
    pub fn signature(&self) -> Vec<u32> {
        let (mut numbers, mut order) = (FxHashMap::default(), self.roots.clone());
        let (mut signature, mut next) = (Vec::new(), 0);
        while let Some(&id) = order.get(next) {
            let (node, first) = (&self.nodes[id], *numbers.entry(id).or_insert(next));
            signature.extend([node.atom.bits(), first as u32, node.is_bare.into()]);
            if first == next && !node.is_bare {
                order.extend(node.arcs.iter().map(|arc| arc.1));
            }
            next += 1;
        }
        signature
    }

    /// Whether some node lies below itself.
    pub fn is_cyclic(&self) -> bool {
        let mut waiting = vec![0; self.nodes.len()];
        self.nodes.iter().flat_map(|node| &node.arcs).for_each(|arc| waiting[arc.1] += 1);
        let mut free: Vec<NodeId> = (0..self.nodes.len()).filter(|&node| waiting[node] == 0).collect();
        while let Some(node) = free.pop() {
            for &(_, value) in &self.nodes[node].arcs {
                waiting[value] -= 1;
                free.extend((waiting[value] == 0).then_some(value));
            }
        }
        waiting.iter().any(|&count| count > 0)
    }
}
