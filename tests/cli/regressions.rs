//! `infimum test`.

use crate::support::Folder;

const TEST: &str = "infimum test config.tdl suite";

#[test]
fn judgements_decide_until_a_run_is_stored() {
    let folder = Folder::new();
    folder.write("suite", "# pairs\na a\n\n*a\n* a café\na b\n");
    let ended = folder.run(TEST, "");
    assert_eq!(ended.code, 1);
    assert!(ended.output.starts_with("FAILS 5: *a café\n    1 reading\nFAILS 6: a b\n    lexical gap ("));
    assert!(ended.output.ends_with("parsed: 1 of 2 grammatical, 1 of 2 ungrammatical; failing: 2\n"));
    folder.run(&format!("{TEST} --save"), "").succeeded();
    folder.write("suite", "a b\n*a café\n*a\na a a\n");
    let output = folder.run(TEST, "").succeeded().output;
    assert!(output.starts_with("added 4: a a a\n    2 readings\nremoved 2: a a\n"), "{output}");
}

#[test]
fn gained_and_lost_readings_are_shown() {
    let folder = Folder::new();
    folder.write("suite", "a a\n*a b\ncafé a\nb a\n");
    folder.run(&format!("{TEST} --save"), "").succeeded();
    folder.write("toy.tdl", folder.read("toy.tdl").replace("cafe :=", "coffee :="));
    folder.define("lex-entry", "b := word & [ STEM < \"b\" > ].");
    let ended = folder.run(TEST, "");
    let headings: Vec<_> = ended.output.lines().filter(|line| !line.starts_with(' ')).collect();
    assert_eq!(headings[..3], ["BROKEN 2: *a b", "changed 3: café a", "fixed 4: b a"]);
    assert!(
        ended
            .output
            .contains("    - (pair (cafe \"café\") (a \"a\"))\n    + (pair (coffee \"café\") (a \"a\"))\n")
    );
    assert!(ended.code == 1 && ended.output.ends_with("3 changed, 1 newly failing, 0 added, 0 removed\n"));
}

#[test]
fn a_profile_is_compared_with_its_own_results_by_meaning() {
    let (folder, test) = (Folder::new(), "infimum test ENGLISH gold");
    folder.run("infimum parse ENGLISH --format tsdb -o gold", "The dog barks.\nIt rained.\n").succeeded();
    folder.write("gold/result", folder.read("gold/result").replace("x3", "x33").replace("LTOP", "TOP"));
    assert!(folder.run(test, "").succeeded().output.contains("0 changed"));
    folder.write("gold/result", folder.read("gold/result").replace("TENSE: past", "TENSE: pres"));
    let ended = folder.run(test, "");
    assert!(ended.code == 1 && ended.output.starts_with("changed 2: It rained.\n    ~ the MRS of ("));
    assert!(ended.output.contains("        - _rain_v_1 TENSE=pres\n        + _rain_v_1 TENSE=past\n"));
}

#[test]
fn a_run_in_version_1_is_read_and_a_damaged_one_refused() {
    let folder = Folder::new();
    let header = r#"{"format":"infimum-test-run","version":1,"items":1}"#;
    let item = r#"{"id":1,"input":"a","grammatical":true,"status":"no-parse","readings":0,"results":[]}"#;
    folder.write("suite", "a\n");
    folder.write("suite.baseline", format!("{header}\n{item}\n"));
    assert!(folder.run(TEST, "").succeeded().output.contains("failing: 1"));
    for (text, message) in [
        (format!("{header}\n"), "has 0 items and should have 1"),
        (format!("{header}\n{}", &item[..30]), "suite.baseline:2: the line is damaged"),
        (header.replace("\"version\":1", "\"version\":2"), "upgrade Infimum"),
    ] {
        folder.write("suite.baseline", text);
        folder.run(TEST, "").assert_refused(1, message);
    }
    folder.run(&format!("{TEST} --save --baseline toy.tdl"), "").assert_refused(1, "not in the format");
    folder.run(&format!("{TEST} --baseline missing"), "").assert_refused(1, "missing: ");
}
