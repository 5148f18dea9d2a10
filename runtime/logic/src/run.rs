//! The loop that goes from target to target.
//!
//! Interpreted programs come back here after each transfer of control. Native ones come back only for what
//! has no native code, and now and then so that limits and the interrupt flag are checked.

use std::ops::Range;
use std::sync::atomic::Ordering;

use infimum_jit::{ClauseJit, JitError};
use infimum_machine::clauses::{Atom, Exhausted, Experience, MAX_ARGUMENTS, MAX_TARGETS, Wake};
use infimum_machine::code::Target;
use infimum_machine::{Address, TypeId};

use crate::clause::Clause;
use crate::code::{Candidate, FAILED, PROCEED, RESUME, SUCCEEDED, Step};
use crate::lower::{self, Task};
use crate::{Console, Machine, Stop};

/// After this many compilations that left out the cases not met, a program gets code for all.
const MAX_SPECULATIONS: u32 = 3;
/// Compiling a program takes as long as compiling this many more instructions would.
const FIXED_SIZE: usize = 8;
/// A program that has less than this part of all work needs so many times as many runs.
const SMALL_PART: usize = 1024;
const RUNS_FOR_A_SMALL_PART: usize = 8;
/// Copying this many cells counts as one run on the way to native code for it.
pub const CELLS_PER_RUN: usize = 256;
/// A unification without native code counts as this many runs, since all below it goes without too.
const RUNS_PER_UNIFICATION: u32 = 4;

/// A goal whose solutions are found one by one. It is void once the machine is used for anything else.
pub struct Search {
    next: Option<Target>,
    /// The values of the variables that were asked for.
    pub variables: Vec<Address>,
}

impl Machine<'_> {
    /// Prepares to solve a goal that is on the heap. The error says what is wrong with it.
    pub fn search(&mut self, goal: Address, variables: &[Address]) -> Result<Search, String> {
        if variables.len() >= MAX_ARGUMENTS {
            return Err(format!("a query can have at most {} variables", MAX_ARGUMENTS - 1));
        }
        let clause = Clause::with_head(&mut self.store, &self.core, &self.names, variables, goal)?;
        self.store.clear();
        self.code.refresh();
        self.resources.bags.clear();
        self.store.push_frame(SUCCEEDED, 0);
        let variables: Vec<Address> =
            variables.iter().filter_map(|_| self.store.leaf(Atom::TOP).ok()).collect();
        self.store.push_choice(FAILED, 0, self.store.mark());
        variables.iter().enumerate().for_each(|(number, &value)| self.store.set_argument(number, value));
        let next = self.code.add(TypeId::TOP, Step::Pending(Task::predicate(vec![clause])));
        Ok(Search { next: Some(next), variables })
    }

    /// Finds the next solution, if there is one.
    pub fn solve(&mut self, search: &mut Search, console: &mut Console<'_>) -> Result<bool, Stop> {
        let Some(target) = search.next.take() else { return Ok(false) };
        let outcome = self.run(target, console);
        if let Some((left, operator, right)) = self.store.take_complaint() {
            let [left, right] = [left, right].map(|atom| self.atom_text(atom));
            self.warn(format!("`{}` cannot take {left} and {right}", operator.symbol()));
        }
        if matches!(outcome, Ok(true)) {
            search.next = Some(self.store.alternative()).filter(|&next| next != FAILED);
        }
        outcome
    }

    fn run(&mut self, mut target: Target, console: &mut Console<'_>) -> Result<bool, Stop> {
        loop {
            if let Some(exhausted) = self.store.exhausted() {
                return Err(self.limit(exhausted, target));
            }
            if self.options.interrupt.load(Ordering::Relaxed) {
                self.options.interrupt.store(false, Ordering::Relaxed);
                return Err(Stop::Interrupted);
            }
            target = match &mut self.code.steps[target.index()] {
                Step::Interpreted(program) => self.store.interpret(program),
                Step::Observed(_) => self.observe(target)?,
                Step::Native(_) => self.run_native(target, console)?,
                &mut Step::Builtin(builtin) => self.call_builtin(builtin, console)?,
                Step::Succeeded => return Ok(true),
                Step::Failed => return Ok(false),
                Step::Proceed => self.store.continuation(),
                Step::Resume => self.resume(),
                Step::Overflow => {
                    return Err(Stop::Limit(format!(
                        "the program has more than {MAX_TARGETS} pieces of code"
                    )));
                }
                Step::Predicate | Step::Pending(_) => self.prepare(target).map(|()| target)?,
                Step::Select => self.select(target, None),
                Step::Reselect => self.reselect(target),
                &mut Step::Wake(next, arguments) => self.wake(next, arguments),
            };
        }
    }

    /// Runs native code, and the built-ins that it calls for as long as they lead straight back to it.
    #[inline(never)]
    fn run_native(&mut self, mut target: Target, console: &mut Console<'_>) -> Result<Target, Stop> {
        while !self.options.interrupt.load(Ordering::Relaxed) {
            let Some(jit) = &mut self.code.jit else { return Ok(FAILED) };
            target = jit.run(&mut self.store, target, self.code.steps.len()).map_err(no_native_code)?;
            let Step::Builtin(builtin) = self.code.steps[target.index()] else {
                return if self.store.take_retreat() { self.observe(target) } else { Ok(target) };
            };
            if self.store.copies().cells > self.copier_due {
                self.copier_due = usize::MAX;
                jit.compile_copier(&mut self.store).map_err(no_native_code)?;
            }
            if self.store.exhausted().is_some() {
                break;
            }
            target = self.call_builtin(builtin, console)?;
            if !matches!(self.code.steps[target.index()], Step::Native(_)) {
                break;
            }
        }
        Ok(target)
    }

    fn limit(&self, exhausted: Exhausted, target: Target) -> Stop {
        let owners =
            [target, self.store.continuation()].map(|target| self.code.owners.get(target.index()).copied());
        let owner = owners.into_iter().flatten().find(|&owner| owner != TypeId::TOP);
        let place = owner.map_or(String::new(), |owner| format!(" in `{}`", self.names.name(owner)));
        Stop::Limit(format!(
            "{exhausted}{place}: a recursion may have no end, and only backtracking frees memory"
        ))
    }

    /// Takes a predicate's entry or a pending program one step closer to running.
    pub(crate) fn prepare(&mut self, target: Target) -> Result<(), Stop> {
        let owner = self.code.owners[target.index()];
        let step = match std::mem::replace(&mut self.code.steps[target.index()], Step::Overflow) {
            Step::Predicate => match (self.builtins.get(&owner), self.procedures.get(&owner)) {
                (Some(builtin), _) => Step::Builtin(builtin),
                (_, Some(procedure)) if lower::is_small(procedure) => {
                    Step::Pending(Task::predicate(procedure.clauses.iter().cloned().collect()))
                }
                _ => Step::Select,
            },
            Step::Pending(task) => {
                let program = lower::lower(self, owner, *task);
                let name = self.names.name(owner);
                program.verify(self.store.hierarchy()).map_err(|fault| {
                    Stop::Limit(format!("a clause of `{name}` is too large to compile ({fault})"))
                })?;
                match self.options.compile_after {
                    None => Step::Interpreted(program),
                    Some(_) => Step::Observed(Box::new(Candidate {
                        program,
                        experience: Experience::default(),
                        compilations: 0,
                    })),
                }
            }
            other => other,
        };
        self.code.steps[target.index()] = step;
        Ok(())
    }

    /// Interprets a program that has no native code yet, or whose code has retreated. Once that has taken as long as
    /// the given number of runs through all that would be compiled, compiles it instead.
    #[inline(never)]
    fn observe(&mut self, target: Target) -> Result<Target, Stop> {
        let (Step::Observed(candidate) | Step::Native(candidate)) = &mut self.code.steps[target.index()]
        else {
            return Ok(target);
        };
        let (Candidate { program, experience, compilations }, runs) =
            (&mut **candidate, self.options.compile_after.unwrap_or(0));
        let is_partial = *compilations < MAX_SPECULATIONS && ClauseJit::speculates(program);
        let size = FIXED_SIZE + if is_partial { experience.reached } else { program.instructions.len() };
        let is_small_part = experience.work * SMALL_PART < self.store.work_since(experience);
        let due = runs as usize * size;
        let put_off = if is_small_part { (RUNS_FOR_A_SMALL_PART - 1) * due } else { 0 };
        if experience.work < put_off + due {
            let wants_cases = is_partial && (experience.work >= put_off || *compilations > 0);
            return Ok(self.store.observe(program, experience, wants_cases));
        }
        (experience.work, *compilations) = (0, *compilations + 1);
        let is_partial = is_partial && experience.reached > 0;
        self.compile(target, is_partial).map(|()| target)
    }

    /// Gives a program native code, where Cranelift has a back end and the program is not huge.
    fn compile(&mut self, target: Target, is_partial: bool) -> Result<(), Stop> {
        let runs = self.options.compile_after.unwrap_or(0);
        let mut jit = self
            .code
            .jit
            .take()
            .or_else(|| ClauseJit::for_host(&self.store, runs / RUNS_PER_UNIFICATION).ok());
        let mut compiled = Ok(false);
        if let (Some(jit), Step::Observed(candidate) | Step::Native(candidate)) =
            (&mut jit, &self.code.steps[target.index()])
        {
            let cases = is_partial.then_some(&*candidate.experience.cases);
            compiled =
                jit.compile(target, &candidate.program, cases, &self.store, |other| self.code.known(other));
        }
        self.code.jit = jit;
        let has_code = compiled.map_err(no_native_code)?;
        let step = &mut self.code.steps[target.index()];
        if let Step::Observed(candidate) | Step::Native(candidate) = std::mem::replace(step, Step::Overflow) {
            *step = if has_code { Step::Native(candidate) } else { Step::Interpreted(candidate.program) };
        }
        Ok(())
    }

    /// Goes to the first of these clauses that may match, with a choice point if another one may.
    fn select(&mut self, entry: Target, numbers: Option<Range<i32>>) -> Target {
        let predicate = self.code.owners[entry.index()];
        let Some(procedure) = self.procedures.get(&predicate) else {
            self.warn(format!("`{}` has no clauses", self.names.name(predicate)));
            return self.store.alternative();
        };
        let (store, numbers) = (&mut self.store, numbers.unwrap_or_else(|| procedure.numbers()));
        let (arity, barrier) = (procedure.clauses[0].head.len(), store.barrier());
        let key = if arity == 0 { Atom::TOP } else { store.atom(store.argument(0)) };
        let Some(first) = procedure.candidate(store, key, numbers.clone()) else {
            return store.alternative();
        };
        if let Some(second) = procedure.candidate(store, key, first + 1..numbers.end) {
            store.set_word(arity, second as u32);
            store.set_word(arity + 1, numbers.end as u32);
            store.push_choice(Target(entry.0 + 1), arity + 2, store.mark());
        }
        store.set_word(arity, barrier);
        self.code.single_clause(predicate, Some(first), procedure.clause(first))
    }

    fn reselect(&mut self, target: Target) -> Target {
        let arity = self.core.arity(self.store.hierarchy(), self.code.owners[target.index()]);
        self.store.pop_choice(arity + 2);
        self.select(
            Target(target.0 - 1),
            Some(self.store.word(arity) as i32..self.store.word(arity + 1) as i32),
        )
    }

    /// Has the goals of constraints that are due run before a transfer to `next`.
    pub(crate) fn wake(&mut self, next: Target, arguments: usize) -> Target {
        if !self.store.has_wakes() {
            return next;
        }
        self.postpone(next, arguments);
        let (mut wakes, mut goals, mut done) = (self.store.take_wakes(), Vec::new(), 0);
        while let Some(&Wake { at, new, old }) = wakes.get(done) {
            done += 1;
            let is_new = |ty: &TypeId| !old.iter().any(|&old| self.store.hierarchy().subsumes(*ty, old));
            goals.extend(self.store.hierarchy().above(new).filter(is_new).map(|ty| (ty, at)));
            for feature in self.names.ordered_features(self.store.hierarchy(), new) {
                let restriction = |ty| self.store.type_of(self.store.restriction(ty, feature));
                let (inner, old) = (restriction(new), old.map(restriction));
                // Types that are declared later cannot be restrictions, so this ends.
                if self.store.is_watched(inner) && inner < new && !old.contains(&inner) {
                    let Ok(at) = self.store.require(at, feature) else { return self.store.alternative() };
                    wakes.push(Wake { at, new: inner, old });
                }
            }
        }
        for (ty, at) in goals.into_iter().rev() {
            if let Some(clause) = self.constraint_goals.get(&ty) {
                let target = self.code.single_clause(ty, None, clause);
                self.store.set_argument(0, at);
                self.postpone(target, 1);
            }
        }
        PROCEED
    }

    /// Pushes a frame from which success goes to a target with the present arguments.
    fn postpone(&mut self, target: Target, arguments: usize) {
        (0..arguments).rev().for_each(|number| self.store.set_word(number + 2, self.store.word(number)));
        self.store.set_word(0, target.0);
        self.store.set_word(1, arguments as u32);
        self.store.push_frame(RESUME, arguments + 2);
    }

    fn resume(&mut self) -> Target {
        let arguments = self.store.frame_input(1) as usize;
        self.store.pop_frame(arguments + 2);
        let target = Target(self.store.word(0));
        (0..arguments).for_each(|number| self.store.set_word(number, self.store.word(number + 2)));
        target
    }
}

fn no_native_code(cause: JitError) -> Stop {
    Stop::Limit(format!("no native code: {cause}; use the interpreter"))
}

impl Search {
    /// Gives up the remaining solutions.
    pub fn close(&mut self) {
        self.next = None;
    }

    /// Whether there may be another solution.
    pub fn is_open(&self) -> bool {
        self.next.is_some()
    }
}
