//! Turns clauses into clause programs, one program at a time, when it is first reached.
//!
//! The entry of a small predicate holds all its clauses, each as far as its first call. A clause runs under a
//! `try`, so one that fails in its head or its guard, or cuts there, never makes a choice point; nor does one
//! whose first argument rules out those after it. What follows a call is another program, whose inputs are
//! the variables that are still needed. A disjunction is a nameless predicate of its variables.

mod goals;
mod terms;

use std::rc::Rc;

use infimum_machine::TypeId;
use infimum_machine::clauses::{Atom, ClauseProgram, Entry};
use infimum_machine::code::{In, Instruction, Label, Offset, Out, Target};
use rustc_hash::FxHashMap;

use crate::Machine;
use crate::clause::Clause;
use crate::code::Step;
use crate::graph::NodeId;
use crate::procedure::Procedure;

/// The most clauses that one program tries in turn.
const MAX_INLINE_CLAUSES: usize = 8;
/// Stand among the variables for the choice points that `Goal::Cut` and `Goal::Commit` go back to.
const CLAUSE_BARRIER: NodeId = NodeId::MAX;
const LOCAL_BARRIER: NodeId = NodeId::MAX - 1;

/// What a program is to be made from.
#[derive(Clone)]
pub struct Task {
    entry: Entry,
    /// Alternatives, whose heads match the first inputs.
    clauses: Rc<[Clause]>,
    first_clause: usize,
    first_goal: usize,
    /// The variables in the other inputs.
    given: Rc<[NodeId]>,
}

impl Task {
    /// The entry of a predicate that has at least one clause.
    pub fn predicate(clauses: Vec<Clause>) -> Box<Self> {
        Box::new(Self {
            entry: Entry::Called,
            clauses: clauses.into(),
            first_clause: 0,
            first_goal: 0,
            given: Rc::default(),
        })
    }

    /// One clause, which gets the choice point that its cut goes back to after its arguments.
    pub fn selected(clause: Clause) -> Box<Self> {
        Box::new(Self { given: [CLAUSE_BARRIER].into(), ..*Self::predicate(vec![clause]) })
    }
}

/// Whether a predicate's clauses are better tried in turn than found through its index.
pub fn is_small(procedure: &Procedure) -> bool {
    !procedure.is_dynamic && procedure.clauses.len() <= MAX_INLINE_CLAUSES
}

/// The program for a task. The programs that it leads to become pending.
pub fn lower(machine: &mut Machine<'_>, owner: TypeId, task: Task) -> ClauseProgram {
    let clause = task.clauses[task.first_clause].clone();
    let inputs = clause.head.len() + task.given.len();
    let program = ClauseProgram {
        entry: task.entry,
        inputs,
        registers: inputs,
        labels: Vec::new(),
        instructions: Vec::new(),
    };
    let (values, literals) = Default::default();
    let mut lowering = Lowering {
        machine,
        owner,
        program,
        clause,
        values,
        literals,
        attempt: None,
        may_wake: false,
        own_barrier: In(0),
    };
    lowering.alternatives(&task);
    lowering.program
}

/// A `try` that has not ended.
struct Attempt {
    /// The clauses after this one.
    rest: Task,
    /// The register with the first argument's atom on entry, and an atom for which none of those can match.
    decisive: Option<(In, Atom)>,
}

struct Lowering<'m, 'g> {
    machine: &'m mut Machine<'g>,
    owner: TypeId,
    program: ClauseProgram,
    clause: Clause,
    /// The registers of the variables that have occurred.
    values: FxHashMap<NodeId, In>,
    /// For those that are known to be literals, the registers with the literals.
    literals: FxHashMap<NodeId, In>,
    attempt: Option<Attempt>,
    /// Whether a constraint's goal may have become due.
    may_wake: bool,
    /// The latest choice point on entry.
    own_barrier: In,
}

impl Lowering<'_, '_> {
    fn alternatives(&mut self, task: &Task) {
        self.own_barrier = self.set(|to| Instruction::Barrier { to });
        let (arity, mut fetched) = (self.clause.head.len(), None);
        for (number, clause) in task.clauses.iter().enumerate().skip(task.first_clause) {
            if number == task.first_clause + MAX_INLINE_CLAUSES {
                let rest = self.pending(Task { entry: Entry::Called, first_clause: number, ..task.clone() });
                let arguments = self.pass_inputs();
                return self.emit(Instruction::Execute { target: rest, arguments });
            }
            (self.clause, self.may_wake) = (clause.clone(), false);
            self.literals.clear();
            self.values = [CLAUSE_BARRIER, LOCAL_BARRIER]
                .map(|barrier| (barrier, self.own_barrier))
                .into_iter()
                .collect();
            self.values.extend(task.given.iter().copied().zip((arity as u32..).map(In)));
            let (later, key) = (&task.clauses[number + 1..], clause.key());
            let otherwise = (!later.is_empty()).then(|| self.label());
            if let Some(otherwise) = otherwise {
                let decides = later.iter().all(|other| self.machine.store.glb(key, other.key()).is_none());
                if decides && fetched.is_none() {
                    fetched = Some(self.set(|to| Instruction::Fetch { to, from: In(0) }));
                }
                let rest = Task { entry: Entry::Retried, first_clause: number + 1, ..task.clone() };
                self.attempt = Some(Attempt { rest, decisive: fetched.filter(|_| decides).zip(Some(key)) });
                self.emit(Instruction::Try { otherwise });
            }
            for (argument, &node) in (0..).zip(&*clause.head) {
                self.unify(node, In(argument));
            }
            self.goals(task.first_goal);
            self.attempt = None;
            otherwise.into_iter().for_each(|label| self.place(label));
        }
    }

    /// Ends the `try`, if there is one, and keeps the later clauses for backtracking.
    fn keep_alternatives(&mut self) {
        let Some(Attempt { rest, decisive }) = self.attempt.take() else { return };
        let decided = decisive.map(|(fetched, atom)| {
            let label = self.label();
            self.emit(Instruction::Decide { fetched, atom, label });
            label
        });
        let (target, arguments) = (self.pending(rest), self.pass_inputs());
        self.emit(Instruction::PushChoice { target, arguments });
        decided.into_iter().for_each(|label| self.place(label));
    }

    fn pending(&mut self, task: Task) -> Target {
        self.machine.code.add(self.owner, Step::Pending(Box::new(task)))
    }

    fn pass_inputs(&mut self) -> Offset {
        self.pass(&(0..self.program.inputs as u32).map(In).collect::<Vec<_>>())
    }

    fn pass(&mut self, registers: &[In]) -> Offset {
        for (argument, &from) in (0..).map(Offset).zip(registers) {
            self.emit(Instruction::Pass { argument, from });
        }
        Offset(registers.len() as u32)
    }

    fn emit(&mut self, instruction: Instruction) {
        self.program.instructions.push(instruction);
    }

    /// Emits an instruction that sets a new register.
    fn set(&mut self, instruction: impl FnOnce(Out) -> Instruction) -> In {
        let register = self.program.registers as u32;
        self.program.registers += 1;
        self.emit(instruction(Out(register)));
        In(register)
    }

    fn label(&mut self) -> Label {
        self.program.labels.push(0);
        Label(self.program.labels.len() as u16 - 1)
    }

    fn place(&mut self, label: Label) {
        self.program.labels[label.index()] = self.program.instructions.len();
    }
}
