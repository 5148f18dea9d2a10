//! The syntax and the meaning of regular expressions.

use infimum_text::Regex;

/// The whole match and the groups, joined by `|`.
fn found(regex: &Regex, text: &str) -> Option<String> {
    let groups = regex.captures(text).unwrap()?;
    Some(groups.into_iter().map(|range| &text[range]).collect::<Vec<_>>().join("|"))
}

#[track_caller]
fn check_whole(pattern: &str, matching: &[&str], other: &[&str]) {
    let regex = Regex::whole(pattern).unwrap();
    for text in matching {
        assert!(regex.is_match(text).unwrap(), "`{pattern}` should match {text:?}");
    }
    for text in other {
        assert!(!regex.is_match(text).unwrap(), "`{pattern}` should not match {text:?}");
    }
}

#[test]
fn a_whole_regex_spans_the_value_or_one_of_its_lines() {
    check_whole("x|y", &["x", "y", "x\r", "z\u{2028}y"], &["xy", "", " x", "X"]);
    check_whole("", &[""], &["a"]);
    check_whole("..", &["é𝒜", "a\r"], &["é", "abc"]);
    check_whole("(?-s).", &["a"], &["\u{b}\u{b}", "\n"]);
}

#[test]
fn odd_brackets_and_braces_are_literal() {
    check_whole("[[({]+", &["[({"], &["]"]);
    check_whole("[])}]+", &["])}"], &["["]);
    check_whole("[^]a]", &["b", "é"], &["]", "a"]);
    check_whole(r"[-a][a-][,-\.]", &["---", "aa."], &["aa/"]);
    check_whole(r"[\]\\\b[.-.]]+", &["]\\\u{8}-"], &["b", "."]);
    check_whole(r"[a-\d]", &["c"], &["1", "-"]);
    check_whole("]{{a}}b{,2}", &["]{{a}}b{,2}"], &["]{{a}}b"]);
    check_whole("a{1, 2}", &["aa"], &["aaa"]);
    assert!(Regex::anywhere("a{1, 2}").unwrap().is_match("a{1, 2}").unwrap());
}

#[test]
fn classes_know_unicode() {
    check_whole("[[:alpha:]]+", &["naïve", "語", "３"], &["3", "_", "’"]);
    check_whole("[[:upper:]][[:lower:]]", &["Éß", "Ωω"], &["éß", "語語"]);
    check_whole("[[:punct:]]+", &["$+…€½\u{a0}"], &["a", " ", "\u{7}"]);
    check_whole(r"\d\s\w\W", &["1\u{3000}_-"], &["１ _-", "1\u{a0}_-"]);
    check_whole(r"[[:^alnum:]\d]", &["-", "1"], &["é"]);
    check_whole(r"\p{Lu}\P{N}\p{digit}", &["Éa1"], &["éa1", "É½1"]);
}

#[test]
fn the_letter_property_depends_on_the_dialect() {
    check_whole(r"\p{L}\pL", &["aé"], &["Aa", "aA"]);
    assert_eq!(found(&Regex::anywhere(r"\p{L}+").unwrap(), "1Aé語2").unwrap(), "Aé語");
}

#[test]
fn escapes_and_flags() {
    check_whole(r"\x41\x{e9}\t\0101\cA\y\Q.*\E", &["Aé\tA\u{1}y.*"], &[]);
    check_whole("a((?i)é[b-c])d", &["aÉBd", "aécd"], &["Aébd", "aébD"]);
    check_whole("(?i:a)b(?#note)c", &["Abc"], &["ABc"]);
    check_whole("(?x) a b+ # note", &["abb"], &["a b"]);
}

#[test]
fn matches_are_leftmost_and_follow_preference() {
    for (pattern, text, expected) in [
        ("a|ab", "cab", Some("a")),
        ("(é+)(é*)", "ééé", Some("ééé|ééé|")),
        ("(é+?)(é*)", "ééé", Some("ééé|é|éé")),
        ("(.*)-(.+)", "a-b-", Some("a-b-|a|b-")),
        ("(a)|(b)", "b", Some("b||b")),
        ("(?:(a)|b){2,3}", "abbb", Some("abb|a")),
        ("(ab){1,}?c", "ababc", Some("ababc|ab")),
        ("(a*)*b", "aab", Some("aab|")),
        ("a++a", "aaa", None),
        ("(?>a|ab)c", "abc", None),
        (r"(.+)-\1", "xab-ab", Some("ab-ab|ab")),
        (r"(?<x>é)(?i)\k<x>\g{-1}", "éÉé", Some("éÉé|é")),
        (r"(a)?b\1", "b", None),
        ("(?<=é)(?<!bé).", "béxaéy", Some("y")),
        ("(?=(a+))a", "aaa", Some("a|aaa")),
        ("(?!(a)b)a.", "abac", Some("ac|")),
        (r"\<.\B.\>", "abc dé f", Some("dé")),
        (r"\b.\z", "ab c", Some("c")),
        ("^b$", "a\r\nb\r\n", Some("b")),
    ] {
        assert_eq!(found(&Regex::anywhere(pattern).unwrap(), text).as_deref(), expected, "`{pattern}`");
    }
    assert_eq!(Regex::whole("(a)(?:b)((c))").unwrap().groups(), 3);
}

#[test]
fn mistakes_have_a_place() {
    for (pattern, offset, message) in [
        ("é(a", 2, "this `(` is never closed"),
        ("a)", 1, "this `)` closes no group"),
        ("a[]", 1, "this `[` is never closed"),
        ("a**", 2, "there is nothing here to repeat"),
        ("a{3,2}", 1, "the count `{3,2}` runs backwards"),
        ("[z-a]", 1, "a range must end in a later character"),
        ("[[:letter:]]", 1, "there is no character class `letter`"),
        (r"(a)\2", 3, "no group `2` comes before this reference"),
        ("(?<=a+)", 0, "look-behind must have a fixed length"),
        ("(?R)", 0, "groups that begin `(?R` are not supported"),
        (r"\x{d800}", 0, "this is not the code of a character"),
        ("a\\", 1, "the pattern ends within an escape"),
        (&"(".repeat(10_000), 64, "groups are nested more than 64 deep"),
        ("((){999}){999}", 0, "the pattern has more than 20000 parts once repetitions are written out"),
    ] {
        let error = Regex::whole(pattern).unwrap_err();
        assert_eq!((error.offset(), error.to_string().as_str()), (offset, message));
    }
}

#[test]
fn long_texts_need_no_recursion() {
    check_whole("(?:(a)|bc)*", &[&"abc".repeat(100_000)], &[]);
}

#[test]
fn catastrophic_backtracking_is_a_limit() {
    let error = Regex::whole("(a+)+").unwrap().is_match(&("a".repeat(49) + "b")).unwrap_err();
    assert!(error.is_limit());
    assert_eq!(error.to_string(), "the regex `(a+)+` exceeds the limit of 5005000 matching steps");
}
