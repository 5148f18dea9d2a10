//! Case frames: `parse --frames` and `infimum frames`.

use std::path::Path;

use infimum::frames::{Argument, Clause, Framer};
use serde_json::{Value, json};

use crate::support::{Folder, column};

const BUILD: &str = "infimum frames build --verbnet verbnet --wordnet wordnet -o memory";

/// A folder with the small VerbNet and WordNet beside this file.
fn sources() -> Folder {
    let (folder, here) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/frames"));
    for name in ["verbnet", "wordnet"] {
        for file in here.join(name).read_dir().unwrap().map(Result::unwrap) {
            folder.write(
                &format!("{name}/{}", file.file_name().display()),
                std::fs::read(file.path()).unwrap(),
            );
        }
    }
    folder
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or("-")
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn frames(result: &Value) -> String {
    let frame = |frame: &Value| {
        let roles = list(&frame["roles"]).map(|it| format!("{} {}", text(&it["role"]), text(&it["head"])));
        let missing = list(&frame["missing"]).map(|role| format!("no {}", text(role)));
        format!("{}: {}", text(&frame["predicate"]), roles.chain(missing).collect::<Vec<_>>().join(", "))
    };
    list(&result["frames"]).map(frame).collect::<Vec<_>>().join(" | ")
}

/// From `VERB FUNCTION=HEAD[=ROLE]...`.
fn clause(words: &str) -> String {
    let mut words = words.split(' ');
    let (verb, argument) = (words.next(), |word: &str| {
        let mut parts = word.split('=');
        json!({"function": parts.next(), "head": parts.next(), "role": parts.next()})
    });
    json!({"verb": verb, "arguments": words.map(argument).collect::<Vec<_>>()}).to_string() + "\n"
}

#[track_caller]
fn assert_roles(folder: &Folder, memory: &str, cases: &[(&str, &str)]) {
    let input: String = cases.iter().map(|(words, _)| clause(words)).collect();
    let lines = folder.run(&format!("infimum frames assign {memory}"), input).json();
    let roles =
        |line: &Value| list(&line["arguments"]).map(|it| text(&it["role"])).collect::<Vec<_>>().join(" ");
    assert_eq!(
        lines.iter().map(roles).collect::<Vec<_>>(),
        cases.iter().map(|case| case.1).collect::<Vec<_>>()
    );
}

#[test]
fn the_best_reading_has_the_expected_frames() {
    let lines: Vec<&str> = include_str!("sentences.txt").lines().skip(1).collect();
    for part in lines.chunk_by(|_, next| next.contains("=>")) {
        let input: String =
            part[1..].iter().flat_map(|line| [line.split(" =>").next().unwrap(), "\n"]).collect();
        let grammar = part[0].replace("english", "ENGLISH");
        for limit in [" -n 1", ""] {
            let answers =
                Folder::new().run(&format!("infimum parse {grammar} --frames --format json{limit}"), &input);
            let line =
                |answer: &Value| format!("{} => {}", text(&answer["input"]), frames(&answer["results"][0]));
            assert_eq!(answers.json().iter().map(line).collect::<Vec<_>>(), part[1..]);
        }
    }
}

#[test]
fn frames_change_the_order_of_readings_and_nothing_else() {
    let (folder, input) = (Folder::new(), include_str!("../../english/sentences.txt"));
    let input: String =
        input.lines().filter_map(|line| Some(line.split_once('\t')?.1.to_owned() + "\n")).collect();
    let run =
        |options: &str| folder.run(&format!("infimum parse ENGLISH --format json{options}"), &input).json();
    let (plain, framed, best) = (run(""), run(" --frames -j 2"), run(" --frames -n 1 -j 1"));
    assert!(plain.iter().filter(|line| line["readings"].as_u64() > Some(1)).count() > 3);
    for ((plain, framed), best) in plain.iter().zip(&framed).zip(&best) {
        let meanings = |line: &Value| list(&line["results"]).map(|it| it["mrs"].to_string()).collect();
        let (mut before, mut after): (Vec<_>, Vec<_>) = (meanings(plain), meanings(framed));
        before.sort();
        after.sort();
        assert_eq!((before, &plain["readings"]), (after, &framed["readings"]));
        assert!(list(&framed["results"]).is_sorted_by_key(|it| -it["fit"].as_f64().unwrap()));
        assert_eq!(best["results"][0], framed["results"][0]);
        assert_eq!(best["readings"], list(&best["results"]).count());
        assert!(!frames(&best["results"][0]).contains(", no "), "{}", best["input"]);
    }
}

#[test]
fn a_frames_file_overrules_the_bundled_verbs_and_nouns() {
    let folder = Folder::new();
    let file = "nouns human : stone\r\nclass bark : bark\r\n  case Barker : animal\r\n  case Target :\r\n  frame : subject=Barker at=Target\r\n";
    folder.write("own.frames", format!("\u{feff}{file}"));
    let input = "The dog barks.\nThe dog barks at Kim.\nThe stone broke the window.\n";
    let lines = folder.run("infimum parse ENGLISH --frames --memory own.frames --format json", input).json();
    let found: Vec<_> = lines.iter().map(|line| frames(&line["results"][0])).collect();
    assert_eq!(
        found,
        ["bark: Barker dog, no Target", "bark: Barker dog, Target Kim", "break: Agent stone, Patient window"]
    );
    let shown = folder.run("infimum parse ENGLISH --frames --memory own.frames", input).succeeded().output;
    assert!(shown.contains("Target is missing\n"), "{shown}");
}

#[test]
fn every_word_of_the_bundled_grammars_has_frames_or_features() {
    let (framer, mut unknown) = (Framer::bundled(), Vec::new());
    for name in
        ["english/lexicon/verbs", "english/lexicon/nouns", "german/lexicon/verbs", "german/lexicon/nouns"]
    {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("grammars/{name}.tdl"));
        for predicate in std::fs::read_to_string(path).unwrap().split("\"_").skip(1) {
            let parts: Vec<&str> = predicate.split('"').next().unwrap().split('_').collect();
            let has_class = |verb: String| {
                ["subject", "subject object", "subject clause"].iter().any(|functions| {
                    let arguments = functions.split(' ').map(|it| Argument::new(it.parse().unwrap(), "it"));
                    framer.memory().assign(&Clause::new(&verb, arguments.collect())).class.is_some()
                })
            };
            let is_known = match parts[..] {
                [_, "v", "modal" | "future", ..] => true,
                [verb, "v", sense, ..] => has_class(verb.into()) || has_class(format!("{verb}_{sense}")),
                [noun, ..] => !framer.memory().features(noun).is_empty(),
                [] => false,
            };
            unknown.extend((!is_known).then(|| parts.join("_")));
        }
    }
    assert_eq!(unknown, [""; 0]);
}

#[test]
fn a_memory_is_built_from_verbnet_and_wordnet() {
    let folder = sources();
    folder.run(BUILD, "").succeeded();
    let cases = [
        ("glorp subject=wug object=blicket", "Agent Patient"),
        ("glorp subject=blicket object=wug", "Causer Patient"),
        ("snarf subject=blicket object=wug", "Causer Patient"),
        ("snarf subject=Kim object=wug pp:out_of=box", "Agent Patient Initial_Location"),
        ("glorp subject=Kim object=wug pp:out_of=box pp:in=1984", "Agent Patient Source Time"),
        ("snarf subject=Kim object=wug pp:into=box", "Agent Patient Destination"),
        ("zib subject=blicket object=wug", "Causer Patient"),
        ("break subject=blicket object=window", "Instrument Patient"),
        ("break subject=wug=Theme object=window=Theme", "Agent Patient"),
        ("frobnicate subject=plumber object=it", "Agent Theme"),
    ];
    assert_roles(&folder, "memory", &cases);
    let line = r#"{"id":7,"verb":"glorp","passive":true,"note":"x","arguments":[{"function":"pp:by","head":"wug"}]}"#;
    let line = &folder.run("infimum frames assign memory", format!("\n{line}\r\n")).json()[0];
    assert_eq!((&line["id"], text(&line["note"])), (&json!(7), "x"));
    assert_eq!((text(&line["arguments"][0]["role"]), &line["missing"]), ("Agent", &json!(["Patient"])));

    let first = std::fs::read(folder.path("memory")).unwrap();
    folder.run(BUILD, "").succeeded();
    assert!(first == std::fs::read(folder.path("memory")).unwrap());
}

#[test]
fn what_is_learned_spreads_to_like_nouns_and_no_further() {
    let folder = sources();
    let labelled = |(subject, tool)| {
        clause(&format!("snarf subject={subject}=Agent object=box=Theme pp:from={tool}=Origin"))
            + &clause(&format!("break subject={subject}=Agent object=cup=Patient"))
    };
    folder.write("clauses", [("Kim", "hammer"), ("he", "knife"), ("girl", "fork")].map(labelled).concat());
    folder.run(&format!("{BUILD} --learn clauses"), "").succeeded();
    let cases = [
        ("snarf subject=wug object=book pp:from=blicket", "Agent Theme Origin"),
        ("break subject=stone object=window", "Instrument Patient"),
        ("see subject=Kim object=window", "Experiencer Stimulus"),
    ];
    assert_roles(&folder, "memory", &cases);
}

#[test]
fn a_search_finds_the_nearest_sentences_in_a_parsed_or_a_plain_corpus() {
    let folder = Folder::new();
    let corpus = "The dog barks.\nThe window broke.\nbarks the\nFred broke the window with a stone.\nKim broke a cup.\n\
                  The vase was smashed with a hammer by Kim.\nThe door was broken with a knife by the thief.\n";
    folder.write("plain", corpus);
    folder.run("infimum parse ENGLISH plain --format json -o parsed.gz", "").succeeded();
    for corpus in ["plain", "parsed.gz"] {
        // Blanks would part the arguments.
        let line = format!(
            "infimum frames search ENGLISH {corpus} who\tbroke\tsomething\twith\ta\ttool -n 5 --format json"
        );
        let hits = folder.run(&line, "").json();
        assert_eq!(hits.iter().map(|hit| hit["id"].as_u64().unwrap()).collect::<Vec<_>>(), [7, 4, 6, 5, 2]);
        assert_eq!(column(&hits, "input")[3], "Kim broke a cup.");
    }
    folder.run("infimum frames search ENGLISH plain wug", "").assert_refused(1, "cannot parse the query");
    folder.write("cut", "{\"id\": 1, \"input\"");
    folder
        .run("infimum frames search ENGLISH cut Kim\tslept", "")
        .assert_refused(1, "cut:1: expected a line from");
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let folder = sources();
    let refused = |line: &str, input: &str, message: &str| folder.run(line, input).assert_refused(1, message);
    let assign = "infimum frames assign bundled";
    refused(assign, &(clause("go subject=I") + "go\n"), "standard input:2: expected a clause");
    refused(assign, "{\"verb\": \"go\"}", "missing field `arguments`");
    refused(assign, &clause("go subj=I"), "standard input:1: `subj` is no function");
    for (file, message) in [
        ("nouns humn : x", "own:1: there is no kind `humn`"),
        ("\nclass a : b\n frame : subject=Agent", "own:3: the class has no `case Agent`"),
        ("class a : b\n case A :\n frame : [subject=A", "own:3: expected `FUNCTION=ROLE`"),
        ("class a : b", "own:1: the class `a` has no frame"),
        ("frame : subject=A", "own:1: `frame` must follow"),
        ("format : 2", "own:1: this release reads format 1"),
        ("a sentence", "own:1: expected `KEYWORD"),
        ("", "own: it is empty"),
    ] {
        folder.write("own", file);
        refused("infimum frames assign own", "", message);
    }
    refused("infimum frames assign ENGLISH", "", "it is a grammar image");
    refused(
        "infimum frames build --verbnet wordnet -o memory",
        "",
        "wordnet: expected a folder with VerbNet",
    );
    refused(
        "infimum frames build --wordnet verbnet -o memory",
        "",
        "verbnet: expected a folder with WordNet",
    );
    refused("infimum frames build -o toy.tdl", "", "toy.tdl is not a memory");
    folder.write("clauses", clause("go subject=I"));
    refused(&format!("{BUILD} --learn clauses"), "", "clauses: no argument has a role");

    folder.run(BUILD, "").succeeded();
    let whole = std::fs::read(folder.path("memory")).unwrap();
    folder.append("wordnet/data.noun", "00000005 03 n\n");
    refused(BUILD, "", "data.noun:6: the line is not in WordNet's format");
    folder.write("verbnet/cut.xml", "<VNCLASS ID=\"a\">\n<MEMBERS><MEMBER/></MEMBERS></VNCLASS>");
    refused(BUILD, "", "cut.xml:2: MEMBER has no `name`");
    assert!(whole == std::fs::read(folder.path("memory")).unwrap());
    folder.write("memory", &whole[..whole.len() / 2]);
    refused("infimum parse ENGLISH --frames --memory memory", "", "memory: the memory is cut off or damaged");

    folder.run("infimum parse ENGLISH --memory memory", "").assert_refused(2, "--frames");
    folder.run("infimum parse ENGLISH --frames --format tsdb -o out", "").assert_refused(2, "--frames needs");
    folder.run("infimum frames build --dimension 1000 -o memory", "").assert_refused(2, "a power of two");
}
