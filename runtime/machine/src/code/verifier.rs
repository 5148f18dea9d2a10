//! What well-formed marker code is.
//!
//! - Each instruction stands in its kind of program, and `build` or `back-propagate` ends the programs
//!   that have them, and stands nowhere else.
//! - A register is set once, before it is read.
//! - A read program is a tree, so its order does not matter: each instruction works on the node of the innermost
//!   `propagate` that may skip it, or else on the root, and each path is recorded once at most.
//! - A slot is taken from a register that holds a node, and in merge code the node is known to be wide
//!   enough. A variable is a register that `bind` has set.
//! - Paths, markers, daughters, types and skips are in range, and each hole is connected once.
//! - A shortcut leads to a constraint's program, for nodes of its width.
//! - A sieve's tables have the sizes that its counts say, and point only into each other.

use std::fmt;

use super::{
    Frame, Instruction, MAX_CONSTRAINT_REGISTERS, MAX_DAUGHTERS, MAX_HOLES, Module, Operand, Program, Sieve,
};
use crate::{Hierarchy, TypeId};

/// A broken rule of the instruction set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    program: String,
    instruction: Option<usize>,
    fault: &'static str,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "program `{}`", self.program)?;
        if let Some(at) = self.instruction {
            write!(f, ", instruction {at}")?;
        }
        write!(f, ": {}", self.fault)
    }
}

impl std::error::Error for VerifyError {}

/// Checks every program.
pub fn verify(module: &Module, hierarchy: &Hierarchy) -> Result<(), VerifyError> {
    for program in &module.programs {
        let error = |instruction, fault| VerifyError { program: program.name.clone(), instruction, fault };
        let mut checker = Checker::new(module, program, hierarchy).map_err(|fault| error(None, fault))?;
        for (at, &instruction) in program.instructions.iter().enumerate() {
            checker.step(at, instruction).map_err(|fault| error(Some(at), fault))?;
        }
        let ends = matches!(program.frame, Frame::Read(_) | Frame::Constraint { .. })
            || program.instructions.last().is_some_and(is_end);
        ensure(ends, "the program has no end").map_err(|fault| error(None, fault))?;
    }
    for shortcut in module.shortcuts.iter().filter(|shortcut| shortcut.base != TypeId::TOP) {
        let (program, slots) =
            (module.programs.get(shortcut.program.index()), hierarchy.row(shortcut.base).len());
        if !matches!(program, Some(&Program { frame: Frame::Constraint { width }, .. }) if width == slots) {
            let fault = "a shortcut leads to no program for its type";
            return Err(VerifyError { program: "constraints".into(), instruction: None, fault });
        }
    }
    Ok(())
}

pub(crate) type Verdict<T = ()> = Result<T, &'static str>;

pub(crate) fn ensure(condition: bool, fault: &'static str) -> Verdict {
    if condition { Ok(()) } else { Err(fault) }
}

fn is_end(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Build {} | Instruction::BackPropagate {})
}

#[derive(Clone, Copy, PartialEq)]
enum Register {
    Unset,
    /// A node with at least `width` slots.
    Node {
        width: usize,
    },
    Variable,
}

struct Checker<'a> {
    program: &'a Program,
    hierarchy: &'a Hierarchy,
    registers: Vec<Register>,
    /// By hole, whether it has been connected; by path, whether it has been recorded.
    filled: Vec<bool>,
    /// The ends of the skips that are open, innermost last, each with the register that its `propagate` sets.
    scopes: Vec<(usize, usize)>,
}

impl<'a> Checker<'a> {
    fn new(module: &Module, program: &'a Program, hierarchy: &'a Hierarchy) -> Verdict<Self> {
        ensure(program.registers <= program.instructions.len() + 1, "more registers than can be set")?;
        let mut registers = vec![Register::Unset; program.registers];
        let mut filled = Vec::new();
        match &program.frame {
            Frame::Read(sieve) => {
                check_sieve(sieve, hierarchy)?;
                filled.resize(sieve.paths, false);
                let root = registers.first_mut().ok_or("no register for the root")?;
                *root = Register::Node { width: usize::MAX };
            }
            Frame::Merge { daughters, template, holes, .. } => {
                ensure(
                    *daughters <= MAX_DAUGHTERS && holes.len() <= MAX_HOLES,
                    "too many daughters or holes",
                )?;
                let size = module.templates.get(*template).size();
                ensure(
                    holes.iter().all(|&hole| (1..size).contains(&(hole as usize))),
                    "a hole is outside the mother",
                )?;
                filled.resize(holes.len(), false);
            }
            Frame::Constraint { .. } => {
                ensure(program.registers <= MAX_CONSTRAINT_REGISTERS, "too many registers")?;
                ensure(!program.instructions.iter().any(is_end), "a constraint builds nothing")?;
            }
            Frame::Compare(_) | Frame::Search(_) => {}
        }
        Ok(Self { program, hierarchy, registers, filled, scopes: vec![(program.instructions.len(), 0)] })
    }

    fn step(&mut self, at: usize, instruction: Instruction) -> Verdict {
        let frame = &self.program.frame;
        ensure(instruction.belongs_in(frame.kind()), "the instruction belongs in another kind of program")?;
        ensure(!is_end(&instruction) || at + 1 == self.program.instructions.len(), "code follows the end")?;
        self.scopes.retain(|&(end, _)| end > at);
        let operands = instruction.operands();
        let mut result = Register::Variable;
        for (place, &operand) in operands.iter().enumerate() {
            match (operand, frame) {
                (Operand::In(register), Frame::Read(_)) => {
                    let innermost = self.scopes.last().map(|&(_, register)| register);
                    ensure(innermost == Some(register.index()), "the node is not the innermost")?;
                }
                (Operand::In(register), _) => self.check_use(register.index(), operands.get(place + 1))?,
                (Operand::Type(ty), _) => {
                    let known = self.hierarchy.first_string() + self.hierarchy.strings.len();
                    ensure(ty.index() < known, "no such type")?;
                    result = Register::Node { width: self.hierarchy.row(ty).len() };
                }
                (Operand::Path(path), Frame::Read(_)) => {
                    let recorded = self.filled.get_mut(path.index()).ok_or("no such path")?;
                    ensure(!std::mem::replace(recorded, true), "the path is recorded twice")?;
                }
                (Operand::Path(path), Frame::Compare(shape) | Frame::Search(shape)) => {
                    ensure(path.index() < shape.paths, "no such path")?;
                }
                (Operand::Offset(table), Frame::Read(sieve)) => {
                    ensure(table.index() + sieve.types.len() <= sieve.supposed.len(), "no such table")?
                }
                (Operand::Marker(marker), Frame::Search(shape)) => {
                    ensure(marker.index() < shape.markers, "no such marker")?;
                }
                (Operand::Daughter(daughter), &Frame::Merge { daughters, width, .. }) => {
                    ensure(daughter.index() < daughters, "no such daughter")?;
                    result = Register::Node { width };
                }
                (Operand::Daughter(daughter), &Frame::Constraint { width }) => {
                    ensure(daughter.index() == 0, "no such daughter")?;
                    result = Register::Node { width };
                }
                (Operand::Hole(hole), _) => {
                    let connected = self.filled.get_mut(hole.index()).ok_or("no such hole")?;
                    ensure(!std::mem::replace(connected, true), "the hole is connected twice")?;
                }
                _ => {}
            }
        }
        if let Instruction::Propagate { to, otherwise, .. } = instruction {
            let until = at + 1 + otherwise.index();
            ensure(self.scopes.last().is_some_and(|&(end, _)| until <= end), "the skip goes too far")?;
            self.scopes.push((until, to.index()));
        }
        if let Some(Operand::Out(register)) = operands.first() {
            let register = self.registers.get_mut(register.index()).ok_or("no such register")?;
            ensure(std::mem::replace(register, result) == Register::Unset, "the register is set twice")?;
        }
        ensure(!is_end(&instruction) || !self.filled.contains(&false), "a hole is not connected")
    }

    fn check_use(&self, register: usize, next: Option<&Operand>) -> Verdict {
        match (*self.registers.get(register).ok_or("no such register")?, next) {
            (Register::Unset, _) => Err("the register is not set"),
            (Register::Node { width }, Some(Operand::Slot(slot))) => {
                ensure(slot.index() < width, "the node has no such slot")
            }
            (Register::Variable, Some(Operand::Slot(_))) => Err("a variable is used as a node"),
            (Register::Node { .. }, _) => Err("a node is used as a variable"),
            (Register::Variable, _) => Ok(()),
        }
    }
}

fn check_sieve(sieve: &Sieve, hierarchy: &Hierarchy) -> Verdict {
    let sized = sieve.words > 0
        && sieve.words.is_multiple_of(2)
        && sieve.types.len() == hierarchy.folded_count()
        && Some(sieve.rows.len()) == sieve.paths.checked_mul(sieve.classes);
    ensure(sized, "the sieve's tables have the wrong size")?;
    let last_class = sieve.types.iter().map(|&[_, class]| class).max().unwrap_or(0) as usize;
    let last_row = sieve.rows.iter().copied().max().unwrap_or(0) as usize;
    ensure(
        last_class < sieve.classes && last_row + sieve.words <= sieve.masks.len(),
        "the sieve points outside itself",
    )?;
    ensure(sieve.masks[..sieve.words].iter().all(|&word| word == !0), "the sieve's first mask clears markers")
}
