//! Reading tokenisers from REPP files.

use std::path::{Path, PathBuf};

use infimum_syntax::{Diagnostics, Sources, repp};
use infimum_text::Repp;

const PREAMBLE: &str = ":[ \\t]+\n!^(.+)$\t\\1 \n";

/// Reads the first file as the main one and those under `modules/` as its modules.
fn read(files: &[(&str, &str)]) -> (Repp, Vec<String>) {
    let mut sources =
        Sources::from_memory(files.iter().map(|&(path, text)| (PathBuf::from(path), text.into())));
    let mut open = |path: &str| sources.open(Path::new(path)).unwrap();
    let main = open(files[0].0);
    let modules: Vec<_> =
        files.iter().filter(|(path, _)| path.starts_with("modules/")).map(|(path, _)| open(path)).collect();
    let mut diagnostics = Diagnostics::default();
    let repp = repp::read(main, &modules, &mut sources, &mut diagnostics);
    let shown = diagnostics.iter().map(|diagnostic| {
        let span = diagnostic.labels[0].span;
        let culprit = &sources.text(span.file)[span.range()];
        format!("{:?} {} `{culprit}`: {}", diagnostic.severity, sources.line(span), diagnostic.message)
    });
    (repp, shown.collect())
}

fn forms(repp: &Repp, line: &str) -> Vec<String> {
    repp.tokenize(line).unwrap().into_iter().map(|token| token.form).collect()
}

#[test]
fn every_kind_of_line_is_read() {
    let main = format!(
        "; note\n@version\n\n{PREAMBLE}=\\p{{L}}-\\p{{N}}\n>1\n#1\n!([^ ])-\t\t\\1 -\n#\n<parts/more.rpp"
    );
    let (repp, problems) =
        read(&[("main.rpp", &main), ("parts/more.rpp", "<last.rpp\n"), ("parts/last.rpp", "!{x}\t\\0 yz")]);
    assert!(problems.is_empty(), "{problems:?}");
    assert_eq!(forms(&repp, "a-- B-2 {x}"), ["a", "-", "-", "B-2", "{x}", "yz"]);
}

#[test]
fn listed_modules_run_once_and_have_their_own_groups() {
    let main = format!("{PREAMBLE}>halve\n>unlisted\n#1\n!a\tz\n#\n");
    let (repp, problems) =
        read(&[("main.rpp", &main), ("modules/halve.v2.rpp", "!aa\ta\n#1\n!bb\tb\n#\n>1\n")]);
    assert!(problems.is_empty(), "{problems:?}");
    assert_eq!(forms(&repp, "aaaa bbbb"), ["aa", "b"]);
}

#[test]
fn text_after_the_last_separator_is_dropped_with_a_warning() {
    let (repp, problems) = read(&[("main.rpp", ": +\n")]);
    assert_eq!(problems, ["Warning 1 `: +`: the tokeniser drops the last word of a line"]);
    assert_eq!(forms(&repp, "a b 。"), ["a", "b"]);
}

#[test]
fn a_runaway_rule_is_named_by_file_and_line() {
    let main = format!("{PREAMBLE}>loop\n");
    let (repp, _) = read(&[("main.rpp", &main), ("modules/loop.rpp", "#1\n!x\tx\n#\n>1\n")]);
    assert!(
        repp.tokenize("x").unwrap_err().to_string().starts_with("the REPP rule at loop.rpp:2 still matches")
    );
}

#[test]
fn all_mistakes_are_reported_in_one_run() {
    let main = "!é(\tx\n!a b\n!(a)\t\\2\\é\\\nééé\n#\n<absent.rpp\n<main.rpp\n>self\n>self \n#1\n>2\n#\n#2\n#two\n#\n";
    let (_, problems) = read(&[("main.rpp", main), ("modules/self.rpp", "#1\n>self\n#\n>1\n")]);
    let expected = [
        "Error 1 `(`: this pattern is not a valid regular expression",
        "Error 2 `!a b`: this rule has no replacement",
        "Warning 3 `\\2`: the pattern has no group 2",
        "Warning 3 `\\é`: a backslash in a replacement must be followed by a digit",
        "Warning 4 `é`: this line is ignored",
        "Error 5 `#`: this `#` closes no group",
        "Error 6 `<absent.rpp`: there is no file `absent.rpp`",
        "Error 7 `<main.rpp`: `main.rpp` includes itself",
        "Error 14 `#two`: a group must be named by a number",
        "Error 13 `#2`: this group is never closed",
        "Warning 9 `>self `: this call does nothing",
        "Warning 11 `>2`: this call does nothing",
        "Error 4 `>1`: this call never returns",
        "Error 1 `!é(\tx`: the tokeniser does not say what separates tokens",
    ];
    assert_eq!(problems, expected);
}
