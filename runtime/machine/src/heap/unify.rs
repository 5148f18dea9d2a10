//! Destructive unification, with a work list instead of recursion.
//!
//! Two nodes are merged in one step: the one that goes becomes a reference to the one that stays, plain
//! leaves are combined at once, and the other pairs of values wait on the list. Depth therefore costs no
//! stack, and cyclic inputs terminate.

use std::hint::select_unpredictable;

use wide::i32x8;

use super::memory::{CACHE_LINES, CELL, Line, Memory, first_eight, flagged};
use super::mode::Mode;
use super::{Address, Failed, Failure, Unifier};
use crate::{Cell, Signature, TypeId};

impl Unifier<'_> {
    /// Unifies two values. After a failure the heap holds nothing of use.
    #[inline(always)]
    pub fn unify(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        if self.heap.memory.join_at_once(left.0, right.0) { Ok(()) } else { self.unify_in_full(left, right) }
    }

    /// Unifies a value with a type and its constraint.
    #[inline(always)]
    pub fn constrain(&mut self, address: Address, ty: TypeId) -> Result<(), Failed> {
        match self.heap.memory.lower_at_once(address.0, ty) {
            Some(_) => Ok(()),
            None => self.constrain_in_full(address, ty),
        }
    }

    #[inline(never)]
    pub(crate) fn unify_in_full(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        self.heap.memory.unify(&self.signature, left.0, right.0).map_err(|failure| self.fail(failure))
    }

    #[inline(never)]
    pub(crate) fn constrain_in_full(&mut self, address: Address, ty: TypeId) -> Result<(), Failed> {
        let (memory, mut waiting) = (&mut *self.heap.memory, 0);
        let outcome = memory.lower(&self.signature, address.0, ty, &mut waiting).and_then(|()| {
            match (waiting, memory.pair(0)) {
                (0, _) => Ok(()),
                (_, (constraint, node)) => memory.unify(&self.signature, constraint, node),
            }
        });
        outcome.map_err(|failure| self.fail(failure))
    }
}

/// The key and the line for two types.
#[inline(always)]
fn locate(left: TypeId, right: TypeId) -> (u64, usize) {
    let key = u64::from(left.0) | u64::from(right.0) << 32;
    (key, (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - CACHE_LINES.ilog2())) as usize)
}

impl<M: Mode, const ROOM: usize> Memory<M, ROOM> {
    /// The cached results for two types. An empty line has the right ones for the top type twice.
    #[inline(always)]
    fn known_glb(&self, left: TypeId, right: TypeId) -> Option<[Cell; 2]> {
        let (key, line) = locate(left, right);
        (self.cache[line].key == key).then(|| self.cache[line].results.map(Cell))
    }

    #[inline(always)]
    pub(super) fn glb(
        &mut self,
        signature: &Signature<'_>,
        at: u32,
        left: TypeId,
        right: TypeId,
    ) -> Result<[Cell; 2], Failure> {
        let found = self.known_glb(left, right).or_else(|| M::find_glb(self, signature, at, left, right));
        found.ok_or(Failure::Clash { at: Address(at), types: [left, right] })
    }

    #[cold]
    pub(crate) fn find_glb(
        &mut self,
        signature: &Signature<'_>,
        left: TypeId,
        right: TypeId,
    ) -> Option<[Cell; 2]> {
        let (glb, (key, line)) = (signature.hierarchy.glb(left, right)?, locate(left, right));
        let results = [left, right].map(|ty| {
            Cell::header(glb, if signature.hierarchy.says_the_same(ty, glb) { 0 } else { Cell::MAX_WIDTH })
        });
        self.cache[line] = Line { key, results: results.map(Cell::bits) };
        Some(results)
    }

    /// Does the work of `constrain` if that is just a change of type that the cache knows. Returns the
    /// value's place and its new cell.
    #[inline(always)]
    pub(crate) fn lower_at_once(&mut self, at: u32, ty: TypeId) -> Option<(u32, Cell)> {
        let (at, cell) = self.resolve(at);
        let [result, _] = self.known_glb(cell.ty(), ty).filter(|&[result, _]| !cell.lacks(result))?;
        self.set(at, cell.retyped(result));
        Some((at, cell.retyped(result)))
    }

    /// Does the work of `unify` if one value is a leaf that just changes the other's type.
    #[inline(always)]
    pub(crate) fn join_at_once(&mut self, left: u32, right: u32) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (stays, goes) = select_unpredictable(left.1.is_node(), (left, right), (right, left));
        if goes.1.is_node() {
            return false;
        }
        let Some([result, _]) =
            self.known_glb(stays.1.ty(), goes.1.ty()).filter(|&[result, _]| !stays.1.lacks(result))
        else {
            return false;
        };
        // In this order, the two may be one and the same leaf.
        self.set(goes.0, Cell::reference(goes.0, stays.0));
        self.set(stays.0, stays.1.retyped(result).pointed_to());
        true
    }

    /// Gives the value at `at` the type `ty` as well.
    #[inline(always)]
    pub(crate) fn lower(
        &mut self,
        signature: &Signature<'_>,
        at: u32,
        ty: TypeId,
        waiting: &mut usize,
    ) -> Result<(), Failure> {
        let (at, cell) = self.resolve(at);
        if M::is_number(cell) {
            return M::lower_number(self, signature, at, cell, ty);
        }
        let [result, _] = self.glb(signature, at, cell.ty(), ty)?;
        if cell.lacks(result) {
            let constraint = self.instance(signature, result.ty())?;
            self.push(waiting, constraint, at);
        } else {
            self.set(at, cell.retyped(result));
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn unify(&mut self, signature: &Signature<'_>, left: u32, right: u32) -> Result<(), Failure> {
        // First in, first out: neighbours on the list do not depend on each other, so the processor overlaps them.
        let (mut pair, mut done, mut waiting) = ((left, right), 0, 0);
        loop {
            let (left, right) = (self.resolve(pair.0), self.resolve(pair.1));
            if M::is_number(left.1) | M::is_number(right.1) {
                M::join_number(self, signature, left, right)?;
            } else if left.0 == right.0 {
                // They are one already.
            } else if left.1 == right.1 && left.1.is_node() {
                self.set(right.0, Cell::reference(right.0, left.0));
                self.merge(signature, left.0, right.0, left.1.width() as u32, &mut waiting)?;
            } else {
                let results = self.glb(signature, left.0, left.1.ty(), right.1.ty())?;
                // What stays is a node if there is one, and if possible one that satisfies the GLB already.
                let keep_left = left.1.is_node() & !(right.1.is_node() & left.1.lacks(results[0]));
                let (mut stays, goes) = select_unpredictable(keep_left, (left, right), (right, left));
                let result = select_unpredictable(keep_left, results[0], results[1]);
                if stays.1.lacks(result) {
                    let constraint = self.instance(signature, result.ty())?;
                    self.push(&mut waiting, constraint, stays.0);
                    stays = (constraint, self.get(constraint));
                }
                self.point(goes.0, stays.0, stays.1.retyped(result));
                if goes.1.is_node() {
                    self.merge(
                        signature,
                        stays.0,
                        goes.0,
                        goes.1.width().min(stays.1.width()) as u32,
                        &mut waiting,
                    )?;
                }
            }
            if done == waiting {
                return Ok(());
            }
            pair = self.pair(done);
            done += 1;
        }
    }

    /// Moves all that the slots of the node `goes` say into those of the node `stays`.
    #[inline(always)]
    fn merge(
        &mut self,
        signature: &Signature<'_>,
        stays: u32,
        goes: u32,
        mut slots: u32,
        waiting: &mut usize,
    ) -> Result<(), Failure> {
        let (mut stays, mut goes) = (stays + CELL, goes + CELL);
        loop {
            let (kept, given, inside) = (self.eight(stays), self.eight(goes), first_eight(slots));
            let shared = flagged(given, Cell::SHARED) & inside;
            self.push_chosen(waiting, stays, goes, shared);
            let idle = (given.simd_eq(i32x8::ZERO) | given.simd_eq(kept)).to_bitmask();
            // A plain leaf that has to wait is bound, in case its node goes first.
            let mut leaves = inside & !shared & !idle | shared & !flagged(kept, Cell::SHARED);
            while leaves != 0 {
                let slot = leaves.trailing_zeros() * CELL;
                let given = self.get(goes + slot);
                if given.is_plain() {
                    self.lower(signature, stays + slot, given.ty(), waiting)?;
                } else {
                    self.set(stays + slot, self.get(stays + slot).shared());
                }
                leaves &= leaves - 1;
            }
            if slots <= 8 {
                return Ok(());
            }
            (stays, goes, slots) = (stays + 8 * CELL, goes + 8 * CELL, slots - 8);
        }
    }

    /// A fresh copy of the constraint of a type that has features.
    #[inline(never)]
    pub(crate) fn instance(&mut self, signature: &Signature<'_>, ty: TypeId) -> Result<u32, Failure> {
        let constraint = signature.constraints.get(ty).ok_or(Failure::Unexpanded(ty))?;
        self.load(constraint.0).ok_or(Failure::Overflow)
    }
}
