//! A corpus in pieces that are parsed elsewhere, in any order, and kept in a folder.
//!
//! One process holds the [`Shards`]. It hands out each [`Batch`] of items that has no answers yet, and stores
//! what [`parse_batch`] makes of it. Both travel as bytes, so any transport will do; the Python package uses
//! Dask. `docs/formats.md` describes the folder.
//!
//! ```
//! use infimum::corpus::shards::{Plan, Shards, parse_batch};
//! use infimum::corpus::{Format, Input, Item, Job};
//! use infimum::{Engine, Grammar};
//!
//! let (grammar, folder) = (Grammar::open("starter", Engine::Jit)?, tempfile::tempdir()?);
//! let corpus = || Ok(Input::from_items([Item::new(1, "Kim sleeps."), Item::new(2, "Kim sleep.")].into_iter()));
//! let mut job = Job::default();
//! job.format = Format::Json;
//! let mut shards = Shards::open(folder.path(), &grammar, &job, Plan::default(), corpus)?;
//! while let Some(batch) = shards.next_batch()? {
//!     let answers = parse_batch(&grammar, &mut grammar.parser(), &job, &batch.bytes)?;
//!     shards.store(&answers)?;
//! }
//! assert_eq!(shards.finish()?.parsed, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod folder;
mod join;

use std::collections::BTreeSet;
use std::num::NonZero;
use std::path::Path;

pub use batch::{Batch, parse_batch};
use folder::{Folder, Manifest};

use super::identity::{chain, digest, format_remark};
use super::output::check_replaceable;
use super::{Format, Input, Job, Summary};
use crate::{Error, Grammar};

/// How to divide a corpus.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The items in a shard. By default, as many as before in this folder, or else [`Plan::SIZE`].
    pub size: Option<NonZero<usize>>,
    /// Whether to go on in a folder whose finished shards were parsed under other limits.
    pub new_limits: bool,
}

impl Plan {
    /// The usual number of items in a shard.
    pub const SIZE: NonZero<usize> = NonZero::new(1000).unwrap();
}

/// A run over a corpus, which holds its folder for this process alone.
pub struct Shards {
    job: Job,
    folder: Folder,
    size: usize,
    /// A hash over the items of each shard.
    digests: Vec<u64>,
    unfinished: BTreeSet<usize>,
    items: Input,
    /// The shard at whose start `items` stands.
    next: usize,
}

impl Shards {
    /// Starts a run in a new or empty folder, or continues the one that is there if it has the same grammar,
    /// job and corpus. `corpus` is called twice: the items are first read through, to know them by a hash.
    pub fn open(
        path: &Path,
        grammar: &Grammar,
        job: &Job,
        plan: Plan,
        corpus: impl Fn() -> Result<Input, Error>,
    ) -> Result<Self, Error> {
        if !matches!(job.format, Format::Text | Format::Json) {
            return Err(Error::Other("shards hold JSON lines or text, and no other format".into()));
        }
        grammar.check_options(&job.options)?;
        let first_pass = corpus()?;
        if let Some(stream) = first_pass.path().filter(|path| !path.is_file() && !path.is_dir()) {
            let shown = stream.display();
            return Err(Error::Other(format!("{shown} cannot be read twice; save the corpus to a file")));
        }
        let folder = Folder::claim(path, job)?;
        if let Some(output) = &job.output {
            check_replaceable(output, &first_pass).and_then(|()| join::check_destination(output, path))?;
        }
        let old = folder.manifest()?;
        let size = plan.size.or(old.as_ref().map(|old| old.shard_size)).unwrap_or(Plan::SIZE);
        let mut manifest = Manifest::new(grammar, job, size)?;
        old.iter().try_for_each(|old| folder.check_job(old, &manifest, plan.new_limits))?;
        let remark = format_remark(&first_pass);
        let mut digests = Vec::new();
        for (at, item) in first_pass.enumerate() {
            job.check_cancelled()?;
            let hash = digest(&item?);
            digests.resize(at / size + 1, 0);
            digests[at / size] = chain(digests[at / size], hash);
            (manifest.items, manifest.corpus_digest) = (at + 1, chain(manifest.corpus_digest, hash));
        }
        old.iter().try_for_each(|old| folder.check_corpus(old, &manifest, &remark))?;
        folder.start(&manifest)?;
        let unfinished = (0..digests.len()).filter(|&number| folder.record(number).is_none()).collect();
        let items = corpus()?;
        Ok(Self { job: job.clone(), folder, size: size.get(), digests, unfinished, items, next: 0 })
    }

    /// The number of shards.
    pub fn count(&self) -> usize {
        self.digests.len()
    }

    /// The number of shards that are stored.
    pub fn finished(&self) -> usize {
        self.count() - self.unfinished.len()
    }

    /// The items of the next shard that is not stored. Each is handed out once.
    pub fn next_batch(&mut self) -> Result<Option<Batch>, Error> {
        let Some(&number) = self.unfinished.range(self.next..).next() else { return Ok(None) };
        for skipped in self.items.by_ref().take((number - self.next) * self.size) {
            skipped.and_then(|_| self.job.check_cancelled())?;
        }
        self.next = number + 1;
        let items = self.items.by_ref().take(self.size).collect::<Result<Vec<_>, _>>()?;
        if items.is_empty() || items.iter().map(digest).fold(0, chain) != self.digests[number] {
            return Err(Error::Other("the corpus has changed since the run began".into()));
        }
        Ok(Some(Batch::new(number, self.digests[number], items)))
    }

    /// Writes a shard, whole or not at all, from what [`parse_batch`] has returned.
    pub fn store(&mut self, answers: &[u8]) -> Result<(), Error> {
        let answers = batch::Answers::read(answers)?;
        if self.digests.get(answers.number) != Some(&answers.digest) {
            return Err(Error::Other("these answers are not to a batch of this corpus".into()));
        }
        self.folder.store(answers.number, answers.contents, answers.summary)?;
        self.unfinished.remove(&answers.number);
        Ok(())
    }

    /// Sums up all shards, and joins them into [`Job::output`] if there is one. The shards stay.
    pub fn finish(self) -> Result<Summary, Error> {
        let mut summary = Summary::default();
        for number in 0..self.count() {
            summary.append(self.folder.finished_record(number)?.summary);
        }
        if let Some(output) = &self.job.output {
            let shards = (0..self.count())
                .map(|number| self.job.check_cancelled().and_then(|()| self.folder.contents(number)));
            join::join(shards, self.job.gzip, output)?;
        }
        Ok(summary)
    }
}
