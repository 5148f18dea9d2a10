//! Which trees a guide learns from.

use std::path::{Path, PathBuf};

use infimum::Options;
use serde_json::json;

use crate::support::{ENGLISH, parses, refusal, scratch_file, test_sentences, train};

const RELATIONS: &str = "item:\n  i-id :integer :key\n  i-input :string\n\nparse:\n  parse-id :integer :key\n  i-id :integer\n\n\
    result:\n  parse-id :integer :key\n  result-id :integer\n  derivation :string\n\n\
    preference:\n  parse-id :integer :key\n  t-version :integer\n  result-id :integer\n\n\
    tree:\n  parse-id :integer :key\n  t-version :integer\n  t-active :integer\n";

fn derivation(text: &str) -> String {
    ENGLISH.parser().parse(text, &Options::default()).results[0].derivation.udf()
}

/// Three items, each with an unusable first result and a good second one.
fn profile(name: &str, preference: &str, tree: &str) -> PathBuf {
    let good = derivation("The dog barks.").replace('\\', "\\\\");
    let results: String =
        (11..=13).map(|parse| format!("{parse}@0@(1 lost (\"dog\"))\n{parse}@1@(root {good})\n")).collect();
    let items = "1@The dog barks.\n2@The dog barks.\n3@The dog barks.\n";
    let tables = [
        ("item", items),
        ("parse", "11@1\n12@2\n13@3\n"),
        ("result", &results),
        ("preference", preference),
        ("tree", tree),
    ];
    for (table, rows) in tables {
        scratch_file(&format!("{name}/{table}"), rows);
    }
    scratch_file(&format!("{name}/relations"), RELATIONS).parent().unwrap().to_owned()
}

/// The trees that are used, the items without one, and the trees with unknown names.
fn counts(treebank: &Path) -> [usize; 3] {
    let (_, report) = train(&ENGLISH, treebank).unwrap();
    [report.trees, report.without_tree, report.unknown_names.values().sum()]
}

#[test]
fn the_latest_annotation_of_a_profile_counts() {
    assert_eq!(counts(&profile("gold/a", "11@1@1\n12@1@0\n", "")), [1, 1, 1]);
    assert_eq!(counts(&profile("gold/b", "11@1@1\n12@2@1\n12@1@0\n13@1@1\n", "11@1@1\n13@2@0\n")), [2, 1, 0]);
    let list = scratch_file("gold/only-b/virtual", "\"b\"\n\"renamed\"\n");
    assert_eq!(train(&ENGLISH, list.parent().unwrap()).unwrap().1.missing_profiles, ["renamed"]);
    assert_eq!(counts(list.parent().unwrap()), [2, 1, 0]);
    assert_eq!(counts(list.parent().unwrap().parent().unwrap()), [3, 2, 1]);

    let unannotated = refusal(train(&ENGLISH, &profile("unannotated", "", "")));
    assert!(
        unannotated.contains("no tree to learn from") && unannotated.contains("lacks: lost (3)"),
        "{unannotated}"
    );
}

#[test]
fn unusable_trees_are_counted_and_passed_over() {
    let good = derivation("The dog barks.");
    let line = |input: &str, derivation: Option<&str>| {
        json!({"input": input, "derivation": derivation}).to_string() + "\n"
    };
    let lines = [
        line("The dog barks.", Some(&good)),
        line("The dog barks.", Some(&good.to_uppercase())),
        line("The dog barks.", None),
        line("The dog barks.", Some(&good.replace("subj-head", "old-rule"))),
        line("The cat sleeps.", Some(&good)),
        json!({"input": "The dog barks.", "results": [{"derivation": good, "cost": 1.0}]}).to_string(),
    ];
    let (_, report) = train(&ENGLISH, &scratch_file("mixed.jsonl", lines.concat())).unwrap();
    assert_eq!((report.trees, report.without_tree, report.other_words), (2, 2, 1));
    assert!(
        report.to_string().contains("passed over: 1 that name what the grammar lacks: old-rule (1)"),
        "{report}"
    );
}

#[test]
fn a_malformed_treebank_is_refused_with_the_place() {
    let said = |lines: &str| refusal(train(&ENGLISH, &scratch_file("bad.jsonl", lines)));
    assert!(
        said("\nThe dog barks.\n")
            .contains("bad.jsonl:2: expected value at column 1; a line of a treebank is")
    );
    assert!(
        said(r#"{"input": "a", "derivation": "(1 a"}"#)
            .ends_with("bad.jsonl:1: a `(` is not closed at character 4 of the derivation")
    );
    assert!(refusal(train(&ENGLISH, Path::new("nowhere.jsonl"))).starts_with("nowhere.jsonl: "));
}

#[test]
fn a_guide_learns_what_holds_of_unseen_trees() {
    let (_, report) =
        train(&ENGLISH, &scratch_file("all.jsonl", parses(&ENGLISH, test_sentences()))).unwrap();
    assert_eq!((report.held_out, report.other_words), (report.trees / 10, 0));
    for accuracy in [report.tag_accuracy, report.bracket_accuracy, report.rule_accuracy] {
        assert!(accuracy.unwrap() > 0.75, "{report}");
    }
}
