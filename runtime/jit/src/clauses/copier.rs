//! Code that copies a value as [`Store::copy`] does, with the loop over a node's slots written out for the widths
//! that the program's copies have most. It works on addresses instead of places, and trusts the heap. It goes depth
//! first, so that the nodes of a list come one after the other and its branches are foreseen. The original
//! is left as it is: [stamps](STAMPS) say what has been copied.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use infimum_machine::Cell;
use infimum_machine::clauses::native::{COPY_END, SCRATCH, STAMPS, TOP};

use super::glue::WORD;
use crate::emit::{Emitter, FLAGS, POINTER};

/// An entry in the list of the nodes whose slots are still to be filled: the address, the header, the distance to the copy.
const OPEN: i64 = 16;
const ADDRESS: usize = size_of::<usize>();
/// Half of the cells can be copied. Each open node has three, with the slot that leads to it.
const MOST_OPEN: usize = (COPY_END / WORD / 2 + (1 << 16)) / 3;
const _: () = assert!(SCRATCH.start + MOST_OPEN * OPEN as usize <= SCRATCH.end);

struct Copier<'e, 'a> {
    e: &'e mut Emitter<'a>,
    epoch: Value,
    /// The address of a copy, less its stamp.
    bias: Value,
    /// The ends of the copy and of the list.
    end: Variable,
    open: Variable,
}

/// The function is a [`CopierEntry`](infimum_machine::clauses::native::CopierEntry), and moves the heap's top past the copy.
pub fn translate(e: &mut Emitter<'_>, widths: &[usize]) {
    let [heap, root, epoch] = e.start([POINTER; 3], None);
    let top = e.load_word(heap, TOP);
    let [start, root] = [top, root].map(|place| e.ins().iadd(heap, place));
    let [open_list, limit] = [SCRATCH.start, COPY_END].map(|place| e.ins().iadd_imm_s(heap, place as i64));
    let bias = e.ins().isub(start, epoch);
    let [end, open] = [start, open_list].map(|value| {
        let variable = e.declare_var(POINTER);
        e.def_var(variable, value);
        variable
    });
    let [again, node, finished] = [(); 3].map(|()| e.create_block());
    let [from, header, to] = [(); 3].map(|()| e.append_block_param(node, POINTER));
    let mut copier = Copier { e, epoch, bias, end, open };
    let first = copier.e.load_cell(root, 0);
    let copy = copier.start_node(root, first);
    copier.e.ins().jump(node, &[root.into(), first.into(), copy.into()]);

    copier.e.switch_to_block(again);
    let entry = copier.e.use_var(open);
    let is_left = copier.e.ins().icmp(IntCC::NotEqual, entry, open_list);
    copier.e.continue_if(is_left, finished);
    copier.advance(open, -OPEN);
    let entry = copier.e.use_var(open);
    let (next, cell) = (copier.e.load(POINTER, entry, 0), copier.e.load_word(entry, ADDRESS));
    let distance = copier.e.load_word(entry, ADDRESS + WORD);
    let copy = copier.e.ins().iadd(next, distance);
    copier.e.ins().jump(node, &[next.into(), cell.into(), copy.into()]);

    copier.e.switch_to_block(node);
    let so_far = copier.e.use_var(end);
    let has_room = copier.e.ins().icmp(IntCC::UnsignedLessThan, so_far, limit);
    copier.e.continue_if(has_room, finished);
    let bytes = copier.e.width_bits(header);
    for &width in widths {
        let (fits, other) =
            (copier.e.ins().icmp_imm_u(IntCC::Equal, bytes, (width * WORD) as i64), copier.e.create_block());
        copier.e.continue_if(fits, other);
        (1..=width).rev().for_each(|slot| copier.fill(from, to, slot * WORD, (slot == 1).then_some(node)));
        copier.e.ins().jump(again, &[]);
        copier.e.switch_to_block(other);
    }
    let any_slot = copier.e.create_block();
    copier.e.ins().jump(any_slot, &[bytes.into()]);
    copier.e.switch_to_block(any_slot);
    let distance = copier.e.append_block_param(any_slot, POINTER);
    let [from, to] = [from, to].map(|node| copier.e.ins().iadd(node, distance));
    copier.fill(from, to, 0, None);
    let before = copier.e.ins().iadd_imm_s(distance, -(WORD as i64));
    copier.e.ins().brif(before, any_slot, &[before.into()], again, &[]);

    copier.e.switch_to_block(finished);
    copier.e.set_cold_block(finished);
    let end = copier.e.use_var(end);
    let top = copier.e.ins().isub(end, heap);
    copier.e.store_word(top, heap, TOP);
    e.ins().return_(&[]);
}

impl Copier<'_, '_> {
    /// Gives the slot at a distance from `to` the value of that at the same distance from `from`. A new node goes
    /// straight to the block `next` if there is one, and otherwise waits.
    fn fill(&mut self, from: Value, to: Value, distance: usize, next: Option<Block>) {
        let [done, follow, resolved, new, leaf] = [(); 5].map(|()| self.e.create_block());
        let cell = self.e.load_cell(from, distance);
        self.e.store_word(cell, to, distance);
        let is_shared = self.e.ins().band_imm_u(cell, i64::from(Cell::SHARED));
        self.e.continue_if(is_shared, done);
        // The first step takes no branch, and few values need another.
        let reference = self.e.or_self_reference(cell);
        let place = (self.e.ins().iadd(from, reference), distance as i32 - FLAGS);
        let mut found = [self.e.address(place), self.e.signed_cell_at(place)];
        self.e.set_cold_block(follow);
        for block in [follow, resolved] {
            let (is_reference, arguments) =
                (self.e.ins().band_imm_u(found[1], i64::from(Cell::REFERENCE)), found.map(Into::into));
            self.e.ins().brif(is_reference, follow, &arguments, resolved, &arguments);
            self.e.switch_to_block(block);
            found = [(); 2].map(|()| self.e.append_block_param(block, POINTER));
            if block == follow {
                let past = self.e.ins().iadd(found[0], found[1]);
                let target = self.e.ins().iadd_imm_s(past, -i64::from(FLAGS));
                found = [target, self.e.load_cell(target, 0)];
            }
        }
        let [at, cell] = found;
        let stamp = self.e.load_word(at, STAMPS);
        let is_copied = self.e.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, stamp, self.epoch);
        self.e.continue_if(is_copied, new);
        // The copy of a leaf becomes a shared one.
        let copy = self.e.ins().iadd(self.bias, stamp);
        self.e.store_word(cell, copy, 0);
        self.point(to, distance, copy);
        self.e.ins().jump(done, &[]);

        self.e.switch_to_block(new);
        let (is_leaf, node) = (self.e.ins().band_imm_u(cell, i64::from(Cell::SHARED)), self.e.create_block());
        self.e.ins().brif(is_leaf, leaf, &[], node, &[]);
        self.e.switch_to_block(leaf);
        let (is_number, plain) = (
            self.e.ins().icmp_imm_s(IntCC::SignedLessThan, cell, 0),
            self.e.ins().band_imm_s(cell, !i64::from(Cell::SHARED)),
        );
        let (moved, slot) =
            (self.e.ins().select(is_number, cell, plain), self.e.ins().iadd_imm_s(to, distance as i64));
        self.e.store_word(moved, to, distance);
        self.stamp(at, slot);
        self.e.ins().jump(done, &[]);

        self.e.switch_to_block(node);
        let end = self.e.use_var(self.end);
        self.point(to, distance, end);
        self.start_node(at, cell);
        if let Some(next) = next {
            self.e.ins().jump(next, &[at.into(), cell.into(), end.into()]);
        } else {
            let (entry, distance) = (self.e.use_var(self.open), self.e.ins().isub(end, at));
            self.advance(self.open, OPEN);
            self.e.store(at, entry, 0);
            self.e.store_word(cell, entry, ADDRESS);
            self.e.store_word(distance, entry, ADDRESS + WORD);
            self.e.ins().jump(done, &[]);
        }
        self.e.switch_to_block(done);
    }

    /// Makes room for a node's copy, and returns its address.
    fn start_node(&mut self, at: Value, header: Value) -> Value {
        let (copy, bytes) = (self.e.use_var(self.end), self.e.width_bits(header));
        self.e.store_word(header, copy, 0);
        self.stamp(at, copy);
        let last = self.e.ins().iadd(copy, bytes);
        let end = self.e.ins().iadd_imm_s(last, WORD as i64);
        self.e.def_var(self.end, end);
        copy
    }

    fn stamp(&mut self, at: Value, copy: Value) {
        let stamp = self.e.ins().isub(copy, self.bias);
        self.e.store_word(stamp, at, STAMPS);
    }

    fn point(&mut self, base: Value, distance: usize, target: Value) {
        let span = self.e.ins().isub(target, base);
        let reference = self.e.ins().iadd_imm_s(span, i64::from(FLAGS) - distance as i64);
        self.e.store_word(reference, base, distance);
    }

    fn advance(&mut self, variable: Variable, step: i64) {
        let old = self.e.use_var(variable);
        let new = self.e.ins().iadd_imm_s(old, step);
        self.e.def_var(variable, new);
    }
}
