//! Unpacking a forest that is full of trees that fail.

use infimum::{Engine, Grammar, Options, Source};

/// `dead` fails on every one of the many trees below it, for a reason that the chart leaves out. The way to `s` over
/// `np` is longer, and so is tried later.
const CONFIG: &str = r#"
:include "settings.tdl".
parsing-roots := root.
:begin :instance :status rule.
pair := binary & [ CAT n, STEM #stem, ARGS < [ CAT n, STEM #stem ], [ CAT n ] > ].
dead := unary & [ CAT vp, ARGS < [ CAT n, STEM < "b" > ] > ].
over-dead := unary & [ CAT s, ARGS < [ CAT vp ] > ].
first := unary & [ CAT np, ARGS < [ CAT n ] > ].
second := unary & [ CAT v, ARGS < [ CAT np ] > ].
third := unary & [ CAT s, ARGS < [ CAT v ] > ].
:end :instance.
:begin :instance :status lex-entry.
a := plain-word & [ STEM < "a" >, CAT n ].
:end :instance.
:begin :instance.
root := sign & [ CAT s ].
:end :instance.
"#;

#[test]
fn a_stream_that_keeps_failing_gives_way() {
    let files = [
        ("config.tdl", CONFIG),
        ("settings.tdl", include_str!("base/settings.tdl")),
        ("types.tdl", include_str!("base/types.tdl")),
        ("blanks.rpp", include_str!("base/blanks.rpp")),
        ("quickcheck.txt", include_str!("base/quickcheck.txt")),
    ];
    let source = Source::from_files("config.tdl", files.map(|(name, text)| (name.into(), text.into())));
    let grammar = Grammar::compile(source, Engine::Interpreter).unwrap();
    let mut options = Options::default();
    options.max_memory = 16 << 20;
    // Of seven words there are 132 binary trees, which is more than a stream has patience for.
    assert_eq!(grammar.parser().parse(&"a ".repeat(7), &options).readings, 132);

    options.results = 1;
    let answer = grammar.parser().parse(&"a ".repeat(30), &options);
    assert_eq!((answer.status.name(), answer.results[0].derivation.name.as_str()), ("ok", "third"));
    assert!((64..5000).contains(&answer.statistics.unpacked), "{:?}", answer.statistics);
}
