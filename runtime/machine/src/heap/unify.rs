//! Destructive unification, with a work list instead of recursion.
//!
//! Two nodes are merged in one step: the one that goes becomes a reference to the one that stays, plain
//! leaves are combined at once, and the other pairs of values wait on the list. Depth therefore costs no
//! stack, and cyclic inputs terminate.

use wide::i32x8;

use super::{Address, Failed, Failure, GLB_CACHE_BITS, Unifier};
use crate::{Cell, TypeId};

/// A cache entry is two types of 22 bits and a result of 20. Strings never are results.
const RESULT_BITS: u32 = 20;
const NO_GLB: u64 = (1 << RESULT_BITS) - 1;

impl Unifier<'_> {
    /// Unifies two values. After a failure the heap holds nothing of use.
    #[inline]
    pub fn unify(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        self.unify_pair(left.index(), right.index())?;
        self.finish()
    }

    /// Unifies a value with a type and its constraint.
    #[inline]
    pub fn constrain(&mut self, address: Address, ty: TypeId) -> Result<(), Failed> {
        self.lower(address.index(), ty)?;
        self.finish()
    }

    #[inline]
    fn finish(&mut self) -> Result<(), Failed> {
        if self.heap.pending.is_empty() { Ok(()) } else { self.drain() }
    }

    #[inline(never)]
    fn drain(&mut self) -> Result<(), Failed> {
        while let Some((left, right)) = self.heap.pending.pop() {
            self.unify_pair(left as usize, right as usize)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn glb(&mut self, at: usize, left: TypeId, right: TypeId) -> Result<TypeId, Failed> {
        let key = u64::from(left.0) << 22 | u64::from(right.0);
        let line = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - GLB_CACHE_BITS)) as usize;
        let entry = self.heap.glb_cache[line];
        if entry >> RESULT_BITS == key && entry & NO_GLB != NO_GLB {
            return Ok(TypeId((entry & NO_GLB) as u32));
        }
        self.glb_or_clash(at, [left, right], key, line)
    }

    #[inline(never)]
    fn glb_or_clash(
        &mut self,
        at: usize,
        types: [TypeId; 2],
        key: u64,
        line: usize,
    ) -> Result<TypeId, Failed> {
        let hierarchy = self.signature.hierarchy;
        let known_clash = self.heap.glb_cache[line] >> RESULT_BITS == key;
        let glb = if known_clash { None } else { hierarchy.glb(types[0], types[1]) };
        if !glb.is_some_and(|ty| hierarchy.is_string(ty)) {
            self.heap.glb_cache[line] = key << RESULT_BITS | glb.map_or(NO_GLB, |ty| ty.0.into());
        }
        glb.ok_or_else(|| self.fail(Failure::Clash { at: Address::new(at), types }))
    }

    /// Gives the value at `at` the type `ty` as well.
    #[inline(always)]
    fn lower(&mut self, at: usize, ty: TypeId) -> Result<(), Failed> {
        let (at, cell) = self.resolve(at);
        let glb = self.glb(at, cell.ty(), ty)?;
        if cell.width() == 0 {
            self.heap.cells[at] = cell.retyped(glb);
        } else if glb != cell.ty() {
            let constraint = self.instance(glb)?;
            self.heap.pending.push((constraint as u32, at as u32));
        }
        Ok(())
    }

    #[inline(always)]
    fn unify_pair(&mut self, left: usize, right: usize) -> Result<(), Failed> {
        let (mut stays, mut goes) = (self.resolve(left), self.resolve(right));
        if stays.0 == goes.0 {
            return Ok(());
        }
        let glb = self.glb(stays.0, stays.1.ty(), goes.1.ty())?;
        if stays.1.width() == 0 {
            (stays, goes) = (goes, stays);
        }
        if stays.1.width() == 0 {
            self.heap.cells[stays.0] = Cell::leaf(glb).shared();
        } else if goes.1.width() > 0 {
            return self.unify_nodes(stays, goes, glb);
        } else if glb != stays.1.ty() {
            let constraint = self.instance(glb)?;
            self.heap.pending.push((constraint as u32, stays.0 as u32));
        }
        self.heap.cells[goes.0] = Cell::reference(goes.0, stays.0);
        Ok(())
    }

    #[inline(always)]
    fn unify_nodes(&mut self, left: (usize, Cell), right: (usize, Cell), glb: TypeId) -> Result<(), Failed> {
        let (stays, goes) = if glb == left.1.ty() {
            (left.0, right.0)
        } else if glb == right.1.ty() {
            (right.0, left.0)
        } else {
            let constraint = self.instance(glb)?;
            self.heap.pending.push((constraint as u32, right.0 as u32));
            (constraint, left.0)
        };
        self.merge(stays, goes)
    }

    /// Moves all that the node `goes` says into the node `stays`, whose type is the same or lower.
    #[inline(always)]
    fn merge(&mut self, stays: usize, goes: usize) -> Result<(), Failed> {
        let width = self.heap.cells[goes].width().min(self.heap.cells[stays].width());
        self.heap.cells[goes] = Cell::reference(goes, stays);
        let mut first = 1;
        loop {
            let (kept, given) = (self.eight(stays + first), self.eight(goes + first));
            let plain = (given & i32x8::splat(Cell::SHARED as i32)).simd_eq(i32x8::ZERO);
            let idle = given.simd_eq(i32x8::ZERO) | (plain & given.simd_eq(kept));
            let mut busy = !idle.to_bitmask() & ((1 << (width + 1 - first).min(8)) - 1);
            while busy != 0 {
                let slot = first + busy.trailing_zeros() as usize;
                self.merge_slot(stays + slot, goes + slot)?;
                busy &= busy - 1;
            }
            first += 8;
            if first > width {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn merge_slot(&mut self, stays: usize, goes: usize) -> Result<(), Failed> {
        let given = self.heap.cells[goes];
        if given.is_plain() {
            return self.lower(stays, given.ty());
        }
        self.bind(stays);
        self.heap.pending.push((stays as u32, goes as u32));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn eight(&self, at: usize) -> i32x8 {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.heap.cells[at..at + 8]))
    }
}
