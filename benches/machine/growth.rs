//! How time grows with the length of the sentence and the size of the lexicon.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use infimum::{Engine, Grammar};

use crate::{Outcome, best_reading, line_times, time};

/// Lengths are grouped in steps of this many words.
const STEP: usize = 3;
/// A group with fewer sentences is left out.
const LEAST_SENTENCES: usize = 5;
const SENTENCES: &str = include_str!("../../tests/english/sentences.txt");

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

pub fn length(grammar: &str, corpus: &str) -> Outcome {
    let mut groups = BTreeMap::<usize, Vec<Duration>>::new();
    for (line, &time) in corpus.lines().zip(&line_times(&[&Grammar::open(grammar, Engine::Jit)?], corpus)[0])
    {
        groups.entry(line.split_whitespace().count().next_multiple_of(STEP)).or_default().push(time);
    }
    println!("words, up to\tmedian\tslowest tenth");
    for (words, mut times) in groups.into_iter().filter(|(_, times)| times.len() >= LEAST_SENTENCES) {
        times.sort();
        println!(
            "{words}\t{:.3}\t{:.3}",
            milliseconds(times[times.len() / 2]),
            milliseconds(times[times.len() * 9 / 10])
        );
    }
    Ok(())
}

/// The English grammar with more and more generated nouns, on its own test sentences.
pub fn lexicon() -> Outcome {
    let (folder, english) =
        (tempfile::tempdir()?, Path::new(env!("CARGO_MANIFEST_DIR")).join("grammars/english/config.tdl"));
    let (config, image) = (folder.path().join("config.tdl"), folder.path().join("image"));
    let corpus: String = SENTENCES
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(_, text)| format!("{text}\n"))
        .collect();
    println!(
        "generated entries\tcompile\topen and parse one sentence\tparse {} sentences",
        corpus.lines().count()
    );
    for entries in [1000, 3000, 10_000, 30_000, 100_000, 300_000] {
        let mut text = format!(":include \"{}\".\n:begin :instance :status lex-entry.\n", english.display());
        for number in 0..entries {
            let word: String =
                format!("{number:06}").bytes().map(|digit| char::from(b'k' + digit - b'0')).collect();
            writeln!(
                text,
                "{word}_g := count-noun & [ STEM < \"{word}\" >, KEYREL.PRED \"_{word}_n_1_rel\" ]."
            )?;
        }
        std::fs::write(&config, text + ":end :instance.\n")?;
        let (compile, saved) = time(|| Grammar::open(&config, Engine::Jit)?.save(&image));
        saved?;
        let first = |grammar: Grammar| {
            (grammar.parser().parse("The kkkkkl broke.", &best_reading()).readings, grammar)
        };
        let (start, opened) = time(|| Grammar::open(&image, Engine::Jit).map(first));
        let (readings, grammar) = opened?;
        assert_eq!(readings, 1, "a generated word parses");
        let parse = line_times(&[&grammar], &corpus)[0].iter().sum();
        println!(
            "{entries}\t{:.1}\t{:.1}\t{:.1}",
            milliseconds(compile),
            milliseconds(start),
            milliseconds(parse)
        );
    }
    Ok(())
}
