//! A program: its types, its clauses and what it has stored.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use infimum_grammar::Grammar;
use infimum_machine::clauses::Store;
use infimum_machine::{Address, TypeId};
use infimum_parser::Parser;
use rustc_hash::FxHashMap;

use crate::builtins::{self, Builtin, Request, Resources};
use crate::clause::Clause;
use crate::code::Code;
use crate::procedure::Procedure;
use crate::{CoreTypes, ModuleId, Stop, Vocabulary};

/// The most distinct warnings that are kept between two calls of [`Machine::take_warnings`].
const MAX_WARNINGS: usize = 20;

/// How a machine runs.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How often a clause program is interpreted before it is compiled to native code; `None` for always.
    pub compile_after: Option<u32>,
    /// Stops the running goal when it is set, and is then cleared.
    pub interrupt: Arc<AtomicBool>,
    /// What `get_argv` gives.
    pub arguments: Vec<String>,
}

/// A program and the means to run it.
pub struct Machine<'g> {
    /// The heap and the hierarchy.
    pub store: Store,
    /// The modules and the names of the types.
    pub names: Vocabulary,
    /// The predefined types.
    pub core: CoreTypes,
    /// What goals have asked of the front end.
    pub requests: Vec<Request>,
    pub(crate) options: Options,
    pub(crate) procedures: FxHashMap<TypeId, Procedure>,
    pub(crate) builtins: FxHashMap<TypeId, &'static Builtin>,
    pub(crate) constraint_goals: FxHashMap<TypeId, Clause>,
    pub(crate) code: Code,
    /// The number of copied cells from which on copying gets native code.
    pub(crate) copier_due: usize,
    pub(crate) resources: Resources,
    pub(crate) grammar: Option<(&'g Grammar, Parser<'g>)>,
    warnings: Vec<String>,
    is_sealed: bool,
}

impl<'g> Machine<'g> {
    /// A machine with the predefined types and the built-ins, on top of the types of a grammar if one is given.
    pub fn new(options: Options, grammar: Option<(&'g Grammar, Parser<'g>)>) -> Result<Self, Stop> {
        let store =
            Store::new("bot").ok_or_else(|| Stop::Limit("there is no address space for the heap".into()))?;
        let mut machine = Self {
            store,
            names: Vocabulary::new(),
            core: CoreTypes::default(),
            requests: Vec::new(),
            copier_due: options
                .compile_after
                .map_or(usize::MAX, |runs| runs as usize * crate::run::CELLS_PER_RUN),
            options,
            procedures: FxHashMap::default(),
            builtins: FxHashMap::default(),
            constraint_goals: FxHashMap::default(),
            code: Code::default(),
            resources: Resources::default(),
            grammar,
            warnings: Vec::new(),
            is_sealed: false,
        };
        let too_large = |_| Stop::Limit("the grammar has too many types or strings for a program".into());
        machine.declare_core(machine.grammar.as_ref().map(|&(grammar, _)| grammar)).map_err(too_large)?;
        for builtin in builtins::all() {
            let ty = match builtin.name {
                "is" => machine.names.own(ModuleId::CORE, builtin.name),
                _ => Some(
                    machine
                        .declare_predicate(ModuleId::BUILTIN, builtin.name, builtin.arity)
                        .map_err(too_large)?,
                ),
            };
            machine.builtins.extend(ty.map(|ty| (ty, builtin)));
        }
        Ok(machine)
    }

    /// From now on, the predefined modules take no more clauses.
    pub fn seal(&mut self) {
        self.is_sealed = true;
    }

    /// Adds a fact or a rule after the other clauses of its predicate. The error says what is wrong with it.
    pub fn add_clause(&mut self, clause: Address) -> Result<(), String> {
        let (procedure, clause) = self.prepare_clause(clause)?;
        procedure.push_back(clause);
        Ok(())
    }

    /// Reads a clause off the heap, and has the code of its predicate forgotten.
    pub(crate) fn prepare_clause(&mut self, clause: Address) -> Result<(&mut Procedure, Clause), String> {
        let (ty, clause) = Clause::read(&mut self.store, &self.core, &self.names, clause)?;
        if self.is_sealed
            && [ModuleId::CORE, ModuleId::BUILTIN].contains(&self.names.types[ty.index()].module)
        {
            return Err(format!("`{}` is built in, and cannot be given clauses", self.names.name(ty)));
        }
        self.code.forget(ty);
        Ok((self.procedures.entry(ty).or_default(), clause))
    }

    /// What goals have done wrong since this was last asked.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    pub(crate) fn warn(&mut self, message: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }
}
