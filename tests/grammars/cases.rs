//! Runs each configuration in `parse` and `check`, and compares what it gives with the `.txt` file beside it.
//!
//! In `parse` that file is a transcript: a line with `>` is an input, and the answer follows it. A line with
//! `@` gives the options for the inputs after it: `mrs`, `labels`, `yy`, `yy-rules`, `best=N` and `words=N`.
//! In `check` it is the report.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use infimum::{Answer, Derivation, Engine, Grammar, Options};

use crate::support::{case, files, on_disk};

#[test]
fn transcripts() {
    compare_all("parse", |config, expected| {
        let [native, interpreted] = [Engine::Jit, Engine::Interpreter]
            .map(|engine| Grammar::compile(case(config), engine).unwrap_or_else(|error| panic!("{error}")));
        let found = transcript(&native, expected, true);
        assert_eq!(transcript(&interpreted, expected, true), found, "{config:?} on the interpreter");
        assert_eq!(transcript(&native, expected, false), found, "{config:?} without packing");
        found
    });
}

#[test]
fn reports() {
    compare_all("check", |config, _| {
        let report = case(config).check();
        format!("{}{}\n", report.text(false), report.summary())
    });
}

/// `run` takes a configuration and the expected text.
fn compare_all(folder: &str, run: impl Fn(&Path, &str) -> String) {
    let paths = files(folder).into_iter().map(|(path, _)| path);
    let configs: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "tdl")).collect();
    assert!(!configs.is_empty());
    let mut differences = String::new();
    for config in configs {
        let path = on_disk(config.with_extension("txt"));
        let expected = fs::read_to_string(&path).unwrap_or_default();
        let found = run(&config, &expected);
        if std::env::var_os("UPDATE_EXPECTED").is_some() {
            fs::write(path, found).unwrap();
        } else if found != expected || found.is_empty() {
            writeln!(differences, "{} gives:\n{found}", config.display()).unwrap();
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

fn transcript(grammar: &Grammar, script: &str, packing: bool) -> String {
    let (mut parser, mut out, mut flags) = (grammar.parser(), String::new(), Vec::new());
    for line in script.lines().filter(|line| line.starts_with(['@', '>'])) {
        writeln!(out, "{line}").unwrap();
        if line.starts_with('@') {
            flags = line.split(' ').collect();
            continue;
        }
        let number = |name| flags.iter().find_map(|flag| flag.strip_prefix(name)?.parse::<usize>().ok());
        let mut options = Options::default();
        [options.labels, options.yy, options.yy_rules] =
            ["labels", "yy", "yy-rules"].map(|flag| flags.contains(&flag));
        options.results = number("best=").unwrap_or(options.results);
        options.max_words = number("words=").unwrap_or(options.max_words);
        options.packing = packing;
        let found = parser.parse(line[1..].trim(), &options);
        out +=
            &if number("best=").is_some() { scores(&found) } else { answer(&found, flags.contains(&"mrs")) };
    }
    out
}

/// Which of several tied readings are among the best is open, so their scores alone are compared.
fn scores(answer: &Answer) -> String {
    answer.results.iter().map(|reading| format!("  {:.4}\n", reading.derivation.score)).collect()
}

/// The readings, best first and ties in alphabetical order, or else what went wrong.
fn answer(answer: &Answer, with_mrs: bool) -> String {
    if let Some(message) = answer.status.message() {
        return format!("  {}: {message}\n", answer.status.name());
    } else if answer.results.is_empty() {
        return format!("  {}\n", answer.status.name());
    }
    let readings = answer.results.iter().map(|reading| {
        let (derivation, score) = (&reading.derivation, reading.derivation.score);
        let root = if derivation.label.is_some() { String::new() } else { format!("{}: ", reading.root) };
        let shown = if score == 0.0 { String::new() } else { format!(" {score:.4}") };
        let mrs = with_mrs.then(|| format!("    {}\n", infimum::mrs::simple::line(&reading.mrs)));
        (
            (score * -1e4).round() as i64,
            format!("  {root}{}{shown}\n{}", tree(derivation), mrs.unwrap_or_default()),
        )
    });
    let mut readings: Vec<_> = readings.collect();
    assert!(readings.is_sorted_by_key(|reading| reading.0), "the best do not come first: {readings:?}");
    readings.sort();
    readings.into_iter().map(|(_, text)| text).collect()
}

fn tree(node: &Derivation) -> String {
    let below: Vec<String> =
        node.daughters().iter().map(tree).chain(node.form().map(|form| format!("{form:?}"))).collect();
    format!("({} {})", node.label.as_ref().unwrap_or(&node.name), below.join(" "))
}

#[test]
fn open_lists_rule_sisters_out_without_a_unification() {
    for engine in [Engine::Jit, Engine::Interpreter] {
        let grammar = Grammar::compile(case(Path::new("parse/open-lists.tdl")), engine).unwrap();
        let attempts = |input| grammar.parser().parse(input, &Options::default()).statistics.attempts;
        assert_eq!(
            ["pluses minus", "plus minuses", "mixed pluses", "pluses plus"].map(attempts),
            [0, 0, 0, 1]
        );
    }
}
