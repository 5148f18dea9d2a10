//! Compiles clause programs one by one, while they run.
//!
//! Each becomes a function that ends in a jump to the next, through a table of entry points. The code holds the
//! addresses of that table and of the runtime, and is never stored.

#![allow(unsafe_code)]

mod control;
mod copier;
mod glue;
mod intrinsics;
mod numbers;
mod pair;
mod speculation;
mod terms;
mod translation;
mod unifier;
mod writer;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::CallConv;
use infimum_machine::TypeId;
use infimum_machine::clauses::native::{self, FUEL};
use infimum_machine::clauses::{Cases, ClauseProgram, MAX_TARGETS, Store};
use infimum_machine::code::Target;
use rustc_hash::FxHashMap;

use crate::emit::Emitter;
use crate::{JitError, Listing};
use intrinsics::Targets;
pub use intrinsics::{Intrinsic, Known};
use pair::Plan;
use translation::translate_unifier;
use writer::Writer;

/// A longer program takes more time to compile than it is likely to save.
const MAX_INSTRUCTIONS: usize = 2000;
/// A width that fewer than one in so many copied nodes have gets no code of its own.
const RARE_WIDTH: usize = 10;

/// The addresses that native programs hold.
#[derive(Default)]
struct Links {
    /// By target. It has its full capacity from the start, so it never moves.
    entries: Vec<usize>,
    /// The entry of all targets without code.
    exit: usize,
    /// The runtime's services, each behind a function that keeps all registers.
    unify: usize,
    constrain: usize,
    enter: usize,
    recall: usize,
    operate: usize,
    pairs: unifier::Pairs,
    /// For some types, how each type relates to it.
    relations: FxHashMap<TypeId, Box<[u8]>>,
}

/// The native code for one store, which is good until the store's hierarchy changes.
pub struct ClauseJit {
    writer: Writer,
    links: Links,
    start: usize,
    /// How often a pair of types goes to the machine's unifier before it gets code.
    patience: u64,
    /// The code for the plans that do not depend on their types.
    shared: [Option<usize>; Plan::SHARED_CODES],
}

impl ClauseJit {
    /// Fails where Cranelift has no back end. A pair of types gets code once it has been unified more than
    /// `patience` times.
    pub fn for_host(store: &Store, patience: u32) -> Result<Self, JitError> {
        let mut writer = Writer::new()?;
        let entries = Vec::with_capacity(MAX_TARGETS);
        let (table, system) = (entries.as_ptr() as usize, writer.isa.default_call_conv());
        let mut wrap = |service: native::Service| {
            writer.write(CallConv::PreserveAll, |e| glue::service(e, service, system))
        };
        let mut links = Links {
            unify: wrap(native::unify)?,
            constrain: wrap(native::constrain)?,
            enter: wrap(native::enter)?,
            recall: wrap(native::recall)?,
            operate: wrap(native::operate)?,
            exit: writer.write(CallConv::Tail, glue::exit)?,
            entries,
            ..Links::default()
        };
        let service = links.unify;
        let mut part = |links: &mut Links, emit: &dyn Fn(&mut translation::Translation<'_, '_>)| {
            writer.write(CallConv::Tail, |e| translate_unifier(e, store, links, emit))
        };
        links.pairs.general = part(&mut links, &|code| code.unify_in_general(service))?;
        let (first, next) = (
            part(&mut links, &|code| code.unify_pairs(true))?,
            part(&mut links, &|code| code.unify_pairs(false))?,
        );
        links.pairs.first = first;
        links.pairs.next.set(next);
        links.unify = writer.write(CallConv::PreserveAll, |e| links.pairs.start(e))?;
        Ok(Self {
            start: writer.write(system, |e| glue::start(e, table))?,
            writer,
            links,
            patience: patience.into(),
            shared: Default::default(),
        })
    }

    /// Whether a program is long enough for [`ClauseJit::compile`] to want its cases.
    #[inline]
    pub fn speculates(program: &ClauseProgram) -> bool {
        program.instructions.len() >= speculation::LEAST_INSTRUCTIONS
    }

    /// Makes a program the code of a target. `false` if it is too large to be worth it. If the cases that each
    /// instruction has met are given, the code may [retreat](Store::take_retreat) from the others.
    pub fn compile<'a>(
        &mut self,
        target: Target,
        program: &ClauseProgram,
        cases: Option<&[Cases]>,
        store: &Store,
        targets: impl Fn(Target) -> Option<Known<'a>>,
    ) -> Result<bool, JitError> {
        let cost = translation::cost(program) + intrinsics::added_cost(program, &|target| targets(target), 0);
        if program.instructions.len() > MAX_INSTRUCTIONS || cost > FUEL as usize {
            return Ok(false);
        }
        program.verify(store.hierarchy()).map_err(JitError::new)?;
        let cases =
            cases.filter(|cases| cases.len() == program.instructions.len() && speculation::suits(program));
        let entry = self.writer.write(CallConv::Tail, |e| {
            translation::translate(
                e,
                target,
                program,
                cases,
                (store, &|target| targets(target)),
                &mut self.links,
            )
        })?;
        self.cover(target.index() + 1);
        self.links.entries[target.index()] = entry;
        Ok(true)
    }

    /// Gives a store native code for its copies, which stays good when its hierarchy changes.
    #[cold]
    pub fn compile_copier(&mut self, store: &mut Store) -> Result<(), JitError> {
        let counts = store.copies().widths;
        let mut widths: Vec<usize> = (1..counts.len()).collect();
        widths.retain(|&width| counts[width] * RARE_WIDTH > counts[1..].iter().sum());
        widths.sort_by_key(|&width| std::cmp::Reverse(counts[width]));
        let convention = self.writer.isa.default_call_conv();
        let entry = self.writer.write(convention, |e| copier::translate(e, &widths))?;
        // SAFETY: the code is `copier::translate`'s, in this memory, and stores are trusted as in `run`.
        unsafe {
            let entry = std::mem::transmute::<usize, native::CopierEntry>(entry);
            store.set_copier(entry, Box::new(self.writer.memory.clone()));
        }
        Ok(())
    }

    /// Has native code stop at a target again.
    pub fn forget(&mut self, target: Target) {
        if let Some(entry) = self.links.entries.get_mut(target.index()) {
            *entry = self.links.exit;
        }
    }

    /// Runs native code from a target on, and returns where it has stopped. The store and the programs name
    /// only the first `targets` targets, and the programs are trusted as those of an image are.
    #[inline]
    pub fn run(&mut self, store: &mut Store, target: Target, targets: usize) -> Result<Target, JitError> {
        if self.links.pairs.misses.get() > self.patience {
            self.compile_pairs(store)?;
        }
        self.cover(targets);
        // SAFETY: `start` is the code of `glue::start`. The table has an entry for each target, which is
        // `glue::exit` or the translation of a verified program, and that takes its cost from the fuel.
        Ok(unsafe {
            store.run_native(target, std::mem::transmute::<usize, unsafe extern "C" fn(*mut u8)>(self.start))
        })
    }

    /// The IR and the assembly of a program that has been verified.
    pub fn listing(
        &mut self,
        target: Target,
        program: &ClauseProgram,
        store: &Store,
    ) -> Result<Listing, JitError> {
        self.writer.translate(CallConv::Tail, |e| {
            translation::translate(e, target, program, None, (store, &|_| None), &mut self.links)
        });
        let Writer { context, isa, .. } = &mut self.writer;
        let ir = context.func.display().to_string();
        context.set_disasm(true);
        let compiled = context
            .compile(&**isa, &mut ControlPlane::default())
            .map_err(|error| JitError::new(error.inner))?;
        Ok(Listing { ir, native: compiled.vcode.clone().unwrap_or_default() })
    }

    /// Gives code to the pairs that have often had none. A line that is taken stays so.
    #[cold]
    fn compile_pairs(&mut self, store: &Store) -> Result<(), JitError> {
        self.links.pairs.misses.set(0);
        for number in 0..self.links.pairs.lines.len() {
            let line = self.links.pairs.lines[number].clone();
            let free =
                [number, number ^ 1].into_iter().find(|&free| self.links.pairs.lines[free].key.get() == 0);
            if let Some(free) = free.filter(|_| line.misses.get() > self.patience) {
                let plan = Plan::new(store, line.missed.get());
                let entry =
                    plan.map_or(Ok(self.links.pairs.general), |plan| self.compile_pair(store, &plan))?;
                self.links.pairs.lines[number].misses.set(0);
                self.links.pairs.lines[free].entry.set(entry);
                self.links.pairs.lines[free].key.set(line.missed.get());
            }
        }
        Ok(())
    }

    fn compile_pair(&mut self, store: &Store, plan: &Plan) -> Result<usize, JitError> {
        if let Some(known) = plan.shared_code().and_then(|kind| self.shared[kind]) {
            return Ok(known);
        }
        let emit =
            |e: &mut Emitter<'_>| translate_unifier(e, store, &mut self.links, |code| code.unify_by(plan));
        let entry = self.writer.write(CallConv::Tail, emit)?;
        plan.shared_code().inspect(|&kind| self.shared[kind] = Some(entry));
        Ok(entry)
    }

    #[inline]
    fn cover(&mut self, targets: usize) {
        if targets > self.links.entries.len() {
            self.links.entries.resize(targets.min(MAX_TARGETS), self.links.exit);
        }
    }
}
