//! Reads and writes a token lattice in YY format.
//!
//! A line is a sequence of `(id, start, end, <from:to>, path, "form" "surface", ipos, "rule", "TAG" 0.5)`.
//! The character span, the surface string and the tags are optional; paths, rules and tags may repeat.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;

use crate::{TextError, Token};

/// Reads one line of YY input. A blank line has no tokens.
///
/// The lattice must be acyclic, with one first and one last vertex. Tokens keep their order; vertices are
/// renumbered densely from 0 so that every token ends after it starts.
pub fn read_yy(line: &str) -> Result<Vec<Token>, TextError> {
    let mut reader = Reader { line, rest: line };
    let mut tokens = Vec::new();
    let mut offsets = Vec::new();
    while reader.peek().is_some() {
        offsets.push(reader.offset());
        tokens.push(reader.token()?);
    }
    renumber_vertices(&mut tokens).map_err(|(token, problem)| reader.error_at(offsets[token], problem))?;
    Ok(tokens)
}

/// Writes tokens as one line of YY input.
pub fn write_yy(tokens: &[Token]) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    let write = |token: &Token| {
        let Token { id, start, end, from, to, form, rules, tags } = token;
        let rules = match rules.is_empty() {
            true => quoted("null"),
            false => rules.iter().map(|rule| quoted(rule)).collect::<Vec<_>>().join(" "),
        };
        let comma = if tags.is_empty() { "" } else { "," };
        let tags: String =
            tags.iter().map(|(tag, probability)| format!(" {} {probability}", quoted(tag))).collect();
        format!("({id}, {start}, {end}, <{from}:{to}>, 1, {}, 0, {rules}{comma}{tags})", quoted(form))
    };
    tokens.iter().map(write).collect::<Vec<_>>().join(" ")
}

struct Reader<'a> {
    line: &'a str,
    rest: &'a str,
}

impl Reader<'_> {
    fn token(&mut self) -> Result<Token, TextError> {
        self.expect('(')?;
        let id = self.number_before(',', "a token identifier")?;
        let start = self.number_before(',', "a start vertex")?;
        let end = self.number_before(',', "an end vertex")?;
        let (mut from, mut to) = (-1, -1);
        if self.accept('<') {
            from = self.number_before(':', "a character position")?;
            to = self.number_before('>', "a character position")?;
            self.expect(',')?;
        }
        self.number::<i64>("a path number")?;
        while self.peek().is_some_and(|next| next.is_ascii_digit()) {
            self.number::<i64>("a path number")?;
        }
        self.expect(',')?;
        let form = self.string()?;
        if self.peek() == Some('"') {
            self.string()?;
        }
        self.expect(',')?;
        self.number_before::<i64>(',', "an inflection position")?;
        let mut rules = vec![self.string()?];
        while self.peek() == Some('"') {
            rules.push(self.string()?);
        }
        rules.retain(|rule| rule != "null");
        let mut tags = Vec::new();
        if self.accept(',') {
            while self.peek() == Some('"') {
                tags.push((self.string()?, format!("{:.6}", self.number::<f64>("a probability")?)));
            }
        }
        self.expect(')')?;
        Ok(Token { id, start, end, from, to, form, rules, tags })
    }

    fn string(&mut self) -> Result<String, TextError> {
        self.expect('"')?;
        let mut text = String::new();
        let mut characters = self.rest.chars();
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.rest = characters.as_str();
                    return Ok(text);
                }
                '\\' => text.extend(characters.next()),
                _ => text.push(character),
            }
        }
        Err(self.error_at(self.offset() - 1, "this string is never closed".into()))
    }

    fn number<T: FromStr>(&mut self, what: &str) -> Result<T, TextError> {
        self.peek();
        let after =
            self.rest.trim_start_matches(|next| matches!(next, '0'..='9' | '+' | '-' | '.' | 'e' | 'E'));
        let spelling = &self.rest[..self.rest.len() - after.len()];
        match spelling.parse() {
            Ok(number) => {
                self.rest = after;
                Ok(number)
            }
            Err(_) if spelling.is_empty() => Err(self.expected(what)),
            Err(_) => Err(self.error_at(self.offset(), format!("expected {what}, found `{spelling}`"))),
        }
    }

    fn number_before<T: FromStr>(&mut self, delimiter: char, what: &str) -> Result<T, TextError> {
        let number = self.number(what)?;
        self.expect(delimiter)?;
        Ok(number)
    }

    /// Skips blanks and shows the next character.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.chars().next()
    }

    fn accept(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        if found {
            self.rest = &self.rest[wanted.len_utf8()..];
        }
        found
    }

    fn expect(&mut self, wanted: char) -> Result<(), TextError> {
        if self.accept(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    fn expected(&mut self, what: &str) -> TextError {
        let found = self.peek().map_or("the end of the line".into(), |next| format!("`{next}`"));
        self.error_at(self.offset(), format!("expected {what}, found {found}"))
    }

    fn offset(&self) -> usize {
        self.line.len() - self.rest.len()
    }

    fn error_at(&self, offset: usize, problem: String) -> TextError {
        TextError::lattice(self.line[..offset].chars().count() + 1, problem)
    }
}

/// Numbers the vertices in topological order, preferring the order of their own numbers.
/// An error holds the index of a token that shows the problem.
fn renumber_vertices(tokens: &mut [Token]) -> Result<(), (usize, String)> {
    let mut names: Vec<u32> = tokens.iter().flat_map(|token| [token.start, token.end]).collect();
    names.sort_unstable();
    names.dedup();
    let vertex = |name: u32| names.partition_point(|&other| other < name);
    let edges: Vec<(usize, usize)> =
        tokens.iter().map(|token| (vertex(token.start), vertex(token.end))).collect();
    let mut successors = vec![Vec::new(); names.len()];
    let mut waiting = vec![0_usize; names.len()];
    for &(start, end) in &edges {
        successors[start].push(end);
        waiting[end] += 1;
    }

    let (mut first, mut last) = (None, None);
    for (token, &(start, end)) in edges.iter().enumerate() {
        let two = |which: &str, one: usize, other: usize| {
            (token, format!("the lattice has two {which} vertices, {} and {}", names[one], names[other]))
        };
        if waiting[start] == 0 && *first.get_or_insert(start) != start {
            return Err(two("first", first.unwrap_or(start), start));
        }
        if successors[end].is_empty() && *last.get_or_insert(end) != end {
            return Err(two("last", last.unwrap_or(end), end));
        }
    }

    let mut numbers = vec![None; names.len()];
    let mut ready: BinaryHeap<_> = first.into_iter().map(Reverse).collect();
    for number in 0_u32.. {
        let Some(Reverse(vertex)) = ready.pop() else { break };
        numbers[vertex] = Some(number);
        for &successor in &successors[vertex] {
            waiting[successor] -= 1;
            if waiting[successor] == 0 {
                ready.push(Reverse(successor));
            }
        }
    }
    for (index, (token, &(start, end))) in tokens.iter_mut().zip(&edges).enumerate() {
        (token.start, token.end) = numbers[start]
            .zip(numbers[end])
            .ok_or_else(|| (index, format!("vertex {} lies on or after a cycle", names[end])))?;
    }
    Ok(())
}
