//! Translates read programs. The markers stay in vector registers from start to end, and a node that lacks a
//! slot leaves all the code for its later slots by one branch.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use infimum_machine::code::native::ReadTables;
use infimum_machine::code::{In, Instruction, Path, Program, Sieve, Slot};
use infimum_machine::{Cell, Hierarchy};

use crate::emit::{Emitter, POINTER, VERIFIED, offset};

const VECTOR_BYTES: usize = 16;

pub fn translate(e: &mut Emitter<'_>, program: &Program, sieve: &Sieve, hierarchy: &Hierarchy) {
    let [tables, root, codes, markers] = e.start([POINTER; 4], None);
    let fields = [offset_of!(ReadTables, types), offset_of!(ReadTables, rows), offset_of!(ReadTables, masks)];
    let [type_table, rows, masks] = fields.map(|field| e.load(POINTER, tables, field));
    let constraints = e.load(POINTER, tables, offset_of!(ReadTables, constraints));
    let vectors = (0..sieve.words / 2).map(|vector| {
        let (variable, value) =
            (e.declare_var(types::I64X2), e.load(types::I64X2, markers, vector * VECTOR_BYTES));
        e.def_var(variable, value);
        variable
    });
    let vectors: Vec<_> = vectors.collect();
    let header = e.load_wide(types::I32, root, 0);
    // Each register is a node's address, its width bits, and a width that it is sure to have.
    let mut nodes = vec![(root, e.width_bits(header), 0); program.registers];
    let value_in = |e: &mut Emitter<'_>, (node, width, least_width): (Value, Value, usize), slot: Slot| {
        let mut place = e.ins().iadd_imm_s(node, offset(slot) as i64);
        if slot.index() >= least_width {
            let present = e.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThan,
                width,
                (slot.index() as i64) << Cell::WIDTH_SHIFT,
            );
            place = e.ins().select(present, place, constraints);
        }
        let value = e.follow(place);
        (value, e.load_wide(types::I32, value, 0))
    };
    let mark = |e: &mut Emitter<'_>, path: Path, ty: Value| {
        let entry = e.index(type_table, ty, size_of::<[u16; 2]>());
        let code = e.load(types::I16, entry, 0);
        e.store(code, codes, path.index() * size_of::<u16>());
        let changing = changing_vectors(sieve, path.index());
        if changing.is_empty() {
            return;
        }
        let class = e.load_wide(types::I16, entry, size_of::<u16>());
        let row = e.index(rows, class, size_of::<u16>());
        let row = e.load_wide(types::I16, row, path.index() * sieve.classes * size_of::<u16>());
        let mask = e.index(masks, row, size_of::<u64>());
        for vector in changing {
            let (old, part) = (e.use_var(vectors[vector]), e.load(types::I64X2, mask, vector * VECTOR_BYTES));
            let new = e.ins().band(old, part);
            e.def_var(vectors[vector], new);
        }
    };
    // A `mark` is often followed by a `propagate` for the same slot, which then need not read it again.
    let mut last = None;
    let strings_differ = sieve.types[hierarchy.first_string()..].windows(2).any(|pair| pair[0] != pair[1]);
    let mut skips: Vec<(usize, Block)> = Vec::new();
    let (end, mut widened) = (e.create_block(), Vec::<(usize, usize, usize)>::new());
    for (at, &instruction) in program.instructions.iter().enumerate() {
        if let Instruction::Propagate { from, slot, .. } | Instruction::Mark { from, slot, .. } = instruction
            && let (last_of_scope, after) =
                skips.last().copied().unwrap_or((program.instructions.len() - 1, end))
            && slot.index() >= nodes[from.index()].2
            && all_need(&program.instructions[at..=last_of_scope], from, slot)
        {
            let least = (slot.index() as i64) << Cell::WIDTH_SHIFT;
            let present = e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, nodes[from.index()].1, least);
            e.continue_if(present, after);
            widened.push((
                skips.len(),
                from.index(),
                std::mem::replace(&mut nodes[from.index()].2, slot.index() + 1),
            ));
        }
        match instruction {
            Instruction::Propagate { to, from, slot, otherwise } => {
                let known = last.filter(|&(place, _)| place == (from, slot)).map(|(_, found)| found);
                let (value, header) = known.unwrap_or_else(|| value_in(e, nodes[from.index()], slot));
                let (width, [leaf, inside, after]) =
                    (e.width_bits(header), [(); 3].map(|()| e.create_block()));
                e.ins().brif(width, inside, &[value.into(), width.into()], leaf, &[]);
                e.switch_to_block(leaf);
                let (ty, spans) = (
                    folded_type(e, header, hierarchy, false),
                    e.load(POINTER, tables, offset_of!(ReadTables, spans)),
                );
                let span = e.index(spans, ty, size_of::<[u32; 2]>());
                let start = e.load_wide(types::I32, span, 0);
                let opened = e.index(constraints, start, size_of::<Cell>());
                let header = e.load_wide(types::I32, opened, 0);
                let width = e.width_bits(header);
                e.ins().brif(start, inside, &[opened.into(), width.into()], after, &[]);
                e.switch_to_block(inside);
                let [node, width] = [(); 2].map(|()| e.append_block_param(inside, POINTER));
                skips.push((at + otherwise.index(), after));
                nodes[to.index()] = (node, width, 1);
            }
            Instruction::Mark { from, slot, path } => {
                let (value, header) = value_in(e, nodes[from.index()], slot);
                let ty = folded_type(e, header, hierarchy, strings_differ);
                mark(e, path, ty);
                last = Some(((from, slot), (value, header)));
            }
            Instruction::Measure { from, path } => {
                let [(list, header), (end, _)] =
                    [0, 1].map(|at| value_in(e, nodes[from.index()], Slot(sieve.list_slots[at])));
                let width = e.width_bits(header);
                let (rest, _) = value_in(e, (list, width, 0), Slot(sieve.list_slots[2]));
                let mut ty = e.ins().iconst(POINTER, 0);
                // What is missing is all at one address, so a missing LAST must not count.
                let present = e.ins().icmp(IntCC::NotEqual, end, constraints);
                for (place, length) in [(rest, sieve.lengths[1]), (list, sieve.lengths[0])] {
                    let (same, length) = (
                        e.ins().icmp(IntCC::Equal, place, end),
                        e.ins().iconst(POINTER, hierarchy.fold(length) as i64),
                    );
                    let same = e.ins().band(same, present);
                    ty = e.ins().select(same, length, ty);
                }
                mark(e, path, ty);
            }
            _ => unreachable!("{VERIFIED}"),
        }
        while let Some((_, after)) = skips.pop_if(|(last, _)| *last == at) {
            // What a branch has shown of a width holds only up to where that branch leads.
            for (register, width) in widened
                .drain(widened.partition_point(|&(depth, ..)| depth <= skips.len())..)
                .rev()
                .map(|(_, register, width)| (register, width))
            {
                nodes[register].2 = width;
            }
            e.fall_into(after);
            last = None;
        }
    }
    e.fall_into(end);
    for (vector, &variable) in vectors.iter().enumerate() {
        let value = e.use_var(variable);
        e.store(value, markers, vector * VECTOR_BYTES);
    }
    e.ins().return_(&[]);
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
        Instruction::Mark { from, slot, .. } => below.contains(&from) && (from != node || slot.0 >= needed.0),
        Instruction::Measure { from, .. } => below.contains(&from) && from != node,
        _ => false,
    })
}

/// [`Hierarchy::fold`] of a cell's type. Unless the classes of strings differ, the first stands for all.
fn folded_type(e: &mut Emitter<'_>, cell: Value, hierarchy: &Hierarchy, strings_differ: bool) -> Value {
    let ty = e.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT));
    let mut string = e.ins().iconst(POINTER, hierarchy.first_string() as i64);
    if strings_differ {
        let class = e.ins().band_imm_u(ty, Hierarchy::STRING_CLASSES as i64 - 1);
        string = e.ins().iadd(class, string);
    }
    e.ins().umin(ty, string)
}

/// The vectors of markers in which some type at this path clears a bit.
fn changing_vectors(sieve: &Sieve, path: usize) -> Vec<usize> {
    let mut rows = sieve.rows[path * sieve.classes..][..sieve.classes].to_vec();
    rows.dedup();
    let changes =
        |&vector: &usize| rows.iter().any(|&row| sieve.masks[row as usize + 2 * vector..][..2] != [!0; 2]);
    (0..sieve.words / 2).filter(changes).collect()
}
