//! Times lexicon search against the scan, on the English grammar with 300,000 generated entries.
//!
//! Run it with `cargo bench --bench lookup`. It fails if the index and the scan find different matches.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use infimum::{Descriptions, Engine, Grammar};
use infimum_jit::{Jit, Lanes};
use infimum_lookup::{Encoding, Index, Query, Relation, scan};

const ENTRIES: usize = 300_000;
const RUNS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let grammar = generate(folder.path())?;
    let (compiled, never) = (grammar.compiled(), AtomicBool::new(false));
    let (index, building) = time(|| Index::new(compiled, 0, Jit::for_host(Lanes::Vector).ok(), &never));
    let index = index?;
    println!("{} entries in {} families, indexed in {building:.1?}\n", index.items(), index.families());
    println!(
        "| pattern | matches | encoding | scan | first search | later searches | ratio | other encoding |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    let word = word(ENTRIES / 2);
    let (mut descriptions, mut searcher) = (Descriptions::new(&grammar), index.searcher());
    for (name, relation, text) in [
        ("a word", Relation::Subsumes, format!("[ STEM < \"{word}\" > ]")),
        (
            "a predicate, unifying",
            Relation::Unifies,
            format!("simple-entry & [ KEYREL.PRED \"_{word}_rel\" ]"),
        ),
        ("auxiliaries", Relation::Subsumes, "[ SYNSEM.LOCAL.CAT.HEAD verb & [ AUX + ] ]".into()),
        ("mass nouns", Relation::Subsumes, "mass-noun".into()),
        (
            "verbs with a complement",
            Relation::Subsumes,
            "[ SYNSEM.LOCAL.CAT [ HEAD verb, VAL.COMPS cons ] ]".into(),
        ),
    ] {
        let (pattern, mut query) = (descriptions.pattern(&text)?, Query::default());
        query.relation = relation;
        let (found, first) = time(|| searcher.find(&pattern, query));
        let (found, encoding) = found?;
        assert_eq!(found, scan(compiled, 0, &pattern, query, &never)?, "{text}");
        let scanning = best(|| scan(compiled, 0, &pattern, query, &never));
        let searching = best(|| searcher.find(&pattern, query));
        query.encoding =
            [Encoding::PathNumbers, Encoding::FullTree].into_iter().find(|&other| other != encoding);
        let other = best(|| searcher.find(&pattern, query));
        let (matches, ratio) = (found.len(), scanning.as_secs_f64() / searching.as_secs_f64());
        println!(
            "| {name} | {matches} | {encoding:?} | {scanning:.1?} | {first:.1?} | {searching:.1?} | {ratio:.0} | {other:.1?} |"
        );
    }
    Ok(())
}

/// The English grammar with more entries. Each takes its type from a random one of the grammar's own entries
/// that have only a word and a predicate, so the types are as frequent as they are there.
fn generate(folder: &Path) -> Result<Grammar, Box<dyn Error>> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    ["grammars/english", "stdlib"]
        .iter()
        .try_for_each(|part| copy(&project.join(part), &folder.join(part)))?;
    let english = folder.join("grammars/english");
    let mut models = String::new();
    for file in ["nouns", "verbs", "adjectives", "adverbs"] {
        models += &fs::read_to_string(english.join(format!("lexicon/{file}.tdl")))?;
    }
    let is_plain = |line: &&str| line.contains("KEYREL.PRED \"") && line.matches(',').count() == 1;
    let types: Vec<_> =
        models.lines().filter(is_plain).filter_map(|line| line.split_whitespace().nth(2)).collect();
    let (mut text, mut random) =
        (fs::read_to_string(english.join("english.tdl"))?, fastrand::Rng::with_seed(1));
    text += ":begin :instance :status lex-entry.\n";
    for word in (0..ENTRIES).map(word) {
        let ty = types[random.usize(..types.len())];
        writeln!(text, "{word}_generated := {ty} & [ STEM < \"{word}\" >, KEYREL.PRED \"_{word}_rel\" ].")?;
    }
    fs::write(english.join("english.tdl"), text + ":end :instance.\n")?;
    Ok(Grammar::open(english.join("config.tdl"), Engine::Interpreter)?)
}

/// A different word of three syllables for each number.
fn word(number: usize) -> String {
    let (consonants, vowels) = (b"bcdfghjklmnprstvz", b"aeiou");
    let syllables = consonants.len() * vowels.len();
    let digits = (0..3).map(|place| number / syllables.pow(place) % syllables);
    digits
        .flat_map(|digit| [consonants[digit / vowels.len()], vowels[digit % vowels.len()]])
        .map(char::from)
        .collect()
}

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(|_| ());
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?
        .try_for_each(|entry| entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name()))))
}

fn time<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (black_box(work()), start.elapsed())
}

fn best<T>(mut work: impl FnMut() -> T) -> Duration {
    (0..RUNS).map(|_| time(&mut work).1).min().unwrap_or_default()
}
