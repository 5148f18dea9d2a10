//! Turns the bytes of a file into UTF-8 text with LF line ends.
//!
//! Valid UTF-8 is always read as such, whatever the file declares, because a declaration often outlives a conversion.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file.
pub struct Decoded {
    pub text: String,
    /// The first character that stands for bytes that were not valid.
    pub first_undecodable: Option<Range<usize>>,
}

/// Decodes a file, without copying it if it is clean already.
pub fn decode(bytes: Vec<u8>) -> Decoded {
    let (text, first_undecodable) = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => decode_as(UTF_16LE, &bytes),
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => decode_as(UTF_16BE, &bytes),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => match declared_encoding(error.as_bytes()) {
                Some(encoding) => decode_as(encoding, error.as_bytes()),
                None => decode_damaged_utf8(error.as_bytes()),
            },
        },
    };
    let first_undecodable = first_undecodable.map(|offset| {
        let start = tidy(text[..offset].to_owned()).len();
        start..start + text[offset..].chars().next().map_or(0, char::len_utf8)
    });
    Decoded { text: tidy(text), first_undecodable }
}

/// Removes byte-order marks from the start and makes every line end an LF.
fn tidy(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    }
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> (String, Option<usize>) {
    let (text, _, damaged) = encoding.decode(bytes);
    let first_undecodable = if damaged { text.find(char::REPLACEMENT_CHARACTER) } else { None };
    (text.into_owned(), first_undecodable)
}

/// Reads stray bytes as Windows-1252, which keeps names that differ in them apart.
fn decode_damaged_utf8(bytes: &[u8]) -> (String, Option<usize>) {
    let mut text = String::with_capacity(bytes.len());
    let mut first_undecodable = None;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        first_undecodable.get_or_insert(text.len());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    (text, first_undecodable)
}

/// Finds a legacy encoding that the first two lines name in the manner of Emacs: `-*- coding: latin-1 -*-`.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_empty());
    lines.take(2).find_map(|line| {
        let line = String::from_utf8_lossy(line).to_ascii_lowercase();
        let (_, rest) = line.split_once("coding:")?;
        let name = rest.trim_start().split([' ', '\t', ';', '*']).next()?.trim_end_matches('-');
        let name =
            ["-unix", "-dos", "-mac"].iter().find_map(|line_end| name.strip_suffix(line_end)).unwrap_or(name);
        let label = match name
            .trim_start_matches("iso-")
            .trim_start_matches("japanese-")
            .replace("latin-", "latin")
        {
            label if label == "latin9" => "iso-8859-15".to_owned(),
            label if label == "shift-jis" => "sjis".to_owned(),
            label => label,
        };
        let encoding =
            Encoding::for_label(name.as_bytes()).or_else(|| Encoding::for_label(label.as_bytes()))?;
        (encoding.is_ascii_compatible() && encoding != UTF_8).then_some(encoding)
    })
}
