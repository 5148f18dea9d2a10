//! What the interpreter sees of a program that is to get native code, so that the code can leave out the rest.

use super::atom::is_header;
use super::{Atom, ClauseProgram, Store};
use crate::code::{In, Instruction, Target};
use crate::{Cell, TypeId};

/// Going to a program and back takes about as long as this many instructions.
const WORK_PER_RUN: usize = 8;
const SAMPLED_CELLS: usize = 1 << 14;

/// The cases that one instruction has met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cases(u8);

impl Cases {
    /// Every case.
    pub const ALL: Self = Self(!0);
    /// It has been reached.
    pub const REACHED: Self = Self(1);
    /// A value has been behind a reference that a unification had left.
    pub const FORWARDED: Self = Self(2);
    /// The slot of a `bind` has held a leaf.
    pub const LEAF: Self = Self(4);
    /// The slot of a `bind` has held a reference.
    pub const REFERENCE: Self = Self(8);
    /// A value has been unconstrained.
    pub const FREE: Self = Self(16);
    /// The hierarchy has had to tell how a value's type relates to the instruction's.
    pub const RELATED: Self = Self(32);
    /// The unifier has been needed.
    pub const UNIFIER: Self = Self(64);

    /// Whether that case is among these.
    pub fn has(self, case: Self) -> bool {
        self.0 & case.0 != 0
    }

    fn add(&mut self, case: Self) {
        self.0 |= case.0;
    }
}

/// The runs of a program so far.
#[derive(Clone, Debug, Default)]
pub struct Experience {
    /// By instruction; empty before the first run that wants them.
    pub cases: Vec<Cases>,
    /// How many instructions have been reached.
    pub reached: usize,
    /// How long the runs have taken, in instructions.
    pub work: usize,
    /// The store's clock when that work began.
    began: usize,
}

/// The copies that have been made without native code.
#[derive(Clone, Debug, Default)]
pub struct Copies {
    /// The number of their cells.
    pub cells: usize,
    /// For the narrower widths, how many nodes have had each, among some of the first cells.
    pub widths: [usize; 9],
}

impl Copies {
    #[inline]
    pub(super) fn note(&mut self, cells: &[Cell]) {
        for cell in cells.iter().take(SAMPLED_CELLS.saturating_sub(self.cells)).filter(|cell| cell.is_plain())
        {
            self.widths.get_mut(cell.width()).into_iter().for_each(|count| *count += 1);
        }
        self.cells += cells.len();
    }
}

impl Store {
    /// As [`Store::interpret`], and adds the run to the experience. The cases are noted only if they are wanted.
    pub fn observe(
        &mut self,
        program: &ClauseProgram,
        experience: &mut Experience,
        wants_cases: bool,
    ) -> Target {
        let Experience { cases, reached, work, began } = experience;
        if *work == 0 {
            *began = self.clock;
        }
        let (before, mut steps) = (self.memory.mode.trailed, WORK_PER_RUN);
        let next = if wants_cases {
            cases.resize(program.instructions.len(), Cases::default());
            self.interpret_with(program, |store, at, registers| {
                steps += 1;
                *reached += usize::from(!cases[at].has(Cases::REACHED));
                store.note(program.instructions[at], registers, &mut cases[at]);
            })
        } else {
            self.interpret_with(program, |_, _, _| steps += 1)
        };
        steps += self.memory.mode.trailed.saturating_sub(before) as usize;
        (*work, self.clock) = (*work + steps, self.clock + steps);
        next
    }

    /// The work of all programs since that of this one began.
    pub fn work_since(&self, experience: &Experience) -> usize {
        self.clock - experience.began
    }

    /// Adds the cases that an instruction is about to meet.
    #[inline(always)]
    fn note(&self, instruction: Instruction, registers: &[u32], cases: &mut Cases) {
        cases.add(Cases::REACHED);
        let mut resolve = |at: u32| {
            if self.memory.get(at).is_reference() {
                cases.add(Cases::FORWARDED);
            }
            self.memory.resolve(at)
        };
        let place = |register: In| registers[register.index()];
        let case = match instruction {
            Instruction::Bind { from, slot, .. } => {
                let at = crate::Address(place(from)).slot(slot.index()).0;
                let cell = self.memory.get(at);
                if cell.is_reference() {
                    resolve(cell.destination(at));
                }
                if cell.is_reference() { Cases::REFERENCE } else { Cases::LEAF }
            }
            Instruction::Open { from, ty, .. } | Instruction::Enter { from, ty, .. } => {
                let (cell, builds) =
                    (resolve(place(from)).1, matches!(instruction, Instruction::Open { .. }));
                match cell {
                    _ if cell == Cell::header(ty, self.hierarchy.row(ty).len()) => Cases::REACHED,
                    _ if builds && cell.0 == Atom::TOP.0 => Cases::FREE,
                    _ => self.relate(cell, ty, is_header(cell), builds),
                }
            }
            Instruction::Constrain { from, ty } => self.relate(resolve(place(from)).1, ty, true, true),
            Instruction::Unify { left, right } => {
                let [left, right] = [left, right].map(|register| resolve(place(register)));
                let is_easy = left.0 == right.0 || [left.1.0, right.1.0].contains(&Atom::TOP.0);
                if is_easy { Cases::FREE } else { Cases::UNIFIER }
            }
            Instruction::Equate { from, .. } | Instruction::Fetch { from, .. } => {
                resolve(place(from));
                Cases::REACHED
            }
            _ => Cases::REACHED,
        };
        cases.add(case);
    }

    /// Whether the hierarchy alone tells what becomes of a value and a type: they clash, the value may stay as it
    /// is and has the type, or it is a leaf that may be replaced.
    fn relate(&self, cell: Cell, ty: TypeId, may_stay: bool, may_go: bool) -> Cases {
        let is_decided = Atom::of_cell(cell).ty().is_some_and(|own| match self.hierarchy.glb(own, ty) {
            None => true,
            Some(glb) => {
                glb == own && may_stay || glb == ty && may_go && !is_header(cell) && !self.is_watched(ty)
            }
        });
        Cases(Cases::RELATED.0 | if is_decided { 0 } else { Cases::UNIFIER.0 })
    }
}
