//! A compiled [`Grammar`], and what every use of it needs.
//!
//! The compiler makes a grammar, an image stores it, and the parser, the lexicon search and LiLFeS run on it. It is
//! immutable and shared. What changes while one input is worked on is in a [`Workspace`].
//!
//! | part | module |
//! |---|---|
//! | tokeniser, tagger and token mapping | [`tokens`], [`mapping`] |
//! | lexicon, morphology and lexical signs | [`words`] |
//! | phrasal rules as the chart runs them | [`Syntax`] |
//! | roots and tree labels | [`Root`], [`Labels`] |
//! | ranking and pruning | [`model`], [`BoundGuide`] |
//! | the layout of an MRS, and its mappings | [`semantics`] |

mod grammar;
mod guide;
pub mod limits;
pub mod mapping;
pub mod model;
mod patterns;
pub mod semantics;
mod status;
pub mod strings;
mod syntax;
pub mod tokens;
pub mod words;

pub use grammar::{FeaturePath, Grammar, Lists, Rule, RuleId};
pub use guide::{BoundGuide, describe};
pub use patterns::{Labels, Pattern, Root};
pub use status::{Limit, Status};
pub use syntax::{ChartRule, Joint, Syntax};

/// A grammar, with what one thread changes while it works on an input.
pub struct Workspace<'w, 'g> {
    /// The grammar.
    pub grammar: &'g Grammar,
    /// Where structures are unified.
    pub heap: &'w mut infimum_machine::Heap,
    /// The strings that inputs have brought.
    pub strings: &'w mut strings::Strings<'g>,
    /// The time and memory that are left.
    pub budget: &'w mut limits::Budget,
}
