//! The folder `OUTPUT.partial`, where an output grows until it is whole, and from which a run is resumed.
//!
//! It holds the output and the last [`Checkpoint`]. All that a checkpoint counts is on the disk before the
//! checkpoint is, so whenever a run dies, cutting the files back to their recorded lengths leaves exactly the
//! answers to the recorded items.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::sink::Sink;
use super::{Summary, lock};
use crate::Error;
use crate::storage::replace::folder_of;
use crate::storage::versioned::{self, Kind};

const STATE: Kind = Kind { name: "infimum-resume", version: 1 };
const STATE_FILE: &str = "state.json";
const NEXT_STATE_FILE: &str = "state.next";
const OUTPUT: &str = "output";
/// An old folder waits here while the new one takes its name.
const REPLACED: &str = "replaced";

/// How far a run has come.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Checkpoint {
    /// All that decides the answers, apart from the limits.
    pub settings: BTreeMap<String, String>,
    /// A hash over the items that are done.
    pub input_digest: u64,
    /// The bytes in each file of the output.
    pub lengths: Vec<u64>,
    pub summary: Summary,
}

pub(super) struct Staging {
    destination: PathBuf,
    folder: PathBuf,
    _lock: File,
}

impl Staging {
    /// Takes the folder for this process alone.
    pub fn claim(destination: &Path) -> Result<Self, Error> {
        let destination = match destination.is_symlink() || destination.file_name().is_none() {
            true => destination.canonicalize().map_err(Error::io(destination))?,
            false => destination.components().collect(),
        };
        let folder = destination.with_added_extension("partial");
        if !folder.is_dir() {
            // Unless a file is in the way, the fault is with the folder that the user has named.
            let culprit = if folder.exists() { &folder } else { folder_of(&folder) };
            fs::create_dir(&folder).map_err(Error::io(culprit))?;
        }
        let lock = lock::take(&folder, &destination)?;
        let replaced = folder.join(REPLACED);
        if replaced.exists() && !destination.exists() {
            fs::rename(&replaced, &destination).map_err(Error::io(&destination))?;
        }
        Ok(Self { destination, folder, _lock: lock })
    }

    /// Where the output grows.
    pub fn output(&self) -> PathBuf {
        self.folder.join(OUTPUT)
    }

    pub fn has_checkpoint(&self) -> bool {
        self.folder.join(STATE_FILE).exists() && self.output().exists()
    }

    pub fn load(&self) -> Result<Checkpoint, Error> {
        let path = self.folder.join(STATE_FILE);
        let text = fs::read_to_string(&path).map_err(Error::io(&path))?;
        versioned::read(&STATE, &text)
            .map_err(|problem| self.cannot_resume(&format!("{STATE_FILE}: {problem}")))
    }

    pub fn save(&self, checkpoint: &Checkpoint) -> Result<(), Error> {
        let next = self.folder.join(NEXT_STATE_FILE);
        let write = || {
            let mut file = File::create(&next)?;
            file.write_all(versioned::write(&STATE, checkpoint).as_bytes())?;
            file.sync_data()?;
            fs::rename(&next, self.folder.join(STATE_FILE))
        };
        write().map_err(Error::io(&next))
    }

    pub fn cannot_resume(&self, reason: &str) -> Error {
        Error::Other(format!(
            "cannot resume from {}: {reason}; leave out --resume to start again",
            self.folder.display()
        ))
    }

    /// Opens a file of the output, cut back to `length`.
    pub fn sink(&self, path: &Path, length: u64, gzip: bool) -> Result<Sink, Error> {
        let file = File::options().create(true).truncate(false).write(true).open(path);
        let mut file = file.map_err(Error::io(path))?;
        if file.metadata().map_err(Error::io(path))?.len() < length {
            return Err(self.cannot_resume(&format!("{} has been cut short", path.display())));
        }
        file.set_len(length)
            .and_then(|()| io::Seek::seek(&mut file, io::SeekFrom::End(0)))
            .map_err(Error::io(path))?;
        Ok(Sink::new(path, file, length, gzip))
    }

    /// Removes what an earlier run has left.
    pub fn clear(&self) -> Result<(), Error> {
        [STATE_FILE, NEXT_STATE_FILE, OUTPUT, REPLACED].into_iter().try_for_each(|name| self.remove(name))
    }

    /// Gives the whole output its name.
    pub fn publish(self) -> Result<(), Error> {
        let (output, destination) = (self.output(), &self.destination);
        if let Ok(old) = destination.metadata() {
            fs::set_permissions(&output, old.permissions()).map_err(Error::io(&output))?;
            if old.is_dir() {
                self.remove(REPLACED)?;
                fs::rename(destination, self.folder.join(REPLACED)).map_err(Error::io(destination))?;
            }
        }
        fs::rename(&output, destination).map_err(Error::io(destination))?;
        self.discard()
    }

    /// Removes the folder, unless someone else has put files there.
    pub fn discard(self) -> Result<(), Error> {
        self.clear()?;
        self.remove(lock::FILE)?;
        drop(self._lock);
        let _ = fs::remove_dir(&self.folder);
        Ok(())
    }

    fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        match if path.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) } {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io(&path)(cause)),
            _ => Ok(()),
        }
    }
}
