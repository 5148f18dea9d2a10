//! Reads TDL, and the configuration file that shares its statement syntax.
//!
//! The `reader` walks the files and their includes one statement at a time. For each, the `scanner` finds how the
//! statement starts and hands its tokens to the LR parser (`grammar.lalrpop`). The parser builds no tree: its actions
//! append [`Term`]s to one flat list (`body`), so depth and length cost neither stack nor extra allocations. After a
//! syntax error, `recovery` names the likely cause and finds the next statement.

mod affix;
mod body;
mod comments;
mod environment;
mod namespaces;
mod reader;
mod recovery;
mod scanner;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/tdl/grammar.rs"
);

use std::path::Path;

use self::environment::Environment;
use self::reader::Reader;
use crate::config::Config;
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::sources::{FileId, Sources, Span};
use crate::symbols::{Symbol, Symbols};

/// Reads a configuration file, with its includes and TDL blocks, and then the file that it names as `grammar-top`.
///
/// Gives `None` only if the configuration file cannot be opened. That is reported too.
pub fn read_grammar(config: &Path, sources: &mut Sources, out: &mut Diagnostics) -> Option<(Config, Tdl)> {
    let file = sources.open(config).map_err(|error| out.push(Diagnostic::error(error.to_string()))).ok()?;
    let mut tdl = Tdl::new();
    let mut reader = Reader::new(&mut tdl, out);
    reader.read(file, Environment::Configuration, sources);
    let config = Config::new(file, reader.take_settings(), reader.out);
    if let Some(top) = config.open_grammar_top(sources, reader.out) {
        reader.read(top, Environment::Outside, sources);
    }
    tdl.definitions = reader.into_definitions();
    affix::drop_pairs_with_undefined_sets(&mut tdl, out);
    Some((config, tdl))
}

/// Everything read from TDL files.
pub struct Tdl {
    /// The names of types and instances, ignoring case.
    pub names: Symbols,
    /// The features, ignoring case. The first five are FIRST, REST, LIST, LAST and ARGS.
    pub features: Symbols,
    /// The texts of strings and regular expressions.
    pub strings: Symbols,
    /// The definitions, in the order in which their names were first defined.
    pub definitions: Vec<Definition>,
    /// The letter sets, one for each name. Every set that an affix of `definitions` uses is here.
    pub letter_sets: Vec<LetterSet>,
}

impl Tdl {
    /// The feature that holds the first item of a list.
    pub const FIRST: Symbol = Symbol(0);
    /// The feature that holds the other items of a list.
    pub const REST: Symbol = Symbol(1);
    /// The feature that holds the items of a difference list.
    pub const LIST: Symbol = Symbol(2);
    /// The feature that holds the open end of a difference list.
    pub const LAST: Symbol = Symbol(3);
    /// The feature that holds the daughters of a rule.
    pub const ARGS: Symbol = Symbol(4);

    fn new() -> Self {
        let mut features = Symbols::ignoring_case();
        for feature in ["FIRST", "REST", "LIST", "LAST", "ARGS"] {
            features.intern(feature);
        }
        let (names, strings) = (Symbols::ignoring_case(), Symbols::exact());
        Tdl { names, features, strings, definitions: Vec::new(), letter_sets: Vec::new() }
    }

    /// Reads one more file of instances, such as labels or idiom rules, into the same symbol tables.
    ///
    /// Its definitions form a namespace of their own and are returned. Types are ignored, with a warning.
    pub fn read_instances(
        &mut self,
        file: FileId,
        sources: &mut Sources,
        out: &mut Diagnostics,
    ) -> Vec<Definition> {
        let mut reader = Reader::new(self, out);
        reader.read(file, Environment::Definitions(Status::Instance), sources);
        let mut definitions = reader.into_definitions();
        for ignored in definitions.extract_if(.., |definition| definition.status == Status::Type) {
            out.push_once(
                Diagnostic::warning("types cannot be defined in a file of instances")
                    .at(ignored.span, "this definition is ignored")
                    .note("move it to a file that the grammar includes"),
            );
        }
        definitions
    }
}

impl Default for Tdl {
    fn default() -> Self {
        Self::new()
    }
}

/// A type or an instance.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Its name, in [`Tdl::names`].
    pub name: Symbol,
    /// Its name as written here.
    pub spelling: Box<str>,
    /// The place of the name.
    pub span: Span,
    /// What it defines.
    pub status: Status,
    /// Its body in source order, followed by those of its addenda.
    pub terms: Vec<(Term, Span)>,
    /// The spelling change of a lexical rule.
    pub affix: Option<Affix>,
    /// The text of each docstring, without the quotes.
    pub docs: Vec<Span>,
    /// Whether it had an error, which has been reported. If so, terms are missing, but the name counts as defined.
    pub broken: bool,
}

/// What the definitions of a `:begin` block define. Each status is a namespace of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Status {
    /// A type.
    Type,
    /// An instance without a status, such as a root.
    Instance,
    /// A phrase structure rule.
    Rule,
    /// A lexical rule.
    LexRule,
    /// A lexical entry.
    LexEntry,
    /// An entry for unknown words.
    GenericEntry,
    /// A token mapping rule.
    TokenMapping,
    /// A lexical filtering rule.
    LexicalFiltering,
    /// A rule that maps the output of a generator.
    PostGeneration,
    /// A definition under an unknown status, or outside every block. It has no meaning.
    Other,
}

/// One step of a flat program that walks a feature structure from its top node and constrains the nodes on its way.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Term {
    /// The node has this type, in [`Tdl::names`].
    Type(Symbol),
    /// The node is this string, in [`Tdl::strings`]: without its quotes, but with its backslashes.
    String(Symbol),
    /// The node is this regular expression, in [`Tdl::strings`]: the text between `^` and `$`.
    Regex(Symbol),
    /// The node has one of the list types that the configuration names.
    List(ListType),
    /// The node is every other node with this tag. Tags are numbered densely from 0 within a [`Definition`].
    Tag(u32),
    /// Go down to the value of this feature, in [`Tdl::features`].
    Push(Symbol),
    /// As `Push`, at the start of a feature-value pair whose whole path was already given within the same `[ ]`.
    PushAgain(Symbol),
    /// Go back up one feature.
    Pop,
}

/// The types that list brackets stand for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ListType {
    /// Any list.
    List,
    /// A list with a first item.
    Cons,
    /// The empty list.
    Null,
    /// A difference list.
    DiffList,
}

/// A `%prefix` or `%suffix` line.
#[derive(Clone, Debug)]
pub struct Affix {
    /// Whether the patterns match at the start of a word and not at its end.
    pub prefix: bool,
    /// What the stem has and what the form has in its place, in lower case. A lone `*` is empty.
    pub pairs: Vec<(Vec<Letter>, Vec<Letter>)>,
    /// The place of the line.
    pub span: Span,
}

/// One letter of an affix pattern.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Letter {
    /// This letter.
    Char(char),
    /// A letter of the set with this name, the same one wherever the name recurs in a pair.
    Set(char),
}

/// A `%(letter-set ...)` line.
#[derive(Clone, Debug)]
pub struct LetterSet {
    /// The character after the `!`.
    pub name: char,
    /// Its letters in lower case, sorted and distinct.
    pub letters: Vec<char>,
    /// The place of the line.
    pub span: Span,
}
