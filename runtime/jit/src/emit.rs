//! What the translations share: a function builder with short names for the common steps.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, MemFlagsData, Signature, Type, Value, types,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use infimum_machine::Cell;
use infimum_machine::code::Slot;

pub const POINTER: Type = types::I64;
pub const VERIFIED: &str = "the verifier keeps instructions in their kind of program";
/// A reference is its distance in bytes with these bits set.
pub const FLAGS: i32 = (Cell::REFERENCE | Cell::SHARED) as i32;

/// An address, and a distance from there that is left to the instructions that use it.
pub type Place = (Value, i32);

pub struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    convention: CallConv,
}

impl<'a> Deref for Emitter<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

/// The distance in bytes from a node's header to one of its slots.
pub fn offset(slot: Slot) -> usize {
    size_of::<Cell>() * (1 + slot.index())
}

impl<'a> Emitter<'a> {
    pub fn new(
        function: &'a mut Function,
        scratch: &'a mut FunctionBuilderContext,
        convention: CallConv,
    ) -> Self {
        Self { builder: FunctionBuilder::new(function, scratch), convention }
    }

    pub fn signature(&self, parameters: &[Type], result: Option<Type>) -> Signature {
        let mut signature = Signature::new(self.convention);
        signature.params.extend(parameters.iter().copied().map(AbiParam::new));
        signature.returns.extend(result.map(AbiParam::new));
        signature
    }

    /// Gives the function its signature, and returns its arguments.
    pub fn start<const N: usize>(&mut self, parameters: [Type; N], result: Option<Type>) -> [Value; N] {
        self.func.signature = self.signature(&parameters, result);
        let entry = self.create_block();
        self.append_block_params_for_function_params(entry);
        self.switch_to_block(entry);
        std::array::from_fn(|at| self.block_params(entry)[at])
    }

    pub fn finish(mut self, config: TargetFrontendConfig) {
        self.seal_all_blocks();
        self.builder.finalize(config);
    }

    pub fn load(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        self.ins().load(ty, MemFlagsData::new().with_notrap(), base, offset as i32)
    }

    /// Loads an unsigned number of 16 or 32 bits, and widens it to a pointer's size.
    pub fn load_wide(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        let flags = MemFlagsData::new().with_notrap();
        match ty {
            types::I16 => self.ins().uload16(POINTER, flags, base, offset as i32),
            _ => self.ins().uload32(flags, base, offset as i32),
        }
    }

    pub fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.ins().store(MemFlagsData::new().with_notrap(), value, base, offset as i32);
    }

    /// The address of an item of `size` bytes.
    pub fn index(&mut self, base: Value, index: Value, size: usize) -> Value {
        let distance = match size.is_power_of_two() {
            true => self.ins().ishl_imm_u(index, i64::from(size.trailing_zeros())),
            false => self.ins().imul_imm_u(index, size as i64),
        };
        self.ins().iadd(base, distance)
    }

    /// Goes on if the condition is not 0, and otherwise to `other`.
    pub fn continue_if(&mut self, condition: Value, other: Block) {
        self.continue_if_else(condition, other, &[]);
    }

    /// Goes on if the condition is 0, and otherwise to `other`.
    pub fn continue_unless(&mut self, condition: Value, other: Block) {
        let next = self.create_block();
        self.ins().brif(condition, other, &[], next, &[]);
        self.switch_to_block(next);
    }

    /// As `continue_if`, for a block that has parameters.
    pub fn continue_if_else(&mut self, condition: Value, other: Block, arguments: &[Value]) {
        let (next, arguments) =
            (self.create_block(), Vec::from_iter(arguments.iter().map(|&value| value.into())));
        self.ins().brif(condition, next, &[], other, &arguments);
        self.switch_to_block(next);
    }

    /// Moves the open block out of the way of the others.
    pub fn set_cold(&mut self) {
        let current = self.current_block().expect("a block is open");
        self.set_cold_block(current);
    }

    /// Goes on in a block, and gives it these parameters.
    pub fn enter<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.switch_to_block(block);
        [(); N].map(|()| self.append_block_param(block, POINTER))
    }

    /// Jumps to a block and goes on there.
    pub fn fall_into(&mut self, block: Block) {
        self.ins().jump(block, &[]);
        self.switch_to_block(block);
    }

    pub fn address(&mut self, (base, distance): Place) -> Value {
        self.ins().iadd_imm_s(base, i64::from(distance))
    }

    /// The cell at a place, widened to a pointer's size.
    pub fn cell_at(&mut self, (base, distance): Place) -> Value {
        self.ins().uload32(MemFlagsData::new().with_notrap(), base, distance)
    }

    /// As `cell_at`, with the sign that a reference has.
    pub fn signed_cell_at(&mut self, (base, distance): Place) -> Value {
        self.ins().sload32(MemFlagsData::new().with_notrap(), base, distance)
    }

    /// As `cell_at`, in 32 bits.
    pub fn narrow_cell_at(&mut self, (base, distance): Place) -> Value {
        self.ins().load(types::I32, MemFlagsData::new().with_notrap(), base, distance)
    }

    /// The reference between two addresses, or two places of the heap.
    pub fn reference(&mut self, from: Value, to: Value) -> Value {
        let tagged = self.address((to, FLAGS));
        self.ins().isub(tagged, from)
    }

    /// Stores the low half of a value.
    pub fn set_cell(&mut self, (base, distance): Place, cell: Value) {
        self.ins().istore32(MemFlagsData::new().with_notrap(), cell, base, distance);
    }

    pub fn return_number(&mut self, number: i64) {
        let number = self.ins().iconst(types::I32, number);
        self.ins().return_(&[number]);
    }

    pub fn zero_vector(&mut self, ty: Type) -> Value {
        let zeros = self.func.dfg.constants.insert([0; 16].as_slice().into());
        self.ins().vconst(ty, zeros)
    }

    /// The place that the cell at `place` leads to in one step: a reference's target, or the place itself.
    pub fn follow(&mut self, place: Place) -> Place {
        let cell = self.signed_cell_at(place);
        let reference = self.or_self_reference(cell);
        (self.ins().iadd(place.0, reference), place.1 - FLAGS)
    }

    /// A cell if it is a reference, and otherwise a reference to itself. This takes no branch.
    pub fn or_self_reference(&mut self, cell: Value) -> Value {
        let is_reference = self.ins().band_imm_u(cell, i64::from(Cell::REFERENCE));
        let itself = self.ins().iconst(POINTER, i64::from(FLAGS));
        self.ins().select(is_reference, cell, itself)
    }

    /// The type of a header or leaf, which may have been loaded with a sign.
    pub fn type_of(&mut self, cell: Value) -> Value {
        let cell = self.ins().ireduce(types::I32, cell);
        let ty = self.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT));
        self.ins().uextend(POINTER, ty)
    }

    /// The bits of a header that hold its width, in place.
    pub fn width_bits(&mut self, header: Value) -> Value {
        self.ins().band_imm_u(header, i64::from(Cell::WIDTH_BITS))
    }
}
