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

    #[inline]
    pub(crate) fn reference(from: usize, to: usize) -> Self {
        Self((to.wrapping_sub(from) as u32) << 2 | Self::REFERENCE | Self::SHARED)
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

    /// This leaf with another type, shared as before.
    #[inline]
    pub(crate) fn retyped(self, ty: TypeId) -> Self {
        Self(Self::leaf(ty).0 | self.0 & Self::SHARED)
    }

    /// Where this reference, standing at `from`, points.
    #[inline]
    pub(crate) fn target(self, from: usize) -> usize {
        from.wrapping_add((self.0 as i32 >> 2) as usize)
    }

    /// As `target` for a reference, and `from` itself for a leaf, without a branch.
    #[inline]
    pub(crate) fn follow(self, from: usize) -> usize {
        std::hint::select_unpredictable(self.is_reference(), self.target(from), from)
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
