//! Very long lists and very deep structures cost neither stack nor quadratic time.

use std::time::{Duration, Instant};

use crate::support::{compile, config_with, readings, source};

const SIZE: usize = 20_000;
/// Far more than linear work takes, and far less than quadratic work does.
const TIME: Duration = Duration::from_secs(10);

/// Runs a test on a small stack.
fn bounded(test: impl FnOnce() + Send + 'static) {
    let start = Instant::now();
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
    assert!(start.elapsed() < TIME, "{:?}", start.elapsed());
}

/// The value is in a type and again in an entry of that type, and is passed up to the sentence.
fn parses_with(value: String) {
    bounded(move || {
        let types = format!("box := *top* & [ IN *top* ].\nlarge := noun & [ F {value} ].");
        let config = config_with(&types, &format!("a := large & [ STEM < \"a\" >, F {value} ]."));
        assert_eq!(source(config.as_str()).check().text(false), "");
        assert_eq!(readings(&compile(source(config)), "a").len(), 1);
    });
}

#[test]
fn long_list() {
    parses_with(format!("< {} >", vec!["+"; SIZE].join(", ")));
}

#[test]
fn deep_nesting() {
    parses_with(format!("{} + {}", "[ IN ".repeat(SIZE), "] ".repeat(SIZE)));
}

#[test]
fn long_path() {
    parses_with(format!("[ {} + ]", vec!["IN"; SIZE].join(".")));
}

#[test]
fn many_predications() {
    bounded(|| {
        let items = vec!["relation & [ PRED \"p\" ]"; SIZE].join(", ");
        let entry = format!("a := entry & [ STEM < \"a\" >, CAT n, CONT.RELS <! {items} !> ].");
        let found = readings(&compile(source(config_with("", &entry))), "a");
        assert_eq!(found[0].1.matches("\"p\"").count(), SIZE);
    });
}

#[test]
fn clash_at_the_end_of_a_long_list() {
    bounded(|| {
        let list = |last| format!("< {}{last} >", "+, ".repeat(SIZE));
        let types = format!("large := noun & [ F {} ].", list("sg"));
        let entry = format!("a := large & [ STEM < \"a\" >, F {} ].", list("pl"));
        let report = source(config_with(&types, &entry)).check();
        assert_eq!(report.errors(), 1);
        assert!(report.text(false).contains("REST.FIRST, `sg` and `pl`"), "{report:?}");
    });
}

#[test]
fn long_chain_of_types() {
    bounded(|| {
        let chain = (1..SIZE).rev().map(|number| format!("t{number} := t{}.\n", number - 1));
        let types: String = chain.chain(["t0 := noun.".to_owned()]).collect();
        let entry = format!("a := t{} & [ STEM < \"a\" > ].", SIZE - 1);
        assert_eq!(readings(&compile(source(config_with(&types, &entry))), "a").len(), 1);
    });
}

#[test]
fn token_that_would_be_endless_if_written_out() {
    bounded(|| {
        let levels =
            (0..60).map(|level| format!("t{} := fork & [ LEFT t{level}, RIGHT t{level} ].\n", level + 1));
        let others =
            "t0 := *top*. fork := *top* & [ LEFT *top*, RIGHT *top* ]. huge := token & [ +CLASS t60 ].";
        let types: String = levels.chain([others.to_owned()]).collect();
        let config = config_with(&types, "a := noun & [ STEM < \"a\" > ].")
            .replace("settings.tdl", "token-settings.tdl");
        assert_eq!(readings(&compile(source(config + "token-type := huge.\n")), "a").len(), 1);
    });
}
