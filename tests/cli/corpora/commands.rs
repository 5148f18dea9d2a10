//! The formats on the command line, and what comes out of them.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::{Folder, column, gzip};

const PARSE: &str = "infimum parse ENGLISH --format json";
const LINES: &str = "The dog barks.\nIf it rains, we will stay.\nMr. Smith sleeps.\n";
const TABLE: &str = "Examples;\r\n;\r\nID;Text\r\n10;The dog barks.\r\nS2;\"If it rains,\nwe will stay.\"\r\n<3>;Mr. Smith sleeps.\r\n";
const PROSE: &str = "The dog barks. If it\nrains, we will stay. Mr.\nSmith sleeps.\n";

fn without(field: &str, mut answers: Vec<Value>) -> Vec<Value> {
    for answer in &mut answers {
        assert!(answer.as_object_mut().unwrap().remove(field).is_some(), "{answer}");
    }
    answers
}

#[test]
fn a_table_and_prose_give_the_answers_of_their_sentences() {
    let folder = Folder::new();
    let expected = folder.run(PARSE, LINES).json();
    assert_eq!(column(&expected, "status"), ["ok"; 3]);
    let wide: Vec<_> = format!("\u{feff}{TABLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("corpus.CSV.gz", gzip(&wide));
    let table = folder.run(&format!("{PARSE} corpus.CSV.gz"), "").json();
    assert_eq!(column(&table, "source_id"), ["10", "S2", "<3>"]);
    assert_eq!(folder.run(&format!("{PARSE} --input-format csv"), TABLE).json(), table);
    assert_eq!(without("source_id", table), expected);
    let prose = folder.run(&format!("{PARSE} --input-format prose"), PROSE).json();
    assert_eq!(prose[1]["offsets"], json!([15, 41]));
    assert_eq!(without("offsets", prose), expected);
}

#[test]
fn every_output_has_the_id_or_the_offsets() {
    let folder = Folder::new();
    let run = |flags: &str, input| {
        folder.run(&format!("infimum parse ENGLISH --input-format {flags}"), input).succeeded()
    };
    assert!(run("csv", TABLE).output.starts_with("[10] The dog barks.\n"));
    assert!(run("prose", PROSE).output.starts_with("[0:14] The dog barks.\n"));
    assert!(run("csv --format html", TABLE).output.contains(">3 [&lt;3&gt;]</span>"));
    run("csv --format tsdb -o table", TABLE);
    assert!(folder.read("table/item").starts_with("1@10@"));
    run("prose --format tsdb -o prose", PROSE);
    assert!(folder.read("prose/item").contains("@characters 15:41@"));
}

#[test]
fn a_run_is_resumed_unless_an_id_has_changed() {
    for (format, corpus) in [("csv", TABLE), ("prose", PROSE)] {
        let folder = Folder::new();
        let command = format!("{PARSE} --input-format {format} -j 1");
        let resume = format!("{command} -o out --resume");
        let whole = format!("{corpus}\n4;Dogs bark.\n");
        let cut_off = [gzip(corpus.as_bytes()), gzip(b"\n4;Dogs")[..12].to_vec()].concat();
        folder.run(&resume, cut_off).assert_refused(1, "kept for --resume");
        let changed = whole.replace("10;", "11;").replace("The dog", " The dog");
        folder.run(&resume, changed).assert_refused(1, "the input has changed");
        assert!(folder.run(&resume, &whole).succeeded().errors.contains("resuming after"));
        assert_eq!(folder.read("out"), folder.run(&command, &whole).output);
    }
}

#[test]
fn a_row_is_answered_before_the_next_is_written() {
    let folder = Folder::new();
    let mut child = folder.start(&format!("{PARSE} --input-format csv"));
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(b"id;text\nS1;Dogs bark.\n").unwrap();
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(answer.starts_with(r#"{"id":1,"source_id":"S1","input":"Dogs bark.","status":"ok""#));
    drop(pipe);
    assert!(child.wait().unwrap().success());
}

#[test]
fn notes_and_wrong_calls_go_to_standard_error() {
    let folder = Folder::new();
    assert!(folder.run(PARSE, PROSE).errors.contains("note: standard input: line 1 seems to hold several"));
    assert_eq!(folder.run(&format!("{PARSE} -q"), PROSE).errors, "");
    folder.run(&format!("{PARSE} --text-field text"), "").assert_refused(2, "need --input-format csv");
    folder.run(&format!("{PARSE} --input-format xml"), "").assert_refused(2, "conllu");
    folder.run(&format!("{PARSE} --input-format csv --id-field n"), TABLE).assert_refused(1, "no column `n`");
}

#[test]
fn suites_and_searches_read_tables_and_ace_does_not() {
    let folder = Folder::new();
    folder.write("suite.csv", "id,text\nS1,Fred broke the window.\nS2,*Dogs barks.\n");
    let verdict = folder.run("infimum test ENGLISH suite.csv", "").succeeded().output;
    assert!(verdict.contains("1 of 1 grammatical, 0 of 1 ungrammatical"), "{verdict}");
    folder.run(&format!("{PARSE} suite.csv -o parsed.jsonl"), "").succeeded();
    for corpus in ["suite.csv", "parsed.jsonl"] {
        let hits =
            folder.run(&format!("infimum frames search ENGLISH {corpus} Break --format json"), "").json();
        assert_eq!(column(&hits, "source_id"), ["S1"]);
    }
    assert!(folder.run("infimum-ace -g ENGLISH suite.csv", "").output.contains("id,text"));
}

#[test]
fn invisible_characters_are_cleared_away_or_else_shown() {
    let folder = Folder::new();
    let text = "The\u{a0}dog\u{200b} bar\u{ad}ks.\u{200e}\n";
    assert_eq!(folder.run(PARSE, text).json(), folder.run(PARSE, "The dog barks.\n").json());
    let kept = folder.run(&format!("{PARSE} --no-normalize"), "The dog\u{200b} barks.\n");
    assert!(kept.errors.contains("unknown words: dog<U+200B>"));
    assert!(column(&kept.json(), "message")[0].contains("dog<U+200B>"));
}

#[test]
fn invisible_characters_that_a_grammar_or_a_script_uses_stay() {
    let folder = Folder::new();
    folder.write("tokenizer.rpp", folder.read("tokenizer.rpp").replace("[ ", "[\u{200b} "));
    folder.define("lex-entry", "ten := word & [ STEM < \"10\u{202f}000\" > ].");
    let text = "a\u{200b}10\u{202f}000\nمی\u{200c}روم\n";
    let answers = folder.run("infimum parse config.tdl --format json", text).json();
    assert_eq!(column(&answers, "input"), text.lines().collect::<Vec<_>>());
    assert_eq!(answers[0]["status"], "ok");
}
