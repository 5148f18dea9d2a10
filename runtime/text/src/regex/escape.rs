//! Parses what follows a backslash.

use super::RegexError;
use super::assertion::Assertion;
use super::character_set::Members;
use super::class::Class;
use super::parse::{Dialect, Parser};
use super::tree::Node;

/// Something that stands for one character, inside brackets or out.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Character(char),
    Class { class: Class, negated: bool },
}

impl Item {
    pub fn add_to(self, members: &mut Members) {
        match self {
            Self::Character(character) => members.ranges.push((character, character)),
            Self::Class { class, negated: false } => members.classes.push(class),
            Self::Class { class, negated: true } => members.complements.push(class),
        }
    }
}

impl<'a> Parser<'a> {
    /// Reads the escape whose backslash is at `start`, outside brackets.
    pub fn escape(&mut self, start: usize) -> Result<Node, RegexError> {
        let letter = self.escaped_letter(start)?;
        Ok(match letter {
            'A' | '`' => Node::Assert(Assertion::TextStart),
            'z' | '\'' => Node::Assert(Assertion::TextEnd),
            'Z' => Node::Assert(Assertion::LastLineEnd),
            'b' => Node::Assert(Assertion::WordBoundary),
            'B' => Node::Assert(Assertion::NoWordBoundary),
            '<' => Node::Assert(Assertion::WordStart),
            '>' => Node::Assert(Assertion::WordEnd),
            '1'..='9' => self.reference(letter.encode_utf8(&mut [0; 4]), start)?,
            'g' | 'k' => {
                let name = self.delimited("{", '}').or_else(|| self.delimited("<", '>'));
                let name = name.unwrap_or_else(|| self.digits(10, usize::MAX));
                self.reference(name, start)?
            }
            'C' | 'G' | 'K' | 'N' | 'R' | 'X' => {
                return Err(RegexError::new(start, format!("`\\{letter}` is not supported")));
            }
            _ => match self.escaped_item(letter, start)? {
                Item::Character(character) => self.literal(character),
                class => {
                    let mut members = Members::default();
                    class.add_to(&mut members);
                    self.set(members)
                }
            },
        })
    }

    pub fn escaped_letter(&mut self, start: usize) -> Result<char, RegexError> {
        self.next().ok_or_else(|| RegexError::new(start, "the pattern ends within an escape"))
    }

    /// Reads the rest of an escape that stands for one character. An unknown letter stands for itself.
    pub fn escaped_item(&mut self, letter: char, start: usize) -> Result<Item, RegexError> {
        let negated = letter.is_ascii_uppercase();
        if let Some(class) = Class::named(letter.encode_utf8(&mut [0; 4])) {
            return Ok(Item::Class { class, negated });
        }
        let code = match letter {
            'p' | 'P' => return Ok(Item::Class { class: self.property(start)?, negated }),
            'a' => Some(0x07),
            'b' => Some(0x08),
            't' => Some(0x09),
            'n' => Some(0x0a),
            'f' => Some(0x0c),
            'r' => Some(0x0d),
            'e' => Some(0x1b),
            'c' => Some(u32::from(self.escaped_letter(start)?) % 32),
            '0' => Some(u32::from_str_radix(self.digits(8, 3), 8).unwrap_or(0)),
            'x' => {
                u32::from_str_radix(self.delimited("{", '}').unwrap_or_else(|| self.digits(16, 2)), 16).ok()
            }
            _ => Some(letter.into()),
        };
        let character = code.and_then(char::from_u32);
        character
            .map(Item::Character)
            .ok_or_else(|| RegexError::new(start, "this is not the code of a character"))
    }

    fn property(&mut self, start: usize) -> Result<Class, RegexError> {
        let (name, prefers_unicode) = match self.delimited("{", '}') {
            Some(name) => (name.to_owned(), self.dialect == Dialect::Repp),
            None => (self.escaped_letter(start)?.to_string(), false),
        };
        let (boost, unicode) = (Class::named(&name), Class::category(&name));
        let class = if prefers_unicode { unicode.or(boost) } else { boost.or(unicode) };
        class.ok_or_else(|| RegexError::new(start, format!("there is no character class `{name}`")))
    }

    /// A reference to an earlier group by its name, its number, or a negative number that counts back.
    fn reference(&self, name: &str, start: usize) -> Result<Node, RegexError> {
        let group = match name.parse::<i32>() {
            Ok(number) if number < 0 => (self.groups + 1).checked_add_signed(number),
            Ok(number) => Some(number.unsigned_abs()),
            Err(_) => self.names.iter().find(|(known, _)| *known == name).map(|&(_, group)| group),
        };
        let group = group.filter(|group| (1..=self.groups).contains(group));
        group
            .map(|group| self.back_reference(group))
            .ok_or_else(|| RegexError::new(start, format!("no group `{name}` comes before this reference")))
    }

    fn digits(&mut self, radix: u32, most: usize) -> &'a str {
        let digits;
        (digits, self.rest) =
            self.rest.split_at(self.rest.chars().take(most).take_while(|next| next.is_digit(radix)).count());
        digits
    }
}
