//! Writes a file whole or not at all.

use std::fs::File;
use std::io;
use std::path::Path;

/// Has `write` fill a new file beside `path`, which then takes its name. Readers of the old file keep it.
pub fn replace(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.metadata().is_ok_and(|old| !old.is_file()) {
        return Err(io::Error::other("it exists and is not a regular file"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // `File::create_new` gives the usual permissions; those of a temporary file are the owner's alone.
    let file = tempfile::Builder::new().prefix(".infimum-").make_in(folder, |name| File::create_new(name))?;
    write(file.as_file())?;
    file.persist(path).map(|_| ()).map_err(|failure| failure.error)
}
