//! The items of a shard and their answers, as they travel between processes of one release.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::corpus::sink::gzip;
use crate::corpus::{Item, Job, Summary};
use crate::{Error, Grammar, Limit, Parser, Status};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// The items of one shard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// The number of the shard, from 0.
    pub number: usize,
    /// The ids of its first and its last item.
    pub ids: RangeInclusive<u64>,
    /// What [`parse_batch`] takes.
    pub bytes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Request {
    number: usize,
    digest: u64,
    items: Vec<PackedItem>,
}

#[derive(Serialize, Deserialize)]
struct PackedItem {
    id: u64,
    text: String,
    fault: Option<Fault>,
    source_id: Option<String>,
    offsets: Option<Range<u64>>,
}

/// Why an item could not be read.
#[derive(Serialize, Deserialize)]
enum Fault {
    TooLong(String),
    Malformed(String),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Answers<'a> {
    pub number: usize,
    pub digest: u64,
    pub summary: Summary,
    pub contents: &'a [u8],
}

impl Batch {
    /// There is at least one item.
    pub(super) fn new(number: usize, digest: u64, items: Vec<Item>) -> Self {
        let ids = items[0].id..=items[items.len() - 1].id;
        let items = items.into_iter().map(PackedItem::new).collect();
        Self { number, ids, bytes: encode(&Request { number, digest, items }) }
    }
}

impl PackedItem {
    fn new(Item { id, text, fault, source_id, offsets, .. }: Item) -> Self {
        let fault = fault.map(|status| match status {
            Status::Limit { message, .. } => Fault::TooLong(message),
            other => Fault::Malformed(other.message().unwrap_or_default().into()),
        });
        Self { id, text, fault, source_id, offsets }
    }

    fn unpack(self) -> Item {
        let Self { id, text, fault, source_id, offsets } = self;
        let fault = fault.map(|fault| match fault {
            Fault::TooLong(message) => Status::Limit { limit: Limit::Words, message },
            Fault::Malformed(message) => Status::Error(message),
        });
        Item { id, text, grammatical: None, fault, source_id, offsets }
    }
}

impl<'a> Answers<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        decode(bytes)
    }
}

/// Parses the [bytes](Batch::bytes) of a batch with a parser of this grammar, for [`Shards::store`](super::Shards::store).
pub fn parse_batch<'g>(
    grammar: &'g Grammar,
    parser: &mut Parser<'g>,
    job: &Job,
    batch: &[u8],
) -> Result<Vec<u8>, Error> {
    let (Request { number, digest, items }, job) = (decode(batch)?, job.for_format());
    let (mut summary, mut contents) = (Summary::default(), String::new());
    for mut item in items.into_iter().map(PackedItem::unpack) {
        let (answer, text) = job.answer(grammar, parser, &mut item);
        job.check_cancelled()?;
        summary.add(&item, &answer, &job.options);
        contents += &text;
    }
    let contents = if job.gzip { gzip(contents.as_bytes()) } else { contents.into_bytes() };
    Ok(encode(&Answers { number, digest, summary, contents: &contents }))
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(&(RELEASE, message)).expect("strings and numbers can always be encoded")
}

fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Error> {
    let damaged = |cause| Error::Other(format!("a batch is damaged ({cause})"));
    match postcard::take_from_bytes(bytes).map_err(damaged)? {
        (RELEASE, rest) => postcard::from_bytes(rest).map_err(damaged),
        (other, _) => Err(Error::Other(format!(
            "a batch from Infimum {other} has reached Infimum {RELEASE}; install one release on all machines"
        ))),
    }
}
