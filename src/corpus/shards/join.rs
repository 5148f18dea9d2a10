//! Joins shards into the one file that a run on one machine writes.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::Error;
use crate::corpus::sink::{gzip, has_gzip_name};
use crate::storage::replace::{folder_of, replace};

/// Refuses, before any work is done, what cannot or must not be written afterwards.
pub(super) fn check_destination(output: &Path, shards: &Path) -> Result<(), Error> {
    let resolved = output.canonicalize().unwrap_or_else(|_| output.to_owned());
    let folder = folder_of(&resolved).canonicalize().map_err(Error::io(folder_of(output)))?;
    let problem = if shards.canonicalize().is_ok_and(|shards| folder.starts_with(shards)) {
        "is among the shards"
    } else if output.metadata().is_ok_and(|old| !old.is_file()) {
        "is not a regular file"
    } else {
        return Ok(());
    };
    Err(Error::Other(format!("{} {problem}; choose another name for the output", output.display())))
}

/// The output is gzipped if its name says so, whether or not the shards are.
pub(super) fn join(
    shards: impl Iterator<Item = Result<Vec<u8>, Error>>,
    are_gzipped: bool,
    output: &Path,
) -> Result<(), Error> {
    let (mut shards, is_gzipped) = (shards.peekable(), has_gzip_name(output));
    let written = replace(output, |mut file| {
        if is_gzipped && shards.peek().is_none() {
            file.write_all(&gzip(&[]))?;
        }
        for shard in shards {
            let (shard, mut unpacked) =
                (shard.map_err(|error| io::Error::other(error.to_string()))?, Vec::new());
            match (are_gzipped, is_gzipped) {
                (false, true) => file.write_all(&gzip(&shard))?,
                (true, false) => {
                    MultiGzDecoder::new(&shard[..]).read_to_end(&mut unpacked)?;
                    file.write_all(&unpacked)?;
                }
                _ => file.write_all(&shard)?,
            }
        }
        file.sync_data()
    });
    written.map_err(|cause| match cause.kind() {
        io::ErrorKind::Other => Error::Other(cause.to_string()),
        _ => Error::io(output)(cause),
    })
}
