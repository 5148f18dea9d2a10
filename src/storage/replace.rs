//! Writes a file whole or not at all.

use std::fs::File;
use std::io;
use std::path::Path;

/// How the name of a file starts while it is being written.
pub const TEMPORARY_PREFIX: &str = ".infimum-";

/// Has `write` fill a new file beside `path`, which then takes its name. Readers of the old file keep it.
pub fn replace(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.metadata().is_ok_and(|old| !old.is_file()) {
        return Err(io::Error::other("it exists and is not a regular file"));
    }
    // `File::create_new` gives the usual permissions; those of a temporary file are the owner's alone.
    let file = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder_of(&path), |name| File::create_new(name))?;
    write(file.as_file())?;
    file.persist(path).map(|_| ()).map_err(|failure| failure.error)
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
