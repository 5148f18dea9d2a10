//! The state of the translation of one clause program, and what all instructions need.
//!
//! Registers hold places in the heap, and cells with their sign extended. What is known of the heap flows
//! along the code: a value that has been resolved is not resolved again until a cell may have changed, and a
//! `try` that fails before any has changed undoes nothing.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, SigRef, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::Variable;
use infimum_machine::Cell;
use infimum_machine::clauses::native::{ABORTED, CHOICE_WORDS, RESULT, TOP, TRAIL, TRAILED};
use infimum_machine::clauses::{Cases, ClauseProgram, Store};
use infimum_machine::code::{In, Instruction, Out, Target};
use rustc_hash::FxHashMap;

use super::glue::{PARAMETERS, REGISTER_ARGUMENTS, WORD};
use super::{Links, Targets};
use crate::emit::{Emitter, FLAGS, POINTER, VERIFIED};

/// The place of a header or a leaf, and its cell.
pub type Resolved = (Value, Value);

/// A `try` that is in force.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub otherwise: Block,
    /// Restores the heap and goes to `otherwise`.
    pub undo: Block,
    pub top: Value,
    pub trailed: Value,
    /// Whether the heap may have changed since.
    pub is_dirty: bool,
}

pub struct Translation<'t, 'a> {
    pub e: &'t mut Emitter<'a>,
    pub store: &'t Store,
    pub links: &'t mut Links,
    pub targets: Targets<'t>,
    /// How many programs the current one is compiled within.
    pub depth: usize,
    pub heap: Value,
    pub top: Variable,
    pub registers: Vec<Variable>,
    pub resolved: FxHashMap<u32, Resolved>,
    /// The registers that hold a constant.
    pub constants: FxHashMap<u32, u32>,
    /// Each label's block, and what is resolved there.
    pub labels: Vec<(Block, FxHashMap<u32, Resolved>)>,
    pub attempt: Option<Attempt>,
    /// All the `try`s so far.
    pub attempts: Vec<Attempt>,
    pub passed: Vec<Value>,
    /// For a program that is called: its target, the block that starts it over, and the arguments there.
    pub restart: Option<(Target, Block, [Variable; REGISTER_ARGUMENTS])>,
    pub backtrack: Block,
    pub abort: Block,
    pub retreat: Block,
    /// The cases that the current instruction gets code for.
    pub cases: Cases,
    pub jump_signature: SigRef,
    service_signature: SigRef,
}

/// The most cells, trail entries or stack words that a program uses, apart from the services that it calls.
pub fn cost(program: &ClauseProgram) -> usize {
    let cost = |instruction: &Instruction| match instruction {
        Instruction::Allocate { size, .. } => size.index(),
        Instruction::PushChoice { .. } | Instruction::PushFrame { .. } => CHOICE_WORDS,
        _ => 1,
    };
    program.instructions.iter().map(cost).sum()
}

pub fn translate<'t>(
    e: &'t mut Emitter<'_>,
    target: Target,
    program: &ClauseProgram,
    cases: Option<&[Cases]>,
    (store, targets): (&'t Store, Targets<'t>),
    links: &'t mut Links,
) {
    let (mut translation, arguments) =
        Translation::new(e, store, links, program.registers, program.labels.len());
    translation.targets = targets;
    translation.begin(target, program, arguments, cases.is_some());
    let all = vec![Cases::ALL; program.instructions.len()];
    translation.body(program, cases.unwrap_or(&all));
    translation.end();
    if cases.is_some() {
        translation.end_retreat(target);
    }
}

/// Writes a part of the unifier, whose first registers start with its arguments.
pub fn translate_unifier(
    e: &mut Emitter<'_>,
    store: &Store,
    links: &mut Links,
    emit: impl FnOnce(&mut Translation<'_, '_>),
) {
    let (mut translation, arguments) = Translation::new(e, store, links, super::unifier::REGISTERS, 0);
    (0..)
        .map(Out)
        .zip(&arguments[..super::unifier::REGISTERS])
        .for_each(|(register, &argument)| translation.set(register, argument));
    emit(&mut translation);
}

impl<'t, 'a> Translation<'t, 'a> {
    /// Starts a function, and returns the arguments in registers too.
    fn new(
        e: &'t mut Emitter<'a>,
        store: &'t Store,
        links: &'t mut Links,
        registers: usize,
        labels: usize,
    ) -> (Self, [Value; REGISTER_ARGUMENTS]) {
        let [heap, top, arguments @ ..] = e.start([POINTER; PARAMETERS], None);
        let translation = Self {
            store,
            links,
            targets: &|_| None,
            depth: 0,
            heap,
            top: e.declare_var(POINTER),
            registers: (0..registers).map(|_| e.declare_var(POINTER)).collect(),
            resolved: FxHashMap::default(),
            constants: FxHashMap::default(),
            labels: (0..labels).map(|_| (e.create_block(), FxHashMap::default())).collect(),
            attempt: None,
            attempts: Vec::new(),
            passed: Vec::new(),
            restart: None,
            backtrack: e.create_block(),
            abort: e.create_block(),
            retreat: e.create_block(),
            cases: Cases::ALL,
            jump_signature: e.procedure(CallConv::Tail, PARAMETERS),
            service_signature: e.procedure(CallConv::PreserveAll, 4),
            e,
        };
        translation.e.def_var(translation.top, top);
        (translation, arguments)
    }

    pub fn body(&mut self, program: &ClauseProgram, cases: &[Cases]) {
        use Instruction as I;
        let is_reached = |at: usize| cases[at].has(Cases::REACHED);
        let (mut arrivals, mut goes_on) = (super::speculation::arrivals(program, cases), true);
        for (label, _) in program.labels.iter().enumerate().filter(|&(_, &place)| !is_reached(place)) {
            self.labels[label].0 = self.retreat;
        }
        // The end of the instructions that a jump has passed over without any code, and of those of a call.
        let (mut passed_over, mut translated) = (0, 0);
        for (at, &instruction) in program.instructions.iter().enumerate() {
            if at < translated {
                continue;
            } else if !is_reached(at) {
                if at >= passed_over && std::mem::take(&mut goes_on) {
                    self.e.ins().jump(self.retreat, &[]);
                }
                if matches!(instruction, I::Commit {} | I::PushChoice { .. } | I::Fail {}) {
                    self.attempt = None;
                }
                continue;
            }
            for label in
                (0..program.labels.len()).filter(|&label| arrivals[at] > 0 && program.labels[label] == at)
            {
                let (block, resolved) = self.labels[label].clone();
                if std::mem::replace(&mut goes_on, true) {
                    self.e.ins().jump(block, &[]);
                }
                self.e.switch_to_block(block);
                self.resolved = resolved;
            }
            if let I::Jump { label } = instruction
                && !(at + 1..program.labels[label.index()]).any(is_reached)
            {
                passed_over = program.labels[label.index()];
                arrivals[passed_over] -= 1;
                continue;
            }
            self.cases = cases[at];
            let code = &program.instructions[at..];
            goes_on = match self.intrinsic_call(code).or_else(|| self.short_call(code)) {
                Some(length) => {
                    translated = at + length;
                    false
                }
                None => self.instruction(instruction),
            };
        }
    }

    /// Returns whether control can reach the next instruction from this one.
    pub fn instruction(&mut self, instruction: Instruction) -> bool {
        use Instruction as I;
        match instruction {
            I::Bind { to, from, slot } => self.bind(to, from, slot),
            I::Enter { to, from, ty } => self.open(to, from, ty, None),
            I::Open { to, from, ty, leaf } => self.open(to, from, ty, Some(self.labels[leaf.index()].0)),
            I::Constrain { from, ty } => self.constrain(from, ty),
            I::Equate { from, literal } => self.equate(from, literal),
            I::Unify { left, right } => self.unify(left, right),
            I::Allocate { to, size } => self.allocate(to, size.index()),
            I::Put { block, offset, word } => {
                let cell = self.cell(word.0);
                self.put(block, offset.index(), cell);
            }
            I::Link { block, offset, variable } => self.link(block, offset.index(), variable),
            I::Locate { to, block, offset } => {
                let block = self.get(block);
                let place = self.e.ins().iadd_imm_s(block, (offset.index() * WORD) as i64);
                self.set(to, place);
            }
            I::Assign { leaf, value } => {
                let (leaf, value) = (self.get(leaf), self.get(value));
                let address = self.address(leaf);
                let old = self.e.load_cell(address, 0);
                self.point((leaf, old), value);
            }
            I::Fetch { to, from } => {
                let (_, cell) = self.resolve(from);
                self.set(to, cell);
            }
            I::Constant { to, atom } => {
                let cell = self.cell(atom.bits());
                self.set(to, cell);
                self.constants.insert(to.0, atom.bits());
            }
            I::Wrap { to, literal } => {
                self.allocate(to, 1);
                let cell = self.get(literal);
                self.put(In(to.0), 0, cell);
            }
            I::Compute { to, left, operator, right } => self.compute(to, left, operator, right),
            I::Check { left, operator, right } => self.check(left, operator, right),
            I::Try { otherwise } => self.attempt(otherwise),
            I::Commit {} => self.attempt = None,
            I::Decide { fetched, atom, label } => self.decide(fetched, atom, label),
            I::Barrier { to } => self.barrier(to),
            I::Cut { barrier } => self.cut(barrier),
            I::Pass { from, .. } => {
                let value = self.get(from);
                self.passed.push(value);
            }
            I::PushChoice { target, .. } => self.push_choice(target),
            I::PushFrame { target, .. } => self.push_frame(target),
            I::Execute { target, .. } => self.execute(target),
            I::Proceed {} => self.proceed(),
            I::Jump { label } => _ = self.e.ins().jump(self.labels[label.index()].0, &[]),
            I::Fail {} => {
                let failure = self.failure();
                self.e.ins().jump(failure, &[]);
                self.attempt = None;
            }
            _ => unreachable!("{VERIFIED}"),
        }
        !matches!(instruction, I::Execute { .. } | I::Proceed {} | I::Jump { .. } | I::Fail {})
    }

    pub fn get(&mut self, register: In) -> Value {
        self.e.use_var(self.registers[register.index()])
    }

    pub fn set(&mut self, register: Out, value: Value) {
        self.resolved.remove(&register.0);
        self.e.def_var(self.registers[register.index()], value);
    }

    pub fn cell(&mut self, bits: u32) -> Value {
        self.e.constant((bits as i32).into())
    }

    pub fn address(&mut self, place: Value) -> Value {
        self.e.ins().iadd(self.heap, place)
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.e.create_block();
        self.e.set_cold_block(block);
        block
    }

    /// Goes to a block if the condition is not 0, and otherwise on.
    pub fn leave_if(&mut self, condition: Value, block: Block) {
        let next = self.e.create_block();
        self.e.ins().brif(condition, block, &[], next, &[]);
        self.e.switch_to_block(next);
    }

    /// Where a failure goes from here.
    pub fn failure(&self) -> Block {
        self.attempt
            .map_or(self.backtrack, |attempt| if attempt.is_dirty { attempt.undo } else { attempt.otherwise })
    }

    /// Notes that the top of the heap may have moved.
    pub fn soil(&mut self) {
        self.attempt.iter_mut().for_each(|attempt| attempt.is_dirty = true);
    }

    /// Notes that cells may have changed.
    pub fn invalidate(&mut self) {
        self.soil();
        self.resolved.clear();
    }

    pub fn resolve(&mut self, register: In) -> Resolved {
        if let Some(&known) = self.resolved.get(&register.0) {
            return known;
        }
        let place = self.get(register);
        let resolved = self.settle(place);
        self.resolved.insert(register.0, resolved);
        resolved
    }

    /// What a place leads to that usually holds no reference.
    pub fn settle(&mut self, mut place: Value) -> Resolved {
        let (again, mut further) = (self.e.create_block(), self.retreat);
        if self.cases.has(Cases::FORWARDED) {
            self.e.ins().jump(again, &[place.into()]);
            self.e.switch_to_block(again);
            (place, further) = (self.e.append_block_param(again, POINTER), self.e.create_block());
        }
        let (address, done) = (self.address(place), self.e.create_block());
        let cell = self.e.load_cell(address, 0);
        let is_reference = self.e.ins().band_imm_u(cell, i64::from(Cell::REFERENCE));
        self.e.ins().brif(is_reference, further, &[], done, &[]);
        if further != self.retreat {
            self.e.switch_to_block(further);
            let next = self.destination(place, cell);
            self.e.ins().jump(again, &[next.into()]);
        }
        self.e.switch_to_block(done);
        (place, cell)
    }

    /// Where the cell at a place leads if it is a reference, and otherwise that place. This takes no branch.
    pub fn first_step(&mut self, place: Value, cell: Value) -> Value {
        let reference = self.e.or_self_reference(cell);
        self.destination(place, reference)
    }

    /// The place that a reference points to.
    pub fn destination(&mut self, place: Value, reference: Value) -> Value {
        let past = self.e.ins().iadd(place, reference);
        self.e.ins().iadd_imm_s(past, -i64::from(FLAGS))
    }

    /// Changes a cell, and trails it.
    pub fn overwrite(&mut self, (place, old): Resolved, new: Value) {
        let (address, trailed) = (self.address(place), self.e.load_word(self.heap, TRAILED));
        self.e.store_word(new, address, 0);
        let entry = self.e.index(self.heap, trailed, 2 * WORD);
        self.e.store_word(place, entry, TRAIL);
        self.e.store_word(old, entry, TRAIL + WORD);
        let trailed = self.e.ins().iadd_imm_s(trailed, 1);
        self.e.store_word(trailed, self.heap, TRAILED);
        self.invalidate();
    }

    /// Turns a leaf into a reference.
    pub fn point(&mut self, leaf: Resolved, value: Value) {
        let distance = self.e.ins().isub(value, leaf.0);
        let reference = self.e.ins().iadd_imm_s(distance, i64::from(Cell::REFERENCE | Cell::SHARED));
        self.overwrite(leaf, reference);
    }

    /// Calls a service that may change the heap, fails if it does, and returns its result.
    pub fn change_by(&mut self, service: usize, first: Value, second: Value) -> Value {
        self.invalidate();
        let top = self.e.use_var(self.top);
        self.e.store_word(top, self.heap, TOP);
        let result = self.call(service, [first, second, second]);
        let top = self.e.load_word(self.heap, TOP);
        self.e.def_var(self.top, top);
        result
    }

    /// Calls a service, fails if it does, and returns its result.
    pub fn call(&mut self, service: usize, [first, second, third]: [Value; 3]) -> Value {
        let address = self.e.constant(service as i64);
        self.e.ins().call_indirect(self.service_signature, address, &[self.heap, first, second, third]);
        self.result()
    }

    /// The result of a call, which fails if that has.
    pub fn result(&mut self) -> Value {
        let (result, unsuccessful, failure) =
            (self.e.load_cell(self.heap, RESULT), self.cold_block(), self.failure());
        let (succeeded, next) = (
            self.e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, result, i64::from(ABORTED)),
            self.e.create_block(),
        );
        if self.e.current_block().is_some_and(|block| self.e.func.layout.is_cold(block)) {
            self.e.set_cold_block(next);
        }
        self.e.ins().brif(succeeded, next, &[], unsuccessful, &[]);
        self.e.switch_to_block(unsuccessful);
        self.e.ins().brif(result, self.abort, &[], failure, &[]);
        self.e.switch_to_block(next);
        result
    }
}
