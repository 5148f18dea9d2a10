//! What a well-formed clause program is.
//!
//! - Its instructions belong in clause programs, jumps go forward, every instruction can be reached, and every
//!   path ends in `execute`, `proceed` or `fail`.
//! - A register is read only where every path has set it, and as what it holds. A slot is taken from a header
//!   that has it, and a new cell lies within its block.
//! - A `try` does not nest, `commit`, `decide` and `push-choice` end one, and nothing else leaves one or
//!   touches the stack within one.
//! - The arguments of a transfer are passed in order, just before it.
//! - Types, targets and counts are in range, and operators are of the kind that their instruction needs.

use std::fmt;

use super::{ClauseProgram, MAX_ARGUMENTS, MAX_TARGETS};
use crate::Hierarchy;
use crate::code::{In, Instruction, Kind, Label, Offset, Operand, Verdict, ensure};

/// A broken rule of clause programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseFault {
    instruction: usize,
    fault: &'static str,
}

impl fmt::Display for ClauseFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "instruction {}: {}", self.instruction, self.fault)
    }
}

impl std::error::Error for ClauseFault {}

#[derive(Clone, Copy, PartialEq)]
enum Register {
    Unset,
    /// A value or a barrier, from another program.
    Input,
    Value,
    Header(usize),
    Leaf,
    Block(usize),
    Literal,
    Barrier,
}

#[derive(Clone)]
struct State {
    registers: Vec<Register>,
    is_trying: bool,
    passed: usize,
}

impl ClauseProgram {
    /// Checks the program.
    pub fn verify(&self, hierarchy: &Hierarchy) -> Result<(), ClauseFault> {
        let fault = |instruction| move |fault| ClauseFault { instruction, fault };
        ensure(self.inputs <= self.registers.min(MAX_ARGUMENTS), "too many inputs").map_err(fault(0))?;
        let mut registers = vec![Register::Unset; self.registers];
        registers[..self.inputs].fill(Register::Input);
        let mut checker =
            Checker { program: self, hierarchy, arrivals: vec![None; self.instructions.len() + 1] };
        checker.arrivals[0] = Some(State { registers, is_trying: false, passed: 0 });
        (0..self.instructions.len()).try_for_each(|at| checker.step(at).map_err(fault(at)))?;
        let end = self.instructions.len();
        ensure(checker.arrivals[end].is_none(), "the program has no end").map_err(fault(end))
    }
}

struct Checker<'a> {
    program: &'a ClauseProgram,
    hierarchy: &'a Hierarchy,
    /// For each instruction that is still to be checked, what holds on all the paths to it so far.
    arrivals: Vec<Option<State>>,
}

impl Checker<'_> {
    fn step(&mut self, at: usize) -> Verdict {
        use Instruction as I;
        let mut state = self.arrivals[at].take().ok_or("the instruction cannot be reached")?;
        let instruction = self.program.instructions[at];
        ensure(instruction.belongs_in(Kind::Clause), "the instruction belongs in another kind of program")?;
        let operands = instruction.operands();
        operands.iter().try_for_each(|&operand| self.check_range(operand, &state))?;
        let result = self.check_registers(instruction, &state)?;
        let passed = std::mem::take(&mut state.passed);
        match instruction {
            I::Pass { argument, .. } => {
                ensure(argument.index() == passed && passed < MAX_ARGUMENTS, "arguments are out of order")?;
                state.passed = passed + 1;
            }
            I::PushChoice { arguments, .. }
            | I::PushFrame { arguments, .. }
            | I::Execute { arguments, .. } => {
                ensure(arguments.index() == passed, "another number of arguments has been passed")?;
            }
            _ => ensure(passed == 0, "arguments are passed to nothing")?,
        }
        match instruction {
            I::Commit {} | I::PushChoice { .. } | I::Decide { .. } => {
                ensure(state.is_trying, "there is no `try`")?
            }
            I::Try { .. } | I::Cut { .. } | I::PushFrame { .. } | I::Execute { .. } | I::Proceed {} => {
                ensure(!state.is_trying, "a `try` has not ended")?;
            }
            _ => {}
        }
        let set = |state: &mut State, register| {
            if let Some(Operand::Out(to)) = operands.first() {
                state.registers[to.index()] = register;
            }
        };
        match instruction {
            I::Execute { .. } | I::Proceed {} | I::Fail {} => return Ok(()),
            I::Jump { label } => return self.jump(at, label, state),
            I::Open { leaf, .. } => {
                set(&mut state, Register::Leaf);
                self.jump(at, leaf, state.clone())?;
            }
            I::Try { otherwise: label } | I::Decide { label, .. } => {
                self.jump(at, label, State { is_trying: false, ..state.clone() })?;
                state.is_trying = true;
            }
            I::Commit {} | I::PushChoice { .. } => state.is_trying = false,
            _ => {}
        }
        set(&mut state, result);
        self.arrive(at + 1, state)
    }

    fn check_range(&self, operand: Operand, state: &State) -> Verdict {
        match operand {
            Operand::In(register) => ensure(
                state.registers.get(register.index()).is_some_and(|&held| held != Register::Unset),
                "the register is not set",
            ),
            Operand::Out(register) => ensure(register.index() < state.registers.len(), "no such register"),
            Operand::Type(ty) => ensure(ty.index() < self.hierarchy.type_count(), "no such type"),
            Operand::Target(target) => ensure(target.index() < MAX_TARGETS, "no such target"),
            _ => Ok(()),
        }
    }

    /// Checks what the instruction reads, and returns what it sets its register to, if it sets one.
    fn check_registers(&self, instruction: Instruction, state: &State) -> Result<Register, &'static str> {
        use {Instruction as I, Register as R};
        let held = |register: In| state.registers[register.index()];
        let value = |register| {
            ensure(!matches!(held(register), R::Literal | R::Barrier | R::Block(_)), "not a value")
        };
        let literal = |register| ensure(held(register) == R::Literal, "not a literal");
        let cell = |block, offset: Offset| {
            ensure(
                matches!(held(block), R::Block(size) if offset.index() < size),
                "the block has no such cell",
            )
        };
        let (verdict, result) = match instruction {
            I::Bind { from, slot, .. } => {
                let is_there = matches!(held(from), R::Header(width) if slot.index() < width);
                (ensure(is_there, "the node has no such slot"), R::Value)
            }
            I::Enter { from, ty, .. } | I::Open { from, ty, .. } => {
                let width = self.hierarchy.row(ty).len();
                (value(from).and(ensure(width > 0, "the type has no features")), R::Header(width))
            }
            I::Constrain { from, .. } | I::Fetch { from, .. } => (value(from), R::Literal),
            I::Equate { from, literal: other } => (value(from).and(literal(other)), R::Unset),
            I::Unify { left, right } => (value(left).and(value(right)), R::Unset),
            I::Allocate { size, .. } => (Ok(()), R::Block(size.index())),
            I::Put { block, offset, .. } | I::Locate { block, offset, .. } => (cell(block, offset), R::Value),
            I::Link { block, offset, variable } => (cell(block, offset).and(value(variable)), R::Unset),
            I::Assign { leaf, value: new } => {
                (ensure(held(leaf) == R::Leaf, "not a leaf").and(value(new)), R::Unset)
            }
            I::Constant { atom, .. } => (ensure(atom.ty().is_none(), "not a literal"), R::Literal),
            I::Wrap { literal: from, .. } | I::Decide { fetched: from, .. } => (literal(from), R::Value),
            I::Compute { left, operator, right, .. } | I::Check { left, operator, right } => {
                let fits = operator.compares() == matches!(instruction, I::Check { .. });
                (
                    literal(left).and(literal(right)).and(ensure(fits, "the wrong kind of operator")),
                    R::Literal,
                )
            }
            I::Barrier { .. } => (Ok(()), R::Barrier),
            I::Cut { barrier } => {
                (ensure(matches!(held(barrier), R::Barrier | R::Input), "not a barrier"), R::Unset)
            }
            I::Pass { from, .. } if held(from) != R::Barrier => (value(from), R::Unset),
            _ => (Ok(()), R::Unset),
        };
        verdict.map(|()| result)
    }

    fn jump(&mut self, at: usize, label: Label, state: State) -> Verdict {
        let place = *self.program.labels.get(label.index()).ok_or("no such label")?;
        ensure((at + 1..self.program.instructions.len()).contains(&place), "the jump does not go forward")?;
        self.arrive(place, state)
    }

    fn arrive(&mut self, place: usize, state: State) -> Verdict {
        let Some(known) = &mut self.arrivals[place] else {
            self.arrivals[place] = Some(state);
            return Ok(());
        };
        for (known, &other) in
            known.registers.iter_mut().zip(&state.registers).filter(|(known, other)| **known != **other)
        {
            let is_value = |held| matches!(held, Register::Value | Register::Header(_) | Register::Leaf);
            *known = if is_value(*known) && is_value(other) { Register::Value } else { Register::Unset };
        }
        ensure(
            known.is_trying == state.is_trying && known.passed + state.passed == 0,
            "paths meet in different states",
        )
    }
}
