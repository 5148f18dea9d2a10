//! What a path of slots finds in a structure, and what it finds in a pattern.

use infimum_machine::{Node, Signature, TypeId};
use infimum_parser::Lists;

/// Slots to follow, from the top down. Features that share a slot share a path.
pub type SlotPath = Vec<u8>;

/// No slot, but the last step of a path that measures a difference list.
pub const LENGTH: u8 = u8::MAX;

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
        match path.split_last() {
            Some((&LENGTH, above)) => self.length(top.at_slots(self.signature.constraints, above)?),
            _ => top.at_slots(self.signature.constraints, path).map(Node::ty),
        }
    }

    /// A pattern's value as it is for structures that have something inside it. That matters for a type such
    /// as "list of optional items", which has no features until it meets a list with an item.
    pub fn opened_for_items(self, value: Node<'a>) -> Node<'a> {
        let Signature { hierarchy, constraints } = self.signature;
        let with_item = || {
            let is_open_list =
                hierarchy.row(value.ty()).is_empty() && hierarchy.subsumes(self.lists.list, value.ty());
            let ty = hierarchy.glb(value.ty(), self.lists.cons).filter(|_| is_open_list)?;
            // Paths do not tell features apart, so no other list may use the slots of this one.
            let alone = hierarchy
                .below(value.ty())
                .all(|other| hierarchy.row(other).is_empty() || hierarchy.subsumes(ty, other));
            constraints.get(ty).filter(|_| alone)
        };
        with_item().map_or_else(|| value.opened(constraints), |constraint| constraint.root())
    }

    /// The type that a pattern demands of structures that have the path.
    pub fn demand_at(self, top: Node<'a>, path: &[u8]) -> Option<TypeId> {
        let (&last, above) = path.split_last()?;
        let step = |node, slot: u8| self.opened_for_items(node).child(slot.into());
        let node = above.iter().try_fold(top, |node, &slot| step(node, slot))?;
        if last == LENGTH { self.length(node) } else { step(node, last).map(Node::ty) }
    }
}
