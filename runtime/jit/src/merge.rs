//! Translates merge programs. Registers hold addresses in the heap. Walking, binding and the tests whose
//! outcome is plain from one cell are inline; GLBs, expansion and the unification of two unknown values
//! are calls of routines.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, ExtFuncData, ExternalName, FuncRef, InstBuilder, MemFlagsData, UserExternalName, Value, types,
};
use infimum_machine::code::native::{CONNECTED, PORT};
use infimum_machine::code::{In, Instruction, Program};
use infimum_machine::{Cell, Hierarchy, TypeId};

use crate::emit::{Emitter, FLAGS, POINTER, Place, VERIFIED, offset};
use crate::steps;

struct Translation<'e, 'a> {
    e: &'e mut Emitter<'a>,
    hierarchy: &'e Hierarchy,
    port: Value,
    daughters: Value,
    registers: Vec<Place>,
    failure: Block,
    add_new: FuncRef,
    enter: FuncRef,
    unify_var: FuncRef,
}

pub fn translate(e: &mut Emitter<'_>, program: &Program, hierarchy: &Hierarchy) {
    let [port, daughters] = e.start([POINTER; 2], Some(types::I32));
    let signature = steps::signature(e);
    let signature = e.import_signature(signature);
    let [add_new, enter, unify_var] = std::array::from_fn(|routine| {
        let name = ExternalName::user(
            e.func.declare_imported_user_function(UserExternalName::new(0, routine as u32)),
        );
        e.import_function(ExtFuncData { name, signature, colocated: true, patchable: false })
    });
    let (registers, failure) = (vec![(port, 0); program.registers], e.create_block());
    let mut translation =
        Translation { e, hierarchy, port, daughters, registers, failure, add_new, enter, unify_var };
    program.instructions.iter().for_each(|&instruction| translation.instruction(instruction));
    e.return_number(1);
    e.switch_to_block(failure);
    e.set_cold();
    e.return_number(0);
}

impl Translation<'_, '_> {
    fn instruction(&mut self, instruction: Instruction) {
        let registers = &self.registers;
        let place = |from: In, slot| {
            let (node, distance) = registers[from.index()];
            (node, distance + offset(slot) as i32)
        };
        match instruction {
            Instruction::Load { to, daughter } => {
                let place = self.e.load_wide(types::I32, self.daughters, daughter.index() * size_of::<u32>());
                let past = self.e.ins().iadd(self.port, place);
                self.registers[to.index()] = (self.e.address((past, -(PORT as i32))), 0);
            }
            Instruction::AddNew { from, slot, ty } => self.add_new(place(from, slot), ty),
            Instruction::Push { to, from, slot, ty } | Instruction::AddPush { to, from, slot, ty } => {
                let tests_type = matches!(instruction, Instruction::AddPush { .. });
                self.registers[to.index()] = (self.push(place(from, slot), ty, tests_type), 0);
            }
            Instruction::Bind { to, from, slot } => {
                let place = place(from, slot);
                let cell = self.e.narrow_cell_at(place);
                let shared = self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED));
                self.e.ins().store(MemFlagsData::new().with_notrap(), shared, place.0, place.1);
                self.registers[to.index()] = place;
            }
            Instruction::UnifyVar { variable, from, slot } => {
                let (left, right) = (registers[variable.index()], self.e.address(place(from, slot)));
                self.call(self.unify_var, left, right);
            }
            Instruction::Connect { hole, variable } => {
                let address = self.e.address(self.registers[variable.index()]);
                let entry = CONNECTED + hole.index() * size_of::<u32>();
                self.e.set_cell((self.port, entry as i32), address);
            }
            Instruction::Build {} => {}
            _ => unreachable!("{VERIFIED}"),
        }
    }

    fn add_new(&mut self, place: Place, ty: TypeId) {
        let (cell, after) = (self.e.narrow_cell_at(place), self.e.create_block());
        let is_open = self.may_lack(cell, ty, Cell::REFERENCE);
        self.e.continue_if(is_open, after);
        let ty = self.constant(ty);
        self.call(self.add_new, place, ty);
        self.e.fall_into(after);
    }

    /// The node in a slot: the one that the slot points to, or else what the runtime makes of it.
    fn push(&mut self, place: Place, ty: TypeId, tests_type: bool) -> Value {
        let (cell, slow, after) =
            (self.e.signed_cell_at(place), self.e.create_block(), self.e.create_block());
        let is_reference = self.e.ins().band_imm_u(cell, i64::from(Cell::REFERENCE));
        self.e.continue_if(is_reference, slow);
        let past = self.e.ins().iadd(place.0, cell);
        let node = self.e.address((past, place.1 - FLAGS));
        // All that references lead to has the flag, except headers.
        let target = self.e.narrow_cell_at((node, 0));
        let is_open = match tests_type {
            true => self.may_lack(target, ty, Cell::REFERENCE | Cell::SHARED),
            false => self.e.ins().band_imm_u(target, i64::from(Cell::SHARED)),
        };
        self.e.ins().brif(is_open, slow, &[], after, &[node.into()]);
        self.e.switch_to_block(slow);
        self.e.set_cold();
        let ty = self.constant(ty);
        let entered = self.call(self.enter, place, ty);
        self.e.set_cold();
        self.e.ins().jump(after, &[entered.into()]);
        self.e.enter::<1>(after)[0]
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
        self.e.ins().iconst(POINTER, i64::from(Cell::leaf(ty).bits()))
    }

    /// Calls a routine, and fails if it does.
    fn call(&mut self, routine: FuncRef, first: Place, second: Value) -> Value {
        let first = self.e.address(first);
        let call = self.e.ins().call(routine, &[self.port, first, second]);
        let outcome = self.e.inst_results(call)[0];
        self.e.continue_if(outcome, self.failure);
        outcome
    }
}
