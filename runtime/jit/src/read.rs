//! Translates read programs. The markers stay in vector registers from start to end, and a node that lacks a
//! slot leaves all the code for its later slots by one branch.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use cranelift_frontend::Variable;
use infimum_machine::code::native::ReadTables;
use infimum_machine::code::{In, Instruction, Path, Program, Sieve, Slot};
use infimum_machine::{Cell, Hierarchy};

use crate::emit::{Emitter, FLAGS, POINTER, Place, VERIFIED, offset};

const VECTOR_BYTES: usize = 16;

/// What a register holds.
#[derive(Clone, Copy)]
struct Node {
    place: Place,
    /// The bits of its header that hold its width.
    width: Value,
    /// A width that it is sure to have.
    least_width: usize,
}

/// The instructions that a `propagate` may skip, or the whole program.
struct Scope {
    last: usize,
    after: Block,
    /// The registers whose least widths a branch to `after` has raised, with what they were before.
    widened: Vec<(In, usize)>,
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
    /// Nearly every instruction needs this constant.
    flags: Value,
    strings_differ: bool,
    markers: Vec<Variable>,
    nodes: Vec<Node>,
    scopes: Vec<Scope>,
    /// A `mark` is often followed by a `propagate` for the same slot, which then need not read it again.
    last_read: Option<((In, Slot), (Place, Value))>,
}

pub fn translate(e: &mut Emitter<'_>, program: &Program, sieve: &Sieve, hierarchy: &Hierarchy) {
    let [tables, root, codes, markers] = e.start([POINTER; 4], None);
    let vectors = (0..sieve.words / 2).map(|vector| {
        let (variable, value) =
            (e.declare_var(types::I64X2), e.load(types::I64X2, markers, vector * VECTOR_BYTES));
        e.def_var(variable, value);
        variable
    });
    let (vectors, header, end) = (vectors.collect(), e.load_wide(types::I32, root, 0), e.create_block());
    let root = Node { place: (root, 0), width: e.width_bits(header), least_width: 0 };
    let mut translation = Translation {
        sieve,
        hierarchy,
        tables,
        codes,
        type_table: e.load(POINTER, tables, offset_of!(ReadTables, types)),
        rows: e.load(POINTER, tables, offset_of!(ReadTables, rows)),
        masks: e.load(POINTER, tables, offset_of!(ReadTables, masks)),
        flags: e.ins().iconst(POINTER, i64::from(FLAGS)),
        strings_differ: sieve.types[hierarchy.first_string()..].windows(2).any(|pair| pair[0] != pair[1]),
        markers: vectors,
        nodes: vec![root; program.registers],
        scopes: vec![Scope { last: program.instructions.len().wrapping_sub(1), after: end, widened: vec![] }],
        last_read: None,
        e,
    };
    (0..program.instructions.len()).for_each(|at| translation.instruction(&program.instructions, at));
    for (vector, &variable) in translation.markers.iter().enumerate() {
        let value = translation.e.use_var(variable);
        translation.e.store(value, markers, vector * VECTOR_BYTES);
    }
    e.ins().return_(&[]);
}

impl Translation<'_, '_> {
    fn instruction(&mut self, instructions: &[Instruction], at: usize) {
        match instructions[at] {
            Instruction::Propagate { to, from, slot, otherwise } => {
                self.leave_if_narrow(instructions, at, from, slot);
                let after = self.e.create_block();
                self.nodes[to.index()] = self.propagate(from, slot, after);
                self.scopes.push(Scope { last: at + otherwise.index(), after, widened: Vec::new() });
            }
            Instruction::Mark { from, slot, path } => {
                self.leave_if_narrow(instructions, at, from, slot);
                let (value, header) = self.value_in(self.nodes[from.index()], slot);
                let ty = self.folded_type(header, self.strings_differ);
                self.mark(path, ty);
                self.last_read = Some(((from, slot), (value, header)));
            }
            Instruction::Suppose { from, slot, path, table } => {
                self.leave_if_narrow(instructions, at, from, slot);
                let (_, header) = self.value_in(self.nodes[from.index()], slot);
                let (ty, e) = (self.folded_type(header, false), &mut *self.e);
                let tables = e.load(POINTER, self.tables, offset_of!(ReadTables, supposed));
                let entry = e.index(tables, ty, size_of::<u16>());
                let code = e.load(types::I16, entry, table.index() * size_of::<u16>());
                e.store(code, self.codes, path.index() * size_of::<u16>());
            }
            Instruction::Measure { from, path } => {
                let ty = self.length(self.nodes[from.index()]);
                self.mark(path, ty);
            }
            _ => unreachable!("{VERIFIED}"),
        }
        while let Some(scope) = self.scopes.pop_if(|scope| scope.last == at) {
            for &(register, width) in scope.widened.iter().rev() {
                self.nodes[register.index()].least_width = width;
            }
            self.e.fall_into(scope.after);
            self.last_read = None;
        }
    }

    /// Leaves the scope if a node lacks a slot, where all the rest of the scope needs that.
    fn leave_if_narrow(&mut self, instructions: &[Instruction], at: usize, from: In, slot: Slot) {
        let (node, scope) = (&mut self.nodes[from.index()], self.scopes.last_mut().expect("the program's"));
        if slot.index() >= node.least_width && all_need(&instructions[at..=scope.last], from, slot) {
            let present = has_slot(self.e, *node, slot);
            self.e.continue_if(present, scope.after);
            scope.widened.push((from, std::mem::replace(&mut node.least_width, slot.index() + 1)));
        }
    }

    /// The node in a slot, or the constraint of the leaf there. With neither, goes to `after`.
    fn propagate(&mut self, from: In, slot: Slot, after: Block) -> Node {
        let known = self.last_read.filter(|&(place, _)| place == (from, slot)).map(|(_, found)| found);
        let ((value, bias), header) = known.unwrap_or_else(|| self.value_in(self.nodes[from.index()], slot));
        let (width, [leaf, inside]) = (self.e.width_bits(header), [(); 2].map(|()| self.e.create_block()));
        self.e.ins().brif(width, inside, &[value.into(), width.into()], leaf, &[]);
        self.e.switch_to_block(leaf);
        let (ty, constraints) = (self.folded_type(header, false), self.constraints());
        let e = &mut *self.e;
        let spans = e.load(POINTER, self.tables, offset_of!(ReadTables, spans));
        let span = e.index(spans, ty, size_of::<[u32; 2]>());
        let start = e.load_wide(types::I32, span, 0);
        e.continue_if(start, after);
        let opened = e.index(constraints, start, size_of::<Cell>());
        let header = e.load_wide(types::I32, opened, 0);
        let (opened, width) = (e.address((opened, -bias)), e.width_bits(header));
        e.ins().jump(inside, &[opened.into(), width.into()]);
        e.switch_to_block(inside);
        let [node, width] = [(); 2].map(|()| e.append_block_param(inside, POINTER));
        Node { place: (node, bias), width, least_width: 1 }
    }

    /// The cells of the constraints. The first stands for all that is missing.
    fn constraints(&mut self) -> Value {
        self.e.load(POINTER, self.tables, offset_of!(ReadTables, constraints))
    }

    /// Where the value in a slot is, and its header or leaf.
    fn value_in(&mut self, node: Node, slot: Slot) -> (Place, Value) {
        let mut place = (node.place.0, node.place.1 + offset(slot) as i32);
        if slot.index() >= node.least_width {
            let (present, own) = (has_slot(self.e, node, slot), self.e.address(place));
            let missing = self.constraints();
            place = (self.e.ins().select(present, own, missing), 0);
        }
        let value = self.e.follow(place, self.flags);
        (value, self.e.cell_at(value))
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

    /// The folded type that stands for the length of a difference list.
    fn length(&mut self, node: Node) -> Value {
        let [list_slot, last_slot, rest_slot] = self.sieve.list_slots.map(Slot);
        let [(list, header), (end, _)] = [list_slot, last_slot].map(|slot| self.value_in(node, slot));
        let width = self.e.width_bits(header);
        let (rest, _) = self.value_in(Node { place: list, width, least_width: 0 }, rest_slot);
        let (missing, e) = (self.constraints(), &mut *self.e);
        let [list, end, rest] = [list, end, rest].map(|place| e.address(place));
        let mut ty = e.ins().iconst(POINTER, 0);
        // What is missing is all at one address, so a missing LAST must not count.
        let present = e.ins().icmp(IntCC::NotEqual, end, missing);
        for (place, length) in [(rest, self.sieve.lengths[1]), (list, self.sieve.lengths[0])] {
            let (same, length) = (
                e.ins().icmp(IntCC::Equal, place, end),
                e.ins().iconst(POINTER, self.hierarchy.fold(length) as i64),
            );
            let same = e.ins().band(same, present);
            ty = e.ins().select(same, length, ty);
        }
        ty
    }

    /// [`Hierarchy::fold`] of a cell's type. Unless the classes of strings differ, the first stands for all.
    fn folded_type(&mut self, cell: Value, strings_differ: bool) -> Value {
        let (ty, mut string) = (
            self.e.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT)),
            self.e.ins().iconst(POINTER, self.hierarchy.first_string() as i64),
        );
        if strings_differ {
            let class = self.e.ins().band_imm_u(ty, Hierarchy::STRING_CLASSES as i64 - 1);
            string = self.e.ins().iadd(class, string);
        }
        self.e.ins().umin(string, ty)
    }
}

fn has_slot(e: &mut Emitter<'_>, node: Node, slot: Slot) -> Value {
    e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, node.width, (slot.index() as i64) << Cell::WIDTH_SHIFT)
}

/// Whether none of these instructions has anything to do if the node in `node` lacks this slot.
fn all_need(instructions: &[Instruction], node: In, needed: Slot) -> bool {
    let mut below = vec![node];
    instructions.iter().all(|&instruction| match instruction {
        Instruction::Propagate { to, from, slot, .. } => {
            let inside = below.contains(&from);
            below.push(In(to.0));
            inside && (from != node || slot.0 >= needed.0)
        }
        Instruction::Mark { from, slot, .. } | Instruction::Suppose { from, slot, .. } => {
            below.contains(&from) && (from != node || slot.0 >= needed.0)
        }
        Instruction::Measure { from, .. } => below.contains(&from) && from != node,
        _ => false,
    })
}

/// The vectors of markers in which some type at this path clears a bit.
fn changing_vectors(sieve: &Sieve, path: usize) -> Vec<usize> {
    let mut rows = sieve.rows[path * sieve.classes..][..sieve.classes].to_vec();
    rows.dedup();
    let changes =
        |&vector: &usize| rows.iter().any(|&row| sieve.masks[row as usize + 2 * vector..][..2] != [!0; 2]);
    (0..sieve.words / 2).filter(changes).collect()
}
