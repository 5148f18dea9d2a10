//! Unification of values that are known only at run time, by code that is compiled for each pair of types.
//!
//! A loop takes pairs of values from a list, and finds the code for their two cells in a table. That code knows
//! the GLB, the slots that the two have, and what their types imply for those. Pairs without code go to the
//! machine's unifier and are counted, and those that come often get code.

use std::cell::Cell as Shared;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use infimum_machine::Cell;
use infimum_machine::clauses::Atom;
use infimum_machine::clauses::native::{FAILED, FUEL, RESULT, SUCCEEDED, TOP};
use infimum_machine::code::{In, Out};

use super::glue::{PARAMETERS, WORD};
use super::translation::Translation;
use crate::emit::{Emitter, POINTER};

const LINES: usize = 1 << 11;
const HASH: u64 = 0x9e37_79b9_7f4a_7c15;
/// The first cell of a literal, which also stands for all strings in a key.
const FIRST_LITERAL: i64 = (Atom::MAX_TYPES << Cell::TYPE_SHIFT) as i64 | Cell::SHARED as i64;
/// The registers with the two values, and with the end of the list of waiting pairs.
pub const LEFT: In = In(0);
pub const RIGHT: In = In(1);
pub const WAITING: In = In(2);
pub const REGISTERS: usize = 3;

/// A key is two cells. It is in the line that its hash names, or in the other line of that pair of lines.
#[derive(Clone, Default)]
#[repr(C)]
pub struct Line {
    pub key: Shared<u64>,
    pub entry: Shared<usize>,
    /// The last other key that has come here, and how often any has.
    pub missed: Shared<u64>,
    pub misses: Shared<u64>,
}

/// What native unification reads and writes beside the heap.
pub struct Pairs {
    pub lines: Box<[Line]>,
    /// The misses of all lines.
    pub misses: Box<Shared<u64>>,
    /// Each waiting pair has been paid for with fuel, so this is room enough. Only native code uses it.
    waiting: Vec<[u32; 2]>,
    /// The code that starts with the pair in the registers.
    pub first: usize,
    /// The code that goes on with the next waiting pair.
    pub next: Box<Shared<usize>>,
    /// The code that gives the pair in the registers to the machine's unifier.
    pub general: usize,
}

impl Default for Pairs {
    fn default() -> Self {
        Self {
            lines: vec![Line::default(); LINES].into(),
            misses: Box::default(),
            waiting: Vec::with_capacity(FUEL as usize),
            next: Box::default(),
            general: 0,
            first: 0,
        }
    }
}

impl Pairs {
    /// Unifies two values, as a service does.
    pub fn start(&self, e: &mut Emitter<'_>) {
        let [heap, left, right, _] = e.start([POINTER; 4], None);
        let (top, waiting) = (e.load_word(heap, TOP), e.constant(self.waiting.as_ptr() as i64));
        let (signature, first) = (e.procedure(CallConv::Tail, PARAMETERS), e.constant(self.first as i64));
        e.ins().call_indirect(signature, first, &[heap, top, left, right, waiting, waiting]);
        e.ins().return_(&[]);
    }
}

impl Translation<'_, '_> {
    /// Unifies two values that are unlikely to be plain, so that it pays to save only the registers that are in use.
    pub(super) fn call_unifier(&mut self, left: Value, right: Value) {
        self.invalidate();
        let (top, waiting) =
            (self.e.use_var(self.top), self.e.constant(self.links.pairs.waiting.as_ptr() as i64));
        let first = self.e.constant(self.links.pairs.first as i64);
        self.e.ins().call_indirect(
            self.jump_signature,
            first,
            &[self.heap, top, left, right, waiting, waiting],
        );
        self.result();
        let top = self.e.load_word(self.heap, TOP);
        self.e.def_var(self.top, top);
    }

    /// The loop over pairs. It starts with the pair in the registers if there is one.
    pub(super) fn unify_pairs(&mut self, has_pair: bool) {
        let [next, pair, finished, replace] = [(); 4].map(|()| self.e.create_block());
        let [goes, old, stays] = [(); 3].map(|()| self.e.append_block_param(replace, POINTER));
        self.e.ins().jump(if has_pair { pair } else { next }, &[]);
        self.e.switch_to_block(next);
        let (waiting, bottom) = (self.get(WAITING), self.links.pairs.waiting.as_ptr() as i64);
        let is_empty = self.e.ins().icmp_imm_s(IntCC::Equal, waiting, bottom);
        self.leave_if(is_empty, finished);
        let waiting = self.e.ins().iadd_imm_s(waiting, -2 * WORD as i64);
        self.set(Out(WAITING.0), waiting);
        for register in [LEFT, RIGHT] {
            let place = self.e.load_word(waiting, register.index() * WORD);
            let address = self.address(place);
            let cell = self.e.load_cell(address, 0);
            let place = self.first_step(place, cell);
            self.set(Out(register.0), place);
        }
        self.e.fall_into(pair);
        let (left, right) = (self.resolve(LEFT), self.resolve(RIGHT));
        let are_one = self.e.ins().icmp(IntCC::Equal, left.0, right.0);
        self.leave_if(are_one, next);
        // A free value goes, and so does one of two equal leaves.
        let (are_equal, is_leaf) = (self.e.ins().icmp(IntCC::Equal, left.1, right.1), self.e.create_block());
        let [unequal, has_literal, dispatch] = [(); 3].map(|()| self.e.create_block());
        let cells = [(); 2].map(|()| self.e.append_block_param(dispatch, POINTER));
        self.e.ins().brif(are_equal, is_leaf, &[], unequal, &[]);
        self.e.switch_to_block(is_leaf);
        let flag = self.e.ins().band_imm_u(left.1, i64::from(Cell::SHARED));
        self.e.ins().brif(
            flag,
            replace,
            &[right.0.into(), right.1.into(), left.0.into()],
            dispatch,
            &[left.1.into(), right.1.into()],
        );
        self.e.switch_to_block(unequal);
        for (goes, stays) in [(right, left), (left, right)] {
            let (is_free, otherwise) = (
                self.e.ins().icmp_imm_u(IntCC::Equal, goes.1, i64::from(Atom::TOP.bits())),
                self.e.create_block(),
            );
            self.e.ins().brif(
                is_free,
                replace,
                &[goes.0.into(), goes.1.into(), stays.0.into()],
                otherwise,
                &[],
            );
            self.e.switch_to_block(otherwise);
        }
        let either = self.e.ins().bor(left.1, right.1);
        let is_literal = self.e.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThanOrEqual,
            either,
            FIRST_LITERAL & !i64::from(Cell::SHARED),
        );
        self.e.ins().brif(is_literal, has_literal, &[], dispatch, &[left.1.into(), right.1.into()]);
        self.e.switch_to_block(has_literal);
        let kinds = [left.1, right.1].map(|cell| self.kind(cell).into());
        self.e.ins().jump(dispatch, &kinds);
        self.e.switch_to_block(dispatch);
        self.set(Out(LEFT.0), left.0);
        self.set(Out(RIGHT.0), right.0);
        self.dispatch(cells);
        self.e.switch_to_block(replace);
        self.point((goes, old), stays);
        self.e.ins().jump(next, &[]);
        self.e.switch_to_block(finished);
        self.finish_with(SUCCEEDED);
        self.end_unification();
    }

    /// Gives the pair in the registers to the machine's unifier. The loop is written after this, so its
    /// address is read when it is needed.
    pub(super) fn unify_in_general(&mut self, service: usize) {
        let (left, right) = (self.get(LEFT), self.get(RIGHT));
        self.change_by(service, left, right);
        let next = self.e.constant(self.links.pairs.next.as_ptr() as i64);
        let next = self.e.load(POINTER, next, 0);
        self.go_on(next);
        self.end_unification();
    }

    /// Jumps to another part of the unifier.
    pub(super) fn go_on_at(&mut self, address: usize) {
        let address = self.e.constant(address as i64);
        self.go_on(address);
    }

    /// Fills the blocks that failures go to.
    pub(super) fn end_unification(&mut self) {
        self.e.switch_to_block(self.backtrack);
        self.finish_with(FAILED);
        self.e.switch_to_block(self.abort);
        self.e.ins().return_(&[]);
    }

    /// The cell, but the same one for all strings, for all integers and for all floats.
    fn kind(&mut self, cell: Value) -> Value {
        let (number, string) =
            (self.e.ins().band_imm_s(cell, !i64::from(Atom::VALUE_BITS)), self.e.constant(FIRST_LITERAL));
        let (is_number, other) =
            (self.e.ins().icmp_imm_s(IntCC::SignedLessThan, cell, 0), self.e.ins().umin(cell, string));
        self.e.ins().select(is_number, number, other)
    }

    fn dispatch(&mut self, [left, right]: [Value; 2]) {
        let (low, high) =
            (self.e.ins().band_imm_u(left, i64::from(u32::MAX)), self.e.ins().ishl_imm_u(right, 32));
        let key = self.e.ins().bor(low, high);
        let hash = self.e.ins().imul_imm_s(key, HASH as i64);
        let number = self.e.ins().ushr_imm_u(hash, i64::from(u64::BITS - LINES.ilog2()));
        let lines = self.e.constant(self.links.pairs.lines.as_ptr() as i64);
        let (line, other) =
            (self.e.index(lines, number, size_of::<Line>()), self.e.ins().bxor_imm_u(number, 1));
        let other = self.e.index(lines, other, size_of::<Line>());
        for line in [line, other] {
            let (known, miss) = (self.e.load(POINTER, line, offset_of!(Line, key)), self.cold_block());
            let is_known = self.e.ins().icmp(IntCC::Equal, known, key);
            self.e.continue_if(is_known, miss);
            let entry = self.e.load(POINTER, line, offset_of!(Line, entry));
            self.go_on(entry);
            self.e.switch_to_block(miss);
        }
        self.e.store(key, line, offset_of!(Line, missed));
        let all = self.e.constant(self.links.pairs.misses.as_ptr() as i64);
        for (base, offset) in [(line, offset_of!(Line, misses)), (all, 0)] {
            let count = self.e.load(POINTER, base, offset);
            let count = self.e.ins().iadd_imm_s(count, 1);
            self.e.store(count, base, offset);
        }
        self.go_on_at(self.links.pairs.general);
    }

    fn go_on(&mut self, address: Value) {
        let (top, [left, right, waiting]) =
            (self.e.use_var(self.top), [LEFT, RIGHT, WAITING].map(|register| self.get(register)));
        self.e.ins().return_call_indirect(
            self.jump_signature,
            address,
            &[self.heap, top, left, right, waiting, waiting],
        );
    }

    fn finish_with(&mut self, result: u32) {
        let (top, result) = (self.e.use_var(self.top), self.e.constant(result.into()));
        self.e.store_word(top, self.heap, TOP);
        self.e.store_word(result, self.heap, RESULT);
        self.e.ins().return_(&[]);
    }
}
