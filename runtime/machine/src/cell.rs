//! Ids, and the 32-bit cell that feature structures are made of.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// Declares a 32-bit index into a table.
#[macro_export]
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(::bytemuck::Pod, ::bytemuck::Zeroable, ::serde::Serialize, ::serde::Deserialize)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of the item at this place in its table.
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("tables hold fewer than 2^32 items"))
            }

            /// The place in the table.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A type. Supertypes come before their subtypes, and strings after all other types.
    TypeId
}

id! {
    /// A feature.
    FeatureId
}

impl TypeId {
    /// The most general type.
    pub const TOP: Self = Self(0);
    /// How many types and strings a cell can tell apart.
    pub const LIMIT: usize = 1 << (32 - Cell::TYPE_SHIFT);
}

/// One word of a feature structure.
///
/// | bits 31-10 | bits 9-2 | bit 1 | bit 0 | meaning |
/// |---|---|---|---|---|
/// | type | 0 | 0 | 0 | a leaf that nothing points to |
/// | type | 0 | 1 | 0 | a shared leaf |
/// | type | width | 0 | 0 | a node's header; `width` slots follow |
/// | distance | in cells | 1 | 1 | a reference |
///
/// A leaf stands for the whole constraint of its type. A slot holds a leaf or a reference. References are
/// relative, so a structure is moved by copying its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Cell(pub(crate) u32);

impl Cell {
    /// Set in references.
    pub const REFERENCE: u32 = 1;
    /// Set in references and shared leaves: the slots that a copy or a merge cannot take as they are.
    pub const SHARED: u32 = 2;
    /// Where a header's width starts.
    pub const WIDTH_SHIFT: u32 = 2;
    /// The most slots that a node can have.
    pub const MAX_WIDTH: usize = 255;
    /// The bits of a header that hold its width.
    pub const WIDTH_BITS: u32 = (Self::MAX_WIDTH as u32) << Self::WIDTH_SHIFT;
    /// Where the type starts.
    pub const TYPE_SHIFT: u32 = 10;
    /// An unconstrained value, which also fills slots that a type lacks or a restrictor has cleared.
    pub(crate) const ABSENT: Self = Self(0);

    /// A leaf that nothing points to.
    #[inline]
    pub fn leaf(ty: TypeId) -> Self {
        Self(ty.0 << Self::TYPE_SHIFT)
    }

    /// The cell as native code sees it.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// The header of a node.
    #[inline]
    pub fn header(ty: TypeId, width: usize) -> Self {
        Self(ty.0 << Self::TYPE_SHIFT | (width as u32) << Self::WIDTH_SHIFT)
    }

    /// A reference between two places of the heap.
    #[inline]
    pub(crate) fn reference(from: u32, to: u32) -> Self {
        Self(to.wrapping_sub(from).wrapping_add(Self::REFERENCE | Self::SHARED))
    }

    /// Where this reference, standing at `from` in the heap, points.
    #[inline]
    pub(crate) fn destination(self, from: u32) -> u32 {
        from.wrapping_add(self.0).wrapping_sub(Self::REFERENCE | Self::SHARED)
    }

    /// Whether this header or leaf is a header.
    #[inline]
    pub(crate) fn is_node(self) -> bool {
        self.0 & Self::WIDTH_BITS != 0
    }

    /// Whether this is a node that needs a constraint to become what a line of the GLB cache says.
    #[inline]
    pub(crate) fn lacks(self, result: Self) -> bool {
        self.0 & result.0 & Self::WIDTH_BITS != 0
    }

    /// This header or leaf once something points to it.
    #[inline]
    pub(crate) fn pointed_to(self) -> Self {
        Self(self.0 | (u32::from(!self.is_node()) * Self::SHARED))
    }

    #[inline]
    pub(crate) fn is_reference(self) -> bool {
        self.0 & Self::REFERENCE != 0
    }

    /// Whether this slot holds a leaf that nothing points to.
    #[inline]
    pub(crate) fn is_plain(self) -> bool {
        self.0 & Self::SHARED == 0
    }

    #[inline]
    pub(crate) fn shared(self) -> Self {
        Self(self.0 | Self::SHARED)
    }

    #[inline]
    pub(crate) fn unshared(self) -> Self {
        Self(self.0 & !Self::SHARED)
    }

    /// This header or leaf with the type of another.
    #[inline]
    pub(crate) fn retyped(self, other: Self) -> Self {
        let low = (1 << Self::TYPE_SHIFT) - 1;
        Self(self.0 & low | other.0 & !low)
    }

    /// The index that this slot, at the index `from` of a finished structure, leads to.
    #[inline]
    pub(crate) fn follow(self, from: usize) -> usize {
        std::hint::select_unpredictable(
            self.is_reference(),
            from.wrapping_add((self.0 as i32 >> 2) as usize),
            from,
        )
    }

    #[inline]
    pub(crate) fn ty(self) -> TypeId {
        TypeId(self.0 >> Self::TYPE_SHIFT)
    }

    /// A header's number of slots; 0 for a leaf.
    #[inline]
    pub(crate) fn width(self) -> usize {
        (self.0 >> Self::WIDTH_SHIFT) as usize & Self::MAX_WIDTH
    }
}
