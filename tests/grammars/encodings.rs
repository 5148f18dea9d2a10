//! A grammar means the same in every encoding and with every kind of line end.

use infimum::Source;

use crate::support::{compile, config_with, files, readings, source};

fn config() -> String {
    config_with("", "coffee := noun &\n  [ STEM < \"café\" >, KEY.PRED \"_café_n_rel\" ].")
}

/// Checks that the grammar, with all its files written this way, has no warning and the usual reading.
fn check(encode: impl Fn(&str) -> Vec<u8>) {
    let all = files("base").into_iter().chain([("config.tdl".into(), config().into_bytes())]);
    let encoded = all.map(|(path, text)| (path, encode(&String::from_utf8(text).unwrap())));
    let grammar = compile(Source::from_files("config.tdl", encoded));
    assert_eq!(grammar.report().unwrap().text(false), "");
    let expected = readings(&compile(source(config())), "café");
    assert!(expected[0].1.contains("_café_n_rel"));
    assert_eq!(readings(&grammar, "café"), expected);
}

#[test]
fn byte_order_mark() {
    check(|text| format!("\u{feff}{text}").into_bytes());
}

#[test]
fn carriage_returns() {
    check(|text| text.replace('\n', "\r\n").into_bytes());
}

#[test]
fn utf_16() {
    for mark in ["\u{feff}", ""] {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            check(|text| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect());
        }
    }
}

#[test]
fn declared_legacy_encoding() {
    check(|text| {
        format!("; -*- coding: iso-8859-1 -*-\n{text}").chars().map(|letter| letter as u8).collect()
    });
}
