//! Keeps two runs from writing to one place.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::Error;

pub const FILE: &str = "lock";
/// A run that has just been killed holds its lock until the system has taken it down.
const PATIENCE: Duration = Duration::from_secs(1);

/// Takes the folder in which `output` is written, until the file is dropped.
pub fn take(folder: &Path, output: &Path) -> Result<File, Error> {
    let (lock, start) = (File::create(folder.join(FILE)).map_err(Error::io(folder))?, Instant::now());
    // A file system without locks is no reason to stop.
    while let Err(TryLockError::WouldBlock) = lock.try_lock() {
        if start.elapsed() > PATIENCE {
            return Err(Error::Other(format!("another run is writing {}", output.display())));
        }
        std::thread::sleep(PATIENCE / 50);
    }
    Ok(lock)
}
