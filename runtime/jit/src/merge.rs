//! Translates merge programs. Registers hold places in the heap. Walking, binding and the tests whose
//! outcome is plain from one cell are inline; GLBs, expansion and the unification of two unknown values
//! are calls into the runtime.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, SigRef, Value, types};
use infimum_machine::code::native::{CONNECTED, Runtime};
use infimum_machine::code::{Instruction, Program};
use infimum_machine::{Cell, Hierarchy, TypeId};

use crate::emit::{Emitter, POINTER, VERIFIED, offset};

/// A node's place, and a distance from there.
type Place = (Value, usize);

struct Translation<'e, 'a> {
    e: &'e mut Emitter<'a>,
    hierarchy: &'e Hierarchy,
    heap: Value,
    daughters: Value,
    runtime: Value,
    /// The place in each register.
    registers: Vec<Place>,
    failure: Block,
    call: SigRef,
}

pub fn translate(e: &mut Emitter<'_>, program: &Program, hierarchy: &Hierarchy) {
    let [heap, daughters, runtime] = e.start([POINTER; 3], Some(types::I32));
    let call = e.signature(&[POINTER, types::I32, types::I32, POINTER], Some(types::I32));
    let (call, failure) = (e.import_signature(call), e.create_block());
    let mut translation = Translation {
        e,
        hierarchy,
        heap,
        daughters,
        runtime,
        registers: vec![(heap, 0); program.registers],
        failure,
        call,
    };
    program.instructions.iter().for_each(|&instruction| translation.instruction(instruction));
    let one = e.ins().iconst(types::I32, 1);
    e.ins().return_(&[one]);
    e.switch_to_block(failure);
    e.set_cold_block(failure);
    let zero = e.ins().iconst(types::I32, 0);
    e.ins().return_(&[zero]);
}

impl Translation<'_, '_> {
    fn instruction(&mut self, instruction: Instruction) {
        let registers = &self.registers;
        let place = |from: infimum_machine::code::In, slot| (registers[from.index()].0, offset(slot));
        match instruction {
            Instruction::Load { to, daughter } => {
                self.registers[to.index()].0 =
                    self.e.load(types::I32, self.daughters, daughter.index() * size_of::<u32>());
            }
            Instruction::AddNew { from, slot, ty } => {
                let (place, after) = (place(from, slot), self.e.create_block());
                let address = self.address(place.0);
                let cell = self.e.load(types::I32, address, place.1);
                let is_open = self.may_lack(cell, ty, Cell::REFERENCE);
                self.e.continue_if(is_open, after);
                let ty = self.constant(ty);
                self.call(offset_of!(Runtime, add_new), place, ty);
                self.e.fall_into(after);
            }
            Instruction::Push { to, from, slot, ty } | Instruction::AddPush { to, from, slot, ty } => {
                let tests_type = matches!(instruction, Instruction::AddPush { .. });
                self.registers[to.index()].0 = self.push(place(from, slot), ty, tests_type);
            }
            Instruction::Bind { to, from, slot } => {
                let (node, offset) = place(from, slot);
                let address = self.address(node);
                let cell = self.e.load(types::I32, address, offset);
                let shared = self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED));
                self.e.store(shared, address, offset);
                self.registers[to.index()] = (node, offset);
            }
            Instruction::UnifyVar { variable, from, slot } => {
                let (left, right) = (registers[variable.index()], place(from, slot));
                let right = self.value(right);
                self.call(offset_of!(Runtime, unify), left, right);
            }
            Instruction::Connect { hole, variable } => {
                let value = self.value(self.registers[variable.index()]);
                self.e.store(value, self.heap, CONNECTED + hole.index() * size_of::<u32>());
            }
            Instruction::Build {} => {}
            _ => unreachable!("{VERIFIED}"),
        }
    }

    /// The node in a slot: the one that the slot points to, or else what the runtime makes of it.
    fn push(&mut self, place: Place, ty: TypeId, tests_type: bool) -> Value {
        let (address, slow, after) = (self.address(place.0), self.e.create_block(), self.e.create_block());
        let cell = self.e.load(types::I32, address, place.1);
        let is_reference = self.e.ins().band_imm_u(cell, i64::from(Cell::REFERENCE));
        self.e.continue_if(is_reference, slow);
        // A reference is its distance in bytes with both flags set.
        let past = self.e.ins().iadd(place.0, cell);
        let node = self.value((past, place.1 - (Cell::REFERENCE | Cell::SHARED) as usize));
        // All that references lead to has the flag, except headers.
        let address = self.address(node);
        let target = self.e.load(types::I32, address, 0);
        let is_open = match tests_type {
            true => self.may_lack(target, ty, Cell::REFERENCE | Cell::SHARED),
            false => self.e.ins().band_imm_u(target, i64::from(Cell::SHARED)),
        };
        self.e.ins().brif(is_open, slow, &[], after, &[node.into()]);
        self.e.switch_to_block(slow);
        self.e.set_cold_block(slow);
        let ty = self.constant(ty);
        let entered = self.call(offset_of!(Runtime, enter), place, ty);
        let current = self.e.current_block().expect("a block is open");
        self.e.set_cold_block(current);
        self.e.ins().jump(after, &[entered.into()]);
        self.e.switch_to_block(after);
        self.e.append_block_param(after, types::I32)
    }

    /// Not 0 if the cell has one of these lowest flags, or may lack the type. Most subtypes follow their type
    /// without a break, and a rotation makes the flags the highest bits, so one comparison finds out.
    fn may_lack(&mut self, cell: Value, ty: TypeId, flags: u32) -> Value {
        let run = match self.hierarchy.is_string(ty) {
            true => 1,
            false => {
                self.hierarchy.below(ty).zip(ty.0..).take_while(|(below, next)| below.0 == *next).count()
            }
        };
        let distance =
            self.e.ins().iadd_imm_s(cell, i64::from((Cell::leaf(ty).bits() as i32).wrapping_neg()));
        let distance = self.e.ins().rotr_imm_u(distance, i64::from(flags.count_ones()));
        let limit = (run as i64) << (Cell::TYPE_SHIFT - flags.count_ones());
        self.e.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, distance, limit)
    }

    fn constant(&mut self, ty: TypeId) -> Value {
        self.e.ins().iconst(types::I32, i64::from(ty.0))
    }

    fn value(&mut self, (node, offset): Place) -> Value {
        self.e.ins().iadd_imm_s(node, offset as i64)
    }

    fn address(&mut self, place: Value) -> Value {
        let wide = self.e.ins().uextend(POINTER, place);
        self.e.ins().iadd(self.heap, wide)
    }

    /// Calls a function of the runtime, and fails if it does.
    fn call(&mut self, function: usize, first: Place, second: Value) -> Value {
        let (function, first) = (self.e.load(POINTER, self.runtime, function), self.value(first));
        let call = self.e.ins().call_indirect(self.call, function, &[self.heap, first, second, self.runtime]);
        let outcome = self.e.inst_results(call)[0];
        self.e.continue_if(outcome, self.failure);
        outcome
    }
}
