//! The machine as definite clauses use it: the parser's cells, heap and unifier, with a trail, numbers, and
//! a stack of frames and choice points.
//!
//! A [`Store`] holds all of that, and the hierarchy, which may grow between runs. A [`ClauseProgram`] runs
//! clauses from one transfer of control to the next, and says which [`Target`] follows. What a target stands
//! for, be it another program or a built-in predicate, is for the store's owner to know.
//!
//! Every [`Address`](crate::Address) that is handed out leads to a header or to a leaf that is marked as
//! shared, so it stays valid through unifications, until backtracking passes the point where it was made.

mod arithmetic;
mod atom;
mod bag;
mod control;
pub mod entries;
mod experience;
mod interpreter;
pub mod native;
mod record;
mod stack;
mod store;
mod types;
mod verifier;

use std::fmt::Write;

pub use arithmetic::Operator;
pub use atom::{Atom, Value};
pub use bag::{Bag, ListShape};
pub use control::{MAX_ARGUMENTS, MAX_TARGETS, Mark, Wake};
pub use experience::{Cases, Copies, Experience};
pub use record::Record;
pub use store::{Exhausted, Slots, Store};
pub use types::{Relayout, TypeError};
pub use verifier::ClauseFault;

use crate::Hierarchy;
use crate::code::Instruction;
#[cfg(doc)]
use crate::code::Target;

/// How control reaches a program, and so where its inputs are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// By `execute`: they are its arguments.
    Called,
    /// By `proceed`: they are in the latest frame, which is popped.
    Resumed,
    /// By failure: they are in the latest choice point, whose state is restored, and which is popped.
    Retried,
}

/// Instructions with only forward jumps, each path through which ends in a transfer of control.
#[derive(Clone, Debug)]
pub struct ClauseProgram {
    /// How it is reached.
    pub entry: Entry,
    /// How many registers start with an input.
    pub inputs: usize,
    /// The number of registers.
    pub registers: usize,
    /// For each label, the instruction that it stands before.
    pub labels: Vec<usize>,
    /// The code.
    pub instructions: Vec<Instruction>,
}

impl ClauseProgram {
    /// The instructions, one a line.
    pub fn listing(&self, hierarchy: &Hierarchy) -> String {
        let mut text = String::new();
        for (at, instruction) in self.instructions.iter().enumerate() {
            for (label, _) in self.labels.iter().enumerate().filter(|&(_, &place)| place == at) {
                let _ = writeln!(text, "  L{label}:");
            }
            let _ = writeln!(text, "{at:5}  {}", instruction.text(hierarchy));
        }
        text
    }
}
