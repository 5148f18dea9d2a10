//! Regular expressions in the Perl syntax of Boost, the library that grammars are written against.
//!
//! A pattern is parsed into a tree (`parse`, `tree`) and compiled to a program (`compile`, `program`) for a
//! backtracking matcher (`matcher`). Beside the program stands the set of bytes that a text must hold to be
//! worth searching (`required`). Both are plain data, so a stored regex is ready to run as soon as it is read.

mod assertion;
mod bracket;
mod byte_set;
mod character_set;
mod class;
mod compile;
mod error;
mod escape;
mod matcher;
mod parse;
mod program;
mod required;
mod tree;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) use byte_set::ByteSet;
pub use error::RegexError;
pub(crate) use matcher::Matcher;

use crate::TextError;
use crate::error::Limit;
use assertion::Assertion;
use character_set::CharacterSet;
use parse::Dialect;
use program::Program;
use required::Required;
use tree::Node;

/// The matching steps allowed for one value, before adding those for its length.
const STEPS: u64 = 5_000_000;
const STEPS_PER_BYTE: u64 = 100;

/// A compiled regular expression.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regex {
    required: Required,
    program: Program,
    pattern: Box<str>,
}

impl Regex {
    /// Compiles a chart-mapping regex: the text between `^` and `$`, which must match the whole value
    /// (or, as in ACE, one whole line of it).
    pub fn whole(pattern: &str) -> Result<Regex, RegexError> {
        let (tree, groups) = parse::parse(pattern, Dialect::ChartMapping)?;
        let anchored = vec![Node::Assert(Assertion::LineStart), tree, Node::Assert(Assertion::LineEnd)];
        Self::compile(pattern, &Node::Sequence(anchored), groups)
    }

    /// Compiles the pattern of a REPP rule, which may match anywhere.
    pub fn anywhere(pattern: &str) -> Result<Regex, RegexError> {
        let (tree, groups) = parse::parse(pattern, Dialect::Repp)?;
        Self::compile(pattern, &tree, groups)
    }

    /// Matches a blank or a tab.
    pub(crate) fn blank() -> Regex {
        let program = Program::one_of(CharacterSet::of(&[' ', '\t']));
        Regex { required: Required::default(), program, pattern: r"[ \t]".into() }
    }

    fn compile(pattern: &str, tree: &Node, groups: u32) -> Result<Regex, RegexError> {
        let program = compile::compile(tree, groups)?;
        Ok(Regex { required: Required::of(tree), program, pattern: pattern.into() })
    }

    /// The number of capturing groups, not counting the whole match.
    pub fn groups(&self) -> usize {
        self.program.groups as usize
    }

    /// Whether the regex matches `text`.
    pub fn is_match(&self, text: &str) -> Result<bool, TextError> {
        self.search(text, &mut Self::matcher_for(text))
    }

    /// The byte ranges of the first match and of each group after it. A group that took no part is empty.
    pub fn captures(&self, text: &str) -> Result<Option<Vec<Range<usize>>>, TextError> {
        let mut matcher = Self::matcher_for(text);
        let found = self.search(text, &mut matcher)?;
        Ok(found.then(|| (0..=self.groups()).map(|group| matcher.group(group).unwrap_or(0..0)).collect()))
    }

    /// False if no text made of just these bytes can match.
    #[inline]
    pub(crate) fn may_match(&self, present: &ByteSet) -> bool {
        self.required.is_met_by(present)
    }

    /// Finds the first match and leaves its groups in `matcher`. `^` matches at 0 only if `starts_line`.
    pub(crate) fn find(&self, text: &str, starts_line: bool, matcher: &mut Matcher) -> Result<bool, Limit> {
        matcher.search(&self.program, text, starts_line)
    }

    fn matcher_for(text: &str) -> Matcher {
        Matcher::new(STEPS + STEPS_PER_BYTE * text.len() as u64)
    }

    fn search(&self, text: &str, matcher: &mut Matcher) -> Result<bool, TextError> {
        self.find(text, true, matcher)
            .map_err(|limit| TextError::limit(format!("the regex `{}`", self.pattern), limit))
    }
}
