//! Compiles the constraints that rules bring into force to merge programs.
//!
//! Where a rule lowers a node to a type with the same features, as a list to a list of optional items or a
//! difference list to an empty one, a few instructions do what would take a copy of the constraint and a general
//! unification. Programs are made for the types that rules name, and for those that these programs name.

use infimum_machine::code::{
    Frame, Instruction, MAX_CONSTRAINT_REGISTERS, Module, Operand, Out, Program, Shortcut,
};
use infimum_machine::{Heap, Hierarchy, Signature, TypeId};
use rustc_hash::FxHashSet;

use super::{Collection, merge};

/// A longer program gains little, and takes long to compile.
const MAX_INSTRUCTIONS: usize = 24;
/// A type without features brings in the constraints of at most this many types below it.
const MAX_SUBTYPES: usize = 4;

/// Adds the programs for the types in the module's merge programs. `children` has the types directly below each.
pub fn add_programs(module: &mut Module, heap: &mut Heap, signature: Signature<'_>, children: &[Vec<u32>]) {
    let hierarchy = signature.hierarchy;
    let mut shortcuts = vec![Shortcut::default(); hierarchy.type_count()];
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    while let Some(program) = module.programs.get(next) {
        next += 1;
        let operands = program.instructions.iter().flat_map(|instruction| instruction.operands());
        let named =
            operands.filter_map(|operand| if let Operand::Type(ty) = operand { Some(ty) } else { None });
        let mut types: Vec<TypeId> = named.filter(|&ty| !hierarchy.is_string(ty)).collect();
        types = types.into_iter().flat_map(|ty| first_with_features(hierarchy, children, ty)).collect();
        for ty in types.into_iter().filter(|&ty| seen.insert(ty)) {
            if let Some((base, program)) = lower(heap, signature, ty) {
                shortcuts[ty.index()] = Shortcut { base, program: module.add(program) };
            }
        }
    }
    module.shortcuts = shortcuts.into();
}

/// The type itself if it has features, and otherwise the types directly below it that have, if they are few.
fn first_with_features(hierarchy: &Hierarchy, children: &[Vec<u32>], ty: TypeId) -> Vec<TypeId> {
    let has_features = |ty: &TypeId| !hierarchy.row(*ty).is_empty();
    if has_features(&ty) {
        return vec![ty];
    }
    let below: Vec<TypeId> = children[ty.index()].iter().copied().map(TypeId).filter(has_features).collect();
    if below.len() <= MAX_SUBTYPES { below } else { Vec::new() }
}

/// The most general type with the features of `ty`, and the program that takes its nodes to `ty`.
fn lower(heap: &mut Heap, signature: Signature<'_>, ty: TypeId) -> Option<(TypeId, Program)> {
    let hierarchy = signature.hierarchy;
    let mut introducers =
        hierarchy.features_of(ty).map(|feature| hierarchy.features[feature.index()].introducer);
    let base = introducers.try_fold(TypeId::TOP, |base, introducer| hierarchy.glb(base, introducer))?;
    if base == TypeId::TOP || hierarchy.says_the_same(base, ty) || hierarchy.row(base) != hierarchy.row(ty) {
        return None;
    }
    let (mut unifier, mut scratch) = (heap.start(signature), Collection::default());
    let node = unifier.load(signature.constraints.get(ty)?).ok()?;
    let as_rule = unifier.tuple(&[None, Some(node)]).ok()?;
    let as_rule = scratch.add(unifier.copy(as_rule));
    let mut unifier = heap.start(signature);
    let known = unifier.leaf(base).ok()?;
    let mut code = merge::match_daughters(&mut unifier, scratch.get(as_rule), &[known]).ok()?;
    code.remove_unused();
    let mut program = Program {
        name: format!("constraints, {}", hierarchy.spelling(ty)),
        frame: Frame::Constraint { width: hierarchy.row(ty).len() },
        registers: code.registers,
        instructions: code.instructions,
    };
    if program.instructions.len() > MAX_INSTRUCTIONS {
        return None;
    }
    take_nothing_for_granted(&mut program);
    (program.registers <= MAX_CONSTRAINT_REGISTERS).then_some((base, program))
}

/// A node keeps its type for good, so the program must not miss any part of the constraint. The values that it
/// enters may still wait for their own constraints, so it checks their types. In a cycle a node may be merged with
/// another while the program is at work on it, so it binds the slots that it will come back for.
fn take_nothing_for_granted(program: &mut Program) {
    let old = std::mem::take(&mut program.instructions);
    for (at, &instruction) in old.iter().enumerate() {
        program.instructions.push(match instruction {
            Instruction::Push { to, from, slot, ty } => Instruction::AddPush { to, from, slot, ty },
            _ => instruction,
        });
        let (Instruction::Load { to: node, .. }
        | Instruction::Push { to: node, .. }
        | Instruction::AddPush { to: node, .. }) = instruction
        else {
            continue;
        };
        let mut later = old[at + 1..].iter().skip_while(|later| matches!(later, Instruction::Bind { .. }));
        later.next();
        for operands in later.map(|later| later.operands()) {
            for pair in operands.windows(2) {
                if let [Operand::In(from), Operand::Slot(slot)] = *pair
                    && from.0 == node.0
                {
                    let to = Out(program.registers as u32);
                    program.instructions.push(Instruction::Bind { to, from, slot });
                    program.registers += 1;
                }
            }
        }
    }
}
