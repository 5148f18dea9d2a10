//! Running text, and the notes about text that is read as lines.

use infimum::corpus::InputFormat::{Lines, Prose};
use infimum::corpus::InputOptions;

use super::{notes, options, read};

/// A bar stands between two sentences.
pub const PARAGRAPHS: &[&str] = &[
    "Mr. Smith met Dr. J. A. Jones in St. Louis.|They talked.",
    "It costs $3.50, i.e. too much.|20 people paid.|See Fig. 2 and No. 7.|I said no.|Kim left.",
    "The U.S. Army left the U.S.|It came back in 1999.|So did I.|Kim stayed.",
    "Acme Inc. sells pens, ink, etc.|Kim buys them from Acme Corp.|Mr. Lee does not.",
    "We met at 5 p.m. on Monday.|At 6 p.m. Kim left.|She was home by 7 p.m.|Lee was not.",
    "\"Stop!\" he said.|\"Why?\" Kim asked.|He said, \"It rains.\"|(It did.)|“Go.”|We went.",
    "Wait... what is that?|Well . . . nothing!|Really?!|Yahoo! is at www.Example.com.|It works.[3]|iPhones do too.",
    "Sie kam am 3. Oktober, z.B. Kim auch.|Er zählte bis 3.|Dann ging er.",
    "« Viens ! »|Il vient.|Идёт дождь.|Мы дома.",
    "the dog barks.|mr. smith sleeps.|it rains",
    "Do you sell cameras?|tell me about telephones.|i need one.",
];

fn sentences(text: &str) -> Vec<String> {
    read(text, &options(Prose)).unwrap().into_iter().map(|item| item.text).collect()
}

#[test]
fn sentences_end_at_stops_and_not_at_abbreviations() {
    for paragraph in PARAGRAPHS {
        assert_eq!(sentences(&paragraph.replace('|', " ")).join("|"), *paragraph);
    }
    assert_eq!(sentences("雨だ。「行く。」と言った。本当？"), ["雨だ。", "「行く。」と言った。", "本当？"]);
}

#[test]
fn the_layout_ends_headings_and_the_items_of_lists() {
    let text = "# Dogs\nA Tale of Dogs\nThe dog, as all of us know, is a well-\nknown animal that  barks and bites\n\nIt needs:\n- food\n  and water\n1. Walks.\n2. Sleep\n";
    let expected = [
        "# Dogs",
        "A Tale of Dogs",
        "The dog, as all of us know, is a well-known animal that barks and bites",
        "It needs:",
        "- food and water",
        "1. Walks.",
        "2. Sleep",
    ];
    assert_eq!(sentences(text), expected);
}

#[test]
fn offsets_count_characters_and_line_ends_as_they_are() {
    let items = read("\u{feff} Zoë\r\nsleeps.  I go.\r\n\r\nGo", &options(Prose)).unwrap();
    let offsets: Vec<_> = items.into_iter().map(|item| item.offsets.unwrap()).collect();
    assert_eq!(offsets, [1..13, 15..20, 24..26]);
}

#[test]
fn a_corpus_on_one_line_is_read_in_pieces() {
    let sentence = "Mr. Smith saw a dog, and then he went home to sleep until it was dark. ";
    let count = (5 << 20) / sentence.len();
    let items = read(sentence.repeat(count), &options(Prose)).unwrap();
    assert!(items.len() == count && items.iter().all(|item| item.text == sentence.trim()));
    assert_eq!(items[count - 1].offsets.as_ref().unwrap().end as usize, count * sentence.len() - 1);
}

#[test]
fn a_bad_byte_fails_only_its_sentence() {
    let items = read(b"I go.\nWe go. Zo\xeb goes. You go.", &options(Prose)).unwrap();
    let faults: Vec<_> = items.iter().map(|item| item.fault.is_some()).collect();
    assert_eq!(faults, [false, false, true, false]);
}

#[test]
fn lines_that_look_like_another_format_get_one_note() {
    let cases = [
        ("id;text\n1;Go.\n2;Go.\n", "csv"),
        ("1,Dogs bark.\n2,I go.\n", "csv"),
        ("a\tDogs bark.\nb\tI go.\n", "tsv"),
        ("{\"text\": \"Go.\"}\n", "jsonl"),
        ("# sent_id = 1\n", "conllu"),
        ("I go. We go.\nYou go. They go.\n", "prose"),
        ("The dog that lives next door to us barks\nall night.\n", "prose"),
    ];
    for (text, format) in cases {
        let note = notes(text, &InputOptions::default());
        assert!(
            note.contains(&format!("--input-format {format},")) && note.lines().count() == 1,
            "{text}: {note}"
        );
        assert_eq!(notes(text, &options(Lines)), "");
    }
    let sentences =
        "1,000 dogs bark.\n2,000 do not.\nMr. Smith, Jr. sleeps.\n# Go. Now.\nText, they say, matters.\nno\n";
    assert_eq!(notes(sentences, &InputOptions::default()), "");
}
