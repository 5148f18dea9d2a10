//! `--guess-words`.

use serde_json::{Value, json};

use crate::pruning::guided;
use crate::support::{Folder, SENTENCES, column};

const GUESS: &str = "infimum parse ENGLISH --format json --guess-words";

fn best_mrs(line: &Value) -> &str {
    line["results"][0]["mrs"].as_str().unwrap_or_else(|| panic!("{line}"))
}

#[test]
fn a_word_gets_its_class_and_its_predicate_from_its_stem() {
    let cases = [
        ("The blickets sleep.", "_blicket_n_1_rel"),
        ("Kim zorked the dog.", "_zork_v_1_rel"),
        ("Kim is criticizing the window.", "_criticize_v_1_rel"),
        ("They vilified him.", "_vilify_v_1_rel"),
        ("The dog is very glamorous.", "_glamorous_a_1_rel"),
        ("The dog barks frumiously.", "_frumiously_a_1_rel"),
        ("She tabled the plan.", "_table_v_1_rel"),
    ];
    let input: String = cases.iter().map(|(text, _)| format!("{text}\n")).collect();
    for (line, (_, predicate)) in Folder::new().run(GUESS, input).json().iter().zip(cases) {
        assert!(best_mrs(line).contains(predicate), "{line}");
        assert!(line["readings"].as_u64().unwrap() <= 2, "{line}");
    }
}

#[test]
fn more_guesses_are_tried_only_if_there_is_no_reading() {
    let text =
        "The dog will snerd.\nKim zorked that it rained.\nA rare subspecies sleeps.\nThe the zorks the.\n";
    let lines = Folder::new().run(GUESS, text).json();
    assert_eq!(column(&lines, "status"), ["ok", "ok", "ok", "no-parse"]);
    assert!(best_mrs(&lines[2]).contains("_subspecies_n_1_rel"));
    assert!(lines[3]["guessed"] == json!(["zorks"]));
}

#[test]
fn guesses_are_listed_and_are_no_entries_in_derivations() {
    let folder = Folder::new();
    let text = "The blicket zorked the blicket.\n";
    let lines = folder.run(GUESS, text).json();
    assert_eq!(lines[0]["guessed"], json!(["blicket", "zorked", "blicket"]));
    assert_eq!(lines[0]["results"][0]["derivation"].as_str().unwrap().matches(" guessed_like_").count(), 3);
    let shown = folder.run("infimum parse ENGLISH --guess-words", text).succeeded();
    assert!(shown.output.contains(" (guessed: blicket, zorked, blicket)"), "{}", shown.output);
    assert!(shown.errors.contains("1 of them with guessed words"), "{}", shown.errors);
    assert!(shown.errors.contains("guessed words: blicket (2), zorked (1)"), "{}", shown.errors);
    folder.run("infimum parse ENGLISH --guess-words --format tsdb -o profile", text).succeeded();
    assert!(folder.read("profile/parse").contains("(:guessed . \"blicket zorked blicket\")"));
}

#[test]
fn only_gaps_are_filled_and_only_with_words() {
    let folder = Folder::new();
    let known = SENTENCES.replace("wug", "Wug");
    assert_eq!(
        folder.run(GUESS, &known).json(),
        folder.run("infimum parse ENGLISH --format json", &known).json()
    );
    let lines = folder.run(GUESS, "The dog #*! barks.\n").json();
    assert_eq!(lines[0]["word"], "#*!");
    assert!(column(&lines, "message")[0].ends_with("no guess fits it either"));
}

#[test]
fn answers_depend_neither_on_earlier_items_nor_on_threads() {
    let folder = guided();
    let sentences = [
        "The zorks sleep.",
        "Kim zorks.",
        "Kim zorks the zork.",
        "Zorks zorked.",
        "The the zorks.",
        "It is zorky.",
    ];
    for options in ["", " --guide a.guide", " --guide a.guide --prune fast", " --robust"] {
        let answers = |text: String, threads: usize| {
            let mut lines = folder.run(&format!("{GUESS}{options} -j {threads}"), text).json();
            for line in &mut lines {
                line["id"].take();
            }
            lines
        };
        let alone: Vec<_> = sentences.iter().flat_map(|text| answers(format!("{text}\n"), 1)).collect();
        assert_eq!(column(&alone[..3], "status"), ["ok"; 3], "{options}");
        let corpus = (sentences.join("\n") + "\n").repeat(3);
        for threads in [1, 3] {
            assert_eq!(answers(corpus.clone(), threads), [&alone[..]; 3].concat(), "{options}");
        }
    }
}

#[test]
fn a_fault_beside_a_guess_is_found_and_the_guess_keeps_its_stem() {
    let folder = Folder::new();
    let lines = folder.run(&format!("{GUESS} --robust"), "These blicket sleeps.\n").json();
    for result in lines[0]["results"].as_array().unwrap() {
        assert!(result["mrs"].as_str().unwrap().contains("_blicket_"), "{result}");
    }
    assert!(lines[0]["results"][0]["cost"].as_f64().unwrap() > 0.0);
    let shown = folder.run("infimum explain ENGLISH --guess-words Him zorked\u{a0}the dog.", "").succeeded();
    assert!(shown.output.contains("case clash"), "{}", shown.output);
}

#[test]
fn other_grammars_guess_from_their_own_lexicons() {
    let folder = Folder::new();
    let guess = |grammar, text| {
        folder.run(&format!("infimum parse {grammar} --format json --guess-words"), text).json()
    };
    let german = guess("german", "Die Zeitschrift schläft.\nDer Mann repariert das Haus.\n");
    assert!(
        best_mrs(&german[0]).contains("_zeitschrift_n_rel")
            && best_mrs(&german[1]).contains("_reparieren_v_rel")
    );
    let starter = guess("starter", "McDuff zorks the blickets.\n");
    assert!(
        ["\"McDuff\"", "_zork_v_rel", "_blicket_n_rel"].iter().all(|it| best_mrs(&starter[0]).contains(it))
    );
    assert_eq!(column(&guess("config.tdl", "a b\n"), "status"), ["ok"]);
}
