//! Translates the programs over PU arrays.
//!
//! A *sheet* is one 16-bit number for each lane of a block: a single vector, or eight scalars.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Value, types};
use infimum_machine::code::{Instruction, LANES, Path, Program, Shape};

use crate::Lanes;
use crate::emit::{Emitter, POINTER, VERIFIED};

const CODE_BYTES: usize = size_of::<u16>();
const VECTOR_BYTES: usize = LANES * CODE_BYTES;

type Sheet = Vec<Value>;

/// The lanes' codes at a path.
fn lane_codes(e: &mut Emitter<'_>, lanes: Lanes, block: Value, path: Path) -> Sheet {
    let start = path.index() * VECTOR_BYTES;
    match lanes {
        Lanes::Vector => vec![e.load(types::I16X8, block, start)],
        Lanes::Scalar => {
            (0..LANES).map(|lane| e.load(types::I16, block, start + lane * CODE_BYTES)).collect()
        }
    }
}

/// The probe's code at a path, for each value of a sheet.
fn probe_code(e: &mut Emitter<'_>, lanes: Lanes, probe: Value, path: Path) -> Value {
    let code = e.load(types::I16, probe, path.index() * CODE_BYTES);
    if lanes == Lanes::Vector { e.ins().splat(types::I16X8, code) } else { code }
}

/// One of the codes in a vector of bytes, in all lanes.
fn spread(e: &mut Emitter<'_>, codes: Value, number: usize) -> Value {
    let bytes: [u8; VECTOR_BYTES] = std::array::from_fn(|at| (number * CODE_BYTES + at % CODE_BYTES) as u8);
    let pattern = e.func.dfg.immediates.push(bytes[..].into());
    let spread = e.ins().shuffle(codes, codes, pattern);
    e.ins().bitcast(types::I16X8, MemFlagsData::new().with_endianness(Endianness::Little), spread)
}

/// Combines a sheet into another, which may still be empty.
fn accumulate(
    e: &mut Emitter<'_>,
    total: &mut Sheet,
    sheet: Sheet,
    combine: fn(&mut Emitter<'_>, Value, Value) -> Value,
) {
    *total = if total.is_empty() {
        sheet
    } else {
        total.iter().zip(sheet).map(|(&old, new)| combine(e, old, new)).collect()
    };
}

/// The lanes that hold 0, as bits; `if_empty` for a sheet that nothing has gone into.
fn zeros(e: &mut Emitter<'_>, sheet: &Sheet, if_empty: i64) -> Value {
    if let &[vector] = sheet.as_slice() {
        let zero = e.ins().iconst(types::I16, 0);
        let zero = e.ins().splat(types::I16X8, zero);
        let equal = e.ins().icmp(IntCC::Equal, vector, zero);
        return e.ins().vhigh_bits(types::I32, equal);
    }
    let start = e.ins().iconst(types::I32, if sheet.is_empty() { if_empty } else { 0 });
    (0..).zip(sheet).fold(start, |bits, (lane, &scalar)| {
        let equal = e.ins().icmp_imm_u(IntCC::Equal, scalar, 0);
        let equal = e.ins().uextend(types::I32, equal);
        let bit = e.ins().ishl_imm_u(equal, lane);
        e.ins().bor(bits, bit)
    })
}

/// A loop over the blocks. The least intersection of codes is kept for each lane; 0 is a clash.
pub fn search(e: &mut Emitter<'_>, program: &Program, shape: Shape, lanes: Lanes) {
    let [first, count, probe, found] = e.start([POINTER; 4], Some(POINTER));
    let [address, number, entries] = [(); 3].map(|()| e.declare_var(POINTER));
    let [body, next, done] = [(); 3].map(|()| e.create_block());
    let zero = e.ins().iconst(POINTER, 0);
    for (variable, value) in [(address, first), (number, zero), (entries, zero)] {
        e.def_var(variable, value);
    }
    e.fall_into(body);
    let (block, mut marked, mut least) = (e.use_var(address), e.ins().iconst(types::I32, 0), Sheet::new());
    for &instruction in &program.instructions {
        match instruction {
            Instruction::Select { marker } => {
                let byte = e.load(types::I8, block, shape.paths * VECTOR_BYTES + marker.index());
                (marked, least) = (e.ins().uextend(types::I32, byte), Sheet::new());
            }
            Instruction::GlbSearch { lanes: theirs, probe: ours } => {
                let (ours, theirs) = (probe_code(e, lanes, probe, ours), lane_codes(e, lanes, block, theirs));
                let shared = theirs.into_iter().map(|theirs| e.ins().band(ours, theirs)).collect();
                accumulate(e, &mut least, shared, |e, a, b| e.ins().umin(a, b));
            }
            Instruction::Test {} | Instruction::BackPropagate {} => {
                if !least.is_empty() {
                    let clashing = zeros(e, &std::mem::take(&mut least), 0);
                    marked = e.ins().band_not(marked, clashing);
                }
                if instruction == (Instruction::Test {}) {
                    e.continue_if(marked, next);
                }
            }
            _ => unreachable!("{VERIFIED}"),
        }
    }
    // The entry is always written, and counted only if a lane is left. Cranelift folds no load into work whose
    // result has two uses, so the lanes are read back.
    let (index, count_so_far) = (e.use_var(number), e.use_var(entries));
    let index = e.ins().ireduce(types::I32, index);
    let index = e.ins().ishl_imm_u(index, LANES as i64);
    let (entry, place) = (e.ins().bor(index, marked), e.index(found, count_so_far, size_of::<u32>()));
    e.store(entry, place, 0);
    let marked = e.load(types::I8, place, 0);
    let any = e.ins().icmp_imm_u(IntCC::NotEqual, marked, 0);
    let any = e.ins().uextend(POINTER, any);
    let more = e.ins().iadd(count_so_far, any);
    e.def_var(entries, more);
    e.fall_into(next);
    for (variable, step) in [(address, shape.block_vectors() * VECTOR_BYTES), (number, 1)] {
        let old = e.use_var(variable);
        let new = e.ins().iadd_imm_s(old, step as i64);
        e.def_var(variable, new);
    }
    let index = e.use_var(number);
    let remains = e.ins().icmp(IntCC::UnsignedLessThan, index, count);
    e.ins().brif(remains, body, &[], done, &[]);
    e.switch_to_block(done);
    let result = e.use_var(entries);
    e.ins().return_(&[result]);
}

/// For one block. The bits that only the probe has, and those that only the lane has, are gathered apart.
pub fn compare(e: &mut Emitter<'_>, program: &Program, shape: Shape, lanes: Lanes) {
    let [block, wanted, probe] = e.start([POINTER, types::I32, POINTER], Some(types::I32));
    let (mut not_above, mut not_below, none) = (Sheet::new(), Sheet::new(), e.create_block());
    // The vector of the probe's codes that was loaded last, and its number.
    let mut loaded = None;
    for &instruction in &program.instructions {
        if let Instruction::Order { path } = instruction {
            let group = path.index() / LANES;
            let ours = if lanes == Lanes::Vector && group < shape.paths / LANES {
                let known = loaded.filter(|&(_, known)| known == group);
                loaded = known.or_else(|| Some((e.load(types::I8X16, probe, group * VECTOR_BYTES), group)));
                spread(e, loaded.expect("it has just been loaded").0, path.index() % LANES)
            } else {
                probe_code(e, lanes, probe, path)
            };
            let theirs = lane_codes(e, lanes, block, path);
            let only_ours = theirs.iter().map(|&theirs| e.ins().band_not(ours, theirs)).collect();
            let only_theirs = theirs.iter().map(|&theirs| e.ins().band_not(theirs, ours)).collect();
            accumulate(e, &mut not_above, only_ours, |e, a, b| e.ins().bor(a, b));
            accumulate(e, &mut not_below, only_theirs, |e, a, b| e.ins().bor(a, b));
            continue;
        }
        let [above, below] = [&not_above, &not_below].map(|sheet| {
            let equal = zeros(e, sheet, (1 << LANES) - 1);
            e.ins().band(equal, wanted)
        });
        let below = e.ins().ishl_imm_u(below, LANES as i64);
        let marked = e.ins().bor(above, below);
        match instruction {
            Instruction::Test {} => e.continue_if(marked, none),
            Instruction::BackPropagate {} => _ = e.ins().return_(&[marked]),
            _ => unreachable!("{VERIFIED}"),
        }
    }
    e.switch_to_block(none);
    let zero = e.ins().iconst(types::I32, 0);
    e.ins().return_(&[zero]);
}
