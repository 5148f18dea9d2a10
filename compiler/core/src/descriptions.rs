//! Descriptions that are no part of a grammar: the patterns of a search, and what a user types.
//!
//! A compiled grammar is enough to read one that is right. To say what is wrong with one, or where a value in
//! it comes from, the types are built again from the sources, and it is treated as an instance among them.

use std::path::Path;

use infimum_grammar::Grammar;
use infimum_machine::{Heap, Step, TypeId};
use infimum_syntax::{Definition, Diagnostic, Diagnostics, FileId, Label, Sources, Span, Tdl, Term};

use crate::input::{Input, path_names};
use crate::types::{Mode, Types};

/// Why a description has no steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It is malformed, which has been reported.
    Syntax,
    /// It names what the grammar lacks, or contradicts itself or its types. [`explain`] reports how.
    Meaning,
}

/// The steps of the one definition in a file. `intern` gives a text its string, and `heap` is scratch space.
pub fn read(
    grammar: &Grammar,
    file: FileId,
    sources: &mut Sources,
    intern: &mut dyn FnMut(&str) -> TypeId,
    heap: &mut Heap,
    out: &mut Diagnostics,
) -> Result<Vec<Step>, Fault> {
    let mut tdl = Tdl::default();
    let definition = only_definition(&mut tdl, file, sources, out).ok_or(Fault::Syntax)?;
    let (hierarchy, lists) = (&grammar.hierarchy, grammar.lists);
    let steps = definition.terms.iter().map(|&(term, _)| match term {
        Term::Type(name) => hierarchy.find(tdl.names.text(name)).map(Step::of_type),
        Term::String(text) => Some(Step::of_type(intern(tdl.strings.text(text)))),
        Term::Regex(_) => None,
        Term::List(list) => {
            Some(Step::of_type([lists.list, lists.cons, lists.null, lists.diff_list][list as usize]))
        }
        Term::Tag(number) => Some(Step::tag(number)),
        Term::Push(name) | Term::PushAgain(name) => {
            let feature = hierarchy.find_feature(tdl.features.text(name))?;
            (hierarchy.features[feature.index()].slot != u32::MAX).then(|| Step::push(feature))
        }
        Term::Pop => Some(Step::POP),
    });
    let steps: Vec<Step> = steps.collect::<Option<_>>().ok_or(Fault::Meaning)?;
    let mut unifier = heap.start(grammar.signature());
    let is_sound = (unifier.leaf(TypeId::TOP))
        .is_ok_and(|root| unifier.describe(root, &steps).is_ok() && unifier.check_cycles(root).is_ok());
    if is_sound { Ok(steps) } else { Err(Fault::Meaning) }
}

/// What a question is about.
#[derive(Clone, Copy, Debug)]
pub enum Subject<'a> {
    /// The one definition in a file that is no part of the grammar.
    File(FileId),
    /// The grammar's last definition of a name.
    Name(&'a str),
}

/// Reports what is wrong with the definition in a file, as it would be reported in the grammar.
pub fn explain(config: &Path, file: FileId, sources: &mut Sources, out: &mut Diagnostics) {
    among_types(config, &[Subject::File(file)], sources, out, |types, definitions, out| {
        definitions.iter().flatten().for_each(|definition| _ = types.expand(definition, Mode::Instance, out));
    });
}

/// The term that gives a path its value in an instance: one of its own, or one of a type.
pub fn origin(config: &Path, subject: Subject<'_>, path: &str, sources: &mut Sources) -> Option<Label> {
    origins(config, &[(subject, path)], sources).pop()?
}

/// As [`origin`] for several instances and paths, which takes little longer than for one.
pub fn origins(
    config: &Path,
    questions: &[(Subject<'_>, &str)],
    sources: &mut Sources,
) -> Vec<Option<Label>> {
    let subjects: Vec<_> = questions.iter().map(|&(subject, _)| subject).collect();
    let labels =
        among_types(config, &subjects, sources, &mut Diagnostics::default(), |types, definitions, _| {
            let answer = |(definition, (_, path)): (&Option<Definition>, &(_, &str))| {
                let path = path_names(path).map(|name| types.feature(name)).collect::<Option<Vec<_>>>()?;
                types.trace(definition.as_ref()?, &path)
            };
            definitions.iter().zip(questions).map(answer).collect()
        });
    labels.unwrap_or_else(|| vec![None; questions.len()])
}

/// The last definition of a name among the types and instances of a grammar.
pub fn definition(config: &Path, name: &str, sources: &mut Sources) -> Option<Definition> {
    last_named(&infimum_syntax::read_grammar(config, sources, &mut Diagnostics::default())?.1, name)
}

fn last_named(tdl: &Tdl, name: &str) -> Option<Definition> {
    let name = tdl.names.get(name)?;
    tdl.definitions.iter().rfind(|definition| definition.name == name).cloned()
}

fn among_types<R>(
    config: &Path,
    subjects: &[Subject<'_>],
    sources: &mut Sources,
    out: &mut Diagnostics,
    work: impl FnOnce(&mut Types<'_>, &[Option<Definition>], &mut Diagnostics) -> R,
) -> Option<R> {
    let about_grammar = &mut Diagnostics::default();
    let (config, mut tdl) = infimum_syntax::read_grammar(config, sources, about_grammar)?;
    let definitions = subjects.iter().map(|&subject| match subject {
        Subject::File(file) => only_definition(&mut tdl, file, sources, out),
        Subject::Name(name) => last_named(&tdl, name),
    });
    let definitions: Vec<_> = definitions.collect();
    definitions.iter().flatten().next()?;
    let mut input = Input { sources, out: about_grammar, config: &config };
    let mut types = Types::build(&mut input, &tdl, &[])?;
    Some(work(&mut types, &definitions, out))
}

/// A grammar gets away with what only earns a warning, but here it would change the question.
fn only_definition(
    tdl: &mut Tdl,
    file: FileId,
    sources: &mut Sources,
    out: &mut Diagnostics,
) -> Option<Definition> {
    let mut found = Diagnostics::default();
    let mut definitions = tdl.read_instances(file, sources, &mut found).into_iter();
    let Some(first) = definitions.next() else {
        let end = sources.text(file).trim_end().len().saturating_sub(1);
        let label = "a bracket or a string is still open here";
        out.push(Diagnostic::error("the description is not finished").at(Span::new(file, end..end), label));
        return None;
    };
    found.iter().cloned().for_each(|diagnostic| out.push(diagnostic));
    if let Some(second) = definitions.next() {
        out.push(Diagnostic::error("expected one description").at(second.span, "this starts another"));
    }
    for &(_, span) in first.terms.iter().filter(|(term, _)| matches!(term, Term::Regex(_))) {
        out.push(
            Diagnostic::error("only chart-mapping rules can have regular expressions")
                .at(span, "this is one"),
        );
    }
    out.iter().next().is_none().then_some(first)
}
