//! Reads the lines that start with `%`: affix patterns and letter sets.
//!
//! They are not made of TDL tokens: quotes, brackets and `;` are ordinary letters in them.

use infimum_text::lower_letter;
use rustc_hash::FxHashSet;

use super::comments::line_end;
use super::{Affix, Letter, LetterSet, Tdl};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::sources::{FileId, Span};

/// A line that starts with `%`.
pub enum Directive {
    Affix(Affix),
    LetterSet(LetterSet),
    /// A faulty affix, which only matters in a lexical rule.
    BadAffix(Diagnostic),
    BadLetterSet(Diagnostic),
}

/// Whether `text` starts with a directive that need not be the first thing on its line.
pub fn is_known(text: &str) -> bool {
    let is_affix = |rest: &str| rest.trim_ascii_start().starts_with('(');
    text.starts_with("%(")
        || ["%prefix", "%suffix"].iter().any(|word| text.strip_prefix(word).is_some_and(is_affix))
}

/// Reads the directive whose `%` is at `start`, and gives the offset after it.
pub fn read(text: &str, file: FileId, start: usize) -> (Directive, usize) {
    let mut cursor = Cursor { text, file, offset: start };
    let directive = if cursor.eat("%(") {
        cursor.letter_set(start).map_or_else(Directive::BadLetterSet, Directive::LetterSet)
    } else {
        cursor.affix(start).map_or_else(Directive::BadAffix, Directive::Affix)
    };
    match directive {
        Directive::Affix(_) | Directive::LetterSet(_) => (directive, cursor.offset),
        _ => (directive, line_end(text, cursor.offset)),
    }
}

struct Cursor<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
}

/// A character, and whether a backslash came before it.
type Written = (char, bool);

impl Cursor<'_> {
    fn affix(&mut self, start: usize) -> Result<Affix, Diagnostic> {
        let prefix = self.eat("%prefix");
        if !prefix && !self.eat("%suffix") || !is_known(&self.text[start..]) {
            return Err(Diagnostic::error("this line starts with `%` but is no affix or letter set")
                .at(Span::new(self.file, start..line_end(self.text, start)), "not understood")
                .note("an affix is written `%suffix (* s) (y ies)` or `%prefix (* un)`; a comment starts with `;`"));
        }
        let mut pairs = Vec::new();
        while self.eat_after_space("(") {
            let opening = self.offset - 1;
            let mut written = Vec::new();
            while !self.eat(")") {
                written.push(self.character().ok_or_else(|| {
                    Diagnostic::error("this affix pattern is not closed")
                        .at(self.since(opening), "expected `)`")
                })?);
            }
            let Some((stem, form)) = split_at_blank(&written) else {
                return Err(Diagnostic::error("this affix pattern has only one side")
                    .at(self.since(opening), "expected what the stem has, a blank, and what the form has")
                    .note("write `*` for nothing, as in `(* s)`"));
            };
            pairs.push((pattern(stem), pattern(form)));
        }
        Ok(Affix { prefix, pairs, span: self.since(start) })
    }

    fn letter_set(&mut self, start: usize) -> Result<LetterSet, Diagnostic> {
        if self.eat_after_space("wild-card") {
            return Err(Diagnostic::error("wild-cards are not supported")
                .at(self.since(start), "only letter sets can be declared")
                .note("declare `%(letter-set (!x ...))` and write `!x` in the patterns"));
        }
        let (name, mut letters) = self.name_and_letters().ok_or_else(|| {
            Diagnostic::error("this letter set is malformed").at(
                Span::new(self.file, start..line_end(self.text, start)),
                "expected `%(letter-set (!x abc))`",
            )
        })?;
        letters.sort_unstable();
        letters.dedup();
        Ok(LetterSet { name, letters, span: self.since(start) })
    }

    fn name_and_letters(&mut self) -> Option<(char, Vec<char>)> {
        (self.eat_after_space("letter-set") && self.eat_after_space("(!")).then_some(())?;
        let (name, _) = self.character()?;
        self.character().filter(is_blank)?;
        let mut written = Vec::new();
        while !self.eat_end_of_letter_set() {
            written.push(self.character()?);
        }
        Some((name, trim(&written).iter().map(|&(letter, _)| lower_letter(letter)).collect()))
    }

    /// A `)` is a letter unless it is the first of the last two in its word.
    fn eat_end_of_letter_set(&mut self) -> bool {
        let start = self.offset;
        let is_end = self.eat(")")
            && self.eat_after_space(")")
            && self.rest().bytes().next().is_none_or(|byte| byte <= b' ' || byte == b';');
        if !is_end {
            self.offset = start;
        }
        is_end
    }

    /// The next character of the line.
    fn character(&mut self) -> Option<Written> {
        let escaped = self.eat("\\");
        let character = self.rest().chars().next().filter(|&character| character != '\n')?;
        self.offset += character.len_utf8();
        Some((character, escaped))
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected);
        self.offset += if found { expected.len() } else { 0 };
        found
    }

    fn eat_after_space(&mut self, expected: &str) -> bool {
        let after = self.rest().trim_ascii_start().strip_prefix(expected).map(str::len);
        self.offset = after.map_or(self.offset, |length| self.text.len() - length);
        after.is_some()
    }

    fn rest(&self) -> &str {
        &self.text[self.offset..]
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.offset)
    }
}

fn is_blank(written: &Written) -> bool {
    matches!(written, (' ' | '\t', false))
}

fn trim(written: &[Written]) -> &[Written] {
    let start = written.iter().take_while(|written| is_blank(written)).count();
    let end = written.iter().rposition(|written| !is_blank(written)).map_or(start, |last| last + 1);
    &written[start..end]
}

fn split_at_blank(written: &[Written]) -> Option<(&[Written], &[Written])> {
    let (stem, form) = written.split_at(written.iter().position(is_blank)?);
    Some((stem, trim(form)))
}

fn pattern(mut written: &[Written]) -> Vec<Letter> {
    let mut letters = Vec::new();
    loop {
        let (letter, rest) = match written {
            [] => return letters,
            [('*', false)] if letters.is_empty() => return letters,
            [('!', false), (name, _), rest @ ..] => (Letter::Set(*name), rest),
            [(letter, _), rest @ ..] => (Letter::Char(lower_letter(*letter)), rest),
        };
        letters.push(letter);
        written = rest;
    }
}

/// Warns of each letter set that an affix uses but no line declares, and drops the pairs that use it.
pub fn drop_pairs_with_undefined_sets(tdl: &mut Tdl, out: &mut Diagnostics) {
    let defined: FxHashSet<char> = tdl.letter_sets.iter().map(|set| set.name).collect();
    for affix in tdl.definitions.iter_mut().filter_map(|definition| definition.affix.as_mut()) {
        affix.pairs.retain(|(stem, form)| {
            let undefined = stem.iter().chain(form).find_map(|&letter| match letter {
                Letter::Set(name) if !defined.contains(&name) => Some(name),
                _ => None,
            });
            if let Some(name) = undefined {
                out.push_once(
                    Diagnostic::warning(format!("there is no letter set `!{name}`"))
                        .at(affix.span, "the patterns that use it never match")
                        .note(format!(
                            "declare it with `%(letter-set (!{name} ...))`, or write `\\!` for the mark"
                        )),
                );
            }
            undefined.is_none()
        });
    }
}
