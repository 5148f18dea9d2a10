//! Lexicon search, after Duda (1994): the entries, or their inflected forms, that fit a [`Pattern`].
//!
//! [`scan`] is the reference: it builds every structure and tests it. An [`Index`] gives the same matches in
//! the same order, and narrows the candidates down first in one of two ways.
//!
//! | module | holds | pays when |
//! |---|---|---|
//! | `families` | one structure for all items that differ only in their strings | always |
//! | `paths` | ordered path numbers, in which each part of a pattern is a few intervals | some part is selective |
//! | `tree` | the full tree of paths as a PU array, with a marker program over it | no part is |
//!
//! No image stores any of this. Each piece is built when a search first needs it.

mod error;
mod families;
mod index;
mod paths;
mod pattern;
mod query;
mod scan;
mod signs;
mod strings;
mod tree;

pub use error::LookupError;
pub use index::{Index, Searcher};
pub use pattern::Pattern;
pub use query::{Encoding, Match, Query, Relation};
pub use scan::scan;
