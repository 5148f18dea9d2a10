//! Parses corpora of any size in constant memory.
//!
//! An [`Input`] yields the [`Item`]s of a text file or an [incr tsdb()] profile. A [`Job`] parses them on
//! several threads, writes the answers in input order and returns a [`Summary`]. [`run`] is the bare loop, for
//! other work on each item. `docs/formats.md` describes what is read and written.

mod input;
mod job;
pub(crate) mod lines;
mod sink;
mod staging;
mod summary;
mod threads;

pub use input::{Input, Item};
pub use job::{Event, Format, Job};
pub use lines::Encoding;
pub use summary::Summary;
pub use threads::run;
