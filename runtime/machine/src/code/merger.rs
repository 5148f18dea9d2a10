//! What merge programs ask of the unifier, under either engine.
//!
//! A node whose type is lowered needs the new type's constraint. The unifier loads that and unifies it in,
//! unless there is a program that adds it in place. Then the node gets its type at once and is noted, and the
//! program runs when the rule's instruction has done the rest. What such a program lowers in turn joins the
//! same list, so nothing recurses.

use super::native::Native;
use super::{MAX_CONSTRAINT_REGISTERS, Module, ProgramId, Shortcut, interpreter};
use crate::heap::{Memory, Postponer};
use crate::{Address, Failed, Failure, Hierarchy, Signature, TypeId, Unifier};

/// The nodes that wait for their constraints, and the native code for them and for the unifier, if there is any.
pub(super) struct Due<'a> {
    pub shortcuts: &'a [Shortcut],
    pub nodes: &'a mut Vec<(Address, ProgramId)>,
    pub native: Option<&'a Native>,
}

impl Postponer for Due<'_> {
    #[inline(always)]
    fn postpones(&mut self, hierarchy: &Hierarchy, node: Address, old: TypeId, new: TypeId) -> bool {
        match self.shortcuts.get(new.index()) {
            Some(shortcut) if shortcut.serves(hierarchy, old) => self.nodes.push((node, shortcut.program)),
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn unify(
        &mut self,
        memory: &mut Memory,
        signature: &Signature<'_>,
        left: u32,
        right: u32,
    ) -> Result<(), Failure> {
        match self.native {
            Some(native) => native.unify(memory, signature, (left, right), self),
            None => memory.unify(signature, left, right, self),
        }
    }
}

/// One application of a rule.
pub(super) struct Merger<'a, 'h> {
    pub unifier: &'a mut Unifier<'h>,
    pub module: &'a Module,
    pub due: Due<'a>,
    /// Whether the running program is a constraint's.
    pub is_nested: bool,
}

impl Merger<'_, '_> {
    /// Runs a merge program, up to its `build` if it has one.
    #[inline(always)]
    pub fn run(&mut self, id: ProgramId, nodes: &[Address], registers: &mut [Address]) -> Result<(), Failed> {
        match self.due.native {
            Some(native) => native.merge(id, self, nodes),
            None => interpreter::merge(&self.module.programs[id.index()], self, nodes, registers),
        }
    }

    /// Unifies a value with a type.
    #[inline(always)]
    pub fn constrain(&mut self, address: Address, ty: TypeId) -> Result<(), Failed> {
        match self.unifier.memory().lower_at_once(address.0, ty) {
            Some(_) => Ok(()),
            None => self.constrain_in_full(address, ty),
        }
    }

    /// Lowers a value to a type that has features, and expands it. Returns its header.
    #[inline(always)]
    pub fn enter(&mut self, address: Address, ty: TypeId) -> Result<Address, Failed> {
        match self.unifier.memory().lower_at_once(address.0, ty) {
            Some((at, cell)) if cell.is_node() => Ok(Address(at)),
            Some((at, cell)) => self.unifier.expand_leaf(Address(at), cell.ty()),
            None => self.enter_in_full(address, ty),
        }
    }

    /// Unifies two values.
    #[inline(always)]
    pub fn unify(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        if self.unifier.memory().join_at_once(left.0, right.0) {
            Ok(())
        } else {
            self.unify_in_full(left, right)
        }
    }

    #[inline]
    pub fn constrain_in_full(&mut self, address: Address, ty: TypeId) -> Result<(), Failed> {
        self.unifier.constrain_with(address, ty, &mut self.due).and_then(|()| self.settle())
    }

    #[inline]
    pub fn enter_in_full(&mut self, address: Address, ty: TypeId) -> Result<Address, Failed> {
        self.constrain_in_full(address, ty).and_then(|()| self.unifier.expand(address))
    }

    #[inline]
    pub fn unify_in_full(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        self.unifier.unify_with(left, right, &mut self.due).and_then(|()| self.settle())
    }

    /// Gives the nodes that wait their constraints.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Failed> {
        if self.is_nested {
            return Ok(());
        }
        while let Some((node, program)) = self.due.nodes.pop() {
            self.is_nested = true;
            self.run(program, &[self.unifier.identity(node)], &mut [node; MAX_CONSTRAINT_REGISTERS])?;
            self.is_nested = false;
        }
        Ok(())
    }
}
