//! Inputs and images as they come from disks, editors and other programs.

use crate::support::{Folder, column, gzip};

const PARSE: &str = "infimum parse config.tdl --format json";
const TEXT: &str = "a café\n\ncafé a a\n";

#[test]
fn every_way_to_save_a_text_gives_the_same_answers() {
    let folder = Folder::new();
    let expected = folder.run(PARSE, TEXT).json();
    assert_eq!(column(&expected, "status"), ["ok", "no-parse", "ok"]);
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let marked = format!("\u{feff}{}", TEXT.replace('\n', "\r\n"));
    let variants = [
        ("a mark and CRLF", marked.clone().into_bytes()),
        ("CR", TEXT.replace('\n', "\r").into_bytes()),
        ("no last line end", TEXT.trim_end().into()),
        ("decomposed", TEXT.replace('é', "e\u{301}").into_bytes()),
        ("UTF-16LE", wide(&marked, u16::to_le_bytes)),
        ("UTF-16BE", wide(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", wide(TEXT, u16::to_le_bytes)),
        ("unmarked UTF-16BE", wide(TEXT, u16::to_be_bytes)),
        ("gzipped UTF-16", gzip(&wide(&marked, u16::to_le_bytes))),
        ("two gzip members", [gzip(&TEXT.as_bytes()[..6]), gzip(&TEXT.as_bytes()[6..])].concat()),
    ];
    for (name, bytes) in variants {
        assert_eq!(folder.run(PARSE, bytes).json(), expected, "{name}");
    }
}

#[test]
fn a_code_page_is_named_by_the_user_and_never_guessed() {
    let (folder, bytes) = (Folder::new(), b"a caf\xe9\na a\n");
    let lines = folder.run(PARSE, bytes).json();
    assert_eq!(column(&lines, "status"), ["error", "ok"]);
    assert!(
        column(&lines, "message")[0].starts_with("line 1: byte 6 (0xE9) is not UTF-8; name the encoding")
    );
    assert_eq!(
        column(&folder.run(&format!("{PARSE} --encoding latin-1"), bytes).json(), "status"),
        ["ok", "ok"]
    );
    let lines = folder.run(&format!("{PARSE} --encoding euc-jp"), bytes).json();
    assert!(column(&lines, "message")[0].contains("byte 6 (0xE9) is not EUC-JP"));
    folder.run(&format!("{PARSE} --encoding runes"), "").assert_refused(2, "not a known encoding");
}

#[test]
fn accents_follow_a_decomposed_lexicon_unless_that_is_turned_off() {
    let folder = Folder::new();
    folder.write("toy.tdl", folder.read("toy.tdl").replace('é', "e\u{301}"));
    let text = "a café\na cafe\u{301}\n";
    assert_eq!(column(&folder.run(PARSE, text).json(), "status"), ["ok", "ok"]);
    assert_eq!(
        column(&folder.run(&format!("{PARSE} --no-normalize"), text).json(), "status"),
        ["lexical-gap", "ok"]
    );
}

#[test]
fn a_lexicon_with_both_spellings_is_met_word_by_word() {
    let folder = Folder::new();
    folder.define("lex-entry", "naive := word & [ STEM < \"nai\u{308}ve\" > ].");
    let lines = folder.run(PARSE, "nai\u{308}ve cafe\u{301}\n").json();
    assert_eq!((column(&lines, "input")[0], column(&lines, "status")[0]), ("nai\u{308}ve café", "ok"));
}

#[test]
fn a_table_is_read_from_all_streams_of_an_xz_file() {
    let folder = Folder::new();
    let packed = include_bytes!("toy/table.csv.xz");
    folder.write("table.csv.xz", packed);
    assert_eq!(column(&folder.run(&format!("{PARSE} table.csv.xz"), "").json(), "source_id"), ["S1", "S2"]);
    folder.run(PARSE, &packed[..packed.len() - 8]).assert_refused(1, "the xz data is cut off");
}

#[test]
fn what_is_no_text_is_refused_by_name() {
    let (folder, packed) = (Folder::new(), gzip(TEXT.as_bytes()));
    folder.run(PARSE, &packed[..packed.len() - 4]).assert_refused(1, "the gzip data is cut off");
    folder.run(PARSE, b"\xff\xfe\0\0a\0\0\0").assert_refused(1, "UTF-32");
    folder.run(PARSE, b"PK\x03\x04").assert_refused(1, "zip archive");
    folder.run(&format!("{PARSE} missing.txt"), "").assert_refused(1, "missing.txt: ");
    folder.run(&format!("{PARSE} ."), "").assert_refused(1, "no file `relations`");
}

#[test]
fn a_cut_foreign_or_newer_image_is_refused_by_name() {
    let folder = Folder::new();
    folder.run("infimum compile config.tdl -o toy.img", "").succeeded();
    let image = std::fs::read(folder.path("toy.img")).unwrap();
    let mut newer = image.clone();
    newer[8] = 200;
    let cases: [(&[u8], _); 7] = [
        (&image[..image.len() / 2], "should have"),
        (&image[..20], "cut off"),
        (&image[..5], "cut off"),
        (&[], "is empty"),
        (&newer, "upgrade Infimum"),
        (b"frozen grammar file: ace |0.9.30|\0\0\0\0", "an image for ACE"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0", "neither an Infimum image nor a config.tdl"),
    ];
    for (bytes, message) in cases {
        folder.write("bad.img", bytes);
        folder.run("infimum parse bad.img", "a a\n").assert_refused(1, message);
    }
}

#[test]
fn a_failed_compilation_keeps_the_old_image_and_the_sources() {
    let folder = Folder::new();
    folder.run("infimum compile config.tdl -o toy.img", "").succeeded();
    folder.run("infimum compile config.tdl -o toy.tdl", "").assert_refused(1, "is a source file");
    folder.define("rule", "broken := no-such-type.");
    folder.run("infimum compile config.tdl -o toy.img", "").assert_refused(1, "no-such-type");
    assert_eq!(column(&folder.run("infimum parse toy.img --format json", "a a\n").json(), "status"), ["ok"]);
}
