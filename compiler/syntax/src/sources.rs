//! The files of a compilation, and places in them.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::encoding::{self, Decoded};

/// A file that [`Sources`] has opened.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// Byte offsets into the decoded text of a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, PartialOrd, Ord)]
pub struct Span {
    /// The file that holds the text.
    pub file: FileId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// Makes a span of a range of the file's text. Offsets fit in 32 bits because larger files are never opened.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The offsets, ready to index the file's text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// Every file that a compilation reads, decoded once to UTF-8 with LF line ends.
pub struct Sources {
    /// The contents by normalised path, or `None` to read from disk.
    memory: Option<FxHashMap<PathBuf, Vec<u8>>>,
    files: Vec<File>,
    opened: FxHashMap<PathBuf, FileId>,
}

struct File {
    path: PathBuf,
    text: Arc<String>,
    first_undecodable: Option<Range<usize>>,
    line_starts: OnceLock<Vec<u32>>,
}

/// Decoding at most triples the size of a file, so every offset stays within 32 bits.
const LARGEST_FILE: u64 = 1 << 30;

impl Sources {
    /// Reads files from the file system.
    pub fn from_disk() -> Self {
        Sources { memory: None, files: Vec::new(), opened: FxHashMap::default() }
    }

    /// Reads only the given files. Paths are compared after `.` and `..` are resolved lexically.
    pub fn from_memory(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> Self {
        let memory = files.into_iter().map(|(path, bytes)| (normalise(&path), bytes)).collect();
        Sources { memory: Some(memory), ..Sources::from_disk() }
    }

    /// Whether there is a file at `path`.
    pub fn exists(&self, path: &Path) -> bool {
        match &self.memory {
            Some(memory) => {
                let key = normalise(path);
                memory.contains_key(&key) || self.opened.contains_key(&key)
            }
            None => path.is_file(),
        }
    }

    /// Reads and decodes a file. Opening the same path again gives the same id.
    pub fn open(&mut self, path: &Path) -> Result<FileId, OpenError> {
        let key = normalise(path);
        if let Some(&file) = self.opened.get(&key) {
            return Ok(file);
        }
        let bytes = self.take_bytes(path, &key).map_err(|cause| OpenError { path: key.clone(), cause })?;
        let Decoded { text, first_undecodable } = encoding::decode(bytes);
        let file = FileId(self.files.len() as u32);
        let text = Arc::new(text);
        self.files.push(File {
            path: path.to_owned(),
            text,
            first_undecodable,
            line_starts: OnceLock::new(),
        });
        self.opened.insert(key, file);
        Ok(file)
    }

    /// Adds a text that comes from no file, such as typed input, under a name for diagnostics.
    pub fn add_text(&mut self, name: &Path, text: &str) -> FileId {
        let text = Arc::new(text[..text.floor_char_boundary(LARGEST_FILE as usize)].to_owned());
        self.files.push(File {
            path: name.to_owned(),
            text,
            first_undecodable: None,
            line_starts: OnceLock::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    fn take_bytes(&mut self, path: &Path, key: &Path) -> io::Result<Vec<u8>> {
        let check_size = |size| if size > LARGEST_FILE { Err(io::ErrorKind::FileTooLarge) } else { Ok(()) };
        if let Some(memory) = &mut self.memory {
            check_size(memory.get(key).map_or(0, Vec::len) as u64)?;
            return Ok(memory.remove(key).ok_or(io::ErrorKind::NotFound)?);
        }
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        check_size(metadata.len())?;
        std::fs::read(path)
    }

    /// The decoded text of a file.
    pub fn text(&self, file: FileId) -> &Arc<String> {
        &self.file(file).text
    }

    /// The path by which a file was first opened.
    pub fn path(&self, file: FileId) -> &Path {
        &self.file(file).path
    }

    /// The path of `name` when it is taken as relative to the folder of `file`.
    pub fn beside(&self, file: FileId, name: &str) -> PathBuf {
        self.path(file).parent().unwrap_or(Path::new("")).join(name)
    }

    /// The number, from 1, of the line on which a span starts.
    pub fn line(&self, span: Span) -> u32 {
        self.line_starts(span.file).partition_point(|&start| start <= span.start) as u32
    }

    /// The line on which a span starts, without its line end.
    pub(crate) fn line_range(&self, span: Span) -> Range<usize> {
        let starts = self.line_starts(span.file);
        let line = self.line(span) as usize;
        let end = starts.get(line).map_or(self.text(span.file).len(), |&next| next as usize - 1);
        starts[line - 1] as usize..end
    }

    fn line_starts(&self, file: FileId) -> &[u32] {
        let file = self.file(file);
        file.line_starts.get_or_init(|| {
            let line_ends = memchr::memchr_iter(b'\n', file.text.as_bytes());
            let mut starts = Vec::with_capacity(line_ends.clone().count() + 1);
            starts.push(0);
            starts.extend(line_ends.map(|end| end as u32 + 1));
            starts
        })
    }

    /// Warns if the file held bytes that are not valid in its encoding. Each reader calls this for its files.
    pub fn check_encoding(&self, file: FileId, out: &mut Diagnostics) {
        if let Some(range) = self.file(file).first_undecodable.clone() {
            out.push(
                Diagnostic::warning("this file is not valid UTF-8")
                    .at(Span::new(file, range), "the first character that had to be guessed")
                    .note("save the file as UTF-8, or name its encoding on the first line: `; -*- coding: latin-1 -*-`"),
            );
        }
    }

    /// Every file opened so far, in UTF-8, such that [`Sources::from_memory`] gives the same texts again.
    pub fn snapshot(&self) -> Vec<(PathBuf, Vec<u8>)> {
        self.files.iter().map(|file| (normalise(&file.path), file.text.as_bytes().to_vec())).collect()
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}

/// Resolves `.` and `..` without looking at the file system.
pub fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

/// Why a file could not be opened.
#[derive(Debug)]
pub struct OpenError {
    path: PathBuf,
    cause: io::Error,
}

impl OpenError {
    /// Whether there is no such file, as opposed to one that cannot be read.
    pub fn is_missing(&self) -> bool {
        matches!(self.cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
    }
}

impl fmt::Display for OpenError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_missing() {
            write!(formatter, "there is no file `{}`", self.path.display())
        } else {
            write!(formatter, "cannot read `{}`: {}", self.path.display(), self.cause)
        }
    }
}

impl std::error::Error for OpenError {}
