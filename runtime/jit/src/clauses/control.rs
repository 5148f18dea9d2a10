//! Translates the start and the ends of a program, frames, choice points and `try`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use infimum_machine::Cell;
use infimum_machine::clauses::native::{
    ARGUMENTS, CHOICE, CHOICE_WORDS, FRAME, FRAME_WORDS, FUEL_LEFT, NEXT, STACK, TRAIL, TRAILED,
};
use infimum_machine::clauses::{Atom, ClauseProgram, Entry};
use infimum_machine::code::{In, Label, Out, Target};

use super::glue::{PARAMETERS, REGISTER_ARGUMENTS, WORD};
use super::intrinsics::added_cost;
use super::translation::{Attempt, Translation, cost};
use crate::emit::POINTER;

impl Translation<'_, '_> {
    /// Pays for the program and loads its inputs.
    pub(super) fn begin(
        &mut self,
        target: Target,
        program: &ClauseProgram,
        arguments: [Value; REGISTER_ARGUMENTS],
        may_retreat: bool,
    ) {
        let (restart, empty, paid) = (self.e.create_block(), self.cold_block(), self.e.create_block());
        let variables = arguments.map(|argument| {
            let variable = self.e.declare_var(POINTER);
            self.e.def_var(variable, argument);
            variable
        });
        self.e.fall_into(restart);
        let count = if program.entry == Entry::Called { program.inputs.min(REGISTER_ARGUMENTS) } else { 0 };
        let mut inputs: Vec<Value> =
            variables[..count].iter().map(|&variable| self.e.use_var(variable)).collect();
        let fuel = self.e.load_cell(self.heap, FUEL_LEFT);
        let fuel =
            self.e.ins().iadd_imm_s(fuel, -((cost(program) + added_cost(program, self.targets, 0)) as i64));
        self.e.store_word(fuel, self.heap, FUEL_LEFT);
        let is_empty = self.e.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
        self.e.ins().brif(is_empty, empty, &[], paid, &[]);
        self.e.switch_to_block(empty);
        self.stop_at(target, &inputs);
        self.e.switch_to_block(paid);
        if may_retreat {
            self.note_entry(&inputs);
        }
        match program.entry {
            Entry::Called => {
                self.restart = Some((target, restart, variables));
                inputs.extend(
                    (count..program.inputs)
                        .map(|number| self.e.load_word(self.heap, ARGUMENTS + number * WORD)),
                );
            }
            Entry::Resumed => inputs = self.pop(FRAME, FRAME_WORDS + program.inputs).split_off(FRAME_WORDS),
            Entry::Retried => {
                let mut words = self.pop(CHOICE, CHOICE_WORDS + program.inputs);
                self.e.store_word(words[2], self.heap, FRAME);
                self.undo(words[3], words[4]);
                inputs = words.split_off(CHOICE_WORDS);
            }
        }
        if may_retreat {
            self.note_heap();
        }
        (0..).map(Out).zip(inputs).for_each(|(register, input)| self.set(register, input));
    }

    /// Fills the blocks that failures go to.
    pub(super) fn end(&mut self) {
        for attempt in std::mem::take(&mut self.attempts) {
            self.e.switch_to_block(attempt.undo);
            self.undo(attempt.top, attempt.trailed);
            self.e.ins().jump(attempt.otherwise, &[]);
        }
        self.e.switch_to_block(self.backtrack);
        self.jump_to_latest(CHOICE);
        self.e.switch_to_block(self.abort);
        self.e.set_cold_block(self.abort);
        self.e.ins().return_(&[]);
    }

    pub(super) fn attempt(&mut self, label: Label) {
        let (top, trailed) = (self.e.use_var(self.top), self.e.load_word(self.heap, TRAILED));
        let attempt = Attempt {
            otherwise: self.labels[label.index()].0,
            undo: self.e.create_block(),
            top,
            trailed,
            is_dirty: false,
        };
        self.labels[label.index()].1 = self.resolved.clone();
        self.attempts.push(attempt);
        self.attempt = Some(attempt);
    }

    pub(super) fn decide(&mut self, fetched: In, atom: Atom, label: Label) {
        let (mut cell, mut wanted) = (self.get(fetched), i64::from(atom.bits() as i32));
        if let Some(ty) = atom.ty() {
            (cell, wanted) = (self.e.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT)), ty.0.into());
        }
        let is_decided = self.e.ins().icmp_imm_s(IntCC::Equal, cell, wanted);
        self.leave_if(is_decided, self.labels[label.index()].0);
    }

    pub(super) fn barrier(&mut self, to: Out) {
        let choice = self.e.load_word(self.heap, CHOICE);
        self.set(to, choice);
    }

    pub(super) fn cut(&mut self, barrier: In) {
        let choice = self.get(barrier);
        self.e.store_word(choice, self.heap, CHOICE);
    }

    pub(super) fn push_choice(&mut self, target: Target) {
        let attempt = self.attempt.take().expect("the verifier keeps `push-choice` within a `try`");
        self.push(CHOICE, target, |frame, choice| vec![choice, frame, attempt.top, attempt.trailed]);
    }

    pub(super) fn push_frame(&mut self, target: Target) {
        self.push(FRAME, target, |frame, _| vec![frame]);
    }

    pub(super) fn execute(&mut self, target: Target) {
        let arguments = std::mem::take(&mut self.passed);
        for (number, &argument) in arguments.iter().enumerate().skip(REGISTER_ARGUMENTS) {
            self.e.store_word(argument, self.heap, ARGUMENTS + number * WORD);
        }
        if let Some((_, restart, variables)) = self.restart.filter(|restart| restart.0 == target) {
            variables
                .into_iter()
                .zip(arguments)
                .for_each(|(variable, argument)| self.e.def_var(variable, argument));
            self.e.ins().jump(restart, &[]);
            return;
        }
        let entry = self.e.constant(self.links.entries.as_ptr().wrapping_add(target.index()) as i64);
        let (target, entry) = (self.e.constant(target.0.into()), self.e.load(POINTER, entry, 0));
        self.jump(target, entry, &arguments);
    }

    pub(super) fn proceed(&mut self) {
        self.jump_to_latest(FRAME);
    }

    /// Leaves native code, with a target to go on at.
    fn stop_at(&mut self, target: Target, arguments: &[Value]) {
        let (target, exit) = (self.e.constant(target.0.into()), self.e.constant(self.links.exit as i64));
        self.jump(target, exit, arguments);
    }

    /// Goes to the target of the latest frame or choice point.
    fn jump_to_latest(&mut self, pointer: usize) {
        let end = self.e.load_word(self.heap, pointer);
        let end = self.e.index(self.heap, end, WORD);
        let (target, table) =
            (self.e.load_word(end, STACK - WORD), self.e.constant(self.links.entries.as_ptr() as i64));
        let entry = self.e.index(table, target, size_of::<usize>());
        let entry = self.e.load(POINTER, entry, 0);
        self.jump(target, entry, &[]);
    }

    fn jump(&mut self, target: Value, entry: Value, arguments: &[Value]) {
        self.e.store_word(target, self.heap, NEXT);
        let mut parameters = vec![self.heap, self.e.use_var(self.top)];
        parameters.extend(arguments);
        parameters.resize(PARAMETERS, target);
        self.e.ins().return_call_indirect(self.jump_signature, entry, &parameters);
    }

    /// Pushes a target, the words that are made of the latest frame and choice point, and what has been passed.
    fn push(&mut self, pointer: usize, target: Target, links: impl FnOnce(Value, Value) -> Vec<Value>) {
        let (frame, choice) = (self.e.load_word(self.heap, FRAME), self.e.load_word(self.heap, CHOICE));
        let words =
            [vec![self.e.constant(target.0.into())], links(frame, choice), std::mem::take(&mut self.passed)]
                .concat();
        let start = self.e.ins().umax(frame, choice);
        let (address, end) =
            (self.e.index(self.heap, start, WORD), self.e.ins().iadd_imm_s(start, words.len() as i64));
        for (number, &word) in words.iter().rev().enumerate() {
            self.e.store_word(word, address, STACK + number * WORD);
        }
        self.e.store_word(end, self.heap, pointer);
    }

    /// Pops the latest frame or choice point, and returns its words.
    fn pop(&mut self, pointer: usize, words: usize) -> Vec<Value> {
        let end = self.e.load_word(self.heap, pointer);
        let end = self.e.index(self.heap, end, WORD);
        let words: Vec<Value> = (1..=words).map(|back| self.e.load_word(end, STACK - back * WORD)).collect();
        self.e.store_word(words[1], self.heap, pointer);
        words
    }

    /// Goes back to an earlier top of the heap and length of the trail.
    fn undo(&mut self, top: Value, trailed: Value) {
        let (restore, done, length) =
            (self.e.create_block(), self.e.create_block(), self.e.load_word(self.heap, TRAILED));
        let next = |this: &mut Self, length: Value| {
            let has_more = this.e.ins().icmp(IntCC::NotEqual, length, trailed);
            this.e.ins().brif(has_more, restore, &[length.into()], done, &[]);
        };
        let before = self.e.append_block_param(restore, POINTER);
        next(self, length);
        self.e.switch_to_block(restore);
        let length = self.e.ins().iadd_imm_s(before, -1);
        let entry = self.e.index(self.heap, length, 2 * WORD);
        let (place, old) = (self.e.load_word(entry, TRAIL), self.e.load_word(entry, TRAIL + WORD));
        let address = self.address(place);
        self.e.store_word(old, address, 0);
        next(self, length);
        self.e.switch_to_block(done);
        self.e.store_word(trailed, self.heap, TRAILED);
        self.e.def_var(self.top, top);
    }
}
