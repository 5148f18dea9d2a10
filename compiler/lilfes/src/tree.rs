//! The syntax of one statement. Terms lie side by side in a list, so depth costs no stack.

use std::ops::Range;

/// A place in the text of the statement's file.
pub type Place = Range<usize>;
/// A term's number in its statement.
pub type TermId = usize;

/// The name of a type, or of a feature without its backslash.
pub struct Name {
    pub module: Option<String>,
    pub text: String,
    pub place: Place,
}

pub enum Term {
    Type(Name),
    /// Its name is its text.
    Variable,
    Integer,
    Float,
    String,
    /// A feature and its value; without one, the feature itself.
    Feature(Name, Option<TermId>),
    Both(TermId, TermId),
    /// The items and the tail.
    List(Vec<TermId>, Option<TermId>),
    Goal(Name, Vec<TermId>),
    /// The place of the symbol, and the operands.
    Operator(Place, Vec<TermId>),
}

pub struct FeatureDeclaration {
    pub name: Name,
    pub restriction: Option<Name>,
    pub priority: Option<Place>,
}

pub struct Declaration {
    pub name: Name,
    pub parents: Vec<Name>,
    pub features: Vec<FeatureDeclaration>,
    pub attribute: Option<TermId>,
}

pub enum Form {
    Declaration(Declaration),
    Clause(TermId),
    Directive(TermId),
    Query(TermId),
}

/// The terms of a statement, and the text that they are from.
pub struct Terms<'s> {
    pub source: &'s str,
    pub all: Vec<(Term, Place)>,
}

impl Terms<'_> {
    pub fn add(&mut self, term: Term, place: Place) -> TermId {
        self.all.push((term, place));
        self.all.len() - 1
    }

    /// The name in a token that ends in `suffix` more bytes, after its qualifiers.
    pub fn name(&self, qualifiers: Vec<Place>, token: Place, suffix: usize) -> Name {
        let parts: Vec<String> =
            qualifiers.iter().map(|part| unquoted(&self.source[part.start..part.end - 1], '\'')).collect();
        Name {
            module: (!parts.is_empty()).then(|| parts.join(":")),
            text: unquoted(&self.source[token.start..token.end - suffix], '\''),
            place: qualifiers.first().unwrap_or(&token).start..token.end,
        }
    }

    /// The terms directly within one, in order.
    pub fn parts(&self, term: TermId) -> Vec<TermId> {
        match &self.all[term].0 {
            Term::Feature(_, value) => Vec::from_iter(*value),
            &Term::Both(left, right) => vec![left, right],
            Term::List(items, tail) => items.iter().chain(tail).copied().collect(),
            Term::Goal(_, parts) | Term::Operator(_, parts) => parts.clone(),
            _ => Vec::new(),
        }
    }
}

/// A text without its quotes, if it has any, and with doubled ones made single.
pub fn unquoted(text: &str, quote: char) -> String {
    match text.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote)) {
        Some(inside) => inside.replace(&String::from_iter([quote; 2]), &quote.to_string()),
        None => text.to_owned(),
    }
}

/// The value of an integer token, which wraps around. `None` for an octal one with the digit 8 or 9.
pub fn integer(text: &str) -> Option<i32> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let (radix, digits) = digits
        .strip_prefix("0x")
        .map_or((if digits.starts_with('0') { 8 } else { 10 }, digits), |digits| (16, digits));
    let append =
        |value: u32, digit: char| Some(value.wrapping_mul(radix).wrapping_add(digit.to_digit(radix)?));
    Some((digits.chars().try_fold(0, append)? as i32).wrapping_mul(sign))
}
