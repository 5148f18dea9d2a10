//! The ways into native clause programs and out of them.

use cranelift_codegen::ir::{AbiParam, InstBuilder, SigRef, Signature, Value, types};
use cranelift_codegen::isa::CallConv;
use infimum_machine::clauses::native::{ARGUMENTS, NEXT, RESULT, Service, TOP};

use crate::emit::{Emitter, POINTER};

/// How many arguments travel in registers, after the heap's address and its top.
pub const REGISTER_ARGUMENTS: usize = 4;
pub const PARAMETERS: usize = 2 + REGISTER_ARGUMENTS;
/// The size of a cell, of an argument and of a word of the stack.
pub const WORD: usize = size_of::<u32>();

impl Emitter<'_> {
    /// The signature of a function that takes so many words and returns nothing.
    pub(super) fn procedure(&mut self, convention: CallConv, parameters: usize) -> SigRef {
        let mut signature = Signature::new(convention);
        signature.params = vec![AbiParam::new(POINTER); parameters];
        self.import_signature(signature)
    }

    pub(super) fn constant(&mut self, value: i64) -> Value {
        self.ins().iconst(POINTER, value)
    }

    pub(super) fn load_word(&mut self, base: Value, offset: usize) -> Value {
        self.load_wide(types::I32, base, offset)
    }

    /// Loads a word with its sign, which a reference's distance and a number's mark are in.
    pub(super) fn load_cell(&mut self, base: Value, offset: usize) -> Value {
        self.signed_cell_at((base, offset as i32))
    }

    pub(super) fn store_word(&mut self, value: Value, base: Value, offset: usize) {
        self.set_cell((base, offset as i32), value);
    }
}

/// Calls the entry of the next target, from the runtime.
pub fn start(e: &mut Emitter<'_>, table: usize) {
    let [heap] = e.start([POINTER], None);
    let mut arguments = vec![heap, e.load_word(heap, TOP)];
    arguments.extend((0..REGISTER_ARGUMENTS).map(|number| e.load_word(heap, ARGUMENTS + number * WORD)));
    let (table, next) = (e.constant(table as i64), e.load_word(heap, NEXT));
    let entry = e.index(table, next, size_of::<usize>());
    let (entry, signature) = (e.load(POINTER, entry, 0), e.procedure(CallConv::Tail, PARAMETERS));
    e.ins().call_indirect(signature, entry, &arguments);
    e.ins().return_(&[]);
}

/// Stores what is in registers, and returns to [`start`].
pub fn exit(e: &mut Emitter<'_>) {
    let [heap, top, arguments @ ..] = e.start([POINTER; PARAMETERS], None);
    e.store_word(top, heap, TOP);
    for (number, argument) in arguments.into_iter().enumerate() {
        e.store_word(argument, heap, ARGUMENTS + number * WORD);
    }
    e.ins().return_(&[]);
}

/// Calls a service and stores its result. As this keeps all registers, the paths of a program that call no
/// service do not pay for those that do.
pub fn service(e: &mut Emitter<'_>, service: Service, system: CallConv) {
    let parameters = e.start([POINTER; 4], None);
    let mut signature = Signature::new(system);
    signature.params = [POINTER, types::I32, types::I32, types::I32].map(AbiParam::new).into();
    signature.returns.push(AbiParam::new(types::I32));
    let mut arguments = vec![parameters[0]];
    arguments.extend(parameters[1..].iter().map(|&word| e.ins().ireduce(types::I32, word)));
    let (signature, address) = (e.import_signature(signature), e.constant(service as usize as i64));
    let call = e.ins().call_indirect(signature, address, &arguments);
    let result = e.inst_results(call)[0];
    e.store(result, parameters[0], RESULT);
    e.ins().return_(&[]);
}
