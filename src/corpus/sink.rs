//! A file or stream that answers are appended to, gzipped or not.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Error;

pub(super) struct Sink {
    name: PathBuf,
    /// Standard output, if there is none.
    file: Option<File>,
    gzip: bool,
    /// A gzip file is a series of members, so that it can be cut and continued between any two.
    member: Option<GzEncoder<Vec<u8>>>,
    length: u64,
}

impl Sink {
    pub fn standard_output(gzip: bool) -> Self {
        Self { name: "standard output".into(), file: None, gzip, member: None, length: 0 }
    }

    /// Appends to a file that has `length` bytes.
    pub fn new(name: &Path, file: File, length: u64, gzip: bool) -> Self {
        // Even an empty gzip file has a member.
        let member = (gzip && length == 0).then(new_member);
        Self { name: name.to_owned(), file: Some(file), gzip, member, length }
    }

    /// Plain text is handed to the system at once.
    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        if !self.gzip {
            return self.put(text.as_bytes());
        }
        let member = self.member.get_or_insert_with(new_member);
        member.write_all(text.as_bytes()).map_err(Error::io(&self.name))?;
        let packed = std::mem::take(member.get_mut());
        self.put(&packed)
    }

    /// Makes what has been written a whole file, and returns its length.
    pub fn complete(&mut self) -> Result<u64, Error> {
        if let Some(member) = self.member.take() {
            let rest = member.finish().map_err(Error::io(&self.name))?;
            self.put(&rest)?;
        }
        Ok(self.length)
    }

    /// Waits until a regular file's contents are on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        self.file.iter().try_for_each(File::sync_data).map_err(Error::io(&self.name))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.length += bytes.len() as u64;
        let written = match &mut self.file {
            Some(file) => file.write_all(bytes),
            None => {
                let mut out = io::stdout().lock();
                out.write_all(bytes).and_then(|()| out.flush())
            }
        };
        written.map_err(Error::io(&self.name))
    }
}

pub(super) fn has_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|end| end == "gz")
}

/// One whole member.
pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut member = new_member();
    member.write_all(bytes).and_then(|()| member.finish()).expect("writing to memory does not fail")
}

fn new_member() -> GzEncoder<Vec<u8>> {
    GzEncoder::new(Vec::new(), Compression::new(3))
}
