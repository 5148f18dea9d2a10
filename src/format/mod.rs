//! Answers as text for people, as JSON lines, and as [`html`].
//!
//! ```
//! use infimum::{Engine, Grammar, Options, format};
//!
//! let answer = Grammar::open("starter", Engine::Jit)?.parser().parse("I sleep", &Options::default());
//! assert!(format::json(1, "I sleep", &answer).starts_with(r#"{"id":1,"input":"I sleep","status":"ok""#));
//! assert!(format::tree(&answer.results[0].derivation).starts_with("subj-head\n├─ i  \"I\"\n"));
//! # Ok::<(), infimum::Error>(())
//! ```

mod graph;
pub mod html;
mod json;
mod picture;
mod provenance;
mod text;

pub use graph::mrs_svg;
pub use infimum_text::write_yy as yy;
pub use json::{json, json_with, json_with_frames};
pub(crate) use json::{json_with_provenance, violation_json};
pub use picture::{OutlineNode, escape_markup, outline_svg, tree_svg};
pub(crate) use provenance::Provenance;
pub(crate) use text::words;
pub use text::{labelled_tree, text, text_with, text_with_frames, tree};

/// What to show of each reading beyond its derivation and its SimpleMRS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extras {
    /// In JSON, the MRS as an object.
    pub mrs_json: bool,
    /// The DMRS.
    pub dmrs: bool,
    /// In JSON, the cost and the violations even of a reading that has none.
    pub costs: bool,
}
