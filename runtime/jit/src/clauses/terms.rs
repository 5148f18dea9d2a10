//! Translates the instructions that match and build values. What one cell and one table decide is inline, and
//! the rest is left to the unifier.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use infimum_machine::clauses::{Atom, Cases};
use infimum_machine::code::{In, Out, Slot};
use infimum_machine::{Cell, TypeId};

use super::glue::WORD;
use super::translation::Translation;
use crate::emit::{POINTER, offset};

/// The bits of a relation: a value of the one type has the other already,
const BELOW: u8 = 1;
/// as a leaf can simply be replaced by it (this is the bit that marks resolved leaves),
const ABOVE: u8 = Cell::SHARED as u8;
/// or may unify with it.
const COMPATIBLE: u8 = 4;

impl Translation<'_, '_> {
    pub(super) fn bind(&mut self, to: Out, from: In, slot: Slot) {
        let node = self.get(from);
        let (address, place) = (self.address(node), self.e.ins().iadd_imm_s(node, offset(slot) as i64));
        let cell = self.e.load_cell(address, offset(slot));
        let (is_reference, shared) = (
            self.e.ins().band_imm_u(cell, i64::from(Cell::REFERENCE)),
            self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED)),
        );
        let resolved = if !self.cases.has(Cases::LEAF) {
            self.e.continue_if(is_reference, self.retreat);
            let value = self.destination(place, cell);
            self.settle(value)
        } else if !self.cases.has(Cases::REFERENCE) {
            self.leave_if(is_reference, self.retreat);
            self.e.store_word(shared, address, offset(slot));
            (place, shared)
        } else {
            self.e.store_word(shared, address, offset(slot));
            let value = self.first_step(place, cell);
            self.settle(value)
        };
        self.set(to, resolved.0);
        self.resolved.insert(to.0, resolved);
    }

    pub(super) fn open(&mut self, to: Out, from: In, ty: TypeId, leaf: Option<Block>) {
        let ((place, cell), done) = (self.resolve(from), self.e.create_block());
        self.set(to, place);
        let header = Cell::header(ty, self.store.hierarchy().row(ty).len());
        let is_exact = self.e.ins().icmp_imm_u(IntCC::Equal, cell, i64::from(header.bits()));
        let (free, is_related) =
            (leaf.filter(|_| self.cases.has(Cases::FREE)), self.cases.has(Cases::RELATED));
        if free.is_none() && !is_related {
            return self.e.continue_if(is_exact, self.retreat);
        }
        self.leave_if(is_exact, done);
        if let Some(leaf) = free {
            let is_free = self.e.ins().icmp_imm_u(IntCC::Equal, cell, i64::from(Atom::TOP.bits()));
            if !is_related {
                self.e.ins().brif(is_free, leaf, &[], self.retreat, &[]);
                return self.e.switch_to_block(done);
            }
            self.leave_if(is_free, leaf);
        }
        let (relation, failure) = (self.relation(cell, ty), self.failure());
        let flag = self.e.ins().band_imm_u(cell, i64::from(Cell::SHARED));
        if let Some(leaf) = leaf.filter(|&leaf| leaf != self.retreat) {
            let is_replaceable = self.e.ins().band(relation, flag);
            self.leave_if(is_replaceable, leaf);
        }
        self.e.continue_if(relation, failure);
        let (below, slow) = (self.e.ins().band_imm_u(relation, i64::from(BELOW)), self.slow_block());
        let is_node_below = self.e.ins().icmp(IntCC::UnsignedGreaterThan, below, flag);
        self.e.ins().brif(is_node_below, done, &[], slow, &[]);
        self.finish(slow, done, |this| {
            let ty = this.e.constant(ty.0.into());
            let header = this.change_by(this.links.enter, place, ty);
            this.set(to, header);
        });
    }

    pub(super) fn constrain(&mut self, from: In, ty: TypeId) {
        let ((place, cell), done) = (self.resolve(from), self.e.create_block());
        if self.store.subsumes(Atom::of_type(ty), Atom::integer(0)) {
            let is_integer = self.is_integer(cell);
            self.leave_if(is_integer, done);
        }
        let (relation, failure) = (self.relation(cell, ty), self.failure());
        let is_below = self.e.ins().band_imm_u(relation, i64::from(BELOW));
        self.leave_if(is_below, done);
        self.e.continue_if(relation, failure);
        let (both, slow) = (self.e.ins().band(relation, cell), self.slow_block());
        let is_replaceable = self.e.ins().band_imm_u(both, i64::from(ABOVE));
        self.e.continue_if(is_replaceable, slow);
        let leaf = self.cell(Atom::of_type(ty).bits());
        self.overwrite((place, cell), leaf);
        self.e.ins().jump(done, &[]);
        self.finish(slow, done, |this| {
            let leaf = this.cell(Atom::of_type(ty).bits());
            this.change_by(this.links.constrain, place, leaf);
        });
    }

    pub(super) fn equate(&mut self, from: In, literal: In) {
        let ((place, cell), new) = (self.resolve(from), self.get(literal));
        let (replace, done, slow, failure) =
            (self.e.create_block(), self.e.create_block(), self.cold_block(), self.failure());
        let is_free = self.e.ins().icmp_imm_u(IntCC::Equal, cell, i64::from(Atom::TOP.bits()));
        self.leave_if(is_free, replace);
        let is_same = self.e.ins().icmp(IntCC::Equal, cell, new);
        self.leave_if(is_same, done);
        let is_type = self.e.ins().icmp_imm_u(
            IntCC::UnsignedLessThan,
            cell,
            (Atom::MAX_TYPES << Cell::TYPE_SHIFT) as i64,
        );
        self.e.continue_if(is_type, failure);
        self.require_integer(literal, slow);
        let integer = Atom::of_type(self.store.type_of(Atom::integer(0)));
        let is_any_integer = self.e.ins().icmp_imm_u(IntCC::Equal, cell, i64::from(integer.bits()));
        self.e.ins().brif(is_any_integer, replace, &[], slow, &[]);
        self.e.switch_to_block(replace);
        self.overwrite((place, cell), new);
        self.e.ins().jump(done, &[]);
        self.e.switch_to_block(slow);
        self.change_by(self.links.constrain, place, new);
        self.e.fall_into(done);
    }

    pub(super) fn unify(&mut self, left: In, right: In) {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if !self.cases.has(Cases::FREE) {
            return self.call_unifier(left.0, right.0);
        }
        let (replace, done, slow) = (self.e.create_block(), self.e.create_block(), self.slow_block());
        let [goes, stays] = [(); 2].map(|()| self.e.append_block_param(replace, POINTER));
        let are_one = self.e.ins().icmp(IntCC::Equal, left.0, right.0);
        self.leave_if(are_one, done);
        let second = self.e.create_block();
        for (goes, stays, otherwise) in [(right, left, second), (left, right, slow)] {
            let is_free = self.e.ins().icmp_imm_u(IntCC::Equal, goes.1, i64::from(Atom::TOP.bits()));
            self.e.ins().brif(is_free, replace, &[goes.0.into(), stays.0.into()], otherwise, &[]);
            self.e.switch_to_block(if otherwise == second { second } else { replace });
        }
        let free = self.cell(Atom::TOP.bits());
        self.point((goes, free), stays);
        self.e.ins().jump(done, &[]);
        self.finish(slow, done, |this| _ = this.change_by(this.links.unify, left.0, right.0));
    }

    pub(super) fn allocate(&mut self, to: Out, cells: usize) {
        let block = self.e.use_var(self.top);
        let top = self.e.ins().iadd_imm_s(block, (cells * WORD) as i64);
        self.e.def_var(self.top, top);
        self.set(to, block);
        self.soil();
    }

    pub(super) fn put(&mut self, block: In, offset: usize, cell: Value) {
        let block = self.get(block);
        let address = self.address(block);
        self.e.store_word(cell, address, offset * WORD);
    }

    pub(super) fn link(&mut self, block: In, offset: usize, variable: In) {
        let (start, value) = (self.get(block), self.get(variable));
        let distance = self.e.ins().isub(value, start);
        let reference = self
            .e
            .ins()
            .iadd_imm_s(distance, i64::from(Cell::REFERENCE | Cell::SHARED) - (offset * WORD) as i64);
        self.put(block, offset, reference);
    }

    /// How a header or a leaf relates to a type; 0 for a clash. All literals share the table's last entry.
    fn relation(&mut self, cell: Value, ty: TypeId) -> Value {
        let (store, hierarchy) = (self.store, self.store.hierarchy());
        let table = self.links.relations.entry(ty).or_insert_with(|| {
            let relation = |other| match hierarchy.glb(other, ty) {
                None => 0,
                Some(glb) => {
                    COMPATIBLE
                        | (BELOW * u8::from(glb == other))
                        | (ABOVE * u8::from(glb == ty && !store.is_watched(ty)))
                }
            };
            let literals =
                [hierarchy.string, store.type_of(Atom::integer(0)), store.type_of(Atom::float(0.0))];
            let has_literals = literals.iter().any(|&above| hierarchy.subsumes(ty, above));
            hierarchy.types().map(relation).chain([COMPATIBLE * u8::from(has_literals)]).collect()
        });
        let (table, last) =
            (self.e.constant(table.as_ptr() as i64), self.e.constant(hierarchy.type_count() as i64));
        let number = self.e.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT));
        let number = self.e.ins().umin(number, last);
        let entry = self.e.ins().iadd(table, number);
        self.e.ins().uload8(POINTER, MemFlagsData::new().with_notrap(), entry, 0)
    }
}
