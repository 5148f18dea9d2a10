//! Chart mapping (Adolphs and others, 2008): rules that rewrite a lattice. Token mapping and lexical
//! filtering both consist of them.
//!
//! Every input and context item of every rule is a *pattern* with a marker bit. One read program gives each
//! edge the markers of the patterns that it may fit, so a rule is passed over at once unless the lattice has
//! a marked edge for each of its items.

use infimum_machine::code::ProgramId;
use infimum_machine::{Address, Failed, Signature, Structure, StructureId, TypeId, Unifier};
use infimum_text::Regex;
use serde::{Deserialize, Serialize};

use crate::strings::Strings;
use crate::{FeaturePath, Grammar, Status};

/// Rules in the order in which they run.
#[derive(Default, Serialize, Deserialize)]
pub struct Mapping {
    /// The rules.
    pub rules: Vec<MappingRule>,
    /// The regular expressions of all of them.
    pub regexes: Vec<Regex>,
    /// Marks the patterns that a structure may fit.
    pub read: ProgramId,
    /// The markers of all patterns.
    pub patterns: Vec<u64>,
}

/// One rule. Its *items* are the inputs, then the contexts, then the outputs.
#[derive(Debug, Serialize, Deserialize)]
pub struct MappingRule {
    /// Its name.
    pub name: String,
    /// A tuple of the items.
    pub structure: StructureId,
    /// The number of inputs.
    pub inputs: usize,
    /// The number of inputs and contexts.
    pub matched: usize,
    /// The number of outputs.
    pub outputs: usize,
    /// The marker of the first item; those of the other matched items follow.
    pub first_marker: usize,
    /// Whether no two matched items share a value.
    pub independent: bool,
    /// What the strings in matched items must look like.
    pub tests: Vec<RegexTest>,
    /// Where the items stand.
    pub positions: Vec<Position>,
    /// The strings of outputs that are made from captures.
    pub substitutions: Vec<Substitution>,
    /// The rule to go on with after an application.
    pub next: usize,
}

/// A regular expression in a matched item.
#[derive(Debug, Serialize, Deserialize)]
pub struct RegexTest {
    /// The item.
    pub item: usize,
    /// The place in it.
    pub path: FeaturePath,
    /// A place in [`Mapping::regexes`].
    pub regex: usize,
}

/// A string in an output that is made from captures.
#[derive(Debug, Serialize, Deserialize)]
pub struct Substitution {
    /// The item.
    pub item: usize,
    /// The place in it.
    pub path: FeaturePath,
    /// The parts of the string.
    pub pieces: Vec<Piece>,
}

/// A part of a [`Substitution`].
#[derive(Debug, Serialize, Deserialize)]
pub enum Piece {
    /// Fixed text.
    Text(String),
    /// What a group captured.
    Capture {
        /// A place in [`MappingRule::tests`].
        test: usize,
        /// The group.
        group: usize,
        /// A change of case.
        case: Option<Case>,
    },
}

/// A change of case.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Case {
    /// `lc`.
    Lower,
    /// `uc`.
    Upper,
}

/// A constraint on the places of items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Position {
    /// `^<A`.
    First(usize),
    /// `A<$`.
    Last(usize),
    /// `A<B`: A ends where B starts.
    Meets(usize, usize),
    /// `A<<B`: A ends at or before B's start.
    Precedes(usize, usize),
    /// `A@B`: A's span contains B's.
    Covers(usize, usize),
}

impl Position {
    /// The last item that it speaks of.
    pub fn last_item(self) -> usize {
        match self {
            Self::First(item) | Self::Last(item) => item,
            Self::Meets(a, b) | Self::Precedes(a, b) | Self::Covers(a, b) => a.max(b),
        }
    }
}

impl RegexTest {
    /// The text that the expression is tried on, if the item has the path.
    pub fn subject<'s>(
        &self,
        signature: Signature<'_>,
        strings: &'s Strings<'_>,
        item: Structure<'_>,
    ) -> Option<&'s str> {
        Some(Self::text(strings, item.root().at(signature, &self.path)?.ty()))
    }

    /// Like ACE, this takes the name of a type that is no string without its first and last character, and
    /// grammars' expressions such as `^.*$` rely on that.
    pub fn text<'s>(strings: &'s Strings<'_>, ty: TypeId) -> &'s str {
        strings.string(ty).unwrap_or_else(|| {
            let mut name = strings.text(ty).chars();
            name.next();
            name.next_back();
            name.as_str()
        })
    }
}

impl Mapping {
    /// Whether the structure passes the regular expressions of one item of a rule.
    pub fn passes(
        &self,
        rule: &MappingRule,
        item: usize,
        signature: Signature<'_>,
        strings: &Strings<'_>,
        structure: Structure<'_>,
    ) -> Result<bool, Status> {
        for test in rule.tests.iter().filter(|test| test.item == item) {
            let Some(subject) = test.subject(signature, strings, structure) else { return Ok(false) };
            if !self.matches(rule, test, subject)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a text passes one test of a rule.
    pub fn matches(&self, rule: &MappingRule, test: &RegexTest, text: &str) -> Result<bool, Status> {
        self.regexes[test.regex].is_match(text).map_err(|error| rule.regex_fault(&error))
    }
}

impl MappingRule {
    /// Loads the rule and unifies structures into its items. Returns the tuple of the items.
    pub fn bind<'s>(
        &self,
        grammar: &Grammar,
        unifier: &mut Unifier<'_>,
        structures: impl IntoIterator<Item = (usize, Structure<'s>)>,
    ) -> Result<Address, Failed> {
        let tuple = unifier.load(grammar.structures.get(self.structure))?;
        for (item, structure) in structures {
            let (value, place) = (unifier.load(structure)?, unifier.slot(tuple, item)?.ok_or(Failed)?);
            unifier.unify(value, place)?;
        }
        Ok(tuple)
    }

    /// The status for a regular expression of this rule that has run away.
    pub fn regex_fault(&self, error: &infimum_text::TextError) -> Status {
        Status::runaway(format!("runaway: in the rule `{}`: {error}", self.name))
    }
}
