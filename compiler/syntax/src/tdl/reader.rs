//! Walks a file and its includes, and carries out each statement.

use std::sync::Arc;

use lalrpop_util::ParseError;
use rustc_hash::FxHashMap;

use super::affix::Directive;
use super::body::{Body, Draft};
use super::comments;
use super::environment::{Blocks, Environment};
use super::grammar::{DefinitionParser, WordsParser};
use super::namespaces::Namespaces;
use super::recovery::{self, Expected};
use super::scanner::{Head, Scanner};
use super::token::Token;
use super::{Affix, Definition, LetterSet, Status, Tdl};
use crate::config::{Setting, Settings, Word};
use crate::diagnostics::{Diagnostic, Diagnostics, Severity};
use crate::sources::{FileId, Sources, Span};

/// Files that each include the next one twice would otherwise take exponential time.
const MOST_READINGS_OF_A_FILE: usize = 20;

/// Recovery scans some text again. A file is given up when that has cost this many times its length.
const MOST_RESCANS: usize = 200;

/// Gathers the settings and definitions of some files.
pub struct Reader<'a> {
    tdl: &'a mut Tdl,
    pub out: &'a mut Diagnostics,
    blocks: Blocks,
    namespaces: Namespaces,
    settings: Settings,
    draft: Draft,
    readings: FxHashMap<FileId, Readings>,
}

#[derive(Default)]
struct Readings {
    count: usize,
    is_under_way: bool,
}

/// Where the reading of a file goes on.
struct Bookmark {
    file: FileId,
    offset: usize,
    rewound: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Define,
    Add,
}

impl<'a> Reader<'a> {
    pub fn new(tdl: &'a mut Tdl, out: &'a mut Diagnostics) -> Self {
        Reader {
            tdl,
            out,
            blocks: Blocks::new(),
            namespaces: Namespaces::default(),
            settings: Settings::default(),
            draft: Draft::new(),
            readings: FxHashMap::default(),
        }
    }

    pub fn take_settings(&mut self) -> Settings {
        std::mem::take(&mut self.settings)
    }

    pub fn into_definitions(self) -> Vec<Definition> {
        self.namespaces.definitions
    }

    /// Reads a file and all that it includes.
    pub fn read(&mut self, file: FileId, environment: Environment, sources: &mut Sources) {
        self.blocks.start(environment);
        let mut bookmarks = vec![self.enter(file, sources)];
        while let Some(Bookmark { file, offset, rewound }) = bookmarks.pop() {
            let text = Arc::clone(sources.text(file));
            let mut scanner = Scanner::new(&text, file, offset);
            scanner.rewound = rewound;
            match self.read_until_include(&mut scanner) {
                Some(name) => {
                    bookmarks.push(Bookmark { file, offset: scanner.offset(), rewound: scanner.rewound });
                    let included = self.open_included(scanner.slice(name).trim_matches('"'), name, sources);
                    bookmarks.extend(included.map(|included| self.enter(included, sources)));
                }
                None => self.readings.entry(file).or_default().is_under_way = false,
            }
        }
        self.blocks.finish(self.out);
    }

    fn enter(&mut self, file: FileId, sources: &Sources) -> Bookmark {
        let readings = self.readings.entry(file).or_default();
        if readings.count == 0 {
            sources.check_encoding(file, self.out);
        }
        *readings = Readings { count: readings.count + 1, is_under_way: true };
        Bookmark { file, offset: 0, rewound: 0 }
    }

    fn open_included(&mut self, name: &str, span: Span, sources: &mut Sources) -> Option<FileId> {
        let plain = sources.beside(span.file, name);
        let extended = sources.beside(span.file, &format!("{name}.tdl"));
        let has_extension = name.contains(".tdl")
            || name.contains(".mtr")
            || plain.extension().is_some() && !sources.exists(&extended) && sources.exists(&plain);
        let diagnostic = match sources.open(if has_extension { &plain } else { &extended }) {
            Ok(file) => match self.readings.get(&file) {
                Some(readings) if readings.is_under_way => {
                    Diagnostic::error(format!("`{name}` includes itself"))
                        .at(span, "that file is still being read at this point")
                }
                Some(readings) if readings.count >= MOST_READINGS_OF_A_FILE => Diagnostic::error(format!(
                    "`{name}` is included more than {MOST_READINGS_OF_A_FILE} times"
                ))
                .at(span, "once too often"),
                _ => return Some(file),
            },
            Err(error) if error.is_missing() => {
                Diagnostic::warning(error.to_string()).at(span, "nothing is included")
            }
            Err(error) => Diagnostic::error(error.to_string()).at(span, "included here"),
        };
        self.out.push_once(diagnostic);
        None
    }

    /// Reads statements up to the end of the file, or up to an `:include`, whose file name it gives.
    fn read_until_include(&mut self, scanner: &mut Scanner) -> Option<Span> {
        loop {
            if scanner.rewound / MOST_RESCANS > scanner.text.len() {
                let place = scanner.previous.span;
                self.out.push(
                    Diagnostic::error("too many syntax errors").at(place, "the rest of the file is not read"),
                );
                return None;
            }
            let head = scanner.head();
            let mut included = None;
            match head {
                Head::Definition(name) => self.named_statement(scanner, name, Operator::Define),
                Head::Addendum(name) => self.named_statement(scanner, name, Operator::Add),
                Head::Command(keyword) => included = self.command(scanner, keyword),
                Head::Stray(span) => self.skip_stray_text(scanner, span),
                Head::End => {}
            }
            if let Some(affix) = self.take_directives(scanner) {
                self.out.push(
                    Diagnostic::warning("this affix belongs to no rule").at(affix.span, "it is ignored"),
                );
            }
            if included.is_some() || matches!(head, Head::End) {
                return included;
            }
        }
    }

    fn skip_stray_text(&mut self, scanner: &mut Scanner, span: Span) {
        self.out.push(match scanner.slice(span) {
            "|#" => comments::unmatched_end(span),
            _ => Diagnostic::warning("this text is not a statement")
                .at(span, "ignored from here up to the next statement")
                .note("a definition starts with a name and `:=`, and ends at its first dot outside brackets"),
        });
        recovery::skip_statement(scanner);
    }

    fn named_statement(&mut self, scanner: &mut Scanner, name: Span, operator: Operator) {
        if scanner.slice(name).contains([' ', '\t']) {
            self.out.push(Diagnostic::warning("this name holds a blank").at(name, "all of this is the name"));
        }
        match self.blocks.current() {
            Environment::Configuration => self.setting(scanner, name, operator),
            environment => self.definition(scanner, name, operator, environment),
        }
    }

    fn definition(
        &mut self,
        scanner: &mut Scanner,
        span: Span,
        operator: Operator,
        environment: Environment,
    ) {
        let spelling = scanner.slice(span);
        let name = self.tdl.names.intern(spelling);
        let status = environment.status();
        if environment == Environment::Outside {
            self.out.push_once(
                Diagnostic::warning("this definition is outside every block")
                    .at(span, "it is ignored")
                    .note("put it, or the `:include` of its file, between `:begin :type.` and `:end :type.` or the like"),
            );
        }
        self.draft.reset(match operator {
            Operator::Define => 0,
            Operator::Add => self.namespaces.first_free_tag(environment, name),
        });
        let mut body = Body::new(scanner.text, scanner.file, self.tdl, self.out, &mut self.draft);
        let error = match DefinitionParser::new().parse(&mut body, scanner.tokens()) {
            Ok(()) => self.missing_conjunct(scanner, operator),
            Err(_) if scanner.current.token == Token::End => return self.warn_of_unfinished(span),
            Err(error) => Some(recovery::recover(scanner, &expected(error))),
        };
        let broken = error.is_some();
        if !broken && let Some(warning) = recovery::suspect_docstring(scanner) {
            self.out.push(warning);
        }
        if let Some(error) = error {
            // Such a definition is never interpreted, so a mistake in it does no harm.
            let severity = if status == Status::Other { Severity::Warning } else { Severity::Error };
            self.out.push(Diagnostic { severity, ..error });
            self.draft.terms.clear();
        }
        let docstrings =
            scanner.docstrings.iter().map(|doc| Span { start: doc.start + 3, end: doc.end - 3, ..*doc });
        let docs = docstrings.chain(self.draft.old_docstrings.iter().copied()).collect();
        let mut affix = self.take_directives(scanner);
        if let Some(ignored) = affix.take_if(|_| status != Status::LexRule) {
            self.out.push_once(
                Diagnostic::warning("only a lexical rule can have an affix")
                    .at(ignored.span, "this is ignored, as the status is not `lex-rule`"),
            );
        }
        let terms = self.draft.terms.clone();
        let definition =
            Definition { name, spelling: spelling.into(), span, status, terms, affix, docs, broken };
        match operator {
            Operator::Define => {
                self.namespaces.define(environment, definition, self.draft.tag_count, self.out)
            }
            Operator::Add => self.namespaces.extend(environment, definition, self.draft.tag_count, self.out),
        }
    }

    /// The grammar does not see docstrings, so it lets a conjunct be missing where one could have stood.
    fn missing_conjunct(&self, scanner: &Scanner, operator: Operator) -> Option<Diagnostic> {
        let has_docstring = !scanner.docstrings.is_empty() || !self.draft.old_docstrings.is_empty();
        let is_missing = match self.draft.dangling_and {
            Some(and) => scanner.docstrings.last().is_none_or(|docstring| docstring.start < and.start),
            None => self.draft.terms.is_empty() && !(has_docstring && operator == Operator::Add),
        };
        is_missing.then(|| Diagnostic::error("unexpected `.`").at(scanner.current.span, "expected a value"))
    }

    fn warn_of_unfinished(&mut self, head: Span) {
        self.out.push(
            Diagnostic::warning("the file ends before this statement does")
                .at(head, "the statement is ignored")
                .note("close its brackets and end it with a dot"),
        );
    }

    /// Deals with the warnings and `%` lines that the scanner has passed, and gives the last affix among them.
    fn take_directives(&mut self, scanner: &mut Scanner) -> Option<Affix> {
        if scanner.warnings.is_empty() && scanner.directives.is_empty() {
            return None;
        }
        scanner.warnings.drain(..).for_each(|warning| self.out.push_once(warning));
        let mut last_affix = None;
        for directive in scanner.directives.drain(..) {
            match directive {
                Directive::Affix(affix) => {
                    if let Some(earlier) = last_affix.replace(affix) {
                        self.out.push(
                            Diagnostic::warning("a rule can have only one affix")
                                .at(earlier.span, "this is ignored in favour of a later one"),
                        );
                    }
                }
                Directive::LetterSet(set) => self.declare(set),
                Directive::BadAffix(error) if self.blocks.current().status() != Status::LexRule => {
                    self.out.push_once(Diagnostic { severity: Severity::Warning, ..error });
                }
                Directive::BadAffix(error) | Directive::BadLetterSet(error) => self.out.push(error),
            }
        }
        last_affix
    }

    fn declare(&mut self, set: LetterSet) {
        let Some(earlier) = self.tdl.letter_sets.iter_mut().find(|earlier| earlier.name == set.name) else {
            return self.tdl.letter_sets.push(set);
        };
        if earlier.letters != set.letters {
            self.out.push(
                Diagnostic::warning(format!("the letter set `!{}` is declared again", set.name))
                    .at(set.span, "these letters count, in all rules")
                    .at(earlier.span, "these are dropped"),
            );
        }
        *earlier = set;
    }

    fn setting(&mut self, scanner: &mut Scanner, key: Span, operator: Operator) {
        let Some(spans) = self.words(scanner, key) else { return };
        let words = spans.into_iter().map(|span| Word::new(scanner.slice(span), span)).collect();
        let setting = Setting { key: scanner.slice(key).to_lowercase(), span: key, words };
        match operator {
            Operator::Define => self.settings.set(setting, self.out),
            Operator::Add => self.settings.extend(setting, self.out),
        }
    }

    /// Reads the value of a setting or the arguments of a command.
    fn words(&mut self, scanner: &mut Scanner, head: Span) -> Option<Vec<Span>> {
        let mut body = Body::new(scanner.text, scanner.file, self.tdl, self.out, &mut self.draft);
        match WordsParser::new().parse(&mut body, scanner.word_tokens()) {
            Ok(spans) => return Some(spans),
            Err(_) if scanner.current.token == Token::End => self.warn_of_unfinished(head),
            Err(error) => self.out.push(recovery::recover(scanner, &expected(error))),
        }
        None
    }

    /// Carries out a command. For an `:include` it gives the file name.
    fn command(&mut self, scanner: &mut Scanner, keyword: Span) -> Option<Span> {
        let command = scanner.slice(keyword);
        if ![":begin", ":end", ":include"].contains(&command) {
            self.out.push(
                Diagnostic::warning(format!("unknown command `{command}`"))
                    .at(keyword, "it is ignored")
                    .suggest(command, [":begin", ":end", ":include"]),
            );
            scanner.advance();
            recovery::skip_statement(scanner);
            return None;
        }
        let spans = self.words(scanner, keyword)?;
        let span = keyword.to(spans.last().copied().unwrap_or(keyword));
        let arguments: Vec<_> = spans.iter().map(|&span| scanner.slice(span)).collect();
        match (command, &arguments[..]) {
            (":begin", _) => self.blocks.begin(&arguments, span, self.out),
            (":end", _) => self.blocks.end(&arguments, span, self.out),
            (_, [name]) if name.starts_with('"') && name.len() > 2 => return Some(spans[0]),
            _ => self.out.push(
                Diagnostic::error("this `:include` is malformed").at(span, "expected `:include \"file\".`"),
            ),
        }
        None
    }
}

fn expected<Failure>(error: ParseError<u32, Token, Failure>) -> Expected {
    match error {
        ParseError::UnrecognizedToken { expected, .. } | ParseError::UnrecognizedEof { expected, .. } => {
            expected
        }
        _ => Vec::new(),
    }
}
