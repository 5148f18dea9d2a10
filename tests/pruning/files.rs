//! Guides in their own files and in images.

use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use infimum::train::GuideTraining;
use infimum::{Engine, Grammar, Guide, Prune, Source};
use infimum_machine::image::{self, Image};

use crate::support::{ENGLISH, best, parses, refusal, scratch_file, test_sentences};

/// A guide for `starter` in version 1 of the format, and an image of version 2 with it.
const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pruning/stored");

fn stored_guide() -> PathBuf {
    Path::new(STORED).join("format-1.guide")
}

fn starter() -> Grammar {
    Grammar::open("starter", Engine::Interpreter).unwrap()
}

fn readings(grammar: &Grammar, text: &str) -> usize {
    grammar.parser().parse(text, &best(Some(Prune::Fast))).readings
}

#[test]
fn the_seed_decides_the_guide_and_the_threads_do_not() {
    let treebank = scratch_file("seeds.jsonl", parses(&ENGLISH, test_sentences().step_by(6)));
    let bytes = |seed, threads| {
        let mut training = GuideTraining::default();
        training.seed = seed;
        training.threads = NonZero::new(threads).unwrap();
        let file = scratch_file("seeds.guide", "");
        training.run(&ENGLISH, &[&treebank], |_| {}).unwrap().0.save(&file).unwrap();
        fs::read(file).unwrap()
    };
    let first = bytes(7, 1);
    assert!(first == bytes(7, 3) && first != bytes(8, 1));
}

#[test]
fn a_stored_guide_still_expects_the_same() {
    let grammar = Grammar::open(Path::new(STORED).join("format-2.image"), Engine::Interpreter).unwrap();
    let mut same = starter();
    same.set_guide(Guide::open(stored_guide()).unwrap()).unwrap();
    assert_eq!(grammar.guide_digest(), same.guide_digest());
    assert_eq!(readings(&grammar, "The dog barks."), 1);

    let mut parser = grammar.parser();
    let (offer, _) = parser.offer("Kim sees the dogs.", &best(None)).unwrap();
    let forecast = grammar.compiled().guide.as_ref().unwrap().guide().forecast(&offer.sentence);
    let penalties = [[0, 2], [1, 3], [1, 4]].map(|span| forecast.brackets.penalty(span));
    let expected = [2.3533, 0.3592, 0.4991];
    assert!(
        penalties.iter().zip(expected).all(|(found, stored)| (found - stored).abs() < 1e-3),
        "{penalties:?}"
    );
}

#[test]
fn a_damaged_guide_is_refused_by_name() {
    let whole = fs::read(stored_guide()).unwrap();
    let said = |bytes: &[u8]| refusal(Guide::open(scratch_file("damaged.guide", bytes)));
    assert!(said(b"").ends_with("damaged.guide: not a guide; `infimum train guide` makes one"));
    assert!(said(&whole[..whole.len() - 3]).contains("damaged.guide: the guide is damaged (it is cut off"));
    let mut newer = whole.clone();
    newer[8] = 2;
    assert!(said(&newer).contains("format version 2, and this release reads up to 1"));
    let mut random = fastrand::Rng::with_seed(0);
    for at in (0..64).chain((0..200).map(|_| random.usize(..whole.len()))) {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(said(&flipped).contains("damaged.guide: "), "byte {at}");
        assert!(said(&whole[..at]).contains("damaged.guide: "), "{at} bytes");
    }
}

#[test]
fn a_guide_for_another_grammar_is_refused_by_name() {
    let mut german = Grammar::open("german", Engine::Interpreter).unwrap();
    let said = refusal(german.set_guide(Guide::open(stored_guide()).unwrap()));
    assert!(said.contains("format-1.guide: the guide is for another grammar"), "{said}");
    assert!(said.contains(starter().version()) && said.contains(german.version()) && !german.has_guide());
}

#[test]
fn an_edited_grammar_keeps_working_with_its_guide() {
    let mut edited = Vec::new();
    for folder in ["grammars/starter", "stdlib/tdl"].map(Path::new) {
        for file in
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap().map(Result::unwrap)
        {
            // A rule that the guide does not know, and a word.
            let text = fs::read_to_string(file.path()).unwrap();
            let text = text.replace("\nsubj-head :=", "\nnew-rule :=").replace("dog", "wolf");
            edited.push((folder.join(file.file_name()), text.into_bytes()));
        }
    }
    let mut grammar =
        Grammar::compile(Source::from_files("grammars/starter/config.tdl", edited), Engine::Interpreter)
            .unwrap();
    grammar.set_guide(Guide::open(stored_guide()).unwrap()).unwrap();
    let answer = grammar.parser().parse("The wolf barks.", &best(Some(Prune::Fast)));
    assert_eq!(answer.results[0].derivation.name, "new-rule");
}

#[test]
fn an_image_keeps_its_guide_when_it_is_compiled_again() {
    let mut grammar = starter();
    grammar.set_guide(Guide::open(stored_guide()).unwrap()).unwrap();
    let (path, other_layout) = (scratch_file("guided.image", ""), scratch_file("other-layout.image", ""));
    grammar.save(&path).unwrap();
    let current = Image::open(&path).unwrap();
    let guide = fs::read(stored_guide()).unwrap();
    let file = fs::File::create(&other_layout).unwrap();
    image::write_with(&file, current.layout() + 1, &"unknown", current.sources().unwrap(), Some(&guide))
        .unwrap();
    let rebuilt = Grammar::open(&other_layout, Engine::Interpreter).unwrap();
    assert!(rebuilt.was_rebuilt() && readings(&rebuilt, "Kim sleeps.") == 1);

    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_infimum"));
    assert!(
        command.arg("compile").arg(&other_layout).arg("-o").arg(&path).output().unwrap().status.success()
    );
    assert_eq!(Grammar::open(&path, Engine::Interpreter).unwrap().guide_digest(), grammar.guide_digest());

    let whole = fs::read(&path).unwrap();
    for from_end in (1..=16).chain([1000]) {
        let mut damaged = whole.clone();
        damaged[whole.len() - from_end] ^= 0x40;
        let opened = Grammar::open(scratch_file("damaged.image", damaged), Engine::Interpreter);
        // The end of the sources is checked when they are needed.
        let opened = opened.and_then(|grammar| grammar.save(scratch_file("copy.image", "")));
        assert!(refusal(opened).contains("damaged.image: "), "byte {from_end} from the end");
    }
}
