//! Destructive unification, with a work list instead of recursion.
//!
//! Two nodes are merged in one step: the one that goes becomes a reference to the one that stays, plain
//! leaves are combined at once, and the other pairs of values wait on the list. Depth therefore costs no
//! stack, and cyclic inputs terminate.

use std::hint::cold_path;

use wide::i32x4;

use super::memory::{CELL, GROUP, Line, Memory, first_group, flagged};
use super::mode::Mode;
use super::{Address, Failed, Failure, Unifier};
use crate::{Cell, Hierarchy, Signature, TypeId};

/// May take over from the unifier the work of giving a node the constraint of its new type.
pub(crate) trait Postponer: Sized {
    /// Whether it does so, later, for a node that has all slots of the new type.
    fn postpones(&mut self, hierarchy: &Hierarchy, node: Address, old: TypeId, new: TypeId) -> bool;

    /// Unifies two values on the parser's heap.
    #[inline(always)]
    fn unify(
        &mut self,
        memory: &mut Memory,
        signature: &Signature<'_>,
        left: u32,
        right: u32,
    ) -> Result<(), Failure> {
        memory.unify(signature, left, right, self)
    }
}

impl Postponer for () {
    #[inline(always)]
    fn postpones(&mut self, _: &Hierarchy, _: Address, _: TypeId, _: TypeId) -> bool {
        false
    }
}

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
    fn unify_in_full(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        self.unify_with(left, right, &mut ())
    }

    #[inline(never)]
    fn constrain_in_full(&mut self, address: Address, ty: TypeId) -> Result<(), Failed> {
        self.constrain_with(address, ty, &mut ())
    }

    #[inline(always)]
    pub(crate) fn unify_with(
        &mut self,
        left: Address,
        right: Address,
        later: &mut impl Postponer,
    ) -> Result<(), Failed> {
        later
            .unify(&mut self.heap.memory, &self.signature, left.0, right.0)
            .map_err(|failure| self.fail(failure))
    }

    #[inline(always)]
    pub(crate) fn constrain_with(
        &mut self,
        address: Address,
        ty: TypeId,
        later: &mut impl Postponer,
    ) -> Result<(), Failed> {
        let (memory, signature) = (&mut *self.heap.memory, &self.signature);
        let outcome = memory.start_constraining(signature, address.0, ty, later).and_then(|rest| {
            rest.map_or(Ok(()), |(constraint, node)| later.unify(memory, signature, constraint, node))
        });
        outcome.map_err(|failure| self.fail(failure))
    }
}

impl<M: Mode, const ROOM: usize> Memory<M, ROOM> {
    /// The cached [result](Line::result) for a value's type and another.
    #[inline(always)]
    fn known_glb(&self, own: TypeId, other: TypeId) -> Option<Cell> {
        let (key, line) = Line::locate(own, other);
        (self.cache[line].key == key).then_some(self.cache[line].result)
    }

    #[inline(always)]
    pub(super) fn glb(
        &mut self,
        signature: &Signature<'_>,
        at: u32,
        own: TypeId,
        other: TypeId,
    ) -> Option<Cell> {
        self.known_glb(own, other).or_else(|| {
            cold_path();
            M::find_glb(self, signature, at, own, other)
        })
    }

    /// The GLB of two types, by way of the cache of those that have none.
    #[inline(always)]
    pub(crate) fn search_glb(
        &mut self,
        hierarchy: &Hierarchy,
        left: TypeId,
        right: TypeId,
    ) -> Option<TypeId> {
        let (key, line) = Line::locate(left, right);
        if self.clashes[line] == key {
            return None;
        }
        hierarchy.glb(left, right).or_else(|| {
            self.clashes[line] = key;
            None
        })
    }

    /// Puts the result for a value's type and another, which have this GLB, into the cache.
    #[inline(always)]
    pub(crate) fn learn_glb(
        &mut self,
        hierarchy: &Hierarchy,
        [own, other]: [TypeId; 2],
        glb: TypeId,
    ) -> Cell {
        let result = Cell::header(glb, if hierarchy.says_the_same(own, glb) { 0 } else { Cell::MAX_WIDTH });
        let (key, line) = Line::locate(own, other);
        self.cache[line] = Line { key, result };
        result
    }

    /// Does the work of `constrain` if that is just a change of type that the cache knows. Returns the
    /// value's place and its new cell.
    #[inline(always)]
    pub(crate) fn lower_at_once(&mut self, at: u32, ty: TypeId) -> Option<(u32, Cell)> {
        let (at, cell) = self.resolve(at);
        let result = self.known_glb(cell.ty(), ty)?;
        if cell.lacks(result) {
            return None;
        }
        self.set(at, cell.retyped(result));
        Some((at, cell.retyped(result)))
    }

    /// Does the work of `unify` if one value is a leaf that just changes the other's type.
    #[inline(always)]
    pub(crate) fn join_at_once(&mut self, left: u32, right: u32) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (mut stays, goes) = if left.1.is_node() { (left, right) } else { (right, left) };
        if goes.1.is_node() {
            return stays.0 == goes.0;
        }
        if stays.1.ty() != goes.1.ty() {
            match self.known_glb(stays.1.ty(), goes.1.ty()) {
                Some(result) if !stays.1.lacks(result) => stays.1 = stays.1.retyped(result),
                _ => return false,
            }
        }
        // In this order, the two may be one and the same leaf.
        self.set(goes.0, Cell::reference(goes.0, stays.0));
        self.set(stays.0, stays.1.pointed_to());
        true
    }

    /// Gives the value at `at` a type. Returns the constraint and the node that have yet to be unified, if any.
    #[inline(always)]
    pub(crate) fn start_constraining(
        &mut self,
        signature: &Signature<'_>,
        at: u32,
        ty: TypeId,
        later: &mut impl Postponer,
    ) -> Result<Option<(u32, u32)>, Failure> {
        let mut waiting = 0;
        self.lower(signature, at, ty, &mut waiting, later)?;
        Ok((waiting > 0).then(|| self.pair(0)))
    }

    /// Gives the value at `at` the type `ty` as well.
    #[inline(always)]
    fn lower(
        &mut self,
        signature: &Signature<'_>,
        at: u32,
        ty: TypeId,
        waiting: &mut usize,
        later: &mut impl Postponer,
    ) -> Result<(), Failure> {
        let (at, cell) = self.resolve(at);
        if M::is_number(cell) {
            return M::lower_number(self, signature, at, cell, ty);
        }
        let result = self
            .glb(signature, at, cell.ty(), ty)
            .ok_or(Failure::Clash { at: Address(at), types: [cell.ty(), ty] })?;
        if cell.lacks(result) {
            cold_path();
            if !later.postpones(signature.hierarchy, Address(at), cell.ty(), result.ty()) {
                let constraint = self.instance(signature, result.ty())?;
                self.push(waiting, constraint, at);
                return Ok(());
            }
        }
        self.set(at, cell.retyped(result));
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn unify(
        &mut self,
        signature: &Signature<'_>,
        left: u32,
        right: u32,
        later: &mut impl Postponer,
    ) -> Result<(), Failure> {
        // First in, first out: neighbours on the list do not depend on each other, so the processor overlaps them.
        let (mut pair, mut done, mut waiting) = ((left, right), 0, 0);
        loop {
            self.join(signature, pair, &mut waiting, later)?;
            if done == waiting {
                return Ok(());
            }
            pair = self.pair(done);
            done += 1;
        }
    }

    /// Makes two values one. What is left to do goes on the list.
    #[inline(always)]
    pub(crate) fn join(
        &mut self,
        signature: &Signature<'_>,
        pair: (u32, u32),
        waiting: &mut usize,
        later: &mut impl Postponer,
    ) -> Result<(), Failure> {
        let (left, right) = (self.resolve(pair.0), self.resolve(pair.1));
        if M::is_number(left.1) | M::is_number(right.1) {
            return M::join_number(self, signature, left, right);
        } else if left.0 == right.0 {
            return Ok(());
        }
        // What stays is a node if there is one, and if possible one that satisfies the GLB already.
        let (mut stays, mut goes) = if left.1.is_node() { (left, right) } else { (right, left) };
        if left.1.ty() != right.1.ty() {
            let clash = Failure::Clash { at: Address(left.0), types: [left.1.ty(), right.1.ty()] };
            let result = self.glb(signature, left.0, stays.1.ty(), goes.1.ty()).ok_or(clash)?;
            if stays.1.lacks(result) {
                cold_path();
                let hierarchy = signature.hierarchy;
                if goes.1.is_node() && hierarchy.says_the_same(goes.1.ty(), result.ty()) {
                    (stays, goes) = (goes, stays);
                } else if !later.postpones(hierarchy, Address(stays.0), stays.1.ty(), result.ty()) {
                    let constraint = self.instance(signature, result.ty())?;
                    self.push(waiting, constraint, stays.0);
                    stays = (constraint, self.get(constraint));
                }
            }
            stays.1 = stays.1.retyped(result);
        }
        self.point(goes.0, stays.0, stays.1);
        if !goes.1.is_node() {
            return Ok(());
        }
        let slots = goes.1.width().min(stays.1.width()) as u32;
        self.merge(signature, (stays.0, goes.0), slots, waiting, later)
    }

    /// Moves all that so many slots after `goes` say into those after `stays`.
    #[inline(always)]
    pub(crate) fn merge(
        &mut self,
        signature: &Signature<'_>,
        (mut stays, mut goes): (u32, u32),
        mut slots: u32,
        waiting: &mut usize,
        later: &mut impl Postponer,
    ) -> Result<(), Failure> {
        loop {
            let (kept, given, inside) =
                (self.group(stays + CELL), self.group(goes + CELL), first_group(slots));
            let shared = flagged(given, Cell::SHARED) & inside;
            let chosen = self.push_chosen(waiting, stays, goes, shared);
            // A plain leaf that has to wait is bound, in case its node goes first.
            self.put(stays + CELL, kept | i32x4::from_array(chosen.flags));
            let idle = (given.simd_eq(i32x4::ZERO) | given.simd_eq(kept)).to_bitmask();
            let mut leaves = inside & !shared & !idle;
            while leaves != 0 {
                let slot = (1 + leaves.trailing_zeros()) * CELL;
                self.lower(signature, stays + slot, self.get(goes + slot).ty(), waiting, later)?;
                leaves &= leaves - 1;
            }
            if slots <= GROUP {
                return Ok(());
            }
            (stays, goes, slots) = (stays + GROUP * CELL, goes + GROUP * CELL, slots - GROUP);
        }
    }

    /// A fresh copy of the constraint of a type that has features.
    #[inline(always)]
    pub(crate) fn instance(&mut self, signature: &Signature<'_>, ty: TypeId) -> Result<u32, Failure> {
        // Most are small, and are moved as two vectors, along with whatever follows them.
        let constraints = signature.constraints;
        if let Some(&[start, length @ 1..=16]) = constraints.spans.get(ty.index())
            && let Some(cells) = constraints.cells.get(start as usize..start as usize + 16)
        {
            let at = self.allocate(length as usize).ok_or(Failure::Overflow)?;
            self.cells[Self::index(at)..][..16].copy_from_slice(cells);
            return Ok(at);
        }
        self.large_instance(signature, ty)
    }

    #[inline(never)]
    fn large_instance(&mut self, signature: &Signature<'_>, ty: TypeId) -> Result<u32, Failure> {
        let constraint = signature.constraints.get(ty).ok_or(Failure::Unexpanded(ty))?;
        self.load(constraint.0).ok_or(Failure::Overflow)
    }
}
