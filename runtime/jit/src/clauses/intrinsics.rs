//! Built-in predicates that look at only a few cells. Their code stands where they are called, and the
//! program that follows such a call is compiled along with it, so the call needs no frame. A short program for a
//! disjunction is compiled along with its caller in the same way.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use infimum_machine::Cell;
use infimum_machine::clauses::native::{ENTRIES, STRING_LENGTHS};
use infimum_machine::clauses::{Atom, Cases, ClauseProgram, Entry, entries};
use infimum_machine::code::{In, Instruction, Out, Target};

use super::glue::WORD;
use super::translation::{Resolved, Translation, cost};
use crate::emit::POINTER;

/// The most instructions that are added to a program after each call, and the most calls in a row.
const MAX_SEQUEL: usize = 32;
const MAX_CALLS: usize = 3;

/// A built-in predicate that the JIT knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Intrinsic {
    /// Two values are one.
    Identical,
    /// They are not.
    NotIdentical,
    /// A value is an integer.
    IsInteger,
    /// A value is a string.
    IsString,
    /// The second value is the length of the first. Unless that is a string, the built-in itself is called.
    StringLength,
    /// Unifies the last argument of a goal with what a table has for the others. The built-in is called unless the
    /// [cache](infimum_machine::clauses::entries) has that.
    TableEntry,
}

/// What a target stands for, and will for as long as the native code lives.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Known<'a> {
    /// A built-in.
    Intrinsic(Intrinsic),
    /// A program that has been verified.
    Program(&'a ClauseProgram),
}

/// Tells what targets stand for.
pub type Targets<'a> = &'a dyn Fn(Target) -> Option<Known<'a>>;

/// If a program has a call of an intrinsic from this instruction on: the intrinsic, and the program after it if that
/// is short.
fn call_at<'a>(code: &[Instruction], targets: Targets<'a>) -> Option<(Intrinsic, Option<&'a ClauseProgram>)> {
    let sequel = match *code.first()? {
        Instruction::PushFrame { target, arguments } => match targets(target)? {
            Known::Program(program)
                if program.entry == Entry::Resumed
                    && program.inputs == arguments.index()
                    && program.instructions.len() <= MAX_SEQUEL =>
            {
                Some(program)
            }
            _ => return None,
        },
        Instruction::Execute { .. } => None,
        _ => return None,
    };
    let rest = &code[usize::from(sequel.is_some())..];
    let &Instruction::Execute { target, arguments } =
        rest.iter().find(|next| !matches!(next, Instruction::Pass { .. }))?
    else {
        return None;
    };
    let Known::Intrinsic(intrinsic) = targets(target)? else { return None };
    let arity = if matches!(intrinsic, Intrinsic::IsInteger | Intrinsic::IsString | Intrinsic::TableEntry) {
        1
    } else {
        2
    };
    (arguments.index() == arity).then_some((intrinsic, sequel))
}

/// The short program that the first instruction calls, if it calls one.
fn callee_at<'a>(code: &[Instruction], targets: Targets<'a>) -> Option<&'a ClauseProgram> {
    let &Instruction::Execute { target, arguments } = code.first()? else { return None };
    let Known::Program(program) = targets(target)? else { return None };
    let fits = program.entry == Entry::Called && program.inputs == arguments.index();
    (fits && program.instructions.len() <= MAX_SEQUEL).then_some(program)
}

/// The most fuel that what is compiled along with a program can take. One run has one sequel at each depth.
pub fn added_cost(program: &ClauseProgram, targets: Targets<'_>, depth: usize) -> usize {
    let added = |code| callee_at(code, targets).or_else(|| call_at(code, targets)?.1);
    let calls = (0..program.instructions.len()).filter_map(|at| added(&program.instructions[at..]));
    let costs = calls
        .filter(|_| depth < MAX_CALLS)
        .map(|sequel| cost(sequel) + added_cost(sequel, targets, depth + 1));
    costs.max().unwrap_or(0)
}

impl Translation<'_, '_> {
    /// Translates the program that an `execute` goes to in its place, if that is short. Returns the number of
    /// instructions that this stands for.
    pub(super) fn short_call(&mut self, code: &[Instruction]) -> Option<usize> {
        let callee = callee_at(code, self.targets).filter(|_| self.depth < MAX_CALLS)?;
        let arguments = std::mem::take(&mut self.passed);
        self.inline(callee, &arguments);
        Some(1)
    }

    fn inline(&mut self, program: &ClauseProgram, inputs: &[Value]) {
        self.with_registers(inputs, program.registers, program.labels.len(), |this| {
            this.body(program, &vec![Cases::ALL; program.instructions.len()]);
        });
    }

    /// Translates the call of an intrinsic, if one starts here. Returns the number of its instructions.
    pub(super) fn intrinsic_call(&mut self, code: &[Instruction]) -> Option<usize> {
        let (intrinsic, sequel) =
            call_at(code, self.targets).filter(|(_, sequel)| sequel.is_none() || self.depth < MAX_CALLS)?;
        let length = 1 + code.iter().position(|last| matches!(last, Instruction::Execute { .. }))?;
        let passed = std::mem::take(&mut self.passed);
        let mut arguments = if sequel.is_some() { Vec::new() } else { passed.clone() };
        for instruction in &code[..length] {
            if let Instruction::Pass { from, .. } = *instruction {
                arguments.push(self.get(from));
            }
        }
        self.cases = Cases::ALL;
        let misused =
            if intrinsic == Intrinsic::TableEntry { self.e.create_block() } else { self.cold_block() };
        self.with_registers(&arguments, 3, 0, |this| this.intrinsic(intrinsic, misused));
        match sequel {
            Some(sequel) => self.inline(sequel, &passed),
            None => self.proceed(),
        }
        self.e.switch_to_block(misused);
        self.passed = passed;
        code[..length].iter().for_each(|&instruction| _ = self.instruction(instruction));
        Some(length)
    }

    /// Translates something with registers and labels of its own. The first registers start with these values.
    fn with_registers(
        &mut self,
        inputs: &[Value],
        registers: usize,
        labels: usize,
        work: impl FnOnce(&mut Self),
    ) {
        use std::mem::{replace, take};
        let registers: Vec<_> = (0..registers).map(|_| self.e.declare_var(POINTER)).collect();
        registers.iter().zip(inputs).for_each(|(&register, &input)| self.e.def_var(register, input));
        let labels = (0..labels).map(|_| (self.e.create_block(), Default::default())).collect();
        let outer = (
            replace(&mut self.registers, registers),
            replace(&mut self.labels, labels),
            take(&mut self.constants),
        );
        self.resolved.clear();
        self.depth += 1;
        work(self);
        self.depth -= 1;
        self.resolved.clear();
        (self.registers, self.labels, self.constants) = outer;
    }

    /// Goes on if the built-in succeeds.
    fn intrinsic(&mut self, intrinsic: Intrinsic, misused: Block) {
        let (place, cell) = self.resolve(In(0));
        let string = |this: &mut Self| {
            let ty = this.e.ins().ushr_imm_u(cell, i64::from(Cell::TYPE_SHIFT));
            let number = this.e.ins().iadd_imm_s(ty, -(Atom::MAX_TYPES as i64));
            (this.e.ins().icmp_imm_u(IntCC::UnsignedLessThan, number, Atom::MAX_STRINGS as i64), number)
        };
        let holds = match intrinsic {
            Intrinsic::Identical | Intrinsic::NotIdentical => {
                let (other, _) = self.resolve(In(1));
                let condition =
                    if intrinsic == Intrinsic::Identical { IntCC::Equal } else { IntCC::NotEqual };
                self.e.ins().icmp(condition, place, other)
            }
            Intrinsic::TableEntry => return self.table_entry((place, cell), misused),
            Intrinsic::IsInteger => self.is_integer(cell),
            Intrinsic::IsString => string(self).0,
            Intrinsic::StringLength => {
                let (is_string, number) = string(self);
                self.e.continue_if(is_string, misused);
                let entry = self.e.index(self.heap, number, WORD);
                let length = self.e.load_cell(entry, STRING_LENGTHS);
                self.e.def_var(self.registers[2], length);
                return self.equate(In(1), In(2));
            }
        };
        self.e.continue_if(holds, self.backtrack);
    }

    fn table_entry(&mut self, (goal, header): Resolved, unknown: Block) {
        let (is_leaf, bytes) =
            (self.e.ins().band_imm_u(header, i64::from(Cell::SHARED)), self.e.width_bits(header));
        self.leave_if(is_leaf, unknown);
        let (node, keyed, zero) = (self.address(goal), self.e.create_block(), self.e.constant(0));
        let mut words = [header, zero, zero];
        for slot in 1..entries::MAX_WIDTH {
            let (is_key, key) = (
                self.e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, bytes, (slot * WORD) as i64),
                self.e.create_block(),
            );
            self.e.ins().brif(is_key, key, &[], keyed, &[words[1].into(), words[2].into()]);
            self.e.switch_to_block(key);
            let place = self.e.ins().iadd_imm_s(goal, (slot * WORD) as i64);
            let (_, cell) = self.settle(place);
            words[slot] = self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED));
        }
        self.e.ins().jump(keyed, &[words[1].into(), words[2].into()]);
        self.e.switch_to_block(keyed);
        words[1..].iter_mut().for_each(|word| *word = self.e.append_block_param(keyed, POINTER));
        let words = words.map(|word| self.e.ins().ireduce(types::I32, word));
        let products = words
            .iter()
            .zip(entries::FACTORS)
            .map(|(&word, factor)| self.e.ins().imul_imm_u(word, i64::from(factor)));
        let products: Vec<Value> = products.collect();
        let sum = products[1..].iter().fold(products[0], |sum, &product| self.e.ins().iadd(sum, product));
        let number = self.e.ins().ushr_imm_u(sum, i64::from(u32::BITS - entries::LINES.ilog2()));
        let number = self.e.ins().uextend(POINTER, number);
        let line = self.e.index(self.heap, number, size_of::<entries::Line>());
        for (at, word) in words.into_iter().enumerate() {
            let known = self.e.load(types::I32, line, ENTRIES + at * WORD);
            let is_same = self.e.ins().icmp(IntCC::Equal, known, word);
            self.e.continue_if(is_same, unknown);
        }
        let (leaf, last) =
            (self.e.load_cell(line, ENTRIES + entries::MAX_WIDTH * WORD), self.e.ins().iadd(node, bytes));
        let cell = self.e.load_cell(last, 0);
        let (bound, value) =
            (self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED)), self.e.ins().iadd(goal, bytes));
        self.e.store_word(bound, last, 0);
        self.set(Out(1), value);
        let (has_record, [record, made]) = (
            self.e.ins().band_imm_u(leaf, i64::from(Cell::REFERENCE)),
            [(); 2].map(|()| self.e.create_block()),
        );
        self.leave_if(has_record, record);
        self.allocate(Out(2), 1);
        self.put(In(2), 0, leaf);
        self.e.ins().jump(made, &[]);
        self.e.switch_to_block(record);
        let stored = self.change_by(self.links.recall, number, number);
        self.set(Out(2), stored);
        self.e.fall_into(made);
        self.unify(In(2), In(1));
    }
}
