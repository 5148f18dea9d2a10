//! Read programs and their tables.

use infimum_machine::Hierarchy;
use infimum_machine::code::{Frame, In, Instruction, Offset, Out, Path, Program, Sieve, Skip, Slot};
use rustc_hash::FxHashMap;

use super::paths::{SUPPOSED, supposition};
use super::{LENGTH, Pattern, Reader, SlotPath};
use crate::bitset::{self, Matrix};

/// The program that reads `paths`, numbered in this order, and keeps the markers of the patterns that may fit.
pub fn read_program(
    name: &str,
    reader: Reader<'_>,
    children: &[Vec<u32>],
    paths: &[SlotPath],
    patterns: &[Pattern<'_>],
    words: usize,
    codes: Option<&[u16]>,
) -> Program {
    let mut program = Program {
        name: name.to_owned(),
        frame: Frame::Read(Sieve::default()),
        registers: 1,
        instructions: Vec::new(),
    };
    let mut sorted: Vec<(&SlotPath, Path)> = paths.iter().zip((0..).map(Path)).collect();
    sorted.sort_by_key(|&(slots, _)| slots);
    let hierarchy = reader.signature.hierarchy;
    let mut insides: Vec<&[u8]> = paths.iter().filter_map(|path| Some(supposition(path)?.2)).collect();
    insides.sort_unstable();
    insides.dedup();
    let table_for =
        |inside: &[u8]| insides.partition_point(|&other| other < inside) * hierarchy.folded_count();
    emit(&mut program, &sorted, 0, In(0), &table_for);
    let mut supposed = vec![!0; insides.len() * hierarchy.folded_count()];
    for (inside, codes) in insides.iter().flat_map(|&inside| Some((inside, codes?))) {
        for list in hierarchy.below(reader.lists.list) {
            let value = reader.supposed(list, inside);
            supposed[table_for(inside) + list.index()] = value.map_or(!0, |ty| codes[hierarchy.fold(ty)]);
        }
    }
    let tables = tables(reader, children, paths, patterns, words, codes);
    program.frame = Frame::Read(Sieve { supposed: supposed.into(), ..tables });
    program
}

/// Reads sorted paths whose first `depth` slots lead to the node in `from`. `table_for` finds the table for a
/// path inside a supposed list.
fn emit(
    program: &mut Program,
    paths: &[(&SlotPath, Path)],
    depth: usize,
    from: In,
    table_for: &impl Fn(&[u8]) -> usize,
) {
    for mut group in paths.chunk_by(|a, b| a.0[depth] == b.0[depth]) {
        let (slot, path) = (Slot(group[0].0[depth]), group[0].1);
        if slot.0 == SUPPOSED {
            program.instructions.extend(group.iter().map(|&(slots, path)| {
                let (slot, table) = (Slot(slots[depth + 1]), Offset(table_for(&slots[depth + 2..]) as u32));
                Instruction::Suppose { from, slot, path, table }
            }));
            continue;
        }
        if group[0].0.len() == depth + 1 {
            program.instructions.push(if slot.0 == LENGTH {
                Instruction::Measure { from, path }
            } else {
                Instruction::Mark { from, slot, path }
            });
            group = &group[1..];
        }
        if !group.is_empty() {
            let (to, at) = (Out(program.registers as u32), program.instructions.len());
            program.registers += 1;
            program.instructions.push(Instruction::Test {});
            emit(program, group, depth + 1, In(to.0), table_for);
            let otherwise = Skip((program.instructions.len() - at - 1) as u16);
            program.instructions[at] = Instruction::Propagate { to, from, slot, otherwise };
        }
    }
}

fn tables(
    reader: Reader<'_>,
    children: &[Vec<u32>],
    paths: &[SlotPath],
    patterns: &[Pattern<'_>],
    words: usize,
    codes: Option<&[u16]>,
) -> Sieve {
    let hierarchy = reader.signature.hierarchy;
    // For each path, the types that patterns have there, by their numbers in `wanted`, with those patterns.
    let mut wanted = FxHashMap::<usize, usize>::default();
    let demands = paths.iter().map(|path| {
        let mut demands: Vec<(usize, Vec<u64>)> = Vec::new();
        for pattern in patterns {
            let Some(value) = reader.demand_at(pattern.node, path) else { continue };
            let count = wanted.len();
            let number = *wanted.entry(hierarchy.fold(value)).or_insert(count);
            let at = demands.iter().position(|demand| demand.0 == number).unwrap_or_else(|| {
                demands.push((number, vec![0; words]));
                demands.len() - 1
            });
            pattern.markers.iter().for_each(|&marker| bitset::set(&mut demands[at].1, marker));
        }
        demands
    });
    let demands: Vec<_> = demands.collect();
    let compatible = compatibility(hierarchy, children, &wanted);
    // Class 0 fits everything. It also takes the types for which there is no number left.
    let mut classes = Interner::new(compatible.row(0).to_vec());
    let types = (0..hierarchy.folded_count()).map(|ty| {
        let is_used = ty < hierarchy.type_count() || ty >= hierarchy.first_string();
        [codes.map_or(!0, |codes| codes[ty]), if is_used { classes.number(compatible.row(ty)) } else { 0 }]
    });
    let types = types.collect();
    let (mut masks, mut rows, mut mask) = (Interner::new(vec![!0; words]), Vec::new(), vec![0; words]);
    for demands in &demands {
        let mut last = (Vec::new(), 0);
        for fits in &classes.sets {
            mask.fill(!0);
            demands
                .iter()
                .filter(|demand| !bitset::has(fits, demand.0))
                .for_each(|demand| bitset::subtract(&mut mask, &demand.1));
            if mask != last.0 {
                // Beyond what a row can hold, the first mask stands in, which clears nothing.
                last.1 = u16::try_from(usize::from(masks.number(&mask)) * words).unwrap_or(0);
                last.0.clone_from(&mask);
            }
            rows.push(last.1);
        }
    }
    Sieve {
        paths: paths.len(),
        words,
        classes: classes.sets.len(),
        list_slots: reader.list_slots(),
        lengths: reader.lengths(),
        types,
        rows: rows.into(),
        masks: masks.sets.concat().into(),
        ..Sieve::default()
    }
}

/// For each folded type, the wanted types that it has a GLB with.
fn compatibility(hierarchy: &Hierarchy, children: &[Vec<u32>], wanted: &FxHashMap<usize, usize>) -> Matrix {
    let mut matrix = Matrix::new(hierarchy.folded_count(), wanted.len());
    wanted.iter().for_each(|(&ty, &number)| matrix.set(ty, number));
    let below = |ty: usize| {
        let strings = (hierarchy.first_string()..hierarchy.folded_count())
            .filter(move |_| ty == hierarchy.string.index());
        children[ty].iter().map(|&child| child as usize).chain(strings)
    };
    // First each type learns which are above it, then which are above any of its descendants.
    (0..children.len()).for_each(|ty| below(ty).for_each(|child| matrix.unite(child, ty)));
    (0..children.len()).rev().for_each(|ty| below(ty).for_each(|child| matrix.unite(ty, child)));
    matrix
}

/// Numbers sets with sixteen bits; when the numbers run out, the first set stands in.
struct Interner {
    sets: Vec<Vec<u64>>,
    numbers: FxHashMap<Vec<u64>, u16>,
}

impl Interner {
    fn new(first: Vec<u64>) -> Self {
        Self { sets: vec![first.clone()], numbers: FxHashMap::from_iter([(first, 0)]) }
    }

    fn number(&mut self, set: &[u64]) -> u16 {
        self.numbers.get(set).copied().unwrap_or_else(|| {
            let Ok(number) = u16::try_from(self.sets.len()) else { return 0 };
            self.sets.push(set.to_vec());
            self.numbers.insert(set.to_vec(), number);
            number
        })
    }
}
