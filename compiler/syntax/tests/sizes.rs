//! Very large and very deep input is read without recursion and in linear time.

use std::path::{Path, PathBuf};

use infimum_syntax::{Diagnostics, Severity, Sources, Tdl, read_grammar};

const MANY: usize = 100_000;

fn read(types: String, others: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> (Tdl, Diagnostics, Sources) {
    let files = [
        ("config", "grammar-top := top.".to_owned()),
        ("top", format!(":begin :type.\n{types}\n:end :type.")),
    ];
    let files = files.map(|(path, text)| (path.into(), text.into_bytes()));
    let mut sources = Sources::from_memory(files.into_iter().chain(others));
    let mut out = Diagnostics::default();
    let (_, tdl) = read_grammar(Path::new("config"), &mut sources, &mut out).unwrap();
    (tdl, out, sources)
}

#[test]
fn long_and_deep_definitions_load() {
    let repeat = |text: &str| text.repeat(MANY);
    for (body, terms_each_time) in [
        (format!("< {} x >", repeat("x, ")), 6),
        (format!("{} x {}", repeat("[ F "), repeat("]")), 2),
        (format!("{} x {}", repeat("<"), repeat(">")), 6),
        (format!("[ {}F x ]", repeat("F . ")), 2),
        (format!("[ {} ]", repeat("F x, ")), 3),
        (format!("x {}", repeat(". a :+ #tag")), 1),
        (format!("[ F \"{}\" ] {} {}", repeat("\\\\"), repeat("#|"), repeat("|#")), 0),
    ] {
        let (tdl, out, _) = read(format!("a := {body}."), []);
        assert_eq!(out.iter().count(), 0, "{}", &body[..20]);
        assert_eq!(tdl.definitions[0].terms.len() / MANY, terms_each_time, "{}", &body[..20]);
    }
}

#[test]
fn a_long_chain_of_includes_loads() {
    let files =
        (0..MANY).map(|index| (format!("{index}.tdl").into(), format!(":include \"{}\".", index + 1).into()));
    let last = (format!("{MANY}.tdl").into(), b"a := b.".to_vec());
    let (tdl, out, _) = read(":include \"0\".".to_owned(), files.chain([last]));
    assert_eq!((tdl.definitions.len(), out.iter().count()), (1, 0));
}

#[test]
fn includes_that_double_at_each_level_are_cut_short() {
    let files = (0..100).map(|index| {
        (format!("{index}.tdl").into(), format!(":include \"{}\". ", index + 1).repeat(2).into())
    });
    assert!(read(":include \"0\".".to_owned(), files).1.errors() > 0);
}

#[test]
fn a_file_full_of_unclosed_quotes_is_given_up() {
    let (_, out, _) = read("a := [ F ^x ].\n".repeat(MANY), []);
    assert!(out.iter().any(|diagnostic| diagnostic.message == "too many syntax errors"));
}

#[test]
fn errors_on_a_long_line_print_only_a_part_of_it() {
    let (_, out, sources) = read("a := [ F ]. ".repeat(1000), []);
    assert_eq!(out.errors(), 1000);
    assert!(out.render(&sources, Severity::Error, false).len() < 2000 * 1000);
}
