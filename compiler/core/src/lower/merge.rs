//! Compiles a rule to merge instructions, which say only what the rule adds to its daughters.
//!
//! The compiler walks the rule's daughters and keeps on the heap what is *known* of any edges that have
//! come so far: at first the constraint of a type that all of them have, then also what the instructions
//! up to here have established. A type test or a unification that the known structure implies is left out.
//! What only the mother has becomes a template, with holes for the values that she shares with daughters.
//!
//! The daughters are walked twice. The first walk only joins the values that they share. That is where most
//! applications fail, and it fills in one daughter's leaves from the other before anything expands them.

use infimum_machine::code::{Daughter, Hole, In, Instruction, Operand, Out, Slot};
use infimum_machine::{Address, Failed, Node, Structure, TypeId, Unifier};
use rustc_hash::FxHashMap;

use super::reachable;

/// The code for a rule's daughters.
pub struct Matching {
    pub instructions: Vec<Instruction>,
    pub registers: usize,
    /// The register for each shared value, by its place in the rule.
    variables: FxHashMap<usize, (In, Address)>,
}

/// `rule` is a tuple of categories, the mother first. `known` has a category in the heap for each daughter.
/// Fails if no daughters that are known to be so can fit the rule.
pub fn match_daughters(
    unifier: &mut Unifier<'_>,
    rule: Structure<'_>,
    known: &[Address],
) -> Result<Matching, Failed> {
    let mut uses = vec![0_u8; rule.size()];
    for value in reachable(rule.root()).into_iter().flat_map(Node::children) {
        uses[value.place()] = uses[value.place()].saturating_add(1);
    }
    let code = Matching { instructions: Vec::new(), registers: 0, variables: FxHashMap::default() };
    let mut walker = Walker { unifier, code, uses };
    let daughters = (0..).zip(rule.root().children().skip(1).zip(known)).map(|(daughter, (top, &known))| {
        let to = walker.code.register();
        walker.code.instructions.push(Instruction::Load { to, daughter: Daughter(daughter) });
        (top, known, In(to.0))
    });
    let daughters: Vec<_> = daughters.collect();
    walker.walk(&daughters, &ways_to_joint_values(rule))?;
    walker.walk(&daughters, &vec![Visit::Enter; rule.size()])?;
    Ok(walker.code)
}

/// What a walk does with a value of the rule.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Pass,
    /// Binds or unifies it, and does not look at it.
    Touch,
    Enter,
}

/// By place, the walk that leads to the topmost values that several daughters share, and no further.
fn ways_to_joint_values(rule: Structure<'_>) -> Vec<Visit> {
    let mut owners = vec![0_u8; rule.size()];
    let values: Vec<Vec<Node<'_>>> = rule.root().children().skip(1).map(reachable).collect();
    values.iter().flatten().for_each(|value| owners[value.place()] += 1);
    let mut visits: Vec<Visit> =
        owners.iter().map(|&owners| if owners > 1 { Visit::Touch } else { Visit::Pass }).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for node in values.iter().flatten().rev() {
            if visits[node.place()] == Visit::Pass
                && node.children().any(|value| visits[value.place()] != Visit::Pass)
            {
                (visits[node.place()], changed) = (Visit::Enter, true);
            }
        }
    }
    visits
}

struct Walker<'u, 'h> {
    unifier: &'u mut Unifier<'h>,
    code: Matching,
    /// By place, the number of slots that lead to a value.
    uses: Vec<u8>,
}

impl Walker<'_, '_> {
    /// Each daughter is its top node in the rule, what is known of it, and its register.
    fn walk(&mut self, daughters: &[(Node<'_>, Address, In)], visits: &[Visit]) -> Result<(), Failed> {
        let Self { unifier, code, uses } = self;
        let (hierarchy, mut entered) = (unifier.signature.hierarchy, vec![false; visits.len()]);
        let mut stack: Vec<_> =
            daughters.iter().rev().map(|&(top, known, from)| (top, known, from, 0)).collect();
        while let Some((node, known, from, next)) = stack.pop() {
            let Some(value) = node.child(next) else { continue };
            stack.push((node, known, from, next + 1));
            let (slot, ty, visit) = (Slot(next as u8), value.ty(), visits[value.place()]);
            if visit == Visit::Pass {
                continue;
            }
            let known = unifier.slot(known, next)?.ok_or(Failed)?;
            match code.variables.get(&value.place()) {
                Some(&(variable, first)) if unifier.identity(first) != unifier.identity(known) => {
                    unifier.unify(first, known)?;
                    code.instructions.push(Instruction::UnifyVar { variable, from, slot });
                }
                None if uses[value.place()] > 1 => {
                    let to = code.register();
                    code.instructions.push(Instruction::Bind { to, from, slot });
                    code.variables.insert(value.place(), (In(to.0), known));
                }
                _ => {}
            }
            if visit == Visit::Touch || std::mem::replace(&mut entered[value.place()], true) {
                continue;
            }
            let is_new = !hierarchy.subsumes(ty, unifier.type_at(known));
            unifier.constrain(known, ty)?;
            if value.width() > 0 {
                let to = code.register();
                code.instructions.push(if is_new {
                    Instruction::AddPush { to, from, slot, ty }
                } else {
                    Instruction::Push { to, from, slot, ty }
                });
                stack.push((value, known, In(to.0), 0));
            } else if is_new {
                code.instructions.push(Instruction::AddNew { from, slot, ty });
            }
        }
        Ok(())
    }
}

impl Matching {
    fn register(&mut self) -> Out {
        self.registers += 1;
        Out(self.registers as u32 - 1)
    }

    /// Adds the instructions that build the mother. Returns her template and its holes.
    pub fn build_mother<'h>(
        &mut self,
        mut unifier: Unifier<'h>,
        rule: Structure<'_>,
    ) -> (Structure<'h>, Vec<u32>) {
        // In the copy, a placeholder with an id beyond all types tells which variable belongs there.
        let first_placeholder = unifier.signature.hierarchy.first_free_string();
        let root = unifier.load(rule).expect("the rule has been in the heap");
        for node in reachable(rule.root()) {
            if let Some((variable, _)) = self.variables.get(&node.place()) {
                unifier.overwrite(root.of(node), TypeId::new(first_placeholder + variable.index()));
            }
        }
        let template = unifier.copy(root.of(rule.root().child(0).expect("the mother")));
        let mut holes = Vec::new();
        for node in reachable(template.root()) {
            for (slot, value) in node.children().enumerate() {
                if let Some(variable) = value.ty().index().checked_sub(first_placeholder) {
                    self.instructions.push(Instruction::Connect {
                        hole: Hole(holes.len() as u32),
                        variable: In(variable as u32),
                    });
                    holes.push(node.slot_place(slot) as u32);
                }
            }
        }
        self.connect_early();
        self.instructions.push(Instruction::Build {});
        self.remove_unused();
        (template, holes)
    }

    /// Moves each `connect` to just after its `bind`, so that the variable need not stay in a register.
    fn connect_early(&mut self) {
        let mut bound_at = vec![0; self.registers];
        let places = self.instructions.iter().enumerate().map(|(at, &instruction)| match instruction {
            Instruction::Bind { to, .. } => {
                bound_at[to.index()] = at;
                (at, instruction)
            }
            Instruction::Connect { variable, .. } => (bound_at[variable.index()], instruction),
            _ => (at, instruction),
        });
        let mut placed: Vec<_> = places.collect();
        placed.sort_by_key(|&(at, _)| at);
        self.instructions = placed.into_iter().map(|(_, instruction)| instruction).collect();
    }

    /// Drops the instructions that only set a register that nothing reads, and numbers the rest from 0.
    pub fn remove_unused(&mut self) {
        let mut used = vec![false; self.registers];
        let mut kept = Vec::new();
        for &instruction in self.instructions.iter().rev() {
            let instruction = match (instruction, instruction.operands().first()) {
                (Instruction::AddPush { to, from, slot, ty }, _) if !used[to.index()] => {
                    Instruction::AddNew { from, slot, ty }
                }
                (_, Some(Operand::Out(to))) if !used[to.index()] => continue,
                _ => instruction,
            };
            for operand in instruction.operands() {
                if let Operand::In(register) = operand {
                    used[register.index()] = true;
                }
            }
            kept.push(instruction);
        }
        let numbers: Vec<u32> = used
            .iter()
            .scan(0, |next, &used| Some(std::mem::replace(next, *next + u32::from(used))))
            .collect();
        self.instructions = kept
            .into_iter()
            .rev()
            .map(|instruction| instruction.with_registers(|old| numbers[old as usize]))
            .collect();
        self.registers = used.iter().filter(|&&used| used).count();
    }

    /// The slots of daughters' top nodes that the code looks at.
    pub fn top_slots(&self) -> Vec<usize> {
        let (mut tops, mut slots) = (Vec::new(), Vec::new());
        for instruction in &self.instructions {
            if let Instruction::Load { to, .. } = instruction {
                tops.push(In(to.0));
            }
            for pair in instruction.operands().windows(2) {
                if let [Operand::In(from), Operand::Slot(slot)] = pair {
                    slots.extend(tops.contains(from).then_some(slot.index()));
                }
            }
        }
        slots
    }
}
