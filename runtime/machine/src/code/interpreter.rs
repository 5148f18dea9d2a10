//! The interpreter, which is the reference for what each instruction does.

use wide::u16x8;

use super::merger::Merger;
use super::{In, Instruction, LANES, Path, Probe, Program, PuArray, Sieve, Slot};
use crate::{Address, Failed, Node, Signature, Structure, TypeId};

const VERIFIED: &str = "the verifier keeps instructions in their kind of program";

pub(super) fn read(
    program: &Program,
    sieve: &Sieve,
    signature: Signature<'_>,
    structure: Structure<'_>,
    probe: &mut Probe,
) {
    let mut registers = smallvec::SmallVec::<[Node<'_>; 128]>::from_elem(structure.root(), program.registers);
    let registers = registers.as_mut_slice();
    let mark = |probe: &mut Probe, path: Path, ty: TypeId| {
        let [code, class] = sieve.types[signature.hierarchy.fold(ty)];
        probe.codes[path.index()] = code;
        let row = sieve.rows[path.index() * sieve.classes + class as usize] as usize;
        if row != 0 {
            for (markers, mask) in probe.markers.iter_mut().zip(&sieve.masks[row..]) {
                *markers &= mask;
            }
        }
    };
    let mut next = 0;
    while let Some(&instruction) = program.instructions.get(next) {
        next += 1;
        match instruction {
            Instruction::Propagate { to, from, slot, otherwise } => {
                match registers[from.index()]
                    .child(slot.index())
                    .map(|node| node.opened(signature.constraints))
                {
                    Some(node) if node.width() > 0 => registers[to.index()] = node,
                    _ => next += otherwise.index(),
                }
            }
            Instruction::Mark { from, slot, path } => {
                if let Some(value) = registers[from.index()].child(slot.index()) {
                    mark(probe, path, value.ty());
                }
            }
            Instruction::Suppose { from, slot, path, table } => {
                if let Some(value) = registers[from.index()].child(slot.index()) {
                    probe.codes[path.index()] =
                        sieve.supposed[table.index() + signature.hierarchy.fold(value.ty())];
                }
            }
            Instruction::Measure { from, path } => {
                if let Some(length) = registers[from.index()].length(sieve.list_slots) {
                    mark(probe, path, sieve.lengths[length]);
                }
            }
            _ => unreachable!("{VERIFIED}"),
        }
    }
}

/// The lanes that hold 0, as bits.
#[inline]
fn zeros(vector: u16x8) -> u32 {
    bytemuck::cast::<_, wide::i16x8>(vector.simd_eq(u16x8::ZERO)).to_bitmask()
}

/// Appends `block << 8 | lanes` for each block with a lane that is still marked at the end.
pub(super) fn search(program: &Program, array: &PuArray, codes: &[u16], found: &mut Vec<u32>) {
    for number in 0..array.lanes().div_ceil(LANES) {
        let block = array.block(number);
        let mut marked = 0;
        for &instruction in &program.instructions {
            match instruction {
                Instruction::Select { marker } => {
                    marked =
                        bytemuck::cast_slice::<_, u8>(&block[array.shape.paths..])[marker.index()].into();
                }
                Instruction::GlbSearch { lanes, probe } => {
                    marked &= !zeros(block[lanes.index()] & u16x8::splat(codes[probe.index()]));
                }
                Instruction::Test {} | Instruction::BackPropagate {} if marked == 0 => break,
                Instruction::Test {} => {}
                Instruction::BackPropagate {} => found.push((number as u32) << 8 | marked),
                _ => unreachable!("{VERIFIED}"),
            }
        }
    }
}

/// Of `lanes`, those that may be above the probe, and in the next byte those that may be below it.
pub(super) fn compare(program: &Program, block: &[u16x8], lanes: u32, codes: &[u16]) -> u32 {
    let (mut not_above, mut not_below) = (u16x8::ZERO, u16x8::ZERO);
    for &instruction in &program.instructions {
        match instruction {
            Instruction::Order { path } => {
                let (theirs, ours) = (block[path.index()], u16x8::splat(codes[path.index()]));
                not_above |= ours & !theirs;
                not_below |= theirs & !ours;
            }
            Instruction::Test {} if (zeros(not_above) | zeros(not_below)) & lanes == 0 => return 0,
            Instruction::Test {} => {}
            Instruction::BackPropagate {} => break,
            _ => unreachable!("{VERIFIED}"),
        }
    }
    zeros(not_above) & lanes | (zeros(not_below) & lanes) << 8
}

/// Runs a merge program up to its `build`, or to its end.
pub(super) fn merge(
    program: &Program,
    merger: &mut Merger<'_, '_>,
    daughters: &[Address],
    registers: &mut [Address],
) -> Result<(), Failed> {
    for &instruction in &program.instructions {
        let place = |from: In, slot: Slot| registers[from.index()].slot(slot.index());
        match instruction {
            Instruction::Load { to, daughter } => registers[to.index()] = daughters[daughter.index()],
            Instruction::AddNew { from, slot, ty } => merger.constrain(place(from, slot), ty)?,
            Instruction::Push { to, from, slot, ty } => {
                let (node, header) = merger.unifier.resolve(place(from, slot));
                registers[to.index()] = if header.is_node() { node } else { merger.enter(node, ty)? };
            }
            Instruction::AddPush { to, from, slot, ty } => {
                registers[to.index()] = merger.enter(place(from, slot), ty)?
            }
            Instruction::Bind { to, from, slot } => {
                registers[to.index()] = merger.unifier.bind(place(from, slot))
            }
            Instruction::UnifyVar { variable, from, slot } => {
                merger.unify(registers[variable.index()], place(from, slot))?
            }
            Instruction::Connect { hole, variable } => {
                merger.unifier.connect(hole.index(), registers[variable.index()])
            }
            Instruction::Build {} => break,
            _ => unreachable!("{VERIFIED}"),
        }
    }
    Ok(())
}
