//! The regular-expression preprocessor (REPP), which turns a line into tokens.
//!
//! Rules rewrite the line in order (`run`, `replace`) while every character remembers where in the input it came
//! from (`line`); then the line is cut wherever the separator matches. A rule whose pattern needs a byte that the
//! line lacks is passed over without a search.

mod line;
mod mask;
mod replace;
mod run;

use serde::{Deserialize, Serialize};

use crate::error::Limit;
use crate::{Regex, TextError, Token};

/// A tokeniser: groups of rules, of which one is run, and a separator.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Repp {
    files: Vec<String>,
    groups: Vec<Vec<ReppRule>>,
    separator: Regex,
    separator_place: Option<ReppPlace>,
    keeps_trailing_text: bool,
}

/// Names a group of rules within one [`Repp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ReppGroupId(usize);

/// Names a source file within one [`Repp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReppFileId(usize);

/// Where a rule was written, for the error that it causes if it runs away.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ReppPlace {
    /// The file.
    pub file: ReppFileId,
    /// The line, from 1.
    pub line: u32,
}

/// One step of a tokeniser.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReppRule {
    /// What it does.
    pub action: Action,
    /// Where it was written.
    pub place: ReppPlace,
}

/// What a rule does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Action {
    /// Replaces every match, from left to right.
    Rewrite(Regex, Vec<Piece>),
    /// Protects every match from later rewriting.
    Mask(Regex),
    /// Runs a group once.
    Call(ReppGroupId),
    /// Runs a group again and again until a pass rewrites nothing.
    Iterate(ReppGroupId),
}

/// Part of the text that replaces a match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Piece {
    /// This text.
    Literal(String),
    /// What a group of the pattern matched; 0 is the whole match.
    Group(u8),
}

impl ReppGroupId {
    /// The group that every tokeniser has, and runs once.
    pub const MAIN: Self = Self(0);
}

impl Repp {
    /// A tokeniser with no rules that cuts at blanks and tabs. Others are built by adding to it.
    pub fn on_blanks() -> Repp {
        Repp {
            files: Vec::new(),
            groups: vec![Vec::new()],
            separator: Regex::blank(),
            separator_place: None,
            keeps_trailing_text: true,
        }
    }

    /// Records the name by which errors refer to a file.
    pub fn add_file(&mut self, name: String) -> ReppFileId {
        self.files.push(name);
        ReppFileId(self.files.len() - 1)
    }

    /// Adds a group with no rules.
    pub fn add_group(&mut self) -> ReppGroupId {
        self.groups.push(Vec::new());
        ReppGroupId(self.groups.len() - 1)
    }

    /// Adds a rule at the end of a group.
    ///
    /// # Panics
    /// If the group belongs to another tokeniser.
    pub fn add_rule(&mut self, group: ReppGroupId, rule: ReppRule) {
        self.groups[group.0].push(rule);
    }

    /// Replaces the pattern that separates tokens.
    pub fn set_separator(&mut self, separator: Regex, place: ReppPlace) {
        self.separator = separator;
        self.separator_place = Some(place);
    }

    /// Says whether text after the last separator is a token. It is at first; in ACE it is not.
    pub fn set_keeps_trailing_text(&mut self, keeps: bool) {
        self.keeps_trailing_text = keeps;
    }

    /// The tokens of `line`, numbered from 0; token `i` leads from vertex `i` to `i + 1`.
    pub fn tokenize(&self, line: &str) -> Result<Vec<Token>, TextError> {
        run::tokenize(self, line)
    }

    fn blame(&self, place: Option<ReppPlace>, limit: Limit) -> TextError {
        let named = place.and_then(|place| Some((self.files.get(place.file.0)?, place.line)));
        let culprit =
            named.map_or("the tokeniser".into(), |(file, line)| format!("the REPP rule at {file}:{line}"));
        TextError::limit(culprit, limit)
    }
}
