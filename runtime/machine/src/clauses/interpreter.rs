//! Runs clause programs instruction by instruction. It is the reference for native code.

use super::atom::is_header;
use super::{Atom, ClauseProgram, Entry, Mark, Store};
use crate::code::{In, Instruction, Label, Target};
use crate::heap::memory::CELL;
use crate::{Address, Cell, Failed};

/// What follows an instruction that has not failed.
enum Flow {
    Next,
    Jump(Label),
    Leave(Target),
}

/// The `try` that is in force.
type Attempt = Option<(Mark, Label)>;

impl Store {
    /// Runs a program that has been verified, and returns where to go on.
    pub fn interpret(&mut self, program: &ClauseProgram) -> Target {
        self.interpret_with(program, |_, _, _| {})
    }

    /// `watch` is given the place of each instruction that is about to run, and the registers.
    #[inline(always)]
    pub(super) fn interpret_with(
        &mut self,
        program: &ClauseProgram,
        mut watch: impl FnMut(&Self, usize, &[u32]),
    ) -> Target {
        match program.entry {
            Entry::Called => {}
            Entry::Resumed => self.pop_frame(program.inputs),
            Entry::Retried => self.pop_choice(program.inputs),
        }
        let mut registers = std::mem::take(&mut self.registers);
        registers.resize(registers.len().max(program.registers), 0);
        registers[..program.inputs].copy_from_slice(&self.memory.mode.arguments[..program.inputs]);
        let (mut next, mut attempt) = (0, None);
        let target = loop {
            watch(self, next, &registers);
            next = match self.step(program.instructions[next], &mut registers, &mut attempt) {
                Ok(Flow::Next) => next + 1,
                Ok(Flow::Jump(label)) => program.labels[label.index()],
                Ok(Flow::Leave(target)) => break target,
                Err(Failed) => {
                    let Some((mark, label)) = attempt.take() else { break self.alternative() };
                    self.undo(mark);
                    program.labels[label.index()]
                }
            };
        };
        self.registers = registers;
        target
    }

    #[inline(always)]
    fn step(
        &mut self,
        instruction: Instruction,
        registers: &mut [u32],
        attempt: &mut Attempt,
    ) -> Result<Flow, Failed> {
        let value = |register: In| Address(registers[register.index()]);
        let atom = |register: In| Atom(registers[register.index()]);
        match instruction {
            Instruction::Bind { to, from, slot } => {
                registers[to.index()] = self.bind(value(from), slot.index()).0
            }
            Instruction::Enter { to, from, ty } => registers[to.index()] = self.enter(value(from), ty)?.0,
            Instruction::Open { to, from, ty, leaf } => {
                let (at, cell) = self.memory.resolve(value(from).0);
                if !is_header(cell) && self.subsumes(Atom(cell.0), Atom::of_type(ty)) {
                    registers[to.index()] = at;
                    return Ok(Flow::Jump(leaf));
                }
                registers[to.index()] = self.enter(Address(at), ty)?.0;
            }
            Instruction::Constrain { from, ty } => self.constrain(value(from), Atom::of_type(ty))?,
            Instruction::Equate { from, literal } => self.constrain(value(from), atom(literal))?,
            Instruction::Unify { left, right } => self.unify(value(left), value(right))?,
            Instruction::Allocate { to, size } => registers[to.index()] = self.allocate(size.index())?,
            Instruction::Put { block, offset, word } => {
                self.put(value(block).0 + offset.0 * CELL, Cell(word.0))
            }
            Instruction::Link { block, offset, variable } => {
                let at = value(block).0 + offset.0 * CELL;
                self.put(at, Cell::reference(at, value(variable).0));
            }
            Instruction::Locate { to, block, offset } => {
                registers[to.index()] = value(block).0 + offset.0 * CELL
            }
            Instruction::Assign { leaf, value: new } => {
                self.memory.set(value(leaf).0, Cell::reference(value(leaf).0, value(new).0));
            }
            Instruction::Fetch { to, from } => registers[to.index()] = self.atom(value(from)).0,
            Instruction::Constant { to, atom } => registers[to.index()] = atom.0,
            Instruction::Wrap { to, literal } => registers[to.index()] = self.leaf(atom(literal))?.0,
            Instruction::Compute { to, left, operator, right } => {
                registers[to.index()] = self.compute(atom(left), operator, atom(right))?.0;
            }
            Instruction::Check { left, operator, right } => self.check(atom(left), operator, atom(right))?,
            Instruction::Try { otherwise } => *attempt = Some((self.mark(), otherwise)),
            Instruction::Commit {} => *attempt = None,
            Instruction::Decide { fetched, atom: key, label } if atom(fetched) == key => {
                *attempt = None;
                return Ok(Flow::Jump(label));
            }
            Instruction::Decide { .. } => {}
            Instruction::Jump { label } => return Ok(Flow::Jump(label)),
            Instruction::Barrier { to } => registers[to.index()] = self.barrier(),
            Instruction::Cut { barrier } => self.memory.mode.choice = registers[barrier.index()],
            Instruction::Pass { argument, from } => self.set_argument(argument.index(), value(from)),
            Instruction::PushChoice { target, arguments } => {
                let (mark, _) = attempt.take().expect("the verifier keeps `push-choice` within a `try`");
                self.push_choice(target, arguments.index(), mark);
            }
            Instruction::PushFrame { target, arguments } => self.push_frame(target, arguments.index()),
            Instruction::Execute { target, .. } => return Ok(Flow::Leave(target)),
            Instruction::Proceed {} => return Ok(Flow::Leave(self.continuation())),
            Instruction::Fail {} => return Err(Failed),
            _ => unreachable!("the verifier keeps instructions in their kind of program"),
        }
        Ok(Flow::Next)
    }
}
