//! A program that grows statement by statement, and queries to it.

use std::io;
use std::path::{Path, PathBuf};

use infimum_logic::{Console, Level, Machine, ModuleId, Search, Stop};
use infimum_machine::clauses::Atom;
use infimum_syntax::{Diagnostic, Diagnostics, FileId, Severity, Sources, Span};
use rustc_hash::FxHashMap;

use crate::build::Variables;
use crate::resolve::Reading;
use crate::statements::{Statement, Statements};
use crate::tree::{Form, Term, TermId};

/// The built-ins that are written in LiLFeS, in the library.
const PRELUDE: &str = "builtin.lil";

/// Where `ensure_loaded` looks when a file is not beside the one that asks for it.
pub struct Library {
    /// Folders, which come first.
    pub search_path: Vec<PathBuf>,
    /// The text of a file of the standard library.
    pub file: fn(&str) -> Option<&'static str>,
}

/// A LiLFeS program.
pub struct Program<'g> {
    pub(crate) machine: Machine<'g>,
    pub(crate) sources: Sources,
    pub(crate) library: Library,
    pub(crate) library_files: FxHashMap<String, FileId>,
    /// The module of each file that has been loaded, or is being loaded.
    pub(crate) modules: FxHashMap<FileId, ModuleId>,
    pub(crate) open_files: usize,
    errors: usize,
    runs_goals: bool,
}

/// A goal that is ready to run.
struct Goal {
    search: Search,
    /// The names of the search's variables.
    names: Vec<String>,
    span: Span,
}

/// A query whose answers are found one by one.
pub struct Query<'p, 'g> {
    program: &'p mut Program<'g>,
    goal: Goal,
}

impl<'g> Program<'g> {
    /// A program with only the built-ins.
    pub fn new(machine: Machine<'g>, library: Library) -> Result<Self, Stop> {
        let (library_files, modules) = Default::default();
        let mut program = Self {
            machine,
            sources: Sources::from_disk(),
            library,
            library_files,
            modules,
            open_files: 0,
            errors: 0,
            runs_goals: true,
        };
        let prelude = program
            .library_file(PRELUDE)
            .ok_or_else(|| io::Error::other(format!("the library lacks {PRELUDE}")))?;
        let mut messages = Vec::new();
        let mut console = Console {
            output: &mut io::sink(),
            messages: &mut messages,
            input: &mut io::empty(),
            colour: false,
        };
        program.load(prelude, ModuleId::BUILTIN, &mut console)?;
        program.machine.seal();
        if messages.is_empty() {
            Ok(program)
        } else {
            Err(io::Error::other(String::from_utf8_lossy(&messages)).into())
        }
    }

    /// Reads a file into the module `user`. Faulty statements are reported on the console and skipped.
    pub fn load_file(&mut self, path: &Path, console: &mut Console<'_>) -> Result<(), Stop> {
        let file = self.sources.open(path).map_err(|cause| io::Error::other(cause.to_string()))?;
        self.load(file, ModuleId::USER, console)
    }

    /// As [`Program::load_file`], for a text that diagnostics call `name`.
    pub fn load_text(&mut self, name: &str, text: &str, console: &mut Console<'_>) -> Result<(), Stop> {
        let file = self.sources.add_text(Path::new(name), text);
        self.load(file, ModuleId::USER, console)
    }

    /// From now on, the only goals that run while loading are those that name or load a module.
    pub fn skip_goals(&mut self) {
        self.runs_goals = false;
    }

    /// Starts a query; `?-` and the dot are optional. `None` if it is faulty, which has then been reported.
    pub fn query<'p>(&'p mut self, text: &str, console: &mut Console<'_>) -> Option<Query<'p, 'g>> {
        let file = self.sources.add_text(Path::new("query"), text);
        let text = self.sources.text(file).clone();
        let mut statements = Statements::new(file, &text);
        statements.is_dot_optional = true;
        let statement =
            match (statements.next(), statements.next()) {
                (
                    Some(Ok(Statement {
                        form: Form::Query(goal) | Form::Directive(goal) | Form::Clause(goal),
                        terms,
                        span,
                    })),
                    None,
                ) => Ok(Statement { form: Form::Query(goal), terms, span }),
                (Some(Err(error)), _) => Err(error),
                _ => Err(Diagnostic::error("a query is one goal")
                    .at(Span::new(file, 0..text.len()), "this is not")),
            };
        let goal = self.take(statement.as_ref(), ModuleId::USER, console).ok()??;
        Some(Query { program: self, goal })
    }

    /// The types, predicates and features that are visible in `user`, sorted.
    pub fn names(&self) -> Vec<String> {
        let visible = self
            .machine
            .names
            .visible(ModuleId::USER)
            .filter(|name| !name.starts_with('$') && !name.contains('/'));
        let mut names: Vec<String> = visible.map(str::to_owned).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// How many errors have been reported.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// The code of the program's own predicates; of those with these names, if any are given.
    pub fn listing(&mut self, names: &[String], level: Level) -> Result<String, Stop> {
        let mut predicates = self.machine.predicates();
        let has_name = |ty, name: &String| {
            Some(self.machine.names.name(ty))
                .is_some_and(|own| own == name || own.split('/').next() == Some(name))
        };
        if let Some(name) = names.iter().find(|name| !predicates.iter().any(|&ty| has_name(ty, name))) {
            return Err(io::Error::other(format!("the program has no clauses for `{name}`")).into());
        }
        predicates.retain(|&ty| names.is_empty() || names.iter().any(|name| has_name(ty, name)));
        self.machine.listing(&predicates, level)
    }

    pub(crate) fn load(
        &mut self,
        file: FileId,
        mut module: ModuleId,
        console: &mut Console<'_>,
    ) -> Result<(), Stop> {
        self.modules.insert(file, module);
        let (text, mut encoding) = (self.sources.text(file).clone(), Diagnostics::default());
        self.sources.check_encoding(file, &mut encoding);
        encoding.iter().try_for_each(|warning| self.report(warning.clone(), console))?;
        for statement in Statements::new(file, &text) {
            let (Some(mut goal), Ok(statement)) =
                (self.take(statement.as_ref(), module, console)?, &statement)
            else {
                continue;
            };
            if !self.runs_goals && !is_about_modules(statement) {
                continue;
            }
            let answer = self.solve(&mut goal, console)?;
            match (&statement.form, answer) {
                (Form::Query(_), None) => console.output.write_all(b"no\n")?,
                (Form::Query(_), Some(rows)) if rows.is_empty() => console.output.write_all(b"yes\n")?,
                (Form::Query(_), Some(rows)) => {
                    console.output.write_all(&[&rows[..], b"\nyes\n"].concat())?
                }
                _ => {}
            }
            self.serve_requests(goal.span, &mut module, console)?;
        }
        Ok(())
    }

    /// Gives a statement to the machine, and reports what is wrong with it. A goal is left to be run.
    fn take(
        &mut self,
        statement: Result<&Statement<'_>, &Diagnostic>,
        module: ModuleId,
        console: &mut Console<'_>,
    ) -> Result<Option<Goal>, Stop> {
        let mut remarks = Vec::new();
        let outcome = statement.map_err(Diagnostic::clone).and_then(|Statement { form, terms, span }| {
            let mut reading = Reading {
                machine: &mut self.machine,
                terms,
                file: span.file,
                module,
                remarks: &mut remarks,
                atoms: Vec::new(),
            };
            match form {
                Form::Declaration(declaration) => reading.declare(declaration).map(|()| None),
                &(Form::Clause(root) | Form::Directive(root) | Form::Query(root)) => {
                    take_term(&mut reading, form, root, *span)
                }
            }
        });
        let goal = outcome.unwrap_or_else(|error| {
            remarks.push(error);
            None
        });
        remarks.into_iter().try_for_each(|remark| self.report(remark, console))?;
        Ok(goal)
    }

    /// The rows of the next answer.
    fn solve(&mut self, goal: &mut Goal, console: &mut Console<'_>) -> Result<Option<Vec<u8>>, Stop> {
        let outcome = self.machine.solve(&mut goal.search, console);
        let mut warnings = self.machine.take_warnings();
        let rows = matches!(outcome, Ok(true)).then(|| {
            let labels = goal.names.iter().map(|name| format!("{name}: "));
            let rows =
                self.machine.matrices(&labels.zip(goal.search.variables.iter().copied()).collect::<Vec<_>>());
            rows.map_err(|message| warnings.push(message)).unwrap_or_default()
        });
        for warning in warnings {
            self.report(Diagnostic::warning(warning).at(goal.span, "while this ran"), console)?;
        }
        match outcome {
            Err(Stop::Limit(message)) => Err(Stop::Limit(format!(
                "{}:{}: {message}",
                self.sources.path(goal.span.file).display(),
                self.sources.line(goal.span)
            ))),
            outcome => outcome.map(|_| rows),
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic, console: &mut Console<'_>) -> Result<(), Stop> {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        console.output.flush()?;
        Ok(console.messages.write_all(diagnostic.render(&self.sources, console.colour).as_bytes())?)
    }
}

impl Query<'_, '_> {
    /// The next answer, as a row or more for each variable; `None` when there are no more.
    pub fn next_answer(&mut self, console: &mut Console<'_>) -> Result<Option<String>, Stop> {
        let rows = self.program.solve(&mut self.goal, console)?;
        // Loading a file declares types, which the running goal would not survive.
        if !self.program.machine.requests.is_empty() {
            self.goal.search.close();
            self.program.serve_requests(self.goal.span, &mut { ModuleId::USER }, console)?;
        }
        Ok(rows.map(|rows| String::from_utf8_lossy(&rows).into_owned()))
    }

    /// `false` if the last answer has left no choice open.
    pub fn may_have_more(&self) -> bool {
        self.goal.search.is_open()
    }
}

/// Builds a clause, a directive or a query, and hands it to the machine.
fn take_term(
    reading: &mut Reading<'_, '_>,
    form: &Form,
    root: TermId,
    span: Span,
) -> Result<Option<Goal>, Diagnostic> {
    reading.resolve(&[root])?;
    if matches!(form, Form::Clause(_)) {
        reading.check_variables();
    }
    reading.machine.store.clear();
    let mut variables = Variables::default();
    let value = reading.build(Atom::TOP, &[root], &mut variables)?;
    let error = |message| Diagnostic::error(message).at(span, "in this statement");
    if matches!(form, Form::Clause(_)) {
        return reading.machine.add_clause(value).map(|()| None).map_err(error);
    }
    let mut shown: Vec<_> = variables
        .into_iter()
        .filter(|(name, _)| matches!(form, Form::Query(_)) && !name.starts_with('_'))
        .collect();
    shown.sort_unstable_by_key(|&(_, (first, _))| first);
    let (names, values): (Vec<String>, Vec<_>) =
        shown.into_iter().map(|(name, (_, value))| (name.to_owned(), value)).unzip();
    Ok(Some(Goal { search: reading.machine.search(value, &values).map_err(error)?, names, span }))
}

/// Whether all the goals of a statement name or load a module.
fn is_about_modules(statement: &Statement<'_>) -> bool {
    statement.terms.all.iter().all(|(term, _)| match term {
        Term::Type(name) | Term::Goal(name, _) => {
            name.text.starts_with("module") || name.text == "ensure_loaded"
        }
        _ => matches!(statement.form, Form::Directive(_)),
    })
}
