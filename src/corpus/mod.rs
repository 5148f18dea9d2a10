//! Parses corpora of any size in constant memory.
//!
//! An [`Input`] yields the [`Item`]s of a text file or an [incr tsdb()] profile. A [`Job`] parses them on
//! several threads, writes the answers in input order and returns a [`Summary`]. [`run`] is the bare loop, for
//! other work on each item, and [`shards`] spreads a job over machines. `docs/formats.md` describes what is read
//! and written.
//!
//! ```
//! use infimum::corpus::{Format, Input, Job};
//! use infimum::{Engine, Grammar};
//!
//! let (grammar, folder) = (Grammar::open("starter", Engine::Jit)?, tempfile::tempdir()?);
//! let mut job = Job::default();
//! (job.format, job.output) = (Format::Json, Some(folder.path().join("answers.jsonl")));
//! let input = Input::from_reader("example", "Kim sleeps.\nThe wug sleeps.\n".as_bytes(), None);
//! let summary = job.run(&grammar, input, |_| {})?;
//! assert_eq!((summary.parsed, summary.unknown_words()), (1, vec![("wug", 1)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod identity;
mod input;
mod job;
pub(crate) mod lines;
mod lock;
mod output;
pub mod shards;
mod sink;
mod staging;
mod summary;
mod threads;

pub use input::{Input, Item};
pub use job::{Event, Format, Job};
pub use lines::Encoding;
pub use summary::Summary;
pub use threads::run;
