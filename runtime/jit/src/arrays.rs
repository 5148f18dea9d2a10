//! Translates the programs over PU arrays.
//!
//! A *sheet* is one 16-bit number for each lane of a block: a single vector, or eight scalars.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use infimum_machine::code::{Instruction, LANES, Path, Program, Shape};

use crate::Lanes;
use crate::emit::{Emitter, POINTER, VERIFIED};

const CODE_BYTES: usize = size_of::<u16>();
const VECTOR_BYTES: usize = LANES * CODE_BYTES;
/// Most blocks have no lane left after this many instructions of a search, so a long one gets a `test` there.
const EARLY_INSTRUCTIONS: usize = 12;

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
        let zero = e.zero_vector(types::I16X8);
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
    let count_so_far = e.use_var(entries);
    let place = e.index(found, count_so_far, size_of::<u32>());
    let (early, late) = program.instructions.split_at(program.instructions.len().min(EARLY_INSTRUCTIONS));
    let test = (late.len() > EARLY_INSTRUCTIONS / 2).then_some(&Instruction::Test {});
    for &instruction in early.iter().chain(test).chain(late) {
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
                    if instruction == (Instruction::Test {}) {
                        marked = read_back(e, marked, place);
                    }
                }
                if instruction == (Instruction::Test {}) {
                    e.continue_if(marked, next);
                }
            }
            _ => unreachable!("{VERIFIED}"),
        }
    }
    // The entry is always written, and counted only if a lane is left.
    let index = e.use_var(number);
    let index = e.ins().ireduce(types::I32, index);
    let index = e.ins().ishl_imm_u(index, LANES as i64);
    let entry = e.ins().bor(index, marked);
    let marked = read_back(e, entry, place);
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

/// The lanes, after a way through memory. Cranelift folds no load into work whose result has two uses.
fn read_back(e: &mut Emitter<'_>, entry: Value, place: Value) -> Value {
    e.store(entry, place, 0);
    let lanes = e.load(types::I8, place, 0);
    e.ins().uextend(types::I32, lanes)
}

/// The bits that only the probe has, and those that only the other has, gathered apart.
#[derive(Default)]
struct Differences([Sheet; 2]);

impl Differences {
    fn add(&mut self, e: &mut Emitter<'_>, ours: Value, theirs: &[Value]) {
        let only_ours = theirs.iter().map(|&theirs| e.ins().band_not(ours, theirs)).collect();
        let only_theirs = theirs.iter().map(|&theirs| e.ins().band_not(theirs, ours)).collect();
        for (total, sheet) in self.0.iter_mut().zip([only_ours, only_theirs]) {
            accumulate(e, total, sheet, |e, a, b| e.ins().bor(a, b));
        }
    }
}

/// A loop over the blocks does the instructions up to the first `test`. Few lanes are then left, so each of these does
/// the rest on its own, with neighbouring paths side by side in a vector.
pub fn compare(e: &mut Emitter<'_>, program: &Program, shape: Shape, lanes: Lanes) {
    let [first, start, end, rows, probe, found] = e.start([POINTER; 6], Some(POINTER));
    let path = |instruction: &Instruction| {
        if let Instruction::Order { path } = *instruction { Some(path) } else { None }
    };
    let all: Vec<Path> = program.instructions.iter().filter_map(path).collect();
    let early: Vec<Path> = program.instructions.iter().map_while(path).collect();
    let [address, base, entries, marked] = [(); 4].map(|()| e.declare_var(POINTER));
    let [block_loop, lane_loop, next, done] = [(); 4].map(|()| e.create_block());
    let (zero, lowest) = (e.ins().iconst(POINTER, 0), e.ins().band_imm_s(start, -(LANES as i64)));
    for (variable, value) in [(address, first), (base, lowest), (entries, zero)] {
        e.def_var(variable, value);
    }
    let spread: Vec<Value> = early.iter().map(|&path| probe_code(e, lanes, probe, path)).collect();
    let (all_lanes, skipped) = (e.ins().iconst(POINTER, (1 << LANES) - 1), e.ins().isub(start, lowest));
    let wanted = e.ins().ishl(all_lanes, skipped);
    e.ins().jump(block_loop, &[wanted.into()]);

    let ([wanted], block) = (e.enter(block_loop), e.use_var(address));
    let mut differences = Differences::default();
    for (&path, &ours) in early.iter().zip(&spread) {
        let theirs = lane_codes(e, lanes, block, path);
        differences.add(e, ours, &theirs);
    }
    let [above, below] = &differences.0;
    let least: Sheet = above.iter().zip(below).map(|(&above, &below)| e.ins().umin(above, below)).collect();
    let either = zeros(e, &least, (1 << LANES) - 1);
    let either = e.ins().uextend(POINTER, either);
    let either = e.ins().band(either, wanted);
    e.def_var(marked, either);
    e.ins().brif(either, lane_loop, &[], next, &[]);

    e.switch_to_block(lane_loop);
    let (open, lowest) = (e.use_var(marked), e.use_var(base));
    let (bit, less) = (e.ins().ctz(open), e.ins().iadd_imm_s(open, -1));
    let (lane, rest) = (e.ins().iadd(lowest, bit), e.ins().band(open, less));
    e.def_var(marked, rest);
    let is_wanted = e.ins().icmp(IntCC::UnsignedLessThan, lane, end);
    e.continue_if(is_wanted, done);
    let number = e.ins().isub(lane, start);
    let row = e.index(rows, number, shape.paths * CODE_BYTES);
    let marks = order_row(e, lanes, &all, [probe, row]);
    let (count, quadruple) = (e.use_var(entries), e.ins().ishl_imm_u(lane, 2));
    let (entry, place) = (e.ins().bor(quadruple, marks), e.index(found, count, size_of::<u32>()));
    let entry = e.ins().ireduce(types::I32, entry);
    e.store(entry, place, 0);
    let more = e.ins().iadd_imm_s(count, 1);
    let count = e.ins().select(marks, more, count);
    e.def_var(entries, count);
    e.ins().brif(rest, lane_loop, &[], next, &[]);

    e.switch_to_block(next);
    for (variable, step) in [(address, shape.block_vectors() * VECTOR_BYTES), (base, LANES)] {
        let old = e.use_var(variable);
        let new = e.ins().iadd_imm_s(old, step as i64);
        e.def_var(variable, new);
    }
    let lowest = e.use_var(base);
    let remains = e.ins().icmp(IntCC::UnsignedLessThan, lowest, end);
    e.ins().brif(remains, block_loop, &[all_lanes.into()], done, &[]);
    e.switch_to_block(done);
    let result = e.use_var(entries);
    e.ins().return_(&[result]);
}

/// 1 if a row may be above the probe at these paths, plus 2 if it may be below.
fn order_row(e: &mut Emitter<'_>, lanes: Lanes, paths: &[Path], [probe, row]: [Value; 2]) -> Value {
    let mut sorted: Vec<usize> = paths.iter().map(|path| path.index()).collect();
    sorted.sort_unstable();
    // Two sets of vectors, so that neither waits for the other, and one of scalars.
    let mut sets: [Differences; 3] = Default::default();
    for run in sorted.chunk_by(|a, b| a + 1 == *b) {
        let is_wide = lanes == Lanes::Vector && run.len() >= LANES;
        let (ty, step) = if is_wide { (types::I16X8, LANES) } else { (types::I16, 1) };
        for at in (0..run.len()).step_by(step) {
            let offset = run[at.min(run.len() - step)] * CODE_BYTES;
            let [ours, theirs] = [probe, row].map(|codes| e.load(ty, codes, offset));
            sets[if is_wide { at / LANES % 2 } else { 2 }].add(e, ours, &[theirs]);
        }
    }
    let [above, below] = [0, 1].map(|side| {
        let (even, odd, scalar) = (sets[0].0[side].first(), sets[1].0[side].first(), sets[2].0[side].first());
        let vector = even.map(|&even| odd.map_or(even, |&odd| e.ins().bor(even, odd)));
        let mut differs: Vec<Value> = vector.map(|vector| e.ins().vany_true(vector)).into_iter().collect();
        differs.extend(scalar.map(|&scalar| e.ins().icmp_imm_u(IntCC::NotEqual, scalar, 0)));
        let (none, mark) = (e.ins().iconst(POINTER, 0), e.ins().iconst(POINTER, 1 << side));
        differs.into_iter().fold(mark, |mark, differs| e.ins().select(differs, none, mark))
    });
    e.ins().bor(above, below)
}
