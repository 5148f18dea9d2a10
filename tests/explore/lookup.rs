//! `infimum lookup`.

use crate::support::{output, run};

const TOY: &str = "coincidences/config.tdl";

#[test]
fn the_dative_plural_of_weib_is_weibern() {
    let pattern = "[ LEMMA \"Weib\", SYNSEM.LOCAL [ CAT.HEAD.CASE dat, CONT.HOOK.INDEX.PNG.NUM pl ] ]";
    let line =
        r#"{"name":"weib_n","form":"Weibern","type":"neuter-noun","rules":["noun-pl-er","noun-pl-dat"]}"#;
    for method in ["--scan", "--engine=jit", "--engine=interp"] {
        assert_eq!(
            output(&["lookup", "german", pattern, "--inflected", "--format=json", method], "").trim(),
            line
        );
    }
}

#[test]
fn unifying_also_finds_what_is_left_open() {
    let pattern = "[ NAME \"fish\" ]";
    assert_eq!(output(&["lookup", TOY, pattern], ""), "fish  fish  noun\n");
    assert_eq!(output(&["lookup", TOY, pattern, "--unify"], ""), "fish  fish  noun\nopen  open  noun\n");
    assert_eq!(output(&["lookup", TOY, pattern, "--unify", "-n1"], ""), "fish  fish  noun\n");
}

#[test]
fn a_batch_is_answered_in_order() {
    let batch = "; a comment\n".to_owned() + &"fixed\n[ NAME \"dogs\" ]\n\n".repeat(200);
    let answer =
        |round| format!("{}  fixed-word  fixed  fixed\n{}  dog  dog  noun\n", 3 * round + 2, 3 * round + 3);
    assert_eq!(
        output(&["lookup", TOY, "--batch", "-", "-j3"], &batch),
        (0..200).map(answer).collect::<String>()
    );
}

#[test]
fn a_wrong_pattern_is_explained() {
    for (pattern, message) in [
        ("[ NAMES string ]", "did you mean `NAME`?"),
        ("nuon", "the type `nuon` is not defined"),
        ("fixed & [ NAME \"other\" ]", "coincidences/grammar.tdl:9:"),
        ("[ STEM #list & [ REST #list ] ]", "is cyclic"),
        ("[ STEM < \"a\" ]", "this `<` is not closed"),
        ("[ NAME ^d.*$ ]", "regular expressions"),
        ("noun. other := noun", "expected one description"),
        ("", "the description is empty"),
        ("[ STEM", "the description is not finished"),
    ] {
        let (status, output, errors) = run(&["lookup", TOY, pattern], "");
        assert!(status == 1 && output.is_empty() && errors.contains(message), "{pattern}: {errors}");
    }
    let (status, _, errors) = run(&["lookup", TOY, "--batch", "-"], "noun\nnuon\n");
    assert!(status == 1 && errors.contains("standard input:2:"), "{errors}");
}

#[test]
fn a_rule_that_feeds_itself_is_stopped() {
    let (status, _, errors) =
        run(&["lookup", "runaway/config.tdl", "sign", "--inflected", "--max-rules=99"], "");
    assert!(status == 1 && errors.contains("the entry `word` has more than"), "{errors}");
}
