//! Parses a pattern into a tree. Escapes and bracket expressions have modules of their own.

use super::RegexError;
use super::assertion::Assertion;
use super::character_set::{CharacterSet, Members};
use super::class::LINE_ENDS;
use super::tree::{Count, Enclosure, Node};
use crate::case::{lower_letter, upper_letter};

/// How deep groups may nest. This bounds every recursion over trees and programs.
pub(super) const MOST_NESTING: usize = 64;

/// Where a pattern comes from. The two differ only in what braces mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// A count may hold blanks, and `\p{L}` is Boost's `[:l:]`, the lower-case letters.
    ChartMapping,
    /// Braces with blanks inside are literal, and `\p{L}` is any letter.
    Repp,
}

/// The tree of `pattern` and the number of its capturing groups.
pub(super) fn parse(pattern: &str, dialect: Dialect) -> Result<(Node, u32), RegexError> {
    let mut parser = Parser {
        pattern,
        rest: pattern,
        dialect,
        flags: Flags::default(),
        groups: 0,
        names: Vec::new(),
        depth: 0,
    };
    let tree = parser.alternatives()?;
    if parser.rest.is_empty() {
        Ok((tree, parser.groups))
    } else {
        Err(RegexError::new(parser.offset(), "this `)` closes no group"))
    }
}

pub(super) struct Parser<'a> {
    pattern: &'a str,
    pub rest: &'a str,
    pub dialect: Dialect,
    flags: Flags,
    /// The number of capturing groups opened so far.
    pub groups: u32,
    pub names: Vec<(&'a str, u32)>,
    depth: usize,
}

/// The state that `(?imsx-imsx)` sets.
#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    anchors_ignore_lines: bool,
    dot_stops_at_lines: bool,
    ignores_blanks: bool,
}

impl<'a> Parser<'a> {
    fn alternatives(&mut self) -> Result<Node, RegexError> {
        let first = self.sequence()?;
        if !self.rest.starts_with('|') {
            return Ok(first);
        }
        let mut branches = vec![first];
        while self.accept("|") {
            branches.push(self.sequence()?);
        }
        Ok(Node::Alternatives(branches))
    }

    fn sequence(&mut self) -> Result<Node, RegexError> {
        let mut parts = Vec::new();
        let mut may_repeat = false;
        loop {
            self.skip_comments();
            let start = self.offset();
            if let Some((least, most)) = self.bounds()? {
                let body = parts.pop().filter(|_| may_repeat);
                let body = body.ok_or_else(|| RegexError::new(start, "there is nothing here to repeat"))?;
                parts.push(self.repeat(least, most, body));
                may_repeat = false;
                continue;
            }
            if self.rest.starts_with(['|', ')']) {
                break;
            }
            if self.accept(r"\Q") {
                let quoted;
                (quoted, self.rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
                parts.extend(quoted.chars().map(|character| self.literal(character)));
                may_repeat |= !quoted.is_empty();
                continue;
            }
            let Some(character) = self.next() else { break };
            let atom = self.atom(character, start)?;
            may_repeat = character == '(' || !matches!(atom, Node::Assert(_));
            parts.push(atom);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Node::Sequence(parts) })
    }

    fn atom(&mut self, character: char, start: usize) -> Result<Node, RegexError> {
        Ok(match character {
            '(' => self.group(start)?,
            '[' => self.bracket(start)?,
            '\\' => self.escape(start)?,
            '^' if self.flags.anchors_ignore_lines => Node::Assert(Assertion::TextStart),
            '^' => Node::Assert(Assertion::LineStart),
            '$' if self.flags.anchors_ignore_lines => Node::Assert(Assertion::TextEnd),
            '$' => Node::Assert(Assertion::LineEnd),
            '.' => {
                let excluded: &[char] = if self.flags.dot_stops_at_lines { &LINE_ENDS } else { &[] };
                let ranges = excluded.iter().map(|&end| (end, end)).collect();
                self.set(Members { ranges, negated: true, ..Members::default() })
            }
            _ => self.literal(character),
        })
    }

    /// Reads a quantifier, if one is next, without its `?` or `+`. A brace that opens none is a literal.
    fn bounds(&mut self) -> Result<Option<(u32, Option<u32>)>, RegexError> {
        for (sign, bounds) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if self.accept(sign) {
                return Ok(Some(bounds));
            }
        }
        let Some(opened) = self.rest.strip_prefix('{') else { return Ok(None) };
        let allows_blanks = self.dialect == Dialect::ChartMapping;
        let after = opened
            .trim_start_matches(|next| matches!(next, '0'..='9' | ',') || (allows_blanks && next == ' '));
        let inside = &opened[..opened.len() - after.len()];
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let most = Some(most.trim()).filter(|most| !most.is_empty()).map(str::parse::<u32>).transpose();
        let (Ok(least), Ok(most), Some(after)) = (least.trim().parse::<u32>(), most, after.strip_prefix('}'))
        else {
            return Ok(None);
        };
        if most.is_some_and(|most| most < least) {
            return Err(RegexError::new(self.offset(), format!("the count `{{{inside}}}` runs backwards")));
        }
        self.rest = after;
        Ok(Some((least, most)))
    }

    fn repeat(&mut self, least: u32, most: Option<u32>, body: Node) -> Node {
        let lazy = self.accept("?");
        let repeat = Node::Repeat(Count { least, most, lazy }, Box::new(body));
        if self.accept("+") { Node::Enclosed(Enclosure::Atomic, Box::new(repeat)) } else { repeat }
    }

    /// Reads what follows the `(` at `start`.
    fn group(&mut self, start: usize) -> Result<Node, RegexError> {
        if !self.accept("?") {
            return self.capture(start);
        }
        if self.accept(">") {
            return Ok(Node::Enclosed(Enclosure::Atomic, Box::new(self.body(start)?)));
        }
        for opener in ["=", "!", "<=", "<!"] {
            if self.accept(opener) {
                let body = self.body(start)?;
                let behind = if opener.starts_with('<') { body.width() } else { Some(0) };
                let behind =
                    behind.ok_or_else(|| RegexError::new(start, "look-behind must have a fixed length"))?;
                return Ok(Node::Enclosed(
                    Enclosure::Look { behind, negated: opener.ends_with('!') },
                    Box::new(body),
                ));
            }
        }
        if let Some(name) = self.delimited("<", '>').or_else(|| self.delimited("'", '\'')) {
            self.names.push((name, self.groups + 1));
            return self.capture(start);
        }
        self.flag_group(start)
    }

    /// Reads `(?flags:body)`, or `(?flags)`, which holds until the end of the enclosing group.
    fn flag_group(&mut self, start: usize) -> Result<Node, RegexError> {
        let outer = self.flags;
        let mut on = true;
        loop {
            match self.next() {
                Some('i') => self.flags.ignores_case = on,
                Some('m') => self.flags.anchors_ignore_lines = !on,
                Some('s') => self.flags.dot_stops_at_lines = !on,
                Some('x') => self.flags.ignores_blanks = on,
                Some('-') if on => on = false,
                Some(')') => return Ok(Node::Sequence(Vec::new())),
                Some(':') => break,
                _ => {
                    let opener = &self.pattern[start..self.offset()];
                    return Err(RegexError::new(
                        start,
                        format!("groups that begin `{opener}` are not supported"),
                    ));
                }
            }
        }
        let body = self.body(start)?;
        self.flags = outer;
        Ok(body)
    }

    fn capture(&mut self, start: usize) -> Result<Node, RegexError> {
        self.groups += 1;
        Ok(Node::Capture(self.groups, Box::new(self.body(start)?)))
    }

    /// Reads up to and including the `)` that closes the group at `start`.
    fn body(&mut self, start: usize) -> Result<Node, RegexError> {
        if self.depth == MOST_NESTING {
            return Err(RegexError::new(start, format!("groups are nested more than {MOST_NESTING} deep")));
        }
        let outer = self.flags;
        self.depth += 1;
        let body = self.alternatives()?;
        self.depth -= 1;
        self.flags = outer;
        if self.accept(")") { Ok(body) } else { Err(RegexError::new(start, "this `(` is never closed")) }
    }

    fn skip_comments(&mut self) {
        loop {
            if self.flags.ignores_blanks {
                self.rest = self.rest.trim_ascii_start();
                if self.accept("#") {
                    self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after);
                    continue;
                }
            }
            if self.delimited("(?#", ')').is_none() {
                return;
            }
        }
    }

    pub fn literal(&self, character: char) -> Node {
        if self.flags.ignores_case && lower_letter(character) != upper_letter(character) {
            self.set(Members { ranges: vec![(character, character)], ..Members::default() })
        } else {
            Node::Character(character)
        }
    }

    pub fn set(&self, members: Members) -> Node {
        Node::Set(CharacterSet::new(Members { ignores_case: self.flags.ignores_case, ..members }))
    }

    pub fn back_reference(&self, group: u32) -> Node {
        Node::BackReference { group, ignores_case: self.flags.ignores_case }
    }

    /// Reads `opener`, some text and `closer`, if all are there, and returns the text.
    pub fn delimited(&mut self, opener: &str, closer: char) -> Option<&'a str> {
        let (inside, after) = self.rest.strip_prefix(opener)?.split_once(closer)?;
        self.rest = after;
        Some(inside)
    }

    pub fn accept(&mut self, wanted: &str) -> bool {
        self.rest.strip_prefix(wanted).map(|after| self.rest = after).is_some()
    }

    pub fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let next = characters.next();
        self.rest = characters.as_str();
        next
    }

    pub fn offset(&self) -> usize {
        self.pattern.len() - self.rest.len()
    }
}
