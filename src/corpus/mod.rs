//! Parses corpora of any size in constant memory.
//!
//! An [`Input`] yields the [`Item`]s of a text in some [`InputFormat`] or of an [incr tsdb()] profile. A [`Job`]
//! parses them on several threads, writes the answers in input order and returns a [`Summary`]. [`run`] is the
//! bare loop, for other work on each item, and [`shards`] spreads a job over machines. `docs/corpora.md` describes
//! what is read, and `docs/formats.md` what is written.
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
//!
//! [`InputOptions`] say how to read a table, JSON lines, CoNLL-U or running text:
//!
//! ```
//! use infimum::corpus::{Input, InputOptions};
//!
//! let table = "id;text\nS4;Kim sleeps.\n".as_bytes();
//! let mut input = Input::from_reader_with("example.csv", table, &InputOptions::default())?;
//! let item = input.next().unwrap()?;
//! assert_eq!((item.source_id.as_deref(), item.text.as_str()), (Some("S4"), "Kim sleeps."));
//! # Ok::<(), infimum::Error>(())
//! ```

mod identity;
mod input;
pub(crate) mod invisible;
mod job;
pub(crate) mod lines;
mod lock;
mod notes;
mod options;
mod output;
mod readers;
pub mod shards;
mod sink;
mod staging;
mod summary;
mod tally;
mod threads;

pub use input::{Input, Item};
pub use job::{Event, Format, Job};
pub use lines::Encoding;
pub use notes::Notes;
pub use options::{InputFormat, InputOptions};
pub use summary::Summary;
pub(crate) use threads::pool;
pub use threads::run;
