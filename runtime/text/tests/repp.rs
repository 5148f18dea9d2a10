//! Rewriting, character spans, masks and limits.

use infimum_text::{Action, Piece, Regex, Repp, ReppGroupId, ReppPlace, ReppRule};

/// In `replacement`, every digit names a group.
fn rewrite(pattern: &str, replacement: &str) -> Action {
    let piece = |character: char| match character.to_digit(10) {
        Some(group) => Piece::Group(group as u8),
        None => Piece::Literal(character.into()),
    };
    Action::Rewrite(Regex::anywhere(pattern).unwrap(), replacement.chars().map(piece).collect())
}

fn mask(pattern: &str) -> Action {
    Action::Mask(Regex::anywhere(pattern).unwrap())
}

fn add(repp: &mut Repp, group: ReppGroupId, actions: impl IntoIterator<Item = Action>) {
    let file = repp.add_file("test.rpp".into());
    for (action, line) in actions.into_iter().zip(1..) {
        repp.add_rule(group, ReppRule { action, place: ReppPlace { file, line } });
    }
}

fn once(actions: impl IntoIterator<Item = Action>) -> Repp {
    let mut repp = Repp::on_blanks();
    add(&mut repp, ReppGroupId::MAIN, actions);
    repp
}

fn iterated(actions: impl IntoIterator<Item = Action>) -> Repp {
    let mut repp = Repp::on_blanks();
    let group = repp.add_group();
    add(&mut repp, group, actions);
    add(&mut repp, ReppGroupId::MAIN, [Action::Iterate(group)]);
    repp
}

fn shown(repp: &Repp, line: &str) -> String {
    let tokens = repp.tokenize(line).unwrap();
    tokens
        .iter()
        .map(|token| format!("{}<{}:{}>", token.form, token.from, token.to))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn tokens_are_numbered_and_spans_count_characters() {
    let mut repp = Repp::on_blanks();
    assert_eq!(shown(&repp, " né\t 𝒜b"), "né<1:3> 𝒜b<5:7>");
    assert_eq!(shown(&repp, ""), "");
    let second = &repp.tokenize("a b").unwrap()[1];
    assert_eq!((second.id, second.start, second.end), (1, 1, 2));
    repp.set_keeps_trailing_text(false);
    assert_eq!(shown(&repp, "a b"), "a<0:1>");
}

#[test]
fn a_separator_may_match_nothing() {
    let mut repp = Repp::on_blanks();
    let file = repp.add_file("test.rpp".into());
    repp.set_separator(Regex::anywhere("-*").unwrap(), ReppPlace { file, line: 1 });
    assert_eq!(shown(&repp, "aé--b"), "a<0:1> é<1:2> b<4:5>");
}

#[test]
fn replacements_inherit_positions() {
    for (pattern, replacement, line, expected) in [
        ("(a)(,)", "1 2", "ba,", "ba<0:2> ,<2:3>"),
        ("(é)(b)", "2 1", "éb", "b<1:2> é<0:1>"),
        ("&amp;", "&", "x &amp;", "x<0:1> &<2:3>"),
        ("won't", "will not", "won't", "will<-2:0> not<0:1>"),
        ("<<(a)", "1 “", "<<a", "a<2:3> “<1:2>"),
        ("(a)", "1 + 0", "ab", "a<0:1> +<2:0> ab<0:2>"),
        ("(x)?a", "1", "bab", "bb<0:3>"),
    ] {
        assert_eq!(shown(&once([rewrite(pattern, replacement)]), line), expected, "`{pattern}`");
    }
}

#[test]
fn a_search_resumes_on_the_rest_of_the_line() {
    for (pattern, replacement, line, expected) in [
        ("(?<=a)a", "b", "aaaa", "abab"),
        ("^a", "b", "aaa", "baa"),
        ("^a", "", "aaba", "ba"),
        ("^", "-", "ab", "-ab"),
        ("$", "-", "ab", "ab-"),
        ("x*", "", "éxé", "éé"),
    ] {
        let tokens = once([rewrite(pattern, replacement)]).tokenize(line).unwrap();
        assert_eq!(tokens[0].form, expected, "`{pattern}`");
    }
}

#[test]
fn a_rule_sees_what_earlier_rules_inserted() {
    assert_eq!(shown(&once([rewrite("a", "§"), rewrite("§|¶", "b")]), "a"), "b<0:1>");
}

#[test]
fn groups_repeat_until_nothing_matches() {
    let rule = || rewrite(r"([^ ])(\))( |$)", "1 23");
    assert_eq!(shown(&once([rule()]), "a))"), "a)<0:2> )<2:3>");
    assert_eq!(shown(&iterated([rule()]), "a))"), "a<0:1> )<1:2> )<2:3>");
}

#[test]
fn masked_text_moves_but_does_not_change() {
    for (pattern, replacement, expected) in [
        ("(-)", " 1 ", "a-b<0:3> -<3:4> c<4:5>"),
        ("^(.+)$", "1 !", "a-b-c<0:5> !<5:0>"),
        ("(a-b)-(c)", "2 1", "c<4:5> a-b<0:3>"),
        ("(a)(-b)", "12 ", "a-b<0:3> -c<3:5>"),
        ("(a)", "1 ", "a-b-c<0:5>"),
        ("a-b", "", "a-b-c<0:5>"),
        ("(a-b)", "1 1", "a-b-c<0:5>"),
        ("b", "b", "a-b-c<0:5>"),
    ] {
        assert_eq!(
            shown(&once([mask("a-b"), rewrite(pattern, replacement)]), "a-b-c"),
            expected,
            "`{pattern}`"
        );
    }
}

#[test]
fn overlapping_masks_join_and_adjacent_ones_do_not() {
    let split = || rewrite("(.)", "1 ");
    let cut_in_two = || rewrite("(ab)(cd)", "1 2");
    assert_eq!(shown(&once([mask("abc"), mask("cd"), cut_in_two(), split()]), "abcd"), "abcd<0:4>");
    assert_eq!(shown(&once([mask("ab|cd"), cut_in_two(), split()]), "abcd"), "ab<0:2> cd<2:4>");
    assert_eq!(shown(&iterated([mask("a"), rewrite("a", "aa")]), "a"), "a<0:1>");
}

#[test]
fn runaway_rules_are_named() {
    let line = "a".repeat(50) + "!b";
    for (repp, problem) in [
        (iterated([mask("x"), rewrite("(b)", "1")]), "still matches after 1104 passes of its group"),
        (iterated([mask("x"), rewrite("(.+)", "11")]), "makes the line longer than 67200 bytes"),
        (once([mask("x"), rewrite("(a+)+b", "")]), "exceeds the limit of 30026000 matching steps"),
        (once([mask("x"), Action::Call(ReppGroupId::MAIN)]), "is nested more than 100 deep"),
    ] {
        let error = repp.tokenize(&line).unwrap_err();
        assert!(error.is_limit());
        assert_eq!(error.to_string(), format!("the REPP rule at test.rpp:2 {problem}"));
    }
}

#[test]
fn a_long_line_is_within_the_limits() {
    let repp = once([rewrite("^(.+)$", " 1 "), rewrite("(.+)-(x)", "1 2"), rewrite("([^ ])(,)", "1 2")]);
    assert_eq!(repp.tokenize(&("x- ".to_owned() + &"word, ".repeat(50_000))).unwrap().len(), 100_001);
}
