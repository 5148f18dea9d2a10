//! The English grammar, with a guide that has learned from its own parses.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use infimum::train::{GuideReport, GuideTraining};
use infimum::{Engine, Error, Grammar, Guide, Options, Prune, format};

/// Ranks a noun's modifier above a verb's.
const MODEL: &str =
    "(0) [1 (0) noun-mod noun-sg head-comp] 1.5\n(1) [1 (1) spec-head noun-mod noun-sg head-comp] 0.25\n";

pub static ENGLISH: LazyLock<Grammar> = LazyLock::new(|| {
    let mut grammar = Grammar::open("english", Engine::Jit).unwrap();
    grammar.replace_model(scratch_file("model.mem", MODEL)).unwrap();
    let treebank = scratch_file("english.jsonl", parses(&grammar, test_sentences()));
    let (guide, _) = train(&grammar, &treebank).unwrap();
    grammar.set_guide(guide).unwrap();
    grammar
});

/// The grammar's test suite, with its ungrammatical items.
pub fn test_sentences() -> impl Iterator<Item = &'static str> {
    include_str!("../english/sentences.txt").lines().filter_map(|line| Some(line.split_once('\t')?.1))
}

pub fn best(prune: Option<Prune>) -> Options {
    let mut options = Options::default();
    options.results = 1;
    options.prune = prune;
    options
}

/// The JSON output for the best reading of each.
pub fn parses<'a>(grammar: &Grammar, sentences: impl IntoIterator<Item = &'a str>) -> String {
    let mut parser = grammar.parser();
    sentences.into_iter().map(|text| format::json(1, text, &parser.parse(text, &best(None)))).collect()
}

pub fn train(grammar: &Grammar, treebank: &Path) -> Result<(Guide, GuideReport), Error> {
    GuideTraining::default().run(grammar, &[treebank], |_| {})
}

/// A file that stays for the whole run. Each test has its own names.
pub fn scratch_file(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pruning").join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, contents).unwrap();
    path
}

#[track_caller]
pub fn refusal<T>(outcome: Result<T, Error>) -> String {
    outcome.err().expect("an error").to_string()
}
