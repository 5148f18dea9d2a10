//! Finds what the names and literals of a statement stand for. This may declare types, so it comes before
//! anything is built on the heap.

use infimum_logic::{DeclareError, MAX_ARITY, Machine, ModuleId};
use infimum_machine::TypeId;
use infimum_machine::clauses::{Atom, TypeError};
use infimum_syntax::{Diagnostic, FileId, Span};
use rustc_hash::FxHashMap;

use crate::tree::{Name, Place, Term, TermId, Terms, integer, unquoted};

/// A statement on its way to the machine.
pub struct Reading<'r, 'g> {
    pub machine: &'r mut Machine<'g>,
    pub terms: &'r Terms<'r>,
    pub file: FileId,
    pub module: ModuleId,
    /// Problems that do not keep the statement from having an effect.
    pub remarks: &'r mut Vec<Diagnostic>,
    /// By term: its type or literal, or the type of its feature.
    pub atoms: Vec<Atom>,
}

impl Reading<'_, '_> {
    pub fn span(&self, place: &Place) -> Span {
        Span::new(self.file, place.clone())
    }

    /// Resolves some terms and all within them.
    pub fn resolve(&mut self, roots: &[TermId]) -> Result<(), Diagnostic> {
        let mut waiting: Vec<TermId> = roots.iter().rev().copied().collect();
        self.atoms.resize(self.terms.all.len(), Atom::TOP);
        while let Some(term) = waiting.pop() {
            self.atoms[term] = self.atom(term)?;
            waiting.extend(self.terms.parts(term).into_iter().rev());
        }
        Ok(())
    }

    /// Warns of variables that occur once, unless their names start with `_`.
    pub fn check_variables(&mut self) {
        let mut counts = FxHashMap::<&str, usize>::default();
        let places =
            self.terms.all.iter().filter(|(term, _)| matches!(term, Term::Variable)).map(|(_, place)| place);
        places.clone().for_each(|place| *counts.entry(&self.terms.source[place.clone()]).or_default() += 1);
        for place in places {
            let name = &self.terms.source[place.clone()];
            if counts[name] == 1 && !name.starts_with('_') {
                let warning = Diagnostic::warning(format!("the variable `{name}` occurs only once"));
                self.remarks.push(warning.at(self.span(place), "start it with `_` if that is meant"));
            }
        }
    }

    fn atom(&mut self, term: TermId) -> Result<Atom, Diagnostic> {
        let (term, place) = &self.terms.all[term];
        let (text, span) = (&self.terms.source[place.clone()], self.span(place));
        let error = |message: &str| Diagnostic::error(message).at(span, "here");
        let ty = match term {
            Term::Variable | Term::Both(..) | Term::List(..) => TypeId::TOP,
            Term::Integer => {
                return integer(text)
                    .map(Atom::integer)
                    .ok_or_else(|| error("a number that starts with 0 is octal"));
            }
            Term::Float => return text.parse().map(Atom::float).map_err(|_| error("this is not a float")),
            Term::String => {
                return self
                    .machine
                    .store
                    .string(unquoted(text, '"').as_bytes())
                    .map_err(|_| error("the table of strings is full"));
            }
            Term::Type(name) => self.type_named(name, TypeId::TOP)?,
            Term::Feature(name, _) => self.feature_named(name).ok_or_else(|| self.unknown_feature(name))?,
            Term::Goal(name, arguments) => {
                let predicate = self.type_named(name, self.machine.core.predicate)?;
                self.functor(predicate, arguments.len(), place)?
            }
            Term::Operator(symbol, operands) => {
                match self.machine.names.own(ModuleId::CORE, &self.terms.source[symbol.clone()]) {
                    Some(ty) if ty == self.machine.core.rule => ty,
                    ty => self.functor(ty.unwrap_or_default(), operands.len(), place)?,
                }
            }
        };
        Ok(Atom::of_type(ty))
    }

    fn functor(&mut self, predicate: TypeId, arity: usize, place: &Place) -> Result<TypeId, Diagnostic> {
        let (name, span) = (self.machine.names.name(predicate).to_owned(), self.span(place));
        if !self.machine.store.hierarchy().subsumes(self.machine.core.predicate, predicate) {
            return Err(Diagnostic::error(format!("`{name}` does not lie below `pred`"))
                .at(span, "so it takes no arguments"));
        }
        if arity > MAX_ARITY {
            return Err(Diagnostic::error(format!("a goal can have at most {MAX_ARITY} arguments"))
                .at(span, format!("this has {arity}")));
        }
        self.machine.functor(predicate, arity).map_err(|error| self.declare_error(&name, error, place))
    }

    fn meanings(&self, name: &Name, text: &str) -> Vec<TypeId> {
        let names = &self.machine.names;
        match &name.module {
            Some(module) => Vec::from_iter(
                names.find_module(module).and_then(|module| names.meanings(module, text).next()),
            ),
            None => names.meanings(self.module, text).collect(),
        }
    }

    /// The type of a name, by preference one below `parent`. An unknown name is declared there.
    pub fn type_named(&mut self, name: &Name, parent: TypeId) -> Result<TypeId, Diagnostic> {
        let (meanings, span) = (self.meanings(name, &name.text), self.span(&name.place));
        let fitting = meanings.iter().find(|&&ty| self.machine.store.hierarchy().subsumes(parent, ty));
        if let Some(&ty) = fitting.or(meanings.first()) {
            return Ok(ty);
        }
        if let Some(module) = &name.module {
            return Err(Diagnostic::error(format!("there is no `{}` in a module `{module}`", name.text))
                .at(span, "named here"));
        }
        let label = format!("it becomes a type below `{}`", self.machine.names.name(parent));
        let warning = Diagnostic::warning(format!("`{}` has not been declared", name.text)).at(span, label);
        self.remarks.push(warning.suggest(&name.text, self.machine.names.visible(self.module)));
        self.machine
            .declare(self.module, &name.text, &[parent], &[])
            .map_err(|error| self.declare_error(&name.text, error, &name.place))
    }

    /// The type that stands for the feature of a name.
    pub fn feature_named(&self, name: &Name) -> Option<TypeId> {
        self.meanings(name, &format!("{}\\", name.text))
            .into_iter()
            .find(|&ty| self.machine.names.feature(ty).is_some())
    }

    fn unknown_feature(&self, name: &Name) -> Diagnostic {
        let features = self.machine.names.visible(self.module).filter_map(|name| name.strip_suffix('\\'));
        let error = Diagnostic::error(format!("there is no feature `{}`", name.text));
        error.at(self.span(&name.place), "no type introduces it").suggest(&name.text, features)
    }

    pub fn declare_error(&self, name: &str, error: DeclareError, place: &Place) -> Diagnostic {
        let message = match error {
            DeclareError::Arity(arity) => {
                format!("`{name}` takes {arity} argument{}", if arity == 1 { "" } else { "s" })
            }
            DeclareError::Inconsistent => {
                format!("what `{name}` inherits and what it says of its features do not unify")
            }
            DeclareError::Hierarchy(TypeError::TooManyFeatures) => {
                format!("`{name}` would have too many features")
            }
            DeclareError::Hierarchy(TypeError::TooManyTypes) => {
                format!("a program can have at most {} types", Atom::MAX_TYPES)
            }
            DeclareError::Hierarchy(TypeError::SecondGlb { of: [left, right], first }) => {
                let [left, right, first] = [left, right, first].map(|ty| self.machine.names.name(ty));
                format!(
                    "`{name}` would be a second most general subtype of `{left}` and `{right}`, beside `{first}`"
                )
            }
        };
        Diagnostic::error(message).at(self.span(place), "here")
    }
}
