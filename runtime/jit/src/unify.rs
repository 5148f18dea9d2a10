//! The routine that works off the unifier's list of pairs for merge programs.
//!
//! It takes the same steps in the same order as the heap's own unifier, as long as the cache has the GLBs and no
//! node needs a constraint. Any other step it leaves to the heap, which then calls it again.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use infimum_machine::code::native::{Choice, FIRSTS, Walk};

use crate::emit::{Emitter, POINTER};
use crate::glb::{lower, meet, retyped};
use crate::heap::{CELL, GROUP_BYTES, Heap, Resolved, next_group};

struct Translation<'e, 'a> {
    e: &'e mut Emitter<'a>,
    heap: Heap,
    walk: Value,
    /// Leaves the present pair to the heap.
    hard: Block,
    /// Takes the fields of [`Walk::step`].
    stop: Block,
}

pub fn translate(e: &mut Emitter<'_>) {
    let [cells, tables, walk] = e.start([POINTER; 3], Some(types::I32));
    let counts = [offset_of!(Walk, done), offset_of!(Walk, waiting)];
    let range = counts.map(|field| e.load(POINTER, walk, field));
    let (heap, [hard, stop]) = (Heap::new(e, cells, tables, range), [(); 2].map(|()| e.create_block()));
    Translation { e, heap, walk, hard, stop }.pair();

    e.switch_to_block(hard);
    e.set_cold();
    let (next, zero) = (e.use_var(heap.next), e.ins().iconst(POINTER, 0));
    let [left, right] = heap.pair_at(e, (next, -(CELL as i32)));
    e.ins().jump(stop, &[left, right, zero].map(Into::into));

    let step = e.enter::<3>(stop);
    e.set_cold();
    let first = e.address((cells, FIRSTS as i32));
    for (variable, field) in [heap.next, heap.queued].into_iter().zip(counts) {
        let address = e.use_var(variable);
        let bytes = e.ins().isub(address, first);
        let count = e.ins().ushr_imm_u(bytes, i64::from(CELL.ilog2()));
        e.store(count, walk, field);
    }
    for (field, value) in step.into_iter().enumerate() {
        e.set_cell((walk, (offset_of!(Walk, step) + field * CELL) as i32), value);
    }
    e.return_number(0);
    e.switch_to_block(heap.done);
    e.return_number(1);
}

impl Translation<'_, '_> {
    fn pair(&mut self) {
        let (heap, e) = (self.heap, &mut *self.e);
        let cells = (heap.cells, 0);
        let [left, right] = heap.take_pair(e).map(|place| heap.resolve(e, place));
        let [next, leaf, lacking, nodes] = [(); 4].map(|()| e.create_block());
        let are_two = e.ins().icmp(IntCC::NotEqual, left.at, right.at);
        e.continue_if(are_two, next);
        let is_node = e.width_bits(left.cell);
        e.continue_if(is_node, leaf);
        let header = meet(e, cells, [left.cell, right.cell], self.hard, Some(lacking));
        heap.set(e, left.at, header);
        heap.point(e, right.at, left.at);
        let is_node = e.width_bits(right.cell);
        let width = least_width(e, left.cell, right.cell);
        e.ins().brif(is_node, nodes, &[left.at, right.at, width].map(Into::into), next, &[]);

        // The other stays if it is a node that satisfies the GLB.
        let [result] = e.enter(lacking);
        let is_node = e.width_bits(right.cell);
        e.continue_if(is_node, self.hard);
        let is_same = self.says_the_same(right.cell, result);
        let e = &mut *self.e;
        e.continue_if(is_same, self.hard);
        let header = retyped(e, right.cell, result);
        heap.set(e, right.at, header);
        heap.point(e, left.at, right.at);
        let width = least_width(e, left.cell, right.cell);
        e.ins().jump(nodes, &[right.at, left.at, width].map(Into::into));

        e.switch_to_block(leaf);
        let cell = meet(e, cells, [right.cell, left.cell], self.hard, None);
        heap.set_pointed_to(self.e, Resolved { cell, ..right });
        heap.point(self.e, left.at, right.at);
        heap.go_on(self.e);

        self.merge(nodes, next);
        self.e.switch_to_block(next);
        heap.go_on(self.e);
    }

    /// Fills in the block that moves what the slots of one node say into those of another, a group at a time. It takes
    /// the node that stays, the one that goes, and the bytes of their slots.
    fn merge(&mut self, group: Block, after: Block) {
        let (heap, e) = (self.heap, &mut *self.e);
        let [leaf, hard, finished] = [(); 3].map(|()| e.create_block());
        let state @ [stays, goes, width] = e.enter(group);
        let (kept, given, inside) = (heap.group(e, stays), heap.group(e, goes), heap.inside(e, width));
        let shared = heap.choose(e, given, inside);
        heap.queue(e, [stays, goes], shared);
        let flags = shared.field(e, types::I32X4, offset_of!(Choice, flags));
        let bound = e.ins().bor(kept, flags);
        heap.set_group(e, stays, bound);
        let zero = e.zero_vector(types::I32X4);
        let [is_absent, is_equal] = [zero, kept].map(|other| e.ins().icmp(IntCC::Equal, given, other));
        let idle = e.ins().bor(is_absent, is_equal);
        let idle = e.ins().vhigh_bits(POINTER, idle);
        let busy = e.ins().bor(idle, shared.bits);
        let busy = e.ins().bnot(busy);
        let leaves = e.ins().band(inside, busy);
        e.ins().brif(leaves, leaf, &[leaves.into()], finished, &[]);

        let [leaves] = e.enter(leaf);
        let slot = e.ins().ctz(leaves);
        let [own, other] = [stays, goes].map(|node| e.index(node, slot, CELL));
        let (own, other) = (e.address((own, CELL as i32)), e.ins().iadd(heap.cells, other));
        let (own, other) = (heap.resolve(e, own), e.signed_cell_at((other, CELL as i32)));
        let lowered = lower(e, (heap.cells, 0), [own.cell, other], hard, None);
        heap.set(e, own.at, lowered);
        let less = e.ins().iadd_imm_s(leaves, -1);
        let rest = e.ins().band(leaves, less);
        e.ins().brif(rest, leaf, &[rest.into()], finished, &[]);

        // The heap does the whole group again, so its pairs are taken off the list.
        e.switch_to_block(hard);
        e.set_cold();
        let (given, inside) = (heap.group(e, goes), heap.inside(e, width));
        let (bytes, queued) = (
            heap.choose(e, given, inside).field(e, POINTER, offset_of!(Choice, bytes)),
            e.use_var(heap.queued),
        );
        let queued = e.ins().isub(queued, bytes);
        e.def_var(heap.queued, queued);
        e.ins().jump(self.stop, &state.map(Into::into));

        e.switch_to_block(finished);
        let is_wide = e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, width, GROUP_BYTES);
        e.continue_if(is_wide, after);
        let later = next_group(e, state);
        e.ins().jump(group, &later.map(Into::into));
    }

    /// [`Hierarchy::says_the_same`](infimum_machine::Hierarchy::says_the_same) for a node and a result.
    fn says_the_same(&mut self, header: Value, result: Value) -> Value {
        let e = &mut *self.e;
        let bodies = e.load(POINTER, self.walk, offset_of!(Walk, bodies));
        let [own, wanted] = [header, result].map(|cell| {
            let ty = e.type_of(cell);
            let body = e.index(bodies, ty, size_of::<u32>());
            e.load(types::I32, body, 0)
        });
        e.ins().icmp(IntCC::Equal, own, wanted)
    }
}

fn least_width(e: &mut Emitter<'_>, left: Value, right: Value) -> Value {
    let [left, right] = [left, right].map(|header| e.width_bits(header));
    e.ins().umin(left, right)
}
