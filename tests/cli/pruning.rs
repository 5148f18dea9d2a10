//! Pruning, guides and models in each command. The guides are trained on the English grammar's own parses.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Folder, SENTENCES, column};

const PARSE: &str = "infimum parse ENGLISH --format json";
const MODEL: &str = "(0) [1 (0) noun-mod count-noun head-comp] 1.5\n";

/// Two guides, from different seeds.
static GUIDES: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    let folder = Folder::new();
    let items = include_str!("../english/sentences.txt").lines().filter_map(|line| line.split_once('\t'));
    let sentences: String = items.step_by(4).map(|(_, text)| format!("{text}\n")).collect();
    folder.run(&format!("{PARSE} -n 1 -o trees.jsonl"), sentences).succeeded();
    [1, 2].map(|seed| {
        folder
            .run(&format!("infimum train guide ENGLISH trees.jsonl --seed {seed} -j 1 -o guide"), "")
            .succeeded();
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("cli-{seed}.guide"));
        fs::copy(folder.path("guide"), &kept).unwrap();
        kept
    })
});

/// A folder with the guides `a.guide` and `b.guide`.
pub fn guided() -> Folder {
    let folder = Folder::new();
    folder.write("a.guide", fs::read(&GUIDES[0]).unwrap());
    folder.write("b.guide", fs::read(&GUIDES[1]).unwrap());
    folder
}

/// Leaves an unfinished run of the command that has done the first of [`SENTENCES`].
fn interrupt(folder: &Folder, command: &str) {
    let mut child = folder.start(command);
    child.stdin.as_mut().unwrap().write_all(b"The dog barks.\n").unwrap();
    let start = Instant::now();
    while !folder.path("out.partial/state.json").exists() {
        assert!(start.elapsed() < Duration::from_secs(60), "no checkpoint");
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn every_output_says_that_it_was_pruned() {
    let folder = guided();
    let pruned = "infimum parse ENGLISH --guide a.guide --prune fast";
    let lines = folder.run(&format!("{pruned} --format json"), SENTENCES).json();
    assert_eq!(column(&lines, "pruned"), ["fast"; 5]);
    assert_eq!(column(&folder.run(PARSE, SENTENCES).json(), "pruned"), ["-"; 5]);

    let text = folder.run(&format!("{pruned} --count"), SENTENCES).succeeded();
    assert!(text.output.starts_with("The dog barks.\n1 reading (pruned: fast)\n"), "{}", text.output);
    assert!(text.errors.contains("ambiguity: not counted (--prune finds only some"), "{}", text.errors);
    let page = folder.run(&format!("{pruned} --format html"), SENTENCES).succeeded().output;
    assert!(page.contains("1 reading (pruned: fast)") && !page.contains("Chart: "));
    folder.run(&format!("{pruned} --format tsdb -o profile"), SENTENCES).succeeded();
    assert!(folder.read("profile/parse").lines().all(|row| row.ends_with("@(:pruned . \"fast\")")));
}

#[test]
fn fragments_after_a_limit_are_in_every_output() {
    let folder = Folder::new();
    let sentence = format!("I saw a dog{}.\n", " in the park with a stone".repeat(9));
    let limited = "infimum parse ENGLISH --robust --max-memory 1 -n 1";
    let lines = folder.run(&format!("{limited} --format json"), &sentence).json();
    assert_eq!(lines[0]["status"], "limit");
    assert_eq!(lines[0]["results"][0]["root"], "fragments");
    for format in ["text", "html"] {
        let shown = folder.run(&format!("{limited} --format {format}"), &sentence).succeeded().output;
        assert!(shown.contains("limit: max-memory") && shown.contains("Reading 1 (fragments"), "{shown}");
    }
    folder.run(&format!("{limited} --format tsdb -o profile"), &sentence).succeeded();
    assert!(folder.read("profile/result").contains(" fragments "));
}

#[test]
fn each_command_needs_a_guide_to_prune() {
    let folder = guided();
    folder.write("corpus.csv", "id,text\nS1,The dog\u{a0}barks.\n");
    for (command, shown) in [
        ("parse ENGLISH corpus.csv", "1 reading"),
        ("test ENGLISH corpus.csv", "1 of 1 grammatical"),
        ("profile ENGLISH corpus.csv", "1 inputs, 1 parsed"),
        ("frames search ENGLISH corpus.csv bark", "[S1] The dog barks."),
        ("repl ENGLISH", ""),
    ] {
        let refused = folder.run(&format!("infimum {command} --prune careful"), "");
        refused.assert_refused(1, "pruning needs a guide");
        assert_eq!(refused.output, "");
        let ended = folder.run(&format!("infimum {command} --prune careful --guide a.guide"), "").succeeded();
        assert!(ended.output.contains(shown), "{command}: {}", ended.output);
    }
    folder.run(&format!("{PARSE} --prune quick"), "").assert_refused(2, "careful, fast");
    folder.run(&format!("{PARSE} --guide toy.tdl"), "").assert_refused(1, "toy.tdl: ");
    assert!(folder.run(&format!("{PARSE} --guide a.guide"), "").errors.contains("--guide has no effect"));
}

#[test]
fn a_model_replaces_the_grammars_own() {
    let folder = Folder::new();
    folder.write("model", MODEL.replace("noun-mod count-noun head-comp", "pair word word"));
    let lines = folder.run("infimum parse config.tdl --format json --model model", "a a\n").json();
    assert_eq!(lines[0]["results"][0]["score"], 1.5);
    folder.run("infimum parse config.tdl --model toy.tdl", "").assert_refused(1, "is no model");
}

#[test]
fn a_run_is_resumed_only_with_the_same_search() {
    let folder = guided();
    folder.write("a.model", MODEL);
    folder.write("b.model", MODEL.replace("1.5", "2.5"));
    let search = "--prune fast --guide a.guide --model a.model --guess-words";
    let command = format!("{PARSE} -o out --resume {search}");
    interrupt(&folder, &command);
    for (old, new, name) in [
        ("fast", "careful", "--prune"),
        ("a.guide", "b.guide", "the guide"),
        ("a.model", "b.model", "--model"),
        (" --guess-words", "", "--guess-words"),
    ] {
        folder
            .run(&command.replace(old, new), SENTENCES)
            .assert_refused(1, &format!("{name} is not as it was"));
    }
    let resumed = folder.run(&command, SENTENCES).succeeded();
    let unbroken = folder.run(&format!("{PARSE} {search}"), SENTENCES).succeeded();
    assert_eq!(folder.read("out"), unbroken.output);
    assert!(resumed.errors.contains("resuming after 1") && resumed.errors.ends_with(&unbroken.errors));
}

#[test]
fn a_state_without_these_settings_is_of_an_exhaustive_run() {
    let folder = guided();
    let command = format!("{PARSE} -o out --resume");
    interrupt(&folder, &command);
    let mut state: Value = serde_json::from_str(&folder.read("out.partial/state.json")).unwrap();
    let settings = ["--prune", "the guide", "--model", "--guess-words"].map(|name| ("settings", name));
    let counts = ["pruned", "guessed", "guessed_words"].map(|name| ("summary", name));
    for (part, name) in settings.into_iter().chain(counts) {
        state[part].as_object_mut().unwrap().remove(name).unwrap();
    }
    folder.write("out.partial/state.json", state.to_string());
    folder
        .run(&format!("{command} --guide a.guide --prune fast"), SENTENCES)
        .assert_refused(1, "--prune is not");
    assert!(folder.run(&command, SENTENCES).succeeded().errors.contains("resuming after 1"));
}

#[test]
fn ubertagging_uses_the_guide_in_the_image_or_warns_once() {
    let folder = guided();
    folder.run("infimum compile ENGLISH --guide a.guide -o guided.img", "").succeeded();
    let sentence = format!("I saw a dog{}.\n", " in the park with a stone".repeat(3));
    let exhaustive = folder.run("infimum-ace -g ENGLISH -T", &sentence).succeeded();
    let unguided = folder.run("infimum-ace -g ENGLISH -T --ubertagging", sentence.repeat(2)).succeeded();
    assert_eq!(unguided.output, exhaustive.output.repeat(2));
    assert_eq!(unguided.errors.matches("has no guide").count(), 1);

    let pruned = folder.run("infimum-ace -g guided.img -T --ubertagging=0.001", &sentence).succeeded();
    let fast = folder.run("infimum parse guided.img --format json --prune fast", &sentence).json();
    assert_eq!(fast[0]["readings"], pruned.output.matches("LTOP").count());
    assert!(!pruned.errors.contains("has no guide"));
}

#[test]
fn the_repl_keeps_its_guide_and_its_switches() {
    let typed = ":prune fast\n:guide toy.tdl\n:guide a.guide\n:prune fast\n:guess on\n:reload\nThe wug\u{a0}barks.\n\
                 :prune off\n:guess off\n:p\n:prune quick\n";
    let shown = guided().run("infimum repl ENGLISH", typed).succeeded().output;
    let mut rest = shown.as_str();
    for expected in [
        "error: pruning needs a guide",
        "error: toy.tdl: ",
        "guide: a.guide",
        "pruning: fast",
        "reloaded",
        "guessed: wug\npruned (fast): 1 reading",
        "guessing: off",
        "error: no lexical edge covers `wug`",
        "error: expected careful, fast or off",
    ] {
        rest =
            rest.split_once(expected).unwrap_or_else(|| panic!("no `{expected}` in its place:\n{shown}")).1;
    }
}
