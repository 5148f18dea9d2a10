//! What a search is asked, and what it finds.

use infimum_grammar::RuleId;
use infimum_grammar::words::EntryId;

/// How a pattern must relate to a sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Relation {
    /// All that the pattern says is true of the sign.
    #[default]
    Subsumes,
    /// Nothing that it says contradicts the sign.
    Unifies,
}

/// The two ways in which an index finds its candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Intersects intervals of ordered path numbers.
    PathNumbers,
    /// Tests all lanes of a PU array.
    FullTree,
}

/// How to search.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Query {
    /// What counts as a match.
    pub relation: Relation,
    /// Stops after this many matches.
    pub limit: Option<usize>,
    /// Makes an index use this encoding, whatever the pattern. The matches are the same.
    pub encoding: Option<Encoding>,
}

/// An entry, or a form that lexical rules make of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match {
    /// The entry.
    pub entry: EntryId,
    /// The lexical rules, in the order in which they apply.
    pub rules: Vec<RuleId>,
    /// The words, with blanks between them.
    pub form: String,
}
