//! The points at which the heap of definite clauses differs from the parser's.
//!
//! The memory and the unifier are compiled once for each mode. [`Parsing`] adds nothing at any of these points.

use bytemuck::Zeroable;

use super::Failure;
use super::memory::Memory;
use crate::{Cell, Signature, TypeId};

/// A place and the cell that is there.
pub type Resolved = (u32, Cell);

pub trait Mode: Zeroable + Sized {
    /// The heap's size divided by this is never allocated.
    const RESERVED_PART: usize;

    /// Is told of a change to a cell, and returns what to store.
    #[inline(always)]
    fn overwrite(&mut self, _at: u32, _old: Cell, new: Cell) -> Cell {
        new
    }

    /// The result for two types that the cache does not have.
    #[inline(never)]
    fn find_glb<const ROOM: usize>(
        memory: &mut Memory<Self, ROOM>,
        signature: &Signature<'_>,
        _at: u32,
        left: TypeId,
        right: TypeId,
    ) -> Option<Cell> {
        let glb = memory.search_glb(signature.hierarchy, left, right)?;
        Some(memory.learn_glb(signature.hierarchy, [left, right], glb))
    }

    /// Whether a header or leaf holds a number instead of a type.
    #[inline(always)]
    fn is_number(_cell: Cell) -> bool {
        false
    }

    /// Unifies a number with a type.
    fn lower_number<const ROOM: usize>(
        _memory: &Memory<Self, ROOM>,
        _signature: &Signature<'_>,
        _at: u32,
        _number: Cell,
        _ty: TypeId,
    ) -> Result<(), Failure> {
        Ok(())
    }

    /// Unifies two values of which at least one is a number.
    fn join_number<const ROOM: usize>(
        _memory: &mut Memory<Self, ROOM>,
        _signature: &Signature<'_>,
        _left: Resolved,
        _right: Resolved,
    ) -> Result<(), Failure> {
        Ok(())
    }
}

/// No trail and no numbers.
#[derive(Zeroable)]
pub struct Parsing;

impl Mode for Parsing {
    /// A copy is never larger than what it copies, so half is kept for it.
    const RESERVED_PART: usize = 2;
}
