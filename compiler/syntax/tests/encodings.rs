//! A file gives the same text whatever its encoding and line ends.

use std::path::Path;

use infimum_syntax::{Diagnostics, Sources};

/// The decoded text, and the line of the warning about it.
fn decode(bytes: &[u8]) -> (String, Option<u32>) {
    let mut sources = Sources::from_memory([("folder/../file".into(), bytes.to_vec())]);
    let file = sources.open(Path::new("./file")).unwrap();
    let mut again = Sources::from_memory(sources.snapshot());
    let same_file = again.open(Path::new("file")).unwrap();
    assert_eq!(again.text(same_file), sources.text(file));
    let mut out = Diagnostics::default();
    sources.check_encoding(file, &mut out);
    let line = out.iter().next().map(|warning| sources.line(warning.labels[0].span));
    (sources.text(file).to_string(), line)
}

#[test]
fn marks_and_line_ends_are_removed() {
    assert_eq!(decode("\u{FEFF}a\r\nå\rb\n".as_bytes()), ("a\nå\nb\n".to_owned(), None));
}

#[test]
fn utf16_is_recognised_with_or_without_a_mark() {
    for text in ["\u{FEFF}a := 猫.\r\n", "a := 猫.\r\n"] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = text.encode_utf16().flat_map(to_bytes).collect();
            assert_eq!(decode(&bytes), ("a := 猫.\n".to_owned(), None));
        }
    }
}

#[test]
fn a_declared_encoding_counts_unless_the_file_is_valid_utf8() {
    for (name, bytes, text) in [
        ("latin-1", &b"\xE5"[..], "å"),
        ("iso-latin-2-unix", b"\xB3", "ł"),
        ("ISO-8859-7;", b"\xE1", "α"),
        ("euc-jp", b"\xC7\xAD", "\u{1ED}"),
        ("euc-jp", b"\xA4\xA2", "あ"),
    ] {
        let line = format!("; -*- Mode: TDL; Coding: {name} -*-\n");
        assert_eq!(decode(&[line.as_bytes(), bytes].concat()), (line + text, None));
    }
}

#[test]
fn stray_bytes_draw_a_warning_at_their_line() {
    assert_eq!(decode(b"\xC3\xB8\r\n\r\nbl\xE5"), ("ø\n\nblå".to_owned(), Some(3)));
}
