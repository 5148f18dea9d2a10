//! `infimum-ace`. The tests with PyDelphin itself are in `tests/pydelphin`.

use crate::support::{Folder, SENTENCES};

const TOY: &str = "infimum-ace -g config.tdl";
const EMPTY_MRS: &str = "[ LTOP: h0 RELS: < > HCONS: < > ]";

#[test]
fn the_version_names_both_programs() {
    let output = Folder::new().run("infimum-ace -V", "").succeeded().output;
    assert!(output.starts_with("Infimum ") && output.ends_with(" ACE version 0.9.30\n"));
}

#[test]
fn it_compiles_and_then_answers_in_the_plain_protocol() {
    let folder = Folder::new();
    folder.run(&format!("{TOY} -G toy.dat"), "").succeeded();
    let ended = folder.run("infimum-ace -g toy.dat -T", "a a\r\na\n\na b\n<DOC id>\n").succeeded();
    assert_eq!(
        ended.output,
        format!("SENT: a a\n{EMPTY_MRS}\n\n\nSKIP: a\n\n\nSKIP: \n\n\nSKIP: a b\n\n\n<DOC id>\n\n\n")
    );
    for note in [
        "NOTE: 1 readings, added",
        "span position 1 `b'!\n",
        "NOTE: ignore\n",
        "NOTE: parsed 1 / 5 sentences",
    ] {
        assert!(ended.errors.contains(note), "{note}");
    }
    assert_eq!(folder.run("infimum-ace -g toy.dat -R", "a\n").code, 255);
}

#[test]
fn every_line_gets_one_whole_record() {
    let input = [SENTENCES.as_bytes(), b"<DOC>\n \na\r\rb\ncaf\xe9\n", &[b'a'; 200_000]].concat();
    let output = Folder::new().run("infimum-ace -g ENGLISH --tsdb-stdout --report-labels", input).output;
    let records: Vec<_> = output.split_once('\n').unwrap().1.split_terminator("\n\n\n").collect();
    assert_eq!(records.len(), 10);
    assert!(
        records.iter().all(|record| record.starts_with("(:ninputs . ") && !record.contains(['\r', '\n']))
    );
    assert!(records[0].contains(r#"(:p-input . "(1, 0, 1, <0:3>, 1, \"The\", 0, \"null\") (2, "#));
    assert!(records[1].contains("(:results . ())"));
    assert!(records[3].ends_with("(:error . \"post-reduction lexical gap\")"));
    assert!(records[9].ends_with("(:error . \"too many words\")"));
}

#[test]
fn options_shape_the_results() {
    let folder = Folder::new();
    folder.append("toy.tdl", ":begin :instance.\nany := sign.\n:end :instance.\n");
    for (options, input, expected) in [
        ("--udx", "a a", "] ;  (5 pair 0.000000 0 2 (2 a@word "),
        ("--udx=all --rooted-derivations -r any", "a a", "] ;  (any (5 pair@phrase "),
        ("--report-labels", "a a", r#"] ;  ("?" ("?" ("a")) ("?" ("a")))"#),
        ("-1Tfq --show-prob", "a a a", "probability = 0.500000\n[ LTOP: h0\nRELS: < >\nHCONS: < > ]\n\n\n"),
        ("-E -v", "a  bc", "a<0:1> bc<3:5>\n\n\n"),
        ("-L cafe", "café café", "SKIP: "),
        ("-y", r#"(1, 0, 1, 1, "a", 0, "null") (2, 1, 2, 1, "a", 0, "null")"#, EMPTY_MRS),
        ("--tsdb-notes --max-words=1", "a a", "(:error . \"too many words\")\n\n\n"),
        ("--tsdb-notes --max-chart-megabytes 1", &"a ".repeat(250), "ran out of RAM while building forest"),
        ("--tsdb-notes --max-unpack-megabytes 4 -T", &"a ".repeat(30), "ran out of RAM while unpacking"),
    ] {
        let output = folder.run(&format!("{TOY} {options}"), input).output;
        assert!(output.contains(expected), "{options}: {output}");
    }
}

#[test]
fn a_model_ranks_and_weighs_the_readings() {
    let folder = Folder::new();
    folder.write("model.mem", format!("(0) [1 (0) pair word pair] {} {{1 1 1 1}} [0 1]\n", 3_f64.ln()));
    for (count, expected) in [("1", &["0.750000"][..]), ("5", &["0.750000", "0.250000"])] {
        let output =
            folder.run(&format!("{TOY} --maxent=model.mem --show-probability -n {count}"), "a a a").output;
        assert_eq!(
            output.lines().filter_map(|line| line.strip_prefix("probability = ")).collect::<Vec<_>>(),
            expected
        );
    }
    folder.run(&format!("{TOY} --maxent=toy.tdl"), "").assert_refused(255, "is no model");
}

#[test]
fn what_it_cannot_do_is_refused() {
    let folder = Folder::new();
    for (option, message) in [
        ("-e", "does not support generation"),
        ("--itsdb-forest", "does not support forest output"),
        ("--ubertagging=much", "invalid value"),
        ("-r roof", "the nearest is `root`"),
        ("--no-such-option", "unexpected argument"),
    ] {
        let ended = folder.run(&format!("{TOY} {option}"), "a a\n");
        ended.assert_refused(255, message);
        assert_eq!(ended.output, "");
    }
}
