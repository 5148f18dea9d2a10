//! A compiler and abstract machine for typed unification grammars.
//!
//! Open a [`Grammar`], make a [`Parser`] for each thread, and give it sentences:
//!
//! ```
//! use infimum::{Engine, Grammar, Options};
//!
//! let grammar = Grammar::open("english", Engine::Jit)?;
//! let answer = grammar.parser().parse("John handed Mary a book.", &Options::default());
//! assert_eq!(answer.readings, 1);
//! assert!(infimum::mrs::simple::line(&answer.results[0].mrs).contains("_hand_v"));
//! # Ok::<(), infimum::Error>(())
//! ```
//!
//! An [`Error`] is about a grammar or a file. Whatever becomes of a sentence is its answer's [`Status`], and
//! [`Options`] set the limits and the number of readings:
//!
//! ```
//! use infimum::{Engine, Grammar, Options, Status};
//!
//! let grammar = Grammar::open("english", Engine::Jit)?;
//! let (mut parser, mut options) = (grammar.parser(), Options::default());
//! (options.results, options.count) = (1, true);
//! options.timeout = Some(std::time::Duration::from_secs(60));
//!
//! let answer = parser.parse("Fred broke the window with a stone.", &options);
//! assert_eq!((answer.readings, answer.results.len()), (2, 1));
//! let answer = parser.parse("The wug sleeps.", &options);
//! assert!(matches!(answer.status, Status::LexicalGap { word, .. } if word == "wug"));
//! # Ok::<(), infimum::Error>(())
//! ```
//!
//! A [`Reading`] has a [`Derivation`] and an [`mrs::Mrs`]. This finds who does what:
//!
//! ```
//! use infimum::{Engine, Grammar, Options};
//!
//! let answer = Grammar::open("starter", Engine::Jit)?.parser().parse("The dog barks.", &Options::default());
//! let (tree, predications) = (&answer.results[0].derivation, &answer.results[0].mrs.predications);
//! assert_eq!((tree.name.as_str(), tree.daughters().len()), ("subj-head", 2));
//!
//! let find = |predicate| predications.iter().find(|it| it.normal_predicate() == predicate).unwrap();
//! let barker = find("_bark_v").argument("ARG1").unwrap().variable();
//! assert_eq!(barker, find("_dog_n").intrinsic_variable());
//! # Ok::<(), infimum::Error>(())
//! ```

// The commands name the library as any other program does.
extern crate self as infimum;

#[doc(hidden)]
pub mod cli;
pub mod corpus;
mod error;
mod explore;
pub mod format;
pub mod frames;
mod grammar;
pub mod logic;
pub mod regression;
pub mod robust;
mod storage;
pub mod train;

pub use error::Error;
pub use explore::descriptions::{Descriptions, Place};
pub use explore::{explain, lexicon, unification};
pub use grammar::{Engine, Grammar, Guide, Report, Sizes, Source};
pub use infimum_grammar::{Limit, Status};
pub use infimum_machine::image::ImageError;
pub use infimum_mrs as mrs;
pub use infimum_parser::profile;
pub use infimum_parser::{
    Answer, Derivation, Lattices, Leaf, Matrix, Options, Parser, Prune, Reading, Row, Statistics, Token,
    Typed, Yield,
};
