//! Translates read programs. The markers stay in vector registers from start to end. A node's slots are read from the
//! last to the first, so one test of its width finds where to start.

use std::cmp::Reverse;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};
use cranelift_frontend::Variable;
use infimum_machine::code::native::ReadTables;
use infimum_machine::code::{Instruction, Path, Program, Sieve, Slot};
use infimum_machine::{Cell, Hierarchy};

use crate::emit::{Emitter, FLAGS, POINTER, Place, VERIFIED, offset};

const VECTOR_BYTES: usize = 16;

/// What a register holds.
#[derive(Clone, Copy)]
struct Node {
    place: Place,
    /// Whether the lowest byte of its header is sure to hold all of its width.
    is_narrow: bool,
}

struct Translation<'e, 'a> {
    e: &'e mut Emitter<'a>,
    sieve: &'e Sieve,
    hierarchy: &'e Hierarchy,
    tables: Value,
    codes: Value,
    type_table: Value,
    rows: Value,
    masks: Value,
    strings_differ: bool,
    types_are_narrow: bool,
    markers: Vec<Variable>,
}

pub fn translate(e: &mut Emitter<'_>, program: &Program, sieve: &Sieve, hierarchy: &Hierarchy) {
    let [tables, root, codes, markers] = e.start([POINTER; 4], None);
    let vectors = (0..sieve.words / 2).map(|vector| {
        let (variable, value) =
            (e.declare_var(types::I64X2), e.load(types::I64X2, markers, vector * VECTOR_BYTES));
        e.def_var(variable, value);
        variable
    });
    let vectors = vectors.collect();
    let mut translation = Translation {
        sieve,
        hierarchy,
        tables,
        codes,
        type_table: e.load(POINTER, tables, offset_of!(ReadTables, types)),
        rows: e.load(POINTER, tables, offset_of!(ReadTables, rows)),
        masks: e.load(POINTER, tables, offset_of!(ReadTables, masks)),
        strings_differ: sieve.types[hierarchy.first_string()..].windows(2).any(|pair| pair[0] != pair[1]),
        types_are_narrow: hierarchy.types().all(|ty| hierarchy.row(ty).len() << Cell::WIDTH_SHIFT < 256),
        markers: vectors,
        e,
    };
    translation.node(Node { place: (root, 0), is_narrow: false }, &program.instructions, 0);
    for (vector, &variable) in translation.markers.iter().enumerate() {
        let value = translation.e.use_var(variable);
        translation.e.store(value, markers, vector * VECTOR_BYTES);
    }
    e.ins().return_(&[]);
}

impl Translation<'_, '_> {
    /// Translates the instructions for a node, which has at least so many slots, and for all below it.
    fn node(&mut self, node: Node, instructions: &[Instruction], least_width: usize) {
        let mut steps = own_steps(instructions);
        steps.sort_by_key(|step| Reverse(step.slot));
        let steps: Vec<_> =
            steps.chunk_by(|a, b| a.slot == b.slot).map(|same| (self.e.create_block(), same)).collect();
        let end = self.e.create_block();
        let unsure = steps
            .partition_point(|(_, same)| same[0].slot.is_some_and(|slot| usize::from(slot) >= least_width));
        for (block, slot) in steps[..unsure].iter().filter_map(|&(block, same)| Some((block, same[0].slot?)))
        {
            let lacks = lacks_slot(self.e, node, Slot(slot));
            self.e.continue_if(lacks, block);
            self.e.set_cold();
        }
        self.e.ins().jump(steps.get(unsure).map_or(end, |&(block, _)| block), &[]);
        for (at, &(block, same)) in steps.iter().enumerate() {
            self.e.switch_to_block(block);
            self.slot(node, same);
            self.e.ins().jump(steps.get(at + 1).map_or(end, |&(next, _)| next), &[]);
        }
        self.e.switch_to_block(end);
    }

    /// Translates the steps for one slot of a node.
    fn slot(&mut self, node: Node, steps: &[Step<'_>]) {
        let mut found = None;
        let mut steps = steps.iter().peekable();
        while let Some(step) = steps.next() {
            let place = (node.place.0, node.place.1 + step.slot.map_or(0, |slot| offset(Slot(slot)) as i32));
            let is_way_down = |step: &&Step<'_>| matches!(step.instruction, Instruction::Propagate { .. });
            match step.instruction {
                Instruction::Propagate { .. } => self.descend(place, None, step.below),
                Instruction::Mark { path, .. } => match steps.next_if(is_way_down) {
                    Some(step) => self.descend(place, Some(path), step.below),
                    None => {
                        let ty = *found.get_or_insert_with(|| self.type_in(place));
                        self.mark(path, ty);
                    }
                },
                Instruction::Suppose { path, table, .. } => {
                    let (ty, e) = (*found.get_or_insert_with(|| self.type_in(place)), &mut *self.e);
                    let tables = e.load(POINTER, self.tables, offset_of!(ReadTables, supposed));
                    let entry = e.index(tables, ty, size_of::<u16>());
                    let code = e.load(types::I16, entry, table.index() * size_of::<u16>());
                    e.store(code, self.codes, path.index() * size_of::<u16>());
                }
                Instruction::Measure { path, .. } => self.measure(node, path),
                _ => unreachable!("{VERIFIED}"),
            }
        }
    }

    /// Reads the node in a slot, or the constraint of the leaf there, and records its type for a path.
    fn descend(&mut self, (base, distance): Place, path: Option<Path>, below: &[Instruction]) {
        let [leaf, inside, after] = [(); 3].map(|()| self.e.create_block());
        let cell = self.e.signed_cell_at((base, distance));
        let is_reference = self.e.ins().band_imm_u(cell, i64::from(Cell::REFERENCE));
        self.e.continue_if_else(is_reference, leaf, &[cell]);
        let (value, bias) = (self.e.ins().iadd(base, cell), distance - FLAGS);
        let header = self.e.cell_at((value, bias));
        let is_node = self.e.width_bits(header);
        self.e.continue_if_else(is_node, leaf, &[header]);
        self.e.ins().jump(inside, &[value.into(), header.into()]);

        let ([cell], atom) = (self.e.enter(leaf), self.e.create_block());
        let ty = self.folded_type(cell);
        let spans = self.e.load(POINTER, self.tables, offset_of!(ReadTables, spans));
        let span = self.e.index(spans, ty, size_of::<[u32; 2]>());
        let start = self.e.load_wide(types::I32, span, 0);
        self.e.continue_if(start, atom);
        self.e.set_cold();
        let (constraints, e) =
            (self.e.load(POINTER, self.tables, offset_of!(ReadTables, constraints)), &mut *self.e);
        let opened = e.index(constraints, start, size_of::<Cell>());
        let opened = e.address((opened, -bias));
        e.ins().jump(inside, &[opened.into(), cell.into()]);

        e.switch_to_block(atom);
        path.into_iter().for_each(|path| self.mark(path, ty));
        self.e.ins().jump(after, &[]);

        let [node, header] = self.e.enter(inside);
        if let Some(path) = path {
            let ty = self.e.type_of(header);
            self.mark(path, ty);
        }
        self.node(Node { place: (node, bias), is_narrow: self.types_are_narrow }, below, 1);
        self.e.fall_into(after);
    }

    /// The folded type in a slot. Most have a plain leaf that is no string. A rotation makes its type of that, and
    /// a larger number of any other cell.
    fn type_in(&mut self, place: Place) -> Value {
        let (cell, found) = (self.e.cell_at(place), self.e.create_block());
        let ty = self.e.ins().rotr_imm_u(cell, i64::from(Cell::TYPE_SHIFT));
        let limit = self.hierarchy.first_string() as i64;
        let is_other = self.e.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, ty, limit);
        self.e.continue_if_else(is_other, found, &[ty]);
        self.e.set_cold();
        let value = self.e.follow(place);
        let cell = self.e.cell_at(value);
        let ty = self.folded_type(cell);
        self.e.ins().jump(found, &[ty.into()]);
        self.e.enter::<1>(found)[0]
    }

    fn mark(&mut self, path: Path, ty: Value) {
        let (e, changing) = (&mut *self.e, changing_vectors(self.sieve, path.index()));
        let entry = e.index(self.type_table, ty, size_of::<[u16; 2]>());
        let code = e.load(types::I16, entry, 0);
        e.store(code, self.codes, path.index() * size_of::<u16>());
        if changing.is_empty() {
            return;
        }
        let class = e.load_wide(types::I16, entry, size_of::<u16>());
        let row = e.index(self.rows, class, size_of::<u16>());
        let row = e.load_wide(types::I16, row, path.index() * self.sieve.classes * size_of::<u16>());
        let mask = e.index(self.masks, row, size_of::<u64>());
        for vector in changing {
            let old = e.use_var(self.markers[vector]);
            let part = e.load(types::I64X2, mask, vector * VECTOR_BYTES);
            let new = e.ins().band(old, part);
            e.def_var(self.markers[vector], new);
        }
    }

    /// Records the length of a difference list.
    fn measure(&mut self, node: Node, path: Path) {
        let [list, last, rest] = self.sieve.list_slots.map(Slot);
        let [known, after] = [(); 2].map(|()| self.e.create_block());
        let value_in = |e: &mut Emitter<'_>, node: Node, slot: Slot| {
            let lacks = lacks_slot(e, node, slot);
            e.continue_unless(lacks, after);
            let value = e.follow((node.place.0, node.place.1 + offset(slot) as i32));
            e.address(value)
        };
        let [mut item, last] = [list, last].map(|slot| value_in(self.e, node, slot));
        for (length, ty) in self.sieve.lengths.into_iter().enumerate() {
            if length > 0 {
                item = value_in(self.e, Node { place: (item, 0), ..node }, rest);
            }
            let goes_on = self.e.ins().icmp(IntCC::NotEqual, item, last);
            let ty = self.e.ins().iconst(POINTER, self.hierarchy.fold(ty) as i64);
            self.e.continue_if_else(goes_on, known, &[ty]);
        }
        self.e.ins().jump(after, &[]);
        let [ty] = self.e.enter(known);
        self.mark(path, ty);
        self.e.fall_into(after);
    }

    /// [`Hierarchy::fold`] of a cell's type. Unless the classes of strings differ, the first stands for all.
    fn folded_type(&mut self, cell: Value) -> Value {
        let (ty, mut string) =
            (self.e.type_of(cell), self.e.ins().iconst(POINTER, self.hierarchy.first_string() as i64));
        if self.strings_differ {
            let class = self.e.ins().band_imm_u(ty, Hierarchy::STRING_CLASSES as i64 - 1);
            string = self.e.ins().iadd(class, string);
        }
        self.e.ins().umin(string, ty)
    }
}

fn lacks_slot(e: &mut Emitter<'_>, node: Node, slot: Slot) -> Value {
    let least = (slot.index() as i64 + 1) << Cell::WIDTH_SHIFT;
    let width = if node.is_narrow && least < 256 && cfg!(target_endian = "little") {
        e.ins().load(types::I8, MemFlagsData::new().with_notrap(), node.place.0, node.place.1)
    } else {
        let header = e.cell_at(node.place);
        e.width_bits(header)
    };
    e.ins().icmp_imm_u(IntCC::UnsignedLessThan, width, least)
}

/// An instruction for a node, the slot that it needs, and the instructions that it may skip.
struct Step<'p> {
    instruction: Instruction,
    slot: Option<u8>,
    below: &'p [Instruction],
}

/// The steps that no `propagate` among the instructions may skip.
fn own_steps(mut instructions: &[Instruction]) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    while let Some((&instruction, rest)) = instructions.split_first() {
        let (slot, skip) = match instruction {
            Instruction::Propagate { slot, otherwise, .. } => (Some(slot.0), otherwise.index()),
            Instruction::Mark { slot, .. } | Instruction::Suppose { slot, .. } => (Some(slot.0), 0),
            _ => (None, 0),
        };
        steps.push(Step { instruction, slot, below: &rest[..skip] });
        instructions = &rest[skip..];
    }
    steps
}

/// The vectors of markers in which some type at this path clears a bit.
fn changing_vectors(sieve: &Sieve, path: usize) -> Vec<usize> {
    let mut rows = sieve.rows[path * sieve.classes..][..sieve.classes].to_vec();
    rows.dedup();
    let changes =
        |&vector: &usize| rows.iter().any(|&row| sieve.masks[row as usize + 2 * vector..][..2] != [!0; 2]);
    (0..sieve.words / 2).filter(changes).collect()
}
