//! The routine behind `build`, which all merge programs share. It makes the very copy that the heap would.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use infimum_machine::Cell;

use crate::emit::{Emitter, FLAGS, POINTER};
use crate::heap::{CELL, GROUP_BYTES, Heap, Resolved, next_group};

pub fn translate(e: &mut Emitter<'_>) {
    let [cells, tables, start, top, count] = e.start([POINTER; 5], Some(POINTER));
    let (end, zero) = (e.declare_var(POINTER), e.ins().iconst(POINTER, 0));
    e.def_var(end, top);
    let heap = Heap::new(e, cells, tables, [zero, count]);
    let [value, slot] = heap.take_pair(e);
    let value = heap.resolve(e, value);
    let [copied, leaf] = [(); 2].map(|()| e.create_block());
    let is_original = e.ins().icmp(IntCC::UnsignedLessThan, value.at, start);
    e.continue_if(is_original, copied);
    let is_node = e.width_bits(value.cell);
    e.continue_if(is_node, leaf);
    Copy { heap, end }.node(e, value, slot);

    e.switch_to_block(leaf);
    let plain = e.ins().band_imm_s(value.cell, !i64::from(Cell::SHARED));
    heap.set(e, slot, plain);
    heap.point(e, value.at, slot);
    heap.go_on(e);

    e.switch_to_block(copied);
    heap.set_pointed_to(e, value);
    heap.point(e, slot, value.at);
    heap.go_on(e);

    e.switch_to_block(heap.done);
    let end = e.use_var(end);
    e.ins().return_(&[end]);
}

#[derive(Clone, Copy)]
struct Copy {
    heap: Heap,
    /// The end of the copy so far.
    end: Variable,
}

impl Copy {
    fn node(self, e: &mut Emitter<'_>, node: Resolved, slot: Value) {
        let (copy, more) = (e.use_var(self.end), e.create_block());
        self.heap.set(e, copy, node.cell);
        let tagged = e.address((copy, FLAGS));
        for from in [slot, node.at] {
            let reference = e.ins().isub(tagged, from);
            self.heap.set(e, from, reference);
        }
        let width = e.width_bits(node.cell);
        self.group(e, [node.at, copy, width], more);
        let group = e.enter(more);
        let later = next_group(e, group);
        self.group(e, later, more);
    }

    /// Moves the group of slots after `from` to that after `to`. Goes to `more` if the `width` of the slots that are
    /// left, in bytes, is more than a group's.
    fn group(self, e: &mut Emitter<'_>, state @ [from, to, width]: [Value; 3], more: Block) {
        let (slots, inside) = (self.heap.group(e, from), self.heap.inside(e, width));
        self.heap.set_group(e, to, slots);
        let shared = self.heap.choose(e, slots, inside);
        self.heap.queue(e, [from, to], shared);
        let is_last = e.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, width, GROUP_BYTES);
        e.continue_if_else(is_last, more, &state);
        let last = e.ins().iadd(to, width);
        let end = e.address((last, CELL as i32));
        e.def_var(self.end, end);
        self.heap.go_on(e);
    }
}
