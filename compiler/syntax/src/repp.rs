//! Reads a tokeniser from REPP files.
//!
//! The first character of a line says what it is; `docs/tokens.md` lists them. Calls are resolved once every file
//! has been read, so a group may be called before it is defined.

use std::path::Path;

use infimum_text::{Action, Piece, Regex, RegexError, Repp, ReppGroupId, ReppPlace, ReppRule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Diagnostic, Diagnostics, FileId, Sources, Span};

const MOST_INCLUSIONS: usize = 200;

/// Reads the tokeniser in `main`. A call `>name` runs the one of `modules` whose file is called `name.*`, if any.
pub fn read(main: FileId, modules: &[FileId], sources: &mut Sources, out: &mut Diagnostics) -> Repp {
    let mut reader = Reader {
        sources,
        out,
        repp: Repp::on_blanks(),
        steps: Vec::new(),
        groups: FxHashMap::default(),
        modules: FxHashMap::default(),
        open_files: Vec::new(),
        inclusions: 0,
        separator: None,
    };
    reader.file(main, ReppGroupId::MAIN);
    for &file in modules {
        let file_name = file_name(reader.sources.path(file));
        let name = file_name.split('.').next().unwrap_or_default().to_owned();
        let group = *reader.modules.entry(name).or_insert_with(|| reader.repp.add_group());
        reader.file(file, group);
    }
    let separator = reader.separator;
    let mut repp = reader.finish();
    // Grammars depend on this: Jacy's tokeniser has no other way to drop the final full stop.
    repp.set_keeps_trailing_text(false);
    match separator {
        None => {
            let first_line = sources.text(main).lines().next().map_or(0, str::len);
            out.push(
                Diagnostic::error("the tokeniser does not say what separates tokens")
                    .at(Span::new(main, 0..first_line), "in this file")
                    .note(r"to cut at blanks, add the line `:[ \t]+`"),
            );
        }
        Some(span) if out.errors() == 0 && drops_last_word(&repp) => out.push(
            Diagnostic::warning("the tokeniser drops the last word of a line")
                .at(span, "only text that is followed by this separator becomes a token")
                .note(r"to keep it, add a rule that rewrites `^(.+)$` to `\1` and a blank"),
        ),
        Some(_) => {}
    }
    repp
}

fn drops_last_word(repp: &Repp) -> bool {
    let is_dropped = |line| repp.tokenize(line).is_ok_and(|tokens| tokens.is_empty());
    is_dropped("word") && !is_dropped("word ")
}

struct Reader<'a> {
    sources: &'a mut Sources,
    out: &'a mut Diagnostics,
    repp: Repp,
    steps: Vec<Step>,
    /// Numbered groups, by the module or group that they are defined in and their number.
    groups: FxHashMap<(ReppGroupId, String), ReppGroupId>,
    modules: FxHashMap<String, ReppGroupId>,
    /// The chain of inclusions that leads to the current file.
    open_files: Vec<FileId>,
    inclusions: usize,
    /// The last line that gave a separator.
    separator: Option<Span>,
}

/// A rule or a call, and the group that it belongs to.
struct Step {
    group: ReppGroupId,
    place: ReppPlace,
    kind: StepKind,
}

enum StepKind {
    Rule(Box<Action>),
    Call(String, Span),
}

/// A stretch of a file.
#[derive(Clone, Copy)]
struct Field<'a> {
    text: &'a str,
    file: FileId,
    start: usize,
}

impl Field<'_> {
    fn span(self) -> Span {
        Span::new(self.file, self.start..self.start + self.text.len())
    }

    fn split_at(self, offset: usize) -> (Self, Self) {
        let (before, after) = self.text.split_at(offset);
        (Field { text: before, ..self }, Field { text: after, start: self.start + offset, ..self })
    }

    fn split_first(self) -> (Self, Self) {
        self.split_at(self.text.ceil_char_boundary(1))
    }

    /// Splits before the first `delimiter`, or at the end.
    fn split_before(self, delimiter: impl Fn(char) -> bool) -> (Self, Self) {
        self.split_at(self.text.find(delimiter).unwrap_or(self.text.len()))
    }
}

impl Reader<'_> {
    /// Adds the lines of `file` to the group `outermost`.
    fn file(&mut self, file: FileId, outermost: ReppGroupId) {
        self.sources.check_encoding(file, self.out);
        self.open_files.push(file);
        let name = self.repp.add_file(file_name(self.sources.path(file)));
        let contents = self.sources.text(file).clone();
        let mut open_groups: Vec<(ReppGroupId, Span)> = Vec::new();
        let mut start = 0;
        for (text, number) in contents.split('\n').zip(1..) {
            let line = Field { text, file, start };
            start += text.len() + 1;
            let group = open_groups.last().map_or(outermost, |&(group, _)| group);
            match text.strip_prefix('#').map(str::trim) {
                Some("") if open_groups.pop().is_some() => {}
                Some("") => {
                    self.error("this `#` closes no group", line.span(), "no group is open in this file")
                }
                Some(label) => {
                    if !is_number(label) {
                        self.error(
                            "a group must be named by a number",
                            line.span(),
                            "comments begin with `;`",
                        );
                    }
                    let inner =
                        self.groups.entry((group, label.into())).or_insert_with(|| self.repp.add_group());
                    open_groups.push((*inner, line.span()));
                }
                None => self.line(line, group, ReppPlace { file: name, line: number }),
            }
        }
        for (_, span) in open_groups {
            self.error("this group is never closed", span, "end it with a line that holds only `#`");
        }
        self.open_files.pop();
    }

    fn line(&mut self, line: Field, group: ReppGroupId, place: ReppPlace) {
        let (operator, operands) = line.split_first();
        let (operand, rest) = operands.split_before(|character| character == '\t');
        let kind = match operator.text {
            "!" => self.rewrite(line, operand, rest).map(|action| StepKind::Rule(Box::new(action))),
            "=" => self.pattern(operand).map(|pattern| StepKind::Rule(Box::new(Action::Mask(pattern)))),
            ">" => Some(StepKind::Call(operand.text.into(), line.span())),
            ":" => {
                self.separator = Some(line.span());
                if let Some(separator) = self.pattern(operand) {
                    self.repp.set_separator(separator, place);
                }
                None
            }
            "<" => {
                self.include(operand.text.trim(), line.span(), group);
                None
            }
            ";" | "@" => None,
            _ if line.text.trim().is_empty() => None,
            _ => {
                self.warn(
                    "this line is ignored",
                    operator.span(),
                    "a REPP line begins with one of `;@:!=<>#`",
                );
                None
            }
        };
        self.steps.extend(kind.map(|kind| Step { group, place, kind }));
    }

    fn rewrite(&mut self, line: Field, pattern: Field, rest: Field) -> Option<Action> {
        if rest.text.is_empty() {
            self.error("this rule has no replacement", line.span(), "a tab must follow the pattern");
            return None;
        }
        let pattern = self.pattern(pattern)?;
        let (_, replacement) = rest.split_before(|character| character != '\t');
        let pieces = self.replacement(replacement, pattern.groups());
        Some(Action::Rewrite(pattern, pieces))
    }

    fn pattern(&mut self, pattern: Field) -> Option<Regex> {
        let report = |error: &RegexError| {
            let (culprit, _) = pattern.split_at(error.offset()).1.split_first();
            self.error("this pattern is not a valid regular expression", culprit.span(), &error.to_string());
        };
        Regex::anywhere(pattern.text).inspect_err(report).ok()
    }

    fn replacement(&mut self, mut rest: Field, groups: usize) -> Vec<Piece> {
        let mut pieces = Vec::new();
        while !rest.text.is_empty() {
            let part;
            (part, rest) = match rest.text.starts_with('\\') {
                true => rest.split_at(rest.text.ceil_char_boundary(2)),
                false => rest.split_before(|character| character == '\\'),
            };
            let escaped = part.text.strip_prefix('\\').filter(|escaped| !escaped.is_empty());
            match escaped.map(|escaped| (escaped, escaped.parse::<u8>())) {
                None => pieces.push(Piece::Literal(part.text.into())),
                Some((_, Ok(group))) if usize::from(group) <= groups => pieces.push(Piece::Group(group)),
                Some((_, Ok(group))) => {
                    self.warn(
                        &format!("the pattern has no group {group}"),
                        part.span(),
                        "this inserts nothing",
                    );
                }
                Some((escaped, Err(_))) => {
                    let label = format!("this inserts `{escaped}`");
                    self.warn(
                        "a backslash in a replacement must be followed by a digit",
                        part.span(),
                        &label,
                    );
                    pieces.push(Piece::Literal(escaped.into()));
                }
            }
        }
        pieces
    }

    fn include(&mut self, name: &str, span: Span, group: ReppGroupId) {
        self.inclusions += 1;
        let problem = match self.sources.open(&self.sources.beside(span.file, name)) {
            Err(error) => error.to_string(),
            Ok(file) if self.open_files.contains(&file) => format!("`{name}` includes itself"),
            Ok(_) if self.inclusions > MOST_INCLUSIONS => {
                format!("more than {MOST_INCLUSIONS} files are included")
            }
            Ok(file) => return self.file(file, group),
        };
        self.error(&problem, span, "included here");
    }

    /// Resolves the calls and hands every rule to the tokeniser.
    fn finish(mut self) -> Repp {
        let mut callees = FxHashMap::<ReppGroupId, Vec<ReppGroupId>>::default();
        for Step { group, place, kind } in std::mem::take(&mut self.steps) {
            let action = match kind {
                StepKind::Rule(action) => *action,
                StepKind::Call(name, span) => {
                    let Some(callee) = self.callee(group, &name, span) else { continue };
                    if leads_to(&callees, callee, group) {
                        self.error("this call never returns", span, &format!("`{name}` leads back here"));
                        continue;
                    }
                    callees.entry(group).or_default().push(callee);
                    if is_number(&name) { Action::Iterate(callee) } else { Action::Call(callee) }
                }
            };
            self.repp.add_rule(group, ReppRule { action, place });
        }
        self.repp
    }

    /// A call to a module that is not listed is no mistake: that is how modules are switched off.
    fn callee(&mut self, caller: ReppGroupId, name: &str, span: Span) -> Option<ReppGroupId> {
        if name.is_empty() || name != name.trim() {
            self.warn("this call does nothing", span, "a name must follow `>`, with no blanks around it");
            return None;
        }
        if !is_number(name) {
            return self.modules.get(name).copied();
        }
        let callee = self.groups.get(&(caller, name.into())).copied();
        if callee.is_none() {
            let label = format!("no group {name} is defined directly within the same module or group");
            self.warn("this call does nothing", span, &label);
        }
        callee
    }

    fn error(&mut self, message: &str, span: Span, label: &str) {
        self.out.push(Diagnostic::error(message).at(span, label));
    }

    fn warn(&mut self, message: &str, span: Span, label: &str) {
        self.out.push(Diagnostic::warning(message).at(span, label));
    }
}

fn leads_to(callees: &FxHashMap<ReppGroupId, Vec<ReppGroupId>>, from: ReppGroupId, to: ReppGroupId) -> bool {
    let mut reached = FxHashSet::from_iter([from]);
    let mut pending = vec![from];
    while let Some(group) = pending.pop() {
        pending.extend(callees.get(&group).into_iter().flatten().filter(|&&callee| reached.insert(callee)));
    }
    reached.contains(&to)
}

fn is_number(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_digit())
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
