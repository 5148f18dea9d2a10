//! The code of a program's predicates, for people to read.

use infimum_jit::ClauseJit;
use infimum_machine::TypeId;
use infimum_machine::code::{Operand, Target};

use crate::code::Step;
use crate::{Machine, ModuleId, Stop};

/// What a listing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The machine's instructions.
    Instructions,
    /// Cranelift IR.
    Ir,
    /// Assembly for this processor.
    Native,
}

impl Machine<'_> {
    /// The predicates that have clauses and are not predefined, in order of declaration.
    pub fn predicates(&self) -> Vec<TypeId> {
        let is_own =
            |ty: &TypeId| ![ModuleId::CORE, ModuleId::BUILTIN].contains(&self.names.types[ty.index()].module);
        self.store.hierarchy().types().filter(|ty| self.procedures.contains_key(ty)).filter(is_own).collect()
    }

    /// All the clause programs of some predicates. No goal may be running.
    pub fn listing(&mut self, predicates: &[TypeId], level: Level) -> Result<String, Stop> {
        self.code.is_stale = true;
        self.code.refresh();
        let mut text = String::new();
        for &predicate in predicates {
            let entry = self.code.entry(predicate);
            self.prepare(entry)?;
            let mut targets = vec![entry];
            if let (Step::Select, Some(procedure)) =
                (&self.code.steps[entry.index()], self.procedures.get(&predicate))
            {
                let single =
                    |number| self.code.single_clause(predicate, Some(number), procedure.clause(number));
                targets = procedure.numbers().map(single).collect();
            }
            let mut next = 0;
            while let Some(&target) = targets.get(next) {
                text += &self.program_listing(target, level, &mut targets)?;
                next += 1;
            }
        }
        Ok(text)
    }

    /// Lists one program, and adds those of the same predicate that it leads to.
    fn program_listing(
        &mut self,
        target: Target,
        level: Level,
        targets: &mut Vec<Target>,
    ) -> Result<String, Stop> {
        self.prepare(target)?;
        let program = match &self.code.steps[target.index()] {
            Step::Interpreted(program) => program,
            Step::Observed(candidate) => &candidate.program,
            _ => return Ok(String::new()),
        };
        let name = |target: Target| self.names.name(self.code.owners[target.index()]);
        let mut calls = Vec::new();
        for operand in program.instructions.iter().flat_map(|instruction| instruction.operands()) {
            let Operand::Target(mut other) = operand else { continue };
            if let Step::Wake(next, _) = self.code.steps[other.index()] {
                other = next;
            }
            match self.code.steps[other.index()] {
                Step::Pending(_) if !targets.contains(&other) => targets.push(other),
                _ => calls.push(format!("; @{} is {}", other.0, name(other))),
            }
        }
        calls.sort_unstable();
        calls.dedup();
        let compiled = || {
            let listing = ClauseJit::for_host(&self.store, 0)
                .and_then(|mut jit| jit.listing(target, program, &self.store));
            listing.map_err(|cause| Stop::Limit(format!("no native code: {cause}")))
        };
        let code = match level {
            Level::Instructions => program.listing(self.store.hierarchy()),
            Level::Ir => compiled()?.ir,
            Level::Native => compiled()?.native,
        };
        let entry = format!("{:?}", program.entry).to_lowercase();
        Ok(format!(
            "clause {} @{}, {entry} with {} inputs{}:\n{code}\n",
            name(target),
            target.0,
            program.inputs,
            calls.concat()
        ))
    }
}
