//! Translates merge programs. Registers are pointers into the heap. Walking, binding and the tests whose
//! outcome is plain from one cell are inline; GLBs, expansion and the unification of two unknown values
//! are calls into the runtime.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, SigRef, Value, types};
use infimum_machine::code::native::Runtime;
use infimum_machine::code::{In, Instruction, Program, Slot};
use infimum_machine::{Cell, Hierarchy, TypeId};

use crate::emit::{Emitter, POINTER, VERIFIED, offset};

struct Translation<'e, 'a> {
    e: &'e mut Emitter<'a>,
    runtime: Value,
    /// A node, or for a variable a node and a slot of it.
    registers: Vec<(Value, usize)>,
    failure: Block,
    add_new: SigRef,
    enter: SigRef,
    unify: SigRef,
}

pub fn translate(e: &mut Emitter<'_>, program: &Program, hierarchy: &Hierarchy) {
    let [runtime] = e.start([POINTER], Some(types::I32));
    let [add_new, enter, unify] = [(types::I32, types::I32), (types::I32, POINTER), (POINTER, types::I32)]
        .map(|(last, result)| {
            let signature = e.signature(&[POINTER, POINTER, last], Some(result));
            e.import_signature(signature)
        });
    let failure = e.create_block();
    let mut t = Translation {
        e,
        runtime,
        registers: vec![(runtime, 0); program.registers],
        failure,
        add_new,
        enter,
        unify,
    };
    for &instruction in &program.instructions {
        t.instruction(instruction, hierarchy);
    }
    e.switch_to_block(failure);
    let zero = e.ins().iconst(types::I32, 0);
    e.ins().return_(&[zero]);
}

impl Translation<'_, '_> {
    fn instruction(&mut self, instruction: Instruction, hierarchy: &Hierarchy) {
        match instruction {
            Instruction::Load { to, daughter } => {
                let (base, daughters) =
                    (self.field(offset_of!(Runtime, base)), self.field(offset_of!(Runtime, daughters)));
                let address = self.e.load_wide(types::I32, daughters, daughter.index() * size_of::<u32>());
                self.registers[to.index()] = (self.e.index(base, address, size_of::<Cell>()), 0);
            }
            Instruction::AddNew { from, slot, ty } => {
                let cell = self.e.load(types::I32, self.registers[from.index()].0, offset(slot));
                let differs =
                    self.e.ins().icmp_imm_u(IntCC::NotEqual, cell, i64::from(Cell::leaf(ty).bits()));
                let after = self.e.create_block();
                self.e.continue_if(differs, after);
                let (place, ty) = (self.place(from, slot), self.constant(ty));
                let outcome = self.call(self.add_new, offset_of!(Runtime, add_new), place, ty);
                self.e.ins().brif(outcome, after, &[], self.failure, &[]);
                self.e.switch_to_block(after);
            }
            Instruction::Push { to, from, slot, ty } => {
                self.registers[to.index()].0 = self.push(from, slot, ty, |e, header| {
                    // With the flags rotated to the top, only a header gives a number from 1 to its greatest width.
                    let low = e.ins().band_imm_u(header, (1 << Cell::TYPE_SHIFT) - 1);
                    let width = e.ins().rotr_imm_u(low, i64::from(Cell::WIDTH_SHIFT));
                    let less = e.ins().iadd_imm_s(width, -1);
                    e.ins().icmp_imm_u(IntCC::UnsignedLessThan, less, Cell::MAX_WIDTH as i64)
                });
            }
            Instruction::AddPush { to, from, slot, ty } => {
                let wanted = Cell::header(ty, hierarchy.row(ty).len()).bits();
                self.registers[to.index()].0 = self.push(from, slot, ty, |e, header| {
                    e.ins().icmp_imm_u(IntCC::Equal, header, i64::from(wanted))
                });
            }
            Instruction::Bind { to, from, slot } => {
                let node = self.registers[from.index()].0;
                let cell = self.e.load(types::I32, node, offset(slot));
                let shared = self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED));
                self.e.store(shared, node, offset(slot));
                self.registers[to.index()] = (node, offset(slot));
            }
            Instruction::UnifyVar { variable, from, slot } => {
                let (left, right) = (self.variable(variable), self.place(from, slot));
                let outcome = self.call(self.unify, offset_of!(Runtime, unify), left, right);
                self.e.continue_if(outcome, self.failure);
            }
            Instruction::Connect { hole, variable } => {
                let (value, base) = (self.variable(variable), self.field(offset_of!(Runtime, base)));
                let bytes = self.e.ins().isub(value, base);
                let address = self.e.ins().ushr_imm_u(bytes, i64::from(size_of::<Cell>().trailing_zeros()));
                let (address, connected) =
                    (self.e.ins().ireduce(types::I32, address), self.field(offset_of!(Runtime, connected)));
                self.e.store(address, connected, hole.index() * size_of::<u32>());
            }
            Instruction::Build {} => {
                let one = self.e.ins().iconst(types::I32, 1);
                self.e.ins().return_(&[one]);
            }
            _ => unreachable!("{VERIFIED}"),
        }
    }

    /// The node in a slot: the one that the slot leads to if its header is right, or else the runtime's.
    fn push(
        &mut self,
        from: In,
        slot: Slot,
        ty: TypeId,
        is_right: impl FnOnce(&mut Emitter<'_>, Value) -> Value,
    ) -> Value {
        let place = self.place(from, slot);
        let node = self.e.follow(place);
        let header = self.e.load(types::I32, node, 0);
        let (right, slow, after) = (is_right(self.e, header), self.e.create_block(), self.e.create_block());
        self.e.ins().brif(right, after, &[node.into()], slow, &[]);
        self.e.switch_to_block(slow);
        let ty = self.constant(ty);
        let entered = self.call(self.enter, offset_of!(Runtime, enter), place, ty);
        self.e.ins().brif(entered, after, &[entered.into()], self.failure, &[]);
        self.e.switch_to_block(after);
        self.e.append_block_param(after, POINTER)
    }

    fn field(&mut self, offset: usize) -> Value {
        self.e.load(POINTER, self.runtime, offset)
    }

    fn place(&mut self, from: In, slot: Slot) -> Value {
        self.e.ins().iadd_imm_s(self.registers[from.index()].0, offset(slot) as i64)
    }

    fn variable(&mut self, variable: In) -> Value {
        let (node, offset) = self.registers[variable.index()];
        self.e.ins().iadd_imm_s(node, offset as i64)
    }

    fn constant(&mut self, ty: TypeId) -> Value {
        self.e.ins().iconst(types::I32, i64::from(ty.0))
    }

    fn call(&mut self, signature: SigRef, function: usize, first: Value, second: Value) -> Value {
        let function = self.field(function);
        let call = self.e.ins().call_indirect(signature, function, &[self.runtime, first, second]);
        self.e.inst_results(call)[0]
    }
}
