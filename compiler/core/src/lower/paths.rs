//! What a path of slots finds in a structure, and what it finds in a pattern.

use infimum_grammar::Lists;
use infimum_machine::{Hierarchy, Node, Signature, Structure, TypeId};

/// Slots to follow, from the top down. Features that share a slot share a path.
pub type SlotPath = Vec<u8>;

/// No slot, but the last step of a path that measures a difference list.
pub const LENGTH: u8 = u8::MAX;
/// No slot either. A list is in the slot after it, and the rest of the path leads to what the list's type says there,
/// supposing that the list has that path.
pub const SUPPOSED: u8 = LENGTH - 1;

/// For a path with [`SUPPOSED`]: the way to the list's parent, the list's slot, and the way on from the list.
pub fn supposition(path: &[u8]) -> Option<(&[u8], u8, &[u8])> {
    let at = path.iter().position(|&slot| slot == SUPPOSED)?;
    Some((&path[..at], path[at + 1], &path[at + 2..]))
}

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub signature: Signature<'a>,
    pub lists: Lists,
}

impl<'a> Reader<'a> {
    /// The slots of LIST, LAST and REST. A feature that no type has gets one that no node has.
    pub fn list_slots(self) -> [u8; 3] {
        let Lists { start, last, rest, .. } = self.lists;
        [start, last, rest]
            .map(|feature| self.signature.hierarchy.features[feature.index()].slot.min(LENGTH.into()) as u8)
    }

    pub fn lengths(self) -> [TypeId; 2] {
        [self.lists.null, self.lists.cons]
    }

    pub fn is_difference_list(self, ty: TypeId) -> bool {
        self.signature.hierarchy.slot(ty, self.lists.last).is_some()
    }

    /// The type that `measure` finds.
    pub fn length(self, node: Node<'a>) -> Option<TypeId> {
        node.opened(self.signature.constraints).length(self.list_slots()).map(|length| self.lengths()[length])
    }

    /// The type that a read program finds.
    pub fn type_at(self, top: Node<'a>, path: &[u8]) -> Option<TypeId> {
        if let Some((above, slot, below)) = supposition(path) {
            return self.supposed(self.type_at(top, &[above, &[slot]].concat())?, below);
        }
        match path.split_last() {
            Some((&LENGTH, above)) => self.length(top.at_slots(self.signature.constraints, above)?),
            _ => top.at_slots(self.signature.constraints, path).map(Node::ty),
        }
    }

    /// A pattern's value as it is for structures that have something inside it. That matters for a type such
    /// as "list of optional items", which has no features until it meets a list with an item.
    pub fn opened_for_items(self, value: Node<'a>) -> Node<'a> {
        self.with_item(value.ty()).unwrap_or_else(|| value.opened(self.signature.constraints))
    }

    /// The constraint that a list without features gets when it has an item.
    pub fn with_item(self, list: TypeId) -> Option<Node<'a>> {
        let Signature { hierarchy, constraints } = self.signature;
        let is_open_list = hierarchy.row(list).is_empty() && hierarchy.subsumes(self.lists.list, list);
        let ty =
            hierarchy.glb(list, self.lists.cons).filter(|_| is_open_list && !hierarchy.is_string(list))?;
        // Paths do not tell features apart, so no other list may use the slots of this one.
        let is_apart = |other| {
            hierarchy.row(other).iter().zip(hierarchy.row(ty)).all(|(a, b)| [a, b].contains(&&Hierarchy::GAP))
        };
        let alone = hierarchy.below(list).all(|other| is_apart(other) || hierarchy.subsumes(ty, other));
        constraints.get(ty).filter(|_| alone).map(Structure::root)
    }

    /// The type that a list without features demands at a path of the lists that have it.
    pub fn supposed(self, list: TypeId, path: &[u8]) -> Option<TypeId> {
        self.demand_at(self.with_item(list)?, path)
    }

    /// The type that a pattern demands of structures that have the path.
    pub fn demand_at(self, top: Node<'a>, path: &[u8]) -> Option<TypeId> {
        let (&last, above) = path.split_last().filter(|_| !path.contains(&SUPPOSED))?;
        let step = |node, slot: u8| self.opened_for_items(node).child(slot.into());
        let node = above.iter().try_fold(top, |node, &slot| step(node, slot))?;
        if last == LENGTH { self.length(node) } else { step(node, last).map(Node::ty) }
    }
}
