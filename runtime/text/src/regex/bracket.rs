//! Parses bracket expressions.
//!
//! Brackets do not nest. A `]` that comes first is a member, and so are a `[` that opens no `[:class:]` and a
//! `-` that joins no two characters.

use super::RegexError;
use super::assertion::Assertion;
use super::character_set::Members;
use super::class::Class;
use super::escape::Item;
use super::parse::Parser;
use super::tree::Node;

impl Parser<'_> {
    /// Reads what follows the `[` at `start`.
    pub fn bracket(&mut self, start: usize) -> Result<Node, RegexError> {
        for (spelling, assertion) in [("[:<:]]", Assertion::WordStart), ("[:>:]]", Assertion::WordEnd)] {
            if self.accept(spelling) {
                return Ok(Node::Assert(assertion));
            }
        }
        let mut members = Members { negated: self.accept("^"), ..Members::default() };
        loop {
            let item_start = self.offset();
            match self.bracket_item(start)? {
                Item::Character(first) if !self.rest.starts_with("-]") && self.accept("-") => {
                    match self.range_end(start)? {
                        Item::Character(last) if first <= last => members.ranges.push((first, last)),
                        _ => {
                            return Err(RegexError::new(item_start, "a range must end in a later character"));
                        }
                    }
                }
                item => item.add_to(&mut members),
            }
            if self.accept("]") {
                return Ok(self.set(members));
            }
        }
    }

    /// At the end of a range, a class escape such as `\d` stands for its letter.
    fn range_end(&mut self, bracket_start: usize) -> Result<Item, RegexError> {
        let letter = self.rest.strip_prefix('\\').and_then(|escaped| escaped.chars().next());
        Ok(match (self.bracket_item(bracket_start)?, letter) {
            (Item::Class { .. }, Some(letter)) => Item::Character(letter),
            (item, _) => item,
        })
    }

    fn bracket_item(&mut self, bracket_start: usize) -> Result<Item, RegexError> {
        let start = self.offset();
        match self.next() {
            None => Err(RegexError::new(bracket_start, "this `[` is never closed")),
            Some('\\') => {
                let letter = self.escaped_letter(start)?;
                self.escaped_item(letter, start)
            }
            Some('[') => Ok(self.inner_bracket(start)?.unwrap_or(Item::Character('['))),
            Some(character) => Ok(Item::Character(character)),
        }
    }

    /// Reads the rest of `[:class:]`, `[:^class:]` or `[.c.]`, if one of them is next.
    fn inner_bracket(&mut self, start: usize) -> Result<Option<Item>, RegexError> {
        if let Some(mut inside) = self.rest.strip_prefix('.').map(str::chars)
            && let Some(character) = inside.next()
            && let Some(after) = inside.as_str().strip_prefix(".]")
        {
            self.rest = after;
            return Ok(Some(Item::Character(character)));
        }
        let Some((name, after)) = self.rest.strip_prefix(':').and_then(|inside| inside.split_once(':'))
        else {
            return Ok(None);
        };
        let Some(after) = after.strip_prefix(']') else { return Ok(None) };
        self.rest = after;
        let plain = name.strip_prefix('^');
        match Class::named(plain.unwrap_or(name)) {
            Some(class) => Ok(Some(Item::Class { class, negated: plain.is_some() })),
            None => Err(RegexError::new(start, format!("there is no character class `{name}`"))),
        }
    }
}
