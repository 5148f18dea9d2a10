//! Leaves out of a long program's code the cases that the interpreter has not met.
//!
//! Most of such a program builds what its arguments usually have already, or calls the unifier for what is usually
//! plain. Code that meets a case that was left out *retreats*: the run is undone, and the interpreter does it again.

use cranelift_codegen::ir::{Block, InstBuilder, Value};
use infimum_machine::clauses::native::{ARGUMENTS, CHOICE, FRAME, NEXT, RETREATED, START, TRAILED};
use infimum_machine::clauses::{Cases, ClauseProgram};
use infimum_machine::code::{Instruction, Operand, Target};

use super::glue::WORD;
use super::translation::Translation;

/// A shorter program is quickly compiled in full, and would feel the cost of noting how it has started.
pub const LEAST_INSTRUCTIONS: usize = 100;

/// Whether a program is long, and leaves the stack as it is until nothing but its last transfer is left.
pub fn suits(program: &ClauseProgram) -> bool {
    use Instruction as I;
    let is_push = |instruction: &I| matches!(instruction, I::PushChoice { .. } | I::PushFrame { .. });
    let leads_on = |instruction: &&I| is_push(instruction) || matches!(instruction, I::Pass { .. });
    let code = &program.instructions;
    let ends = |at| {
        matches!(code[at..].iter().find(|next| !leads_on(next)), Some(I::Execute { .. } | I::Proceed {}))
    };
    code.len() >= LEAST_INSTRUCTIONS && (0..code.len()).filter(|&at| is_push(&code[at])).all(ends)
}

/// For each place in a program, how many of the instructions that have been reached name a label there.
pub fn arrivals(program: &ClauseProgram, cases: &[Cases]) -> Vec<usize> {
    let mut arrivals = vec![0; program.instructions.len()];
    for (instruction, _) in
        program.instructions.iter().zip(cases).filter(|(_, cases)| cases.has(Cases::REACHED))
    {
        if let Some(Operand::Label(label)) = instruction.operands().last() {
            arrivals[program.labels[label.index()]] += 1;
        }
    }
    arrivals
}

impl Translation<'_, '_> {
    /// Notes the stack and the arguments that a run starts with.
    pub(super) fn note_entry(&mut self, arguments: &[Value]) {
        for (number, pointer) in [FRAME, CHOICE].into_iter().enumerate() {
            let end = self.e.load_word(self.heap, pointer);
            self.e.store_word(end, self.heap, START + number * WORD);
        }
        for (number, &argument) in arguments.iter().enumerate() {
            self.e.store_word(argument, self.heap, ARGUMENTS + number * WORD);
        }
    }

    /// Notes the state of the heap that the first instruction meets.
    pub(super) fn note_heap(&mut self) {
        let (top, trailed) = (self.e.use_var(self.top), self.e.load_word(self.heap, TRAILED));
        self.e.store_word(top, self.heap, START + 2 * WORD);
        self.e.store_word(trailed, self.heap, START + 3 * WORD);
    }

    /// Fills the block that retreats.
    pub(super) fn end_retreat(&mut self, target: Target) {
        self.e.switch_to_block(self.retreat);
        self.e.set_cold_block(self.retreat);
        for (word, place) in [(target.0, NEXT), (1, RETREATED)] {
            let word = self.e.constant(word.into());
            self.e.store_word(word, self.heap, place);
        }
        self.e.ins().return_(&[]);
    }

    /// A block for the call of the unifier, or the retreat if this instruction has not needed that.
    pub(super) fn slow_block(&mut self) -> Block {
        if self.cases.has(Cases::UNIFIER) { self.cold_block() } else { self.retreat }
    }

    /// Fills such a block, and goes on at `done`.
    pub(super) fn finish(&mut self, slow: Block, done: Block, fill: impl FnOnce(&mut Self)) {
        if slow != self.retreat {
            self.e.switch_to_block(slow);
            fill(self);
            self.e.ins().jump(done, &[]);
        }
        self.e.switch_to_block(done);
    }
}
