//! The built-in predicates that are written in Rust. Each has at most one solution; the others are written in
//! LiLFeS on top of these. Names that start with `$` serve only that purpose.

mod call;
mod control;
mod grammar;
mod numbers;
mod streams;
mod strings;
mod structures;
mod table_files;
mod tables;
mod types;

use infimum_jit::Intrinsic;
use infimum_machine::clauses::{Bag, Record};
use infimum_machine::code::Target;
use infimum_machine::{Failed, TypeId};
use rustc_hash::FxHashMap;

use crate::code::PROCEED;
use crate::{Console, Machine, Stop};
use call::Call;
pub use control::Request;

pub struct Builtin {
    pub name: &'static str,
    pub arity: usize,
    run: fn(&mut Call<'_, '_, '_>) -> Outcome,
    /// What the JIT knows it as.
    pub intrinsic: Option<Intrinsic>,
}

impl Builtin {
    const fn known_as(self, intrinsic: Intrinsic) -> Self {
        Self { intrinsic: Some(intrinsic), ..self }
    }
}

const fn builtin(name: &'static str, arity: usize, run: fn(&mut Call<'_, '_, '_>) -> Outcome) -> Builtin {
    Builtin { name, arity, run, intrinsic: None }
}

/// All of them; those of one name in order of arity.
pub fn all() -> impl Iterator<Item = &'static Builtin> {
    [
        control::ALL,
        grammar::ALL,
        numbers::ALL,
        streams::ALL,
        strings::ALL,
        structures::ALL,
        tables::ALL,
        table_files::ALL,
        types::ALL,
    ]
    .into_iter()
    .flatten()
}

/// Why a built-in does not simply succeed.
enum Fault {
    Failed,
    /// It fails, and this is what was wrong with the call.
    Misuse(String),
    Stop(Stop),
    /// It hands over to a predicate, whose arguments it has set.
    Execute(Target, usize),
}

type Outcome<T = ()> = Result<T, Fault>;

impl From<Failed> for Fault {
    fn from(_: Failed) -> Self {
        Self::Failed
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Misuse(message)
    }
}

fn ensure(condition: bool) -> Outcome {
    if condition { Ok(()) } else { Err(Fault::Failed) }
}

/// What built-ins keep outside the heap.
#[derive(Default)]
pub struct Resources {
    /// The answers so far of each `findall` that is running, innermost last, and the bytes of those before it.
    pub bags: Vec<(Bag, usize)>,
    /// The bag that was last closed, for its memory.
    spare_bag: Bag,
    tables: FxHashMap<TypeId, tables::Table>,
    files: Vec<Option<streams::File>>,
    regexes: FxHashMap<String, infimum_text::Regex>,
    /// Where lexical entries are expanded.
    grammar_heap: Option<infimum_machine::Heap>,
}

impl Resources {
    /// The records that outlive a goal.
    pub fn records(&mut self) -> impl Iterator<Item = &mut Record> {
        self.tables.values_mut().flat_map(|table| table.entries.values_mut())
    }
}

impl Machine<'_> {
    /// Runs a built-in on the present arguments, and returns where to go on.
    #[inline(always)]
    pub(crate) fn call_builtin(
        &mut self,
        builtin: &Builtin,
        console: &mut Console<'_>,
    ) -> Result<Target, Stop> {
        match (builtin.run)(&mut Call { machine: self, console }) {
            Ok(()) if !self.store.has_wakes() => Ok(self.store.continuation()),
            Err(Fault::Failed) => Ok(self.store.alternative()),
            outcome => self.conclude(builtin, outcome),
        }
    }

    #[inline(never)]
    fn conclude(&mut self, builtin: &Builtin, outcome: Outcome) -> Result<Target, Stop> {
        match outcome {
            Ok(()) => Ok(self.wake(PROCEED, 0)),
            Err(Fault::Execute(target, arguments)) => Ok(self.wake(target, arguments)),
            Err(Fault::Failed) => Ok(self.store.alternative()),
            Err(Fault::Misuse(message)) => {
                self.warn(format!("{}/{}: {message}", builtin.name, builtin.arity));
                Ok(self.store.alternative())
            }
            Err(Fault::Stop(stop)) => Err(stop),
        }
    }
}
