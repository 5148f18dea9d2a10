//! `infimum repl`. In a transcript, the lines after a prompt are the input.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use infimum::{Engine, Grammar, Limit, Options, Status};
use infimum_lookup::{Index, LookupError};

use crate::support::{folder, output, start};

fn replay(transcript: &str, grammar: &str) {
    let path = folder().join("transcripts").join(transcript);
    let expected = fs::read_to_string(&path).unwrap();
    let typed = expected.lines().filter_map(|line| line.strip_prefix(['>', '|']));
    let input: String = typed.map(|line| format!("{}\n", line.strip_prefix(' ').unwrap_or(line))).collect();
    let actual = output(&["repl", grammar], &input);
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        fs::write(&path, &actual).unwrap();
    }
    assert_eq!(actual, fs::read_to_string(&path).unwrap());
}

#[test]
fn sentences_and_their_charts() {
    replay("sentences.txt", "german");
}

#[test]
fn types_and_unification() {
    replay("types.txt", "coincidences/config.tdl");
}

#[test]
fn queries_about_a_program() {
    replay("program.txt", "family.lil");
}

#[test]
fn queries_about_a_grammar() {
    replay("queries.txt", "german");
}

#[test]
fn case_frames() {
    replay("frames.txt", "english");
}

#[test]
fn faults_and_other_ways_to_unify() {
    replay("faults.txt", "english");
}

#[test]
fn mistakes() {
    replay("mistakes.txt", "coincidences/config.tdl");
}

#[test]
fn reloading_takes_a_good_edit_and_survives_a_bad_one() {
    let copy = tempfile::tempdir().unwrap();
    for file in ["config.tdl", "grammar.tdl", "irregulars.tab"] {
        fs::copy(folder().join("coincidences").join(file), copy.path().join(file)).unwrap();
    }
    let mut repl = start(&["repl", copy.path().join("config.tdl").to_str().unwrap()]);
    let (mut input, mut lines) =
        (repl.stdin.take().unwrap(), BufReader::new(repl.stdout.take().unwrap()).lines());
    let mut ask = |command: &str| {
        // The echo of the empty line marks the end of the answer.
        writeln!(input, "{command}\n").unwrap();
        lines
            .by_ref()
            .map(Result::unwrap)
            .skip(1)
            .take_while(|line| line != ">")
            .collect::<Vec<_>>()
            .join("\n")
    };
    let edit = |old: &str, new: &str| {
        let file = copy.path().join("grammar.tdl");
        fs::write(&file, fs::read_to_string(&file).unwrap().replace(old, new)).unwrap();
    };
    assert_eq!(ask(":lookup [ NAME \"cats\" ]"), "0 matches");
    edit("\"dogs\"", "\"cats\"");
    assert!(ask(":reload").starts_with("reloaded"));
    assert_eq!(ask(":lookup [ NAME \"cats\" ]"), "dog  dog  noun\n1 match");
    edit("dog := noun", "dog := nuon");
    assert!(ask(":reload").contains("the type `nuon` is not defined"));
    assert_eq!(ask(":lookup [ NAME \"cats\" ]"), "dog  dog  noun\n1 match");
    drop(input);
    assert!(repl.wait().unwrap().success());
}

#[test]
fn an_interrupt_stops_only_the_work_in_hand() {
    let (grammar, interrupt) =
        (Grammar::open("german", Engine::Interpreter).unwrap(), Arc::new(AtomicBool::new(true)));
    let (mut parser, mut options) = (grammar.parser(), Options::default());
    options.interrupt = Some(Arc::clone(&interrupt));
    let sentence = "Ich weiß, dass er den Hund gesehen hat.";
    assert!(matches!(parser.parse(sentence, &options).status, Status::Limit { limit: Limit::Interrupt, .. }));
    assert_eq!(Index::new(grammar.compiled(), 1, None, &interrupt).err(), Some(LookupError::Interrupted));
    interrupt.store(false, Ordering::Relaxed);
    assert_eq!(parser.parse(sentence, &options).readings, 1);
}
