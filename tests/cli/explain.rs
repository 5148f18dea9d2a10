//! `infimum explain`.

use crate::support::Folder;

fn explain(arguments: &str) -> String {
    Folder::new().run(&format!("infimum explain ENGLISH {arguments}"), "").succeeded().output
}

#[test]
fn an_agreement_clash_is_traced_to_its_words_and_lines() {
    let text = explain("John want to attend the conference.");
    let first = text.split("Or at a cost").next().unwrap();
    for part in [
        "John want to attend the conference.\n^^^^ ^^^^\nagreement clash between `John` and `want`\n  rule  subj-head\n",
        "INDEX.PNG.PN\n  type  non-3sg, from `want` by verb-non3sg\n",
        "  type  3sg, from `John` by john_name\n",
    ] {
        assert!(first.contains(part), "{text}");
    }
    assert!(text.contains("`wants` would fit"), "{text}");
    let json = &Folder::new().run("infimum explain ENGLISH --format json John want to go.", "").json()[0];
    let fault = &json["diagnoses"][0]["faults"][0];
    for side in 0..2 {
        let (file, number) = fault["lines"][side]["location"].as_str().unwrap().rsplit_once(':').unwrap();
        let source = std::fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let line = source.lines().nth(number.parse::<usize>().unwrap() - 1).unwrap();
        assert!(line.contains(&format!("PN {}", fault["types"][side].as_str().unwrap())), "{fault}");
    }
}

#[test]
fn carets_count_columns() {
    assert!(explain("Zoë want to go.").contains("Zoë want to go.\n^^^ ^^^^\n"));
    assert!(explain("The 犬犬 sleeps.").contains("The 犬犬 sleeps.\n    ^^^^\nunknown word"));
}

#[test]
fn unknown_words_get_near_spellings() {
    let text = explain("The dgo chassed the cat that goed home.");
    for offer in ["`dgo`\n  did you mean `dog`", "`chassed`\n  did you mean `chased`", "`went`"] {
        assert!(text.contains(offer), "{text}");
    }
}

#[test]
fn a_forbidden_clash_is_shown_in_the_nearest_rule() {
    let text = explain("John sleeps the dog");
    assert!(text.contains("no rule joins `John sleeps` and `the dog`\n  rule  head-comp"), "{text}");
    assert!(text.contains("VAL.COMPS\n  type  null, from `sleeps` by sleep_v"), "{text}");
}

#[test]
fn other_outcomes_are_named() {
    assert!(
        explain("John sleeps.").starts_with("The sentence has a reading.\n\nThe best one satisfies root:\n")
    );
    assert_eq!(explain(" "), "The sentence has no words.\n");
    Folder::new().run("infimum explain ENGLISH --yy (1,", "").assert_refused(1, "expected a start vertex");
}
