//! From the bytes of a stream to lines of text: gzip, xz, encodings and line ends.
//!
//! Nothing is read beyond the line that is asked for, so a client can wait for each answer.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;

use crate::{Error, Limit, Status};

/// A longer line of sentences is refused, and only its start is kept.
const MAX_LINE_BYTES: usize = 4 << 20;
/// Running text is handed on at the first blank after so many bytes of a line.
const PIECE_BYTES: usize = 1 << 16;
const KEPT_BYTES: usize = 200;
const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
const XZ_MAGIC: [u8; 4] = *b"\xFD7zX";

pub(crate) type Bytes = Box<dyn Read + Send>;

/// A character encoding, made from a name such as `latin-1`, `windows-1251`, `euc-jp` or `utf-16`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let bare = name.to_ascii_lowercase().replace(['-', '_'], "");
        let alias = match bare.as_str() {
            "cp932" | "shiftjis" => "sjis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "macroman" => "macintosh",
            "latin9" => "l9",
            "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "utf8sig" => "utf-8",
            other => other,
        };
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        [name, &name.replace('_', "-"), alias].into_iter().find_map(find).map(Self).ok_or_else(|| {
            Error::Other(format!(
                "`{name}` is not a known encoding; some are utf-16, latin-1, windows-1251, euc-jp and gbk"
            ))
        })
    }
}

/// What a stream holds, which decides how it is split.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    /// Sentences, as people save them. LF, CRLF and CR end a line.
    Text,
    /// As `Text`, but a long line comes in pieces, and characters are counted.
    Prose,
    /// Sentences from a program that counts its LFs, in UTF-8.
    Requests,
    /// Rows of any length that end in LF or CRLF.
    Rows,
}

/// A line without its end.
pub(crate) struct Line {
    /// From 1.
    pub number: u64,
    pub text: String,
    /// Why `text` is not what the stream holds.
    pub fault: Option<Status>,
    /// In prose, the characters before it, line ends included.
    pub offset: u64,
    /// In prose, whether a blank and another piece of the same line follow.
    pub is_unfinished: bool,
}

pub(crate) struct Lines {
    name: PathBuf,
    content: Content,
    bytes: BufReader<Bytes>,
    /// The encoding of the stream, once its start has been seen. UTF-16 arrives in `bytes` as UTF-8.
    encoding: Option<&'static encoding_rs::Encoding>,
    declared: Option<Encoding>,
    /// The name of what the stream is compressed with, once its start has been seen.
    compression: Option<&'static str>,
    after_carriage_return: bool,
    ended: bool,
    number: u64,
    /// In prose, the characters that have been read.
    characters: u64,
    is_inside_line: bool,
}

impl Lines {
    pub fn new(name: &Path, bytes: Bytes, content: Content, declared: Option<Encoding>) -> Self {
        Self {
            name: name.to_owned(),
            content,
            bytes: BufReader::new(bytes),
            encoding: (content == Content::Requests).then_some(UTF_8),
            declared,
            compression: None,
            after_carriage_return: false,
            ended: false,
            number: 0,
            characters: 0,
            is_inside_line: false,
        }
    }

    pub fn open(path: &Path, content: Content, declared: Option<Encoding>) -> Result<Self, Error> {
        Ok(Self::new(path, Box::new(std::fs::File::open(path).map_err(Error::io(path))?), content, declared))
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// An error about the last line that was read.
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::Other(format!("{}:{}: {problem}", self.name.display(), self.number))
    }

    /// Looks at the start of the stream, and puts a decompressor and a decoder before it if it needs them.
    fn recognise(&mut self) -> io::Result<&'static encoding_rs::Encoding> {
        let (mut start, mut bytes) = peek(std::mem::replace(self.bytes.get_mut(), Box::new(io::empty())))?;
        if start.starts_with(&GZIP_MAGIC) {
            self.compression = Some("gzip");
            (start, bytes) = peek(Box::new(MultiGzDecoder::new(bytes)))?;
        } else if start.starts_with(&XZ_MAGIC) {
            self.compression = Some("xz");
            let has_several_streams = true;
            (start, bytes) = peek(Box::new(XzReader::new(BufReader::new(bytes), has_several_streams)))?;
        }
        if let Some(kind) = unreadable_kind(&start) {
            return Err(io::Error::other(format!(
                "it is {kind}; only text in UTF-8, UTF-16 or a code page, plain or compressed once with gzip or xz, can be read"
            )));
        }
        let marked = encoding_rs::Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let encoding =
            marked.or(self.declared.map(|declared| declared.0)).unwrap_or_else(|| unmarked(&start));
        if is_wide(encoding) {
            bytes = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes));
        }
        *self.bytes.get_mut() = bytes;
        Ok(*self.encoding.insert(encoding))
    }

    fn read(&mut self) -> io::Result<Option<Line>> {
        let encoding = self.encoding.map_or_else(|| self.recognise(), Ok)?;
        let is_continuation = std::mem::take(&mut self.is_inside_line);
        let most = if self.content == Content::Rows { usize::MAX } else { MAX_LINE_BYTES };
        let (mut line, length) = self.read_bytes(most)?;
        if self.ended && length == 0 {
            return Ok(None);
        }
        self.number += u64::from(!is_continuation);
        line.pop_if(|last| *last == b'\r');
        line.truncate(if length > most { KEPT_BYTES } else { most });
        let (mut text, problem) = decode(line, encoding);
        let marks = text.len() - text.trim_start_matches('\u{feff}').len();
        // The mark that opens a stream is no part of its text.
        if self.characters > 0 {
            self.characters += text[..marks].chars().count() as u64;
        }
        text.drain(..marks);
        let offset = self.characters;
        if self.content == Content::Prose {
            let unread = if length > most { length - KEPT_BYTES } else { 0 };
            self.characters += (text.chars().count() + unread + 1) as u64;
        }
        let fault = if length > most {
            let message = format!("max-words: the line has {length} bytes, and only its start is shown");
            Some(Status::Limit { limit: Limit::Words, message })
        } else {
            let hint = match self.content {
                Content::Requests => "",
                _ => "; name the encoding with --encoding, such as windows-1252",
            };
            problem.map(|problem| Status::Error(format!("line {}: {problem}{hint}", self.number)))
        };
        Ok(Some(Line { number: self.number, text, fault, offset, is_unfinished: self.is_inside_line }))
    }

    /// At most so many bytes of the next line, and the number that it has.
    fn read_bytes(&mut self, most: usize) -> io::Result<(Vec<u8>, usize)> {
        let other_end = if matches!(self.content, Content::Text | Content::Prose) { b'\r' } else { b'\n' };
        let mut line = Vec::new();
        let mut length = 0;
        loop {
            let buffer = match self.bytes.fill_buf() {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                outcome => outcome?,
            };
            if buffer.is_empty() {
                self.ended = true;
                break;
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.bytes.consume(1);
                self.characters += 1;
                continue;
            }
            let end = if self.content == Content::Prose && length >= PIECE_BYTES {
                memchr::memchr3(b'\n', other_end, b' ', buffer)
            } else {
                memchr::memchr2(b'\n', other_end, buffer)
            };
            let taken = end.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..taken.min(most - line.len())]);
            length += taken;
            self.after_carriage_return = buffer.get(taken) == Some(&b'\r');
            self.is_inside_line = buffer.get(taken) == Some(&b' ');
            self.bytes.consume(taken + usize::from(end.is_some()));
            if end.is_some() {
                break;
            }
        }
        Ok((line, length))
    }
}

impl Iterator for Lines {
    type Item = Result<Line, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let line = self.read().map_err(|cause| {
            self.ended = true;
            match cause.kind() {
                io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData
                    if let Some(compression) = self.compression =>
                {
                    Error::Other(format!(
                        "{}: the {compression} data is cut off or damaged after line {} ({cause})",
                        self.name.display(),
                        self.number
                    ))
                }
                _ => Error::io(&self.name)(cause),
            }
        });
        line.transpose()
    }
}

/// The first bytes, enough to hold any mark unless a line ends sooner, and the whole stream.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let (mut start, mut chunk) = (Vec::new(), [0; 1024]);
    while start.len() < 4 && !start.iter().any(|byte| b"\r\n".contains(byte)) {
        match bytes.read(&mut chunk)? {
            0 => return Ok((start.clone(), Box::new(Cursor::new(start)))),
            length => start.extend_from_slice(&chunk[..length]),
        }
    }
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn unreadable_kind(start: &[u8]) -> Option<&'static str> {
    match start {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Some("in UTF-32"),
        [b'P', b'K', 3, 4, ..] => Some("a zip archive or an office document"),
        [0xFD, b'7', b'z', b'X', ..] => Some("compressed with xz"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Some("compressed with zstd"),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => Some("compressed with bzip2"),
        [0x89, b'I', b'n', b'f', ..] => Some("a grammar image"),
        _ => None,
    }
}

/// UTF-16 shows itself by the zeros in its blanks and line ends, which are all on one side.
fn unmarked(start: &[u8]) -> &'static encoding_rs::Encoding {
    let count = |unit: fn(u8) -> [u8; 2]| {
        start.chunks(2).filter(|&pair| b" \r\n".iter().any(|&byte| pair == unit(byte))).count()
    };
    let all = start.iter().filter(|byte| b" \r\n".contains(byte)).count();
    match (count(|byte| [byte, 0]), count(|byte| [0, byte])) {
        (little, 0) if 2 * little > all => UTF_16LE,
        (0, big) if 2 * big > all => UTF_16BE,
        _ => UTF_8,
    }
}

fn is_wide(encoding: &'static encoding_rs::Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// The text of a line, and what is wrong with its bytes.
fn decode(line: Vec<u8>, encoding: &'static encoding_rs::Encoding) -> (String, Option<String>) {
    let name = encoding.name();
    let invalid =
        |line: &[u8], at: usize| Some(format!("byte {} (0x{:02X}) is not {name}", at + 1, line[at]));
    let (text, problem) = if encoding == UTF_8 || is_wide(encoding) {
        match String::from_utf8(line) {
            Ok(text) => (text, None),
            Err(fault) => {
                let line = fault.as_bytes();
                (String::from_utf8_lossy(line).into_owned(), invalid(line, fault.utf8_error().valid_up_to()))
            }
        }
    } else {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(line.len()).unwrap_or(0));
        match decoder.decode_to_string_without_replacement(&line, &mut text, true) {
            (DecoderResult::Malformed(bad, beyond), read) => {
                let at = read.saturating_sub(usize::from(bad + beyond));
                (encoding.decode_without_bom_handling(&line).0.into_owned(), invalid(&line, at))
            }
            _ => (text, None),
        }
    };
    let problem = problem.or_else(|| match &text {
        text if text.contains('\0') => Some("there is a zero byte, as in UTF-16 or a binary file".into()),
        text if is_wide(encoding) && text.contains('\u{fffd}') => Some(format!("a character is not {name}")),
        _ => None,
    });
    (text, problem)
}
