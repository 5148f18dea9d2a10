//! Reads SimpleMRS, as ACE, the LKB and PyDelphin write it.

use std::collections::HashMap;
use std::fmt;

use crate::{Constraint, Mrs, Predication, Symbol, Value, Variable, VariableId};

/// A text is not a SimpleMRS.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    column: usize,
    expected: String,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {} at character {} of the MRS", self.expected, self.column)
    }
}

impl std::error::Error for ReadError {}

/// Reads one MRS. Surface strings, and links to anything but characters, are skipped.
pub fn read(text: &str) -> Result<Mrs, ReadError> {
    let mut reader = Reader { text, rest: text, mrs: Mrs::default(), ids: HashMap::new() };
    reader.parts()?;
    if reader.rest.trim().is_empty() { Ok(reader.mrs) } else { Err(reader.error("the end")) }
}

struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    mrs: Mrs,
    ids: HashMap<&'a str, VariableId>,
}

impl<'a> Reader<'a> {
    fn parts(&mut self) -> Result<(), ReadError> {
        self.expect("[")?;
        self.span_and_surface()?;
        while !self.accept("]") {
            match self.feature()?.to_ascii_uppercase().as_str() {
                "TOP" | "LTOP" => self.mrs.top = Some(self.variable()?),
                "INDEX" => self.mrs.index = Some(self.variable()?),
                "RELS" => self.mrs.predications = self.list(Self::predication)?,
                "HCONS" => self.mrs.handle_constraints = self.list(Self::constraint)?,
                "ICONS" => self.mrs.individual_constraints = Some(self.list(Self::constraint)?),
                _ => return Err(self.error("TOP, INDEX, RELS, HCONS or ICONS")),
            }
        }
        Ok(())
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T, ReadError>) -> Result<Vec<T>, ReadError> {
        self.expect("<")?;
        std::iter::from_fn(|| (!self.accept(">")).then(|| item(self))).collect()
    }

    fn predication(&mut self) -> Result<Predication, ReadError> {
        self.expect("[")?;
        let predicate = match self.string()? {
            Some(text) => Symbol { text, quoted: true },
            None => Symbol { text: self.bare_predicate()?.to_owned(), quoted: false },
        };
        let (span, mut label, mut arguments) = (self.span_and_surface()?, None, Vec::new());
        while !self.accept("]") {
            match self.feature()? {
                "LBL" => label = Some(self.variable()?),
                role => arguments.push((role.to_owned(), self.value()?)),
            }
        }
        Ok(Predication { predicate, span, label, arguments })
    }

    /// The predicate of an unknown word may hold any character, so only a blank or a final `<...>` ends it.
    fn bare_predicate(&mut self) -> Result<&'a str, ReadError> {
        let word = self.rest.split_ascii_whitespace().next().ok_or_else(|| self.error("a predicate"))?;
        let has_link =
            |at: &usize| word[at + 1..].trim_start_matches(['-', '@']).starts_with(char::is_numeric);
        Ok(self.take(word.rfind('<').filter(has_link).unwrap_or(word.len())))
    }

    fn span_and_surface(&mut self) -> Result<(i32, i32), ReadError> {
        let mut span = None;
        if self.accept("<") {
            let link = self.take(self.rest.find('>').unwrap_or(0));
            self.expect(">")?;
            span = link.split_once(':').and_then(|(from, to)| from.parse().ok().zip(to.parse().ok()));
        }
        self.string()?;
        Ok(span.unwrap_or((-1, -1)))
    }

    fn constraint(&mut self) -> Result<Constraint, ReadError> {
        let (left, relation) = (self.variable()?, self.word("a relation")?.to_owned());
        Ok(Constraint { left, relation, right: self.variable()? })
    }

    fn variable(&mut self) -> Result<VariableId, ReadError> {
        self.value()?.variable().ok_or_else(|| self.error("a variable"))
    }

    fn value(&mut self) -> Result<Value, ReadError> {
        if let Some(text) = self.string()? {
            return Ok(Value::Constant(Symbol { text, quoted: true }));
        }
        let name = self.word("a value")?;
        let sort = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let Some(number) = name[sort.len()..].parse().ok().filter(|_| !sort.is_empty()) else {
            return Ok(Value::Constant(Symbol { text: name.to_owned(), quoted: false }));
        };
        let id = *self.ids.entry(name).or_insert_with(|| {
            self.mrs.variables.push(Variable { sort: sort.to_owned(), number, properties: Vec::new() });
            VariableId(self.mrs.variables.len() - 1)
        });
        if self.accept("[") {
            let mut properties = Vec::new();
            while !self.accept("]") {
                // A word without a colon repeats the sort.
                if let Some(name) = self.word("a property")?.strip_suffix(':') {
                    properties.push((name.to_owned(), self.word("a value")?.to_owned()));
                }
            }
            self.mrs.variables[id.0].properties = properties;
        }
        Ok(Value::Variable(id))
    }

    fn feature(&mut self) -> Result<&'a str, ReadError> {
        self.word("a name and a colon")?.strip_suffix(':').ok_or_else(|| self.error("a colon"))
    }

    fn word(&mut self, expected: &str) -> Result<&'a str, ReadError> {
        self.rest = self.rest.trim_ascii_start();
        let is_end = |letter: char| letter.is_ascii_whitespace() || "[]<>".contains(letter);
        match self.rest.find(is_end).unwrap_or(self.rest.len()) {
            0 => Err(self.error(expected)),
            length => Ok(self.take(length)),
        }
    }

    /// The string that comes next, if one does.
    fn string(&mut self) -> Result<Option<String>, ReadError> {
        if !self.accept("\"") {
            return Ok(None);
        }
        let (mut text, mut letters) = (String::new(), self.rest.chars());
        while let Some(letter) = letters.next() {
            match letter {
                '"' => {
                    self.rest = letters.as_str();
                    return Ok(Some(text));
                }
                '\\' => text.extend(letters.next()),
                _ => text.push(letter),
            }
        }
        Err(self.error("a string with a closing quote"))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn accept(&mut self, mark: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: &str) -> Result<(), ReadError> {
        if self.accept(mark) { Ok(()) } else { Err(self.error(&format!("`{mark}`"))) }
    }

    fn error(&self, expected: &str) -> ReadError {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        ReadError { column, expected: expected.to_owned() }
    }
}
