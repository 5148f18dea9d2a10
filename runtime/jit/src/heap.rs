//! What the routines for copying and unifying share: a loop over the heap's list of pairs, and the steps on its cells.
//!
//! They do what the heap does for the interpreter, in fewer instructions: they mask no index, since verified code leaves
//! only sound references, and they have this processor's vector and bit instructions.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value, types};
use cranelift_frontend::Variable;
use infimum_machine::Cell;
use infimum_machine::code::native::{Choice, FIRSTS, GroupTables, SECONDS};

use crate::emit::{Emitter, FLAGS, POINTER, Place};

pub const CELL: usize = size_of::<Cell>();
pub const GROUP_BYTES: i64 = 16;

/// A header or leaf, and its place.
#[derive(Clone, Copy)]
pub struct Resolved {
    pub at: Value,
    pub cell: Value,
}

/// Some slots of a group.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub bits: Value,
    row: Value,
}

impl Chosen {
    /// Loads the field at this offset in their [`Choice`].
    pub fn field(self, e: &mut Emitter<'_>, ty: Type, offset: usize) -> Value {
        e.load(ty, self.row, offset_of!(GroupTables, choices) + offset)
    }
}

#[derive(Clone, Copy)]
pub struct Heap {
    pub cells: Value,
    tables: Value,
    /// The addresses of the list's next pair and of its end.
    pub next: Variable,
    pub queued: Variable,
    body: Block,
    /// Where the loop ends.
    pub done: Block,
}

impl Heap {
    /// Starts the loop over this range of the list.
    pub fn new(e: &mut Emitter<'_>, cells: Value, tables: Value, range: [Value; 2]) -> Self {
        let first = e.address((cells, FIRSTS as i32));
        let [next, queued] = range.map(|count| {
            let (variable, address) = (e.declare_var(POINTER), e.index(first, count, CELL));
            e.def_var(variable, address);
            variable
        });
        let heap = Self { cells, tables, next, queued, body: e.create_block(), done: e.create_block() };
        heap.go_on(e);
        e.switch_to_block(heap.body);
        heap
    }

    /// Ends a round of the loop.
    pub fn go_on(self, e: &mut Emitter<'_>) {
        let (next, queued) = (e.use_var(self.next), e.use_var(self.queued));
        let remains = e.ins().icmp(IntCC::UnsignedLessThan, next, queued);
        e.ins().brif(remains, self.body, &[], self.done, &[]);
    }

    pub fn take_pair(self, e: &mut Emitter<'_>) -> [Value; 2] {
        let next = e.use_var(self.next);
        let (pair, later) = (self.pair_at(e, (next, 0)), e.address((next, CELL as i32)));
        e.def_var(self.next, later);
        pair
    }

    pub fn pair_at(self, e: &mut Emitter<'_>, (address, distance): Place) -> [Value; 2] {
        [0, SECONDS - FIRSTS].map(|list| e.cell_at((address, distance + list as i32)))
    }

    pub fn resolve(self, e: &mut Emitter<'_>, first: Value) -> Resolved {
        resolve(e, first, |e, at| e.ins().iadd(self.cells, at))
    }

    pub fn set(self, e: &mut Emitter<'_>, at: Value, cell: Value) {
        let address = e.ins().iadd(self.cells, at);
        e.set_cell((address, 0), cell);
    }

    /// Stores a header or leaf as it is once something points to it.
    pub fn set_pointed_to(self, e: &mut Emitter<'_>, Resolved { at, cell }: Resolved) {
        let (width, shared) = (e.width_bits(cell), e.ins().bor_imm_u(cell, i64::from(Cell::SHARED)));
        let is_leaf = e.ins().icmp_imm_u(IntCC::Equal, width, 0);
        let cell = e.ins().select(is_leaf, shared, cell);
        self.set(e, at, cell);
    }

    pub fn point(self, e: &mut Emitter<'_>, from: Value, to: Value) {
        let reference = e.reference(from, to);
        self.set(e, from, reference);
    }

    /// The group of slots after a place.
    pub fn group(self, e: &mut Emitter<'_>, before: Value) -> Value {
        let address = e.ins().iadd(self.cells, before);
        e.load(types::I32X4, address, CELL)
    }

    pub fn set_group(self, e: &mut Emitter<'_>, before: Value, slots: Value) {
        let address = e.ins().iadd(self.cells, before);
        e.store(slots, address, CELL);
    }

    /// A bit for each slot of a group that lies within so many bytes.
    pub fn inside(self, e: &mut Emitter<'_>, width: Value) -> Value {
        let row = e.ins().iadd(self.tables, width);
        e.load_wide(types::I32, row, offset_of!(GroupTables, inside))
    }

    /// Finds the references and shared leaves among the slots that are inside.
    pub fn choose(self, e: &mut Emitter<'_>, slots: Value, inside: Value) -> Chosen {
        let flags = e.ins().ishl_imm_u(slots, i64::from(Cell::SHARED.leading_zeros()));
        let flags = e.ins().vhigh_bits(POINTER, flags);
        let bits = e.ins().band(flags, inside);
        Chosen { bits, row: e.index(self.tables, bits, size_of::<Choice>()) }
    }

    /// Lists the chosen pairs in the groups after two places.
    pub fn queue(self, e: &mut Emitter<'_>, pair: [Value; 2], chosen: Chosen) {
        let queued = e.use_var(self.queued);
        let offsets = chosen.field(e, types::I32X4, offset_of!(Choice, offsets));
        for (place, list) in pair.into_iter().zip([0, SECONDS - FIRSTS]) {
            let place = e.ins().ireduce(types::I32, place);
            let places = e.ins().splat(types::I32X4, place);
            let places = e.ins().iadd(places, offsets);
            e.store(places, queued, list);
        }
        let bytes = chosen.field(e, POINTER, offset_of!(Choice, bytes));
        let queued = e.ins().iadd(queued, bytes);
        e.def_var(self.queued, queued);
    }
}

/// Follows references from a place, whose address `locate` finds, to a header or a leaf.
pub fn resolve(
    e: &mut Emitter<'_>,
    first: Value,
    locate: impl Fn(&mut Emitter<'_>, Value) -> Value,
) -> Resolved {
    let [step, end] = [(); 2].map(|()| e.create_block());
    let look = |e: &mut Emitter<'_>, at: Value| {
        let address = locate(e, at);
        let cell = e.signed_cell_at((address, 0));
        let (is_reference, found) =
            (e.ins().band_imm_u(cell, i64::from(Cell::REFERENCE)), [at.into(), cell.into()]);
        e.ins().brif(is_reference, step, &found, end, &found);
    };
    look(e, first);
    let [at, reference] = e.enter(step);
    let past = e.ins().iadd(at, reference);
    let target = e.address((past, -FLAGS));
    look(e, target);
    let [at, cell] = e.enter(end);
    Resolved { at, cell }
}

/// From the places before two groups and the bytes of slots from there on, the same for the following groups.
pub fn next_group(e: &mut Emitter<'_>, [first, second, width]: [Value; 3]) -> [Value; 3] {
    [(first, GROUP_BYTES), (second, GROUP_BYTES), (width, -GROUP_BYTES)]
        .map(|(value, step)| e.ins().iadd_imm_s(value, step))
}
