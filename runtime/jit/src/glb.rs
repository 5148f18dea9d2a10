//! Changes of type by way of the heap's cache of GLBs. `cells` is where the heap starts.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use infimum_machine::Cell;
use infimum_machine::code::native::{CACHE, Line};

use crate::emit::{Emitter, POINTER, Place};

const TYPE_BITS: i64 = -1 << Cell::TYPE_SHIFT;

/// As [`lower`], where the other is any header or leaf, and often has the same type.
pub fn meet(
    e: &mut Emitter<'_>,
    cells: Place,
    [own, other]: [Value; 2],
    hard: Block,
    lacking: Option<Block>,
) -> Value {
    let (met, difference) = (e.create_block(), e.ins().bxor(own, other));
    let differ = e.ins().band_imm_s(difference, TYPE_BITS);
    e.continue_if_else(differ, met, &[own]);
    let other = e.ins().band_imm_s(other, TYPE_BITS);
    let lowered = lower(e, cells, [own, other], hard, lacking);
    e.ins().jump(met, &[lowered.into()]);
    e.enter::<1>(met)[0]
}

/// A header or leaf once it has the type of a plain leaf too. Goes to `hard` if the cache does not know the GLB. So does
/// a node that needs a constraint for it, unless there is a block `lacking`, which gets the cache's result.
pub fn lower(
    e: &mut Emitter<'_>,
    cells: Place,
    [own, other]: [Value; 2],
    hard: Block,
    lacking: Option<Block>,
) -> Value {
    let result = known_glb(e, cells, [own, other], hard);
    let both = e.ins().band(own, result);
    let lacks = e.width_bits(both);
    let suffices = e.ins().icmp_imm_u(IntCC::Equal, lacks, 0);
    e.continue_if_else(suffices, lacking.unwrap_or(hard), lacking.map(|_| result).as_slice());
    retyped(e, own, result)
}

/// The cache's [result](Line::result) for a header or leaf and a plain leaf. If it has none, goes to `unknown`.
fn known_glb(
    e: &mut Emitter<'_>,
    (base, distance): Place,
    [own, other]: [Value; 2],
    unknown: Block,
) -> Value {
    let [own, other] = [own, other].map(|cell| e.ins().ireduce(types::I32, cell));
    let [ty, other_type] = [own, other].map(|cell| e.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT)));
    let product = e.ins().imul_imm_s(other_type, i64::from(Line::FACTOR as i32));
    let start = e.ins().ushr_imm_u(product, i64::from(u32::BITS - Line::BITS));
    let number = e.ins().iadd(start, ty);
    let number = e.ins().band_imm_u(number, (1 << Line::BITS) - 1);
    let number = e.ins().uextend(POINTER, number);
    let line = e.index(base, number, size_of::<Line>());
    let field = |offset: usize| distance + (CACHE + offset) as i32;
    let high = e.ins().ushr_imm_u(ty, i64::from(Line::BITS));
    let wanted = e.ins().bor(high, other);
    let key = e.narrow_cell_at((line, field(offset_of!(Line, key))));
    let complement = e.ins().bxor(wanted, key);
    let is_known = e.ins().icmp_imm_s(IntCC::Equal, complement, -1);
    e.continue_if(is_known, unknown);
    e.signed_cell_at((line, field(offset_of!(Line, result))))
}

pub fn retyped(e: &mut Emitter<'_>, cell: Value, other: Value) -> Value {
    let (low, ty) = (e.ins().band_imm_s(cell, !TYPE_BITS), e.ins().band_imm_s(other, TYPE_BITS));
    e.ins().bor(low, ty)
}
