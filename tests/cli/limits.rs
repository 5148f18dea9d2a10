//! A limit stops one item, says which limit it is, and lets the run go on. Without it, none of these would end.

use crate::support::{Folder, column};

/// The message for a hard item, which an easy one follows.
#[track_caller]
fn stop(folder: &Folder, options: &str, hard: &str, limit: &str) -> String {
    let lines = folder
        .run(&format!("infimum parse config.tdl --format json {options}"), format!("{hard}\ncafé café\n"))
        .json();
    assert_eq!(column(&lines, "status"), ["limit", "ok"], "{:?}", column(&lines, "message"));
    assert_eq!(lines[0]["limit"], limit);
    column(&lines, "message")[0].to_owned()
}

#[test]
fn time_runs_out_among_countless_readings() {
    let message = stop(&Folder::new(), "--count -n 1 --timeout 0.5", &"a ".repeat(40), "timeout");
    assert!(message.starts_with("timeout: "), "{message}");
}

#[test]
fn memory_counts_the_chart_and_the_results() {
    let folder = Folder::new();
    assert!(stop(&folder, "--max-memory 1", &"a ".repeat(250), "max-memory").contains("chart"));
    assert!(stop(&folder, "--max-memory 4", &"a ".repeat(30), "max-memory").contains("readings"));
}

#[test]
fn memory_counts_the_stems_of_a_word() {
    let folder = Folder::new();
    folder.append("config.tdl", "ortho-max-rules := 20.\n");
    folder.define("lex-rule", "shorten := %suffix (aa a) (ba a) (ab b) (bb b) word & [ ARGS < word > ].");
    assert!(stop(&folder, "--max-memory 2", &"a".repeat(5000), "max-memory").contains("affixes"));
}

#[test]
fn long_lines_are_refused() {
    let folder = Folder::new();
    assert!(stop(&folder, "--max-words 3", "a a a a", "max-words").contains("4 words"));
    assert!(stop(&folder, "-n 1", &"a ".repeat(500_000), "max-words").contains("1000000 bytes"));
    assert!(stop(&folder, "-n 1", &"a".repeat(9_000_000), "max-words").contains("9000000 bytes"));
}

#[test]
fn rules_that_feed_themselves_are_named() {
    let folder = Folder::new();
    folder.define(
        "lex-rule",
        "grow := word & [ STEM #s, HISTORY < null . #h >, ARGS < [ STEM #s & < \"a\" >, HISTORY #h ] > ].",
    );
    assert!(stop(&folder, "-n 1", "a a", "runaway").contains("`grow`"));
    let folder = Folder::new();
    folder.append("tokenizer.rpp", "#1\n!x\t\txx\n#\n>1\n");
    assert!(stop(&folder, "-n 1", "x", "runaway").contains("tokenizer.rpp:4"));
}
