//! The file that holds a compiled grammar.
//!
//! An image has a 64-byte header and three parts: the *tables*, which are mapped and read in place; the
//! *directory*, a postcard record of everything else; and the *sources* that the grammar was compiled
//! from. The header and the sources keep their format from release to release. The other two parts follow
//! the engine, so they carry a layout number of their own, and an image with another layout is rebuilt
//! from its sources. All numbers are little-endian.
//!
//! Version 2 is for an image with an *attachment*, which has a format and a checksum of its own. It follows the
//! sources at the next multiple of 64, and the last 16 bytes say where the sources end and where it starts.

use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use memmap2::Mmap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::table::{self, ALIGNMENT, Area, Table};

const MAGIC: [u8; 8] = *b"\x89Infimum";
/// The latest version of the header and the sources.
pub const FORMAT_VERSION: u32 = 2;
/// The version of an image without an attachment.
const PLAIN_VERSION: u32 = 1;
/// The end of the sources, and the start of the attachment.
type Trailer = [u64; 2];

const _: () = assert!(cfg!(target_endian = "little"), "images are little-endian");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    layout: u32,
    length: u64,
    directory: u64,
    sources: u64,
    compiled_checksum: u64,
    sources_checksum: u64,
    header_checksum: u64,
}

const HEADER: usize = size_of::<Header>();
const _: () = assert!(HEADER == ALIGNMENT);

impl Header {
    fn checksum(&self) -> u64 {
        xxh3_64(&bytemuck::bytes_of(self)[..HEADER - size_of::<u64>()])
    }
}

/// Why an image cannot be used.
#[derive(Debug)]
#[non_exhaustive]
pub enum ImageError {
    /// The file cannot be read.
    Io(io::Error),
    /// The file is something else.
    Foreign,
    /// A later release wrote it, in this format version.
    Newer(u32),
    /// The file is shorter or longer than its header says.
    Length {
        /// What the header says, if there is a whole one.
        expected: Option<u64>,
        /// The file's length.
        found: u64,
    },
    /// The named part does not match its checksum, or makes no sense.
    Damaged(String),
}

impl fmt::Display for ImageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Foreign => write!(f, "not an Infimum image"),
            Self::Newer(version) => write!(
                f,
                "the image has format version {version}, and this release reads up to {FORMAT_VERSION}; \
                 upgrade Infimum or compile the grammar again"
            ),
            Self::Length { expected: Some(expected), found } => {
                write!(f, "the image has {found} bytes and should have {expected}; compile the grammar again")
            }
            Self::Length { expected: None, found } => {
                write!(f, "the image is cut off after {found} bytes; compile the grammar again")
            }
            Self::Damaged(part) => write!(f, "the image is damaged ({part}); compile the grammar again"),
        }
    }
}

impl std::error::Error for ImageError {}

/// Whether the file starts as an image does.
pub fn is_image(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    Ok(start == MAGIC)
}

/// A mapped image whose header has been checked.
pub struct Image {
    bytes: Arc<Mmap>,
    header: Header,
    sources: Range<usize>,
    attachment: Option<Range<usize>>,
}

impl Image {
    /// Maps the file.
    pub fn open(path: &Path) -> Result<Self, ImageError> {
        let bytes = File::open(path).and_then(|file| table::map(&file)).map_err(ImageError::Io)?;
        let found = bytes.len() as u64;
        if !bytes.starts_with(&MAGIC) {
            return Err(ImageError::Foreign);
        }
        let header = bytes.get(..HEADER).ok_or(ImageError::Length { expected: None, found })?;
        let header: Header = bytemuck::pod_read_unaligned(header);
        if header.version > FORMAT_VERSION {
            return Err(ImageError::Newer(header.version));
        }
        let parts = [HEADER as u64, header.directory, header.sources, header.length];
        if header.header_checksum != header.checksum() || !parts.is_sorted() {
            return Err(ImageError::Damaged("header".into()));
        }
        if header.length != found {
            return Err(ImageError::Length { expected: Some(header.length), found });
        }
        let mut sources = header.sources as usize..bytes.len();
        let mut attachment = None;
        if header.version > PLAIN_VERSION {
            let end = bytes.len() - size_of::<Trailer>();
            let [sources_end, start]: Trailer = bytemuck::pod_read_unaligned(&bytes[end..]);
            if ![header.sources, sources_end, start, end as u64].is_sorted() {
                return Err(ImageError::Damaged("trailer".into()));
            }
            sources.end = sources_end as usize;
            attachment = Some(start as usize..end);
        }
        Ok(Self { bytes: Arc::new(bytes), header, sources, attachment })
    }

    /// The layout number that the image was written with.
    pub fn layout(&self) -> u32 {
        self.header.layout
    }

    /// The compiled grammar. The caller has checked that the layout is the one of `T`.
    pub fn contents<T: DeserializeOwned>(&self) -> Result<T, ImageError> {
        let (directory, end) = (self.header.directory as usize, self.header.sources as usize);
        self.checked(HEADER..end, self.header.compiled_checksum, "compiled grammar")?;
        let record = &self.bytes[directory..end];
        table::read_from(self.bytes.clone(), HEADER..directory, || postcard::from_bytes(record))
            .map_err(|error| ImageError::Damaged(error.to_string()))
    }

    /// The sources, as they were given to [`write()`].
    pub fn sources(&self) -> Result<&[u8], ImageError> {
        self.checked(self.sources.clone(), self.header.sources_checksum, "sources")
    }

    /// The attachment that was given to [`write_with`], if there was one.
    pub fn attachment(&self) -> Result<Option<Table<u32>>, ImageError> {
        let words =
            |range| Table::within(&self.bytes, range).ok_or_else(|| ImageError::Damaged("trailer".into()));
        self.attachment.clone().map(words).transpose()
    }

    fn checked(&self, part: Range<usize>, checksum: u64, name: &str) -> Result<&[u8], ImageError> {
        let bytes = &self.bytes[part];
        if xxh3_64(bytes) == checksum { Ok(bytes) } else { Err(ImageError::Damaged(name.into())) }
    }
}

/// Streams tables to the file. Serde cannot carry an I/O error, so the first one waits here.
struct Output {
    file: BufWriter<File>,
    written: usize,
    checksum: Xxh3Default,
    status: io::Result<()>,
}

impl Output {
    fn put(&mut self, bytes: &[u8]) {
        self.written += bytes.len();
        self.checksum.update(bytes);
        if self.status.is_ok() {
            self.status = self.file.write_all(bytes);
        }
    }
}

impl Area for Output {
    fn append(&mut self, bytes: &[u8]) -> usize {
        let start = self.written.next_multiple_of(ALIGNMENT);
        self.put(&[0; ALIGNMENT][..start - self.written]);
        self.put(bytes);
        start
    }

    fn into_any(self: Box<Self>) -> Box<dyn std::any::Any> {
        self
    }
}

/// Writes an image to an empty file.
pub fn write<T: Serialize>(file: &File, layout: u32, contents: &T, sources: &[u8]) -> io::Result<()> {
    write_with(file, layout, contents, sources, None)
}

/// As [`write()`], perhaps with an attachment.
pub fn write_with<T: Serialize>(
    file: &File,
    layout: u32,
    contents: &T,
    sources: &[u8],
    attachment: Option<&[u8]>,
) -> io::Result<()> {
    let mut file = BufWriter::new(file.try_clone()?);
    file.write_all(&[0; HEADER])?;
    let output = Output { file, written: 0, checksum: Xxh3Default::new(), status: Ok(()) };
    let (mut output, record) = table::write_into(output, || postcard::to_stdvec(contents));
    let directory = HEADER + output.append(&record.map_err(io::Error::other)?);
    let Output { mut file, written, checksum, status } = output;
    status?;
    file.write_all(sources)?;
    let mut length = HEADER + written + sources.len();
    if let Some(attachment) = attachment {
        let start = length.next_multiple_of(ALIGNMENT);
        let trailer: Trailer = [length as u64, start as u64];
        file.write_all(&[0; ALIGNMENT][..start - length])?;
        file.write_all(attachment)?;
        file.write_all(bytemuck::bytes_of(&trailer))?;
        length = start + attachment.len() + size_of::<Trailer>();
    }
    let mut header = Header {
        magic: MAGIC,
        version: if attachment.is_some() { FORMAT_VERSION } else { PLAIN_VERSION },
        layout,
        length: length as u64,
        directory: directory as u64,
        sources: (HEADER + written) as u64,
        compiled_checksum: checksum.digest(),
        sources_checksum: xxh3_64(sources),
        header_checksum: 0,
    };
    header.header_checksum = header.checksum();
    file.rewind()?;
    file.write_all(bytemuck::bytes_of(&header))?;
    file.flush()
}
