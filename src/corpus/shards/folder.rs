//! The files of a run in shards: the manifest, the shards, and a record of each.
//!
//! A shard is on the disk before its record is written, and counts only if the record describes it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::corpus::identity::changed_setting;
use crate::corpus::{Format, Job, Summary, lock};
use crate::storage::replace::{TEMPORARY_PREFIX, replace};
use crate::storage::versioned::{self, Kind};
use crate::{Error, Grammar};

const MANIFEST: Kind = Kind { name: "infimum-shards", version: 1 };
const RECORD: Kind = Kind { name: "infimum-shard", version: 1 };
const MANIFEST_FILE: &str = "manifest.json";
const RECORDS: &str = "done";

/// What all shards of a folder have in common.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    settings: BTreeMap<String, String>,
    limits: BTreeMap<String, String>,
    pub shard_size: NonZero<usize>,
    pub items: usize,
    pub corpus_digest: u64,
}

impl Manifest {
    /// For a corpus that has no items yet.
    pub fn new(grammar: &Grammar, job: &Job, shard_size: NonZero<usize>) -> Result<Self, Error> {
        let limits = job.limits();
        Ok(Self {
            settings: job.settings(grammar, job.gzip)?,
            limits,
            shard_size,
            items: 0,
            corpus_digest: 0,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    length: u64,
    digest: u64,
    pub summary: Summary,
}

pub(super) struct Folder {
    path: PathBuf,
    extension: String,
    _lock: File,
}

impl Folder {
    /// Takes a folder that is new, empty or that of an earlier run.
    pub fn claim(path: &Path, job: &Job) -> Result<Self, Error> {
        let refuse = |problem: &str| {
            Err(Error::Other(format!(
                "{} {problem}; name a new or empty folder for the shards",
                path.display()
            )))
        };
        if path.is_file() {
            return refuse("is a file");
        }
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let foreign =
            names(path)?.into_iter().filter(|name| name != lock::FILE && !name.starts_with('.')).min();
        if let Some(name) = foreign.filter(|_| !path.join(MANIFEST_FILE).exists()) {
            return refuse(&format!("holds `{name}` and no {MANIFEST_FILE}"));
        }
        let kind = if job.format == Format::Json { "jsonl" } else { "txt" };
        let extension = format!("{kind}{}", if job.gzip { ".gz" } else { "" });
        Ok(Self { path: path.to_owned(), extension, _lock: lock::take(path, path)? })
    }

    /// That of an earlier run, unless it wrote no shard.
    pub fn manifest(&self) -> Result<Option<Manifest>, Error> {
        let path = self.path.join(MANIFEST_FILE);
        let text = match fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            text => text.map_err(Error::io(&path))?,
        };
        let manifest = versioned::read(&MANIFEST, &String::from_utf8_lossy(&text));
        let manifest = manifest.map_err(|problem| self.refusal(&format!("{MANIFEST_FILE}: {problem}")))?;
        let is_numbered = |name: &String| name.starts_with(|first: char| first.is_ascii_digit());
        Ok(names(&self.path)?.iter().any(is_numbered).then_some(manifest))
    }

    pub fn check_job(&self, old: &Manifest, new: &Manifest, new_limits: bool) -> Result<(), Error> {
        if let Some(name) = changed_setting(&old.settings, &new.settings) {
            return Err(self.refusal(&format!("{name} is not as it was in that run")));
        }
        if let Some(name) = changed_setting(&old.limits, &new.limits).filter(|_| !new_limits) {
            let remedy = "ask for --new-limits to keep its finished shards all the same";
            return Err(self.refusal(&format!("{name} is not as it was in that run; {remedy}")));
        }
        match old.shard_size == new.shard_size {
            true => Ok(()),
            false => Err(self.refusal(&format!("its shard size is {}", old.shard_size))),
        }
    }

    pub fn check_corpus(&self, old: &Manifest, new: &Manifest, remark: &str) -> Result<(), Error> {
        match (old.items, old.corpus_digest) == (new.items, new.corpus_digest) {
            true => Ok(()),
            false => {
                Err(self.refusal(&format!("it was over another corpus, of {} items{remark}", old.items)))
            }
        }
    }

    fn refusal(&self, reason: &str) -> Error {
        let shown = self.path.display();
        Error::Other(format!("cannot continue the run in {shown}: {reason}; a new folder starts again"))
    }

    /// Writes the manifest, and removes the files that a killed run has left half written.
    pub fn start(&self, manifest: &Manifest) -> Result<(), Error> {
        write(&self.path.join(MANIFEST_FILE), versioned::write(&MANIFEST, manifest).as_bytes())?;
        let records = self.path.join(RECORDS);
        fs::create_dir_all(&records).map_err(Error::io(&records))?;
        for folder in [&self.path, &records] {
            for name in names(folder)?.iter().filter(|name| name.starts_with(TEMPORARY_PREFIX)) {
                fs::remove_file(folder.join(name)).map_err(Error::io(folder.join(name)))?;
            }
        }
        Ok(())
    }

    pub fn store(&self, number: usize, contents: &[u8], summary: Summary) -> Result<(), Error> {
        write(&self.shard_path(number), contents)?;
        let record = Record { length: contents.len() as u64, digest: xxh3_64(contents), summary };
        write(&self.record_path(number), versioned::write(&RECORD, &record).as_bytes())
    }

    /// The record of a shard that is finished.
    pub fn record(&self, number: usize) -> Option<Record> {
        let record: Record =
            versioned::read(&RECORD, &fs::read_to_string(self.record_path(number)).ok()?).ok()?;
        (self.shard_path(number).metadata().ok()?.len() == record.length).then_some(record)
    }

    /// The record of a shard that has to be finished by now.
    pub fn finished_record(&self, number: usize) -> Result<Record, Error> {
        self.record(number).ok_or_else(|| self.loss(number, "is not finished"))
    }

    /// The bytes of a finished shard. One that is damaged counts as unfinished from now on.
    pub fn contents(&self, number: usize) -> Result<Vec<u8>, Error> {
        let (record, path) = (self.finished_record(number)?, self.shard_path(number));
        let contents = fs::read(&path).map_err(Error::io(&path))?;
        if xxh3_64(&contents) != record.digest {
            fs::remove_file(self.record_path(number)).map_err(Error::io(self.record_path(number)))?;
            return Err(self.loss(number, "is damaged"));
        }
        Ok(contents)
    }

    fn loss(&self, number: usize, problem: &str) -> Error {
        Error::Other(format!("{} {problem}; run again to parse it", self.shard_path(number).display()))
    }

    fn shard_path(&self, number: usize) -> PathBuf {
        self.path.join(format!("{number:08}.{}", self.extension))
    }

    fn record_path(&self, number: usize) -> PathBuf {
        self.path.join(RECORDS).join(format!("{number:08}.json"))
    }
}

fn names(folder: &Path) -> Result<Vec<String>, Error> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
    fs::read_dir(folder).and_then(|entries| entries.map(name).collect()).map_err(Error::io(folder))
}

fn write(path: &Path, contents: &[u8]) -> Result<(), Error> {
    replace(path, |mut file| file.write_all(contents).and_then(|()| file.sync_data()))
        .map_err(Error::io(path))
}
