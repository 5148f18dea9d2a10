//! The routines that merge programs call where one cell does not settle an instruction.
//!
//! Each takes the port, an address and one more operand, and returns 0 on failure. It does the work if that is just a
//! change of type that the cache knows, and otherwise hands it to one of the heap's [`Services`].

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Signature, Value};
use infimum_machine::code::native::{PORT, Services};

use crate::emit::{Emitter, POINTER, Place};
use crate::glb::{lower, meet};
use crate::heap::{Resolved, resolve};

/// That of these routines, and of the services.
pub fn signature(e: &Emitter<'_>) -> Signature {
    e.signature(&[POINTER; 3], Some(POINTER))
}

/// Unifies a value with the type of a plain leaf.
pub fn add_new(e: &mut Emitter<'_>) {
    let lowered = lower_value(e, offset_of!(Services, add_new)).1;
    e.ins().return_(&[lowered.at]);
}

/// As `add_new`, and expands the value. Returns the address of its header.
pub fn enter(e: &mut Emitter<'_>) {
    let ((port, lowered), leaf) = (lower_value(e, offset_of!(Services, enter)), e.create_block());
    let is_node = e.width_bits(lowered.cell);
    e.continue_if(is_node, leaf);
    e.ins().return_(&[lowered.at]);
    e.switch_to_block(leaf);
    let at = place(e, port, lowered.at);
    hand_over(e, port, offset_of!(Services, expand), [at, lowered.cell]);
}

/// Unifies a variable with the value at another address.
pub fn unify_var(e: &mut Emitter<'_>) {
    let [port, variable, value] = e.start([POINTER; 3], Some(POINTER));
    let [left, right] = [variable, value].map(|address| resolve(e, address, |_, address| address));
    let [node, nodes, hard] = [(); 3].map(|()| e.create_block());
    // A variable that is a leaf has been bound, so what stays needs no flag.
    let join = |e: &mut Emitter<'_>, stays: Resolved, goes: Resolved| {
        let (cell, reference) =
            (meet(e, cells(port), [stays.cell, goes.cell], hard, None), e.reference(goes.at, stays.at));
        // In this order, the two may be one and the same leaf.
        e.set_cell((goes.at, 0), reference);
        e.set_cell((stays.at, 0), cell);
        e.ins().return_(&[port]);
    };
    let is_node = e.width_bits(right.cell);
    e.continue_unless(is_node, node);
    join(e, left, right);
    e.switch_to_block(node);
    let is_node = e.width_bits(left.cell);
    e.continue_unless(is_node, nodes);
    join(e, right, left);
    e.switch_to_block(nodes);
    let are_one = e.ins().icmp(IntCC::Equal, left.at, right.at);
    e.continue_if(are_one, hard);
    e.ins().return_(&[port]);
    e.switch_to_block(hard);
    let places = [left, right].map(|value| place(e, port, value.at));
    hand_over(e, port, offset_of!(Services, unify), places);
}

/// Starts a routine that lowers a value, or else leaves all to a service. Returns the port and the value.
fn lower_value(e: &mut Emitter<'_>, service: usize) -> (Value, Resolved) {
    let [port, address, leaf] = e.start([POINTER; 3], Some(POINTER));
    let (value, [hard, done]): (_, [Block; 2]) =
        (resolve(e, address, |_, address| address), [(); 2].map(|()| e.create_block()));
    let cell = lower(e, cells(port), [value.cell, leaf], hard, None);
    e.set_cell((value.at, 0), cell);
    e.ins().jump(done, &[]);
    e.switch_to_block(hard);
    e.set_cold();
    let at = place(e, port, value.at);
    hand_over(e, port, service, [at, leaf]);
    e.switch_to_block(done);
    (port, Resolved { cell, ..value })
}

fn cells(port: Value) -> Place {
    (port, -(PORT as i32))
}

fn place(e: &mut Emitter<'_>, port: Value, address: Value) -> Value {
    let short = e.ins().isub(address, port);
    e.address((short, PORT as i32))
}

/// Returns what the service at this offset does.
fn hand_over(e: &mut Emitter<'_>, port: Value, service: usize, [first, second]: [Value; 2]) {
    let signature = signature(e);
    let (signature, service) = (e.import_signature(signature), e.load(POINTER, port, service));
    let merger = e.load(POINTER, port, offset_of!(Services, merger));
    let call = e.ins().call_indirect(signature, service, &[merger, first, second]);
    let outcome = e.inst_results(call)[0];
    e.ins().return_(&[outcome]);
}
