//! What each target stands for. Everything here is derived from the clauses, and is dropped when a type is
//! declared.

use infimum_jit::{ClauseJit, Known};
use infimum_machine::TypeId;
use infimum_machine::clauses::{ClauseProgram, Experience, MAX_TARGETS};
use infimum_machine::code::Target;
use rustc_hash::FxHashMap;

use crate::builtins::Builtin;
use crate::clause::Clause;
use crate::lower::Task;

/// Under the bottom frame.
pub const SUCCEEDED: Target = Target(0);
/// Under the bottom choice point.
pub const FAILED: Target = Target(1);
pub const RESUME: Target = Target(2);
pub const PROCEED: Target = Target(3);
/// Is handed out when there are no more targets.
pub const OVERFLOW: Target = Target(4);

#[repr(u8)]
pub enum Step {
    Succeeded,
    Failed,
    /// Pops a frame that holds a target, a number of arguments and those arguments, and goes there.
    Resume,
    Proceed,
    Overflow,
    /// The entry of a predicate, before it is known how the predicate is run.
    Predicate,
    Builtin(&'static Builtin),
    /// The entry of a predicate whose clauses are found through its index. The next target is `Reselect`.
    Select,
    /// Goes on with such a search, from a choice point.
    Reselect,
    /// Runs the goals of the constraints that are due, and then goes to a target with so many arguments.
    Wake(Target, usize),
    Pending(Box<Task>),
    /// A program that the interpreter runs for good.
    Interpreted(ClauseProgram),
    /// One that it runs until it has earned native code.
    Observed(Box<Candidate>),
    /// One that has native code.
    Native(Box<Candidate>),
}

/// A program that is to run natively.
pub struct Candidate {
    pub program: ClauseProgram,
    /// Its work is counted from the last compilation on.
    pub experience: Experience,
    pub compilations: u32,
}

#[derive(Default)]
pub struct Code {
    pub steps: Vec<Step>,
    /// By target, the predicate that it belongs to, or the most general type.
    pub owners: Vec<TypeId>,
    /// The programs for single clauses, by predicate and number; without a number, for a constraint's goal.
    clauses: FxHashMap<(TypeId, Option<i32>), Target>,
    pub jit: Option<ClauseJit>,
    /// Whether a type has been declared since the code was made.
    pub is_stale: bool,
    entries: FxHashMap<TypeId, Target>,
}

impl Code {
    /// What the JIT may know of a target. Only the entries of predicates with clauses ever change their meaning.
    pub fn known(&self, target: Target) -> Option<Known<'_>> {
        match &self.steps[target.index()] {
            Step::Builtin(builtin) => builtin.intrinsic.map(Known::Intrinsic),
            Step::Observed(candidate) | Step::Native(candidate) => {
                let is_entry = self.entries.get(&self.owners[target.index()]) == Some(&target);
                (!is_entry).then_some(Known::Program(&candidate.program))
            }
            _ => None,
        }
    }

    /// Starts over if need be. No goal may be running.
    pub fn refresh(&mut self) {
        if self.is_stale || self.steps.len() > MAX_TARGETS / 8 {
            *self = Self::default();
            for step in [Step::Succeeded, Step::Failed, Step::Resume, Step::Proceed, Step::Overflow] {
                self.add(TypeId::TOP, step);
            }
        }
    }

    pub fn add(&mut self, owner: TypeId, step: Step) -> Target {
        if self.steps.len() == MAX_TARGETS {
            return OVERFLOW;
        }
        self.steps.push(step);
        self.owners.push(owner);
        Target(self.steps.len() as u32 - 1)
    }

    /// Where the goals of a type go.
    pub fn entry(&mut self, predicate: TypeId) -> Target {
        if let Some(&entry) = self.entries.get(&predicate) {
            return entry;
        }
        let entry = self.add(predicate, Step::Predicate);
        if self.add(predicate, Step::Reselect) == OVERFLOW {
            return OVERFLOW;
        }
        self.entries.insert(predicate, entry);
        entry
    }

    /// The program for one clause that is found through an index, or for a constraint's goal.
    pub fn single_clause(&mut self, owner: TypeId, number: Option<i32>, clause: &Clause) -> Target {
        if let Some(&target) = self.clauses.get(&(owner, number)) {
            return target;
        }
        let task = if number.is_some() {
            Task::selected(clause.clone())
        } else {
            Task::predicate(vec![clause.clone()])
        };
        let target = self.add(owner, Step::Pending(task));
        self.clauses.insert((owner, number), target);
        target
    }

    /// Has later calls look at the predicate's clauses again. Running calls keep their code.
    pub fn forget(&mut self, predicate: TypeId) {
        if let Some(&entry) = self.entries.get(&predicate) {
            self.steps[entry.index()] = Step::Predicate;
            self.jit.iter_mut().for_each(|jit| jit.forget(entry));
        }
    }
}
