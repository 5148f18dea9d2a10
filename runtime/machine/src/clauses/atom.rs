//! Types and literals as leaves.
//!
//! A cell whose top bit is set holds a number: a bit that tells floats from integers, 28 bits of value, and
//! the flags of a shared leaf. Strings are types, as in the parser, numbered from [`Atom::MAX_TYPES`].

use serde::{Deserialize, Serialize};

use crate::{Cell, Hierarchy, TypeId};

/// A type, a string or a number, as the cell of a shared leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Atom(pub(super) u32);

/// What an [`Atom`] holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// A type.
    Type(TypeId),
    /// The string with this number in the store.
    String(usize),
    /// An integer of 28 bits.
    Integer(i32),
    /// A float of 28 bits.
    Float(f32),
}

impl Atom {
    /// The most general type.
    pub const TOP: Self = Self(Cell::SHARED);
    /// How many types a store can have.
    pub const MAX_TYPES: usize = 1 << 18;
    /// How many strings a store can have.
    pub const MAX_STRINGS: usize = TypeId::LIMIT / 2 - Self::MAX_TYPES;
    /// The bits of an integer, apart from its value.
    pub const INTEGER: u32 = 1 << 31 | Cell::SHARED;
    /// The bits of a number that hold its value.
    pub const VALUE_BITS: u32 = (1 << 30) - 4;
    const FLOAT: u32 = Self::INTEGER | 1 << 30;

    /// A type.
    pub fn of_type(ty: TypeId) -> Self {
        Self(Cell::leaf(ty).shared().0)
    }

    /// An integer, wrapped to 28 bits.
    pub fn integer(value: i32) -> Self {
        Self((value as u32) << 2 & Self::VALUE_BITS | Self::INTEGER)
    }

    /// A float, rounded to 28 bits.
    pub fn float(value: f32) -> Self {
        Self(value.to_bits().saturating_add(8) >> 2 & Self::VALUE_BITS | Self::FLOAT)
    }

    pub(super) fn string(number: usize) -> Self {
        Self::of_type(TypeId::new(Self::MAX_TYPES + number))
    }

    /// The atom of a header or a leaf.
    #[inline]
    pub(super) fn of_cell(cell: Cell) -> Self {
        if is_number(cell) { Self(cell.0) } else { Self::of_type(cell.ty()) }
    }

    /// The atom of the header or the leaf with these bits.
    pub fn of_bits(bits: u32) -> Self {
        Self::of_cell(Cell(bits))
    }

    /// The cell of a leaf that is, or is not, pointed to.
    pub fn leaf(self, is_shared: bool) -> Cell {
        if is_shared || is_number(Cell(self.0)) { Cell(self.0) } else { Cell(self.0).unshared() }
    }

    /// The bits of the shared leaf.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// What it holds.
    #[inline]
    pub fn value(self) -> Value {
        let (ty, number) = (Cell(self.0).ty(), (self.0 & Self::VALUE_BITS) << 2);
        match self.0 >> 30 {
            2 => Value::Integer(number as i32 >> 4),
            3 => Value::Float(f32::from_bits(number)),
            _ => ty.index().checked_sub(Self::MAX_TYPES).map_or(Value::Type(ty), Value::String),
        }
    }

    /// The type, unless it is a literal.
    #[inline]
    pub fn ty(self) -> Option<TypeId> {
        Some(Cell(self.0).ty()).filter(|ty| ty.index() < Self::MAX_TYPES)
    }

    pub(crate) fn text(self, hierarchy: &Hierarchy) -> String {
        match self.value() {
            Value::Type(ty) => hierarchy.spelling(ty),
            Value::String(number) => format!("string{number}"),
            Value::Integer(value) => value.to_string(),
            Value::Float(value) => format!("{value:?}"),
        }
    }
}

/// Whether a header or a leaf is a number.
#[inline(always)]
pub(super) fn is_number(cell: Cell) -> bool {
    (cell.0 as i32) < 0
}

/// Whether a header or a leaf is a header.
#[inline(always)]
pub(super) fn is_header(cell: Cell) -> bool {
    cell.is_node() && !is_number(cell)
}
