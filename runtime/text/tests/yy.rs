//! Reading YY lattices.

use infimum_text::{Token, read_yy};

fn lattice(edges: &[(u32, u32)]) -> String {
    edges.iter().map(|(start, end)| format!(r#"(1, {start}, {end}, 1, "a", 0, "null") "#)).collect()
}

#[test]
fn every_field_is_read() {
    let tokens = read_yy(r#" (7,0, 1, <2:5>, 1 2, "é\"\\" "E", 0, "a" "b", "NN" .25 "VB" 1e-7) "#).unwrap();
    let tags = vec![("NN".into(), "0.250000".into()), ("VB".into(), "0.000000".into())];
    let rules = vec!["a".into(), "b".into()];
    assert_eq!(
        tokens,
        [Token { id: 7, start: 0, end: 1, from: 2, to: 5, form: "é\"\\".into(), rules, tags }]
    );
}

#[test]
fn optional_fields_may_be_absent() {
    let token = &read_yy(&lattice(&[(0, 1)])).unwrap()[0];
    assert_eq!((token.from, token.to, token.rules.len(), token.tags.len()), (-1, -1, 0, 0));
    assert_eq!(read_yy(" \r").unwrap(), []);
}

#[test]
fn vertices_are_renumbered_in_topological_order() {
    let tokens = read_yy(&lattice(&[(4_000_000_000, 3), (9, 4_000_000_000), (9, 5), (5, 3)])).unwrap();
    let edges: Vec<_> = tokens.iter().map(|token| (token.start, token.end)).collect();
    assert_eq!(edges, [(2, 3), (0, 2), (0, 1), (1, 3)]);
}

#[test]
fn mistakes_name_their_column() {
    for (line, expected) in [
        ("dog", "1: expected `(`, found `d`"),
        ("(1, -1, 2", "5: expected a start vertex, found `-1`"),
        ("(1, 0, 1, <0:", "14: expected a character position, found the end of the line"),
        (r#"(1, 0, 1, 1, "é\"#, "14: this string is never closed"),
        (r#"(1, 0, 1, 1, "é", 0, "null", "N")"#, "33: expected a probability, found `)`"),
        (&lattice(&[(0, 2), (1, 2)]), "30: the lattice has two first vertices, 0 and 1"),
        (&lattice(&[(0, 1), (0, 2)]), "30: the lattice has two last vertices, 1 and 2"),
        (&lattice(&[(0, 1), (1, 1)]), "1: vertex 1 lies on or after a cycle"),
    ] {
        let error = read_yy(line).unwrap_err();
        assert!(!error.is_limit());
        assert_eq!(error.to_string(), format!("YY input, column {expected}"));
    }
}

#[test]
fn what_is_written_reads_back_the_same() {
    let line = r#"(7, 0, 1, <0:4>, 1, "a\"\\", 0, "null") (8, 1, 2, <5:9>, 1, "dog", 0, "plural" "stop", "NN" 0.900000 "VB" 0.100000)"#;
    assert_eq!(infimum_text::write_yy(&infimum_text::read_yy(line).unwrap()), line);
}
