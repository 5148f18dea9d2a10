//! `infimum parse --robust`.

use serde_json::{Value, json};

use crate::support::{Folder, SENTENCES, column};

fn parse(options: &str, input: &str) -> Vec<Value> {
    Folder::new()
        .run(format!("infimum parse ENGLISH --format json --robust {options}").trim_end(), input)
        .json()
}

fn predicates(result: &Value) -> Vec<String> {
    let mrs = infimum::mrs::simple::read(result["mrs"].as_str().unwrap()).unwrap();
    mrs.predications.iter().map(|predication| predication.normal_predicate()).collect()
}

#[test]
fn the_cheapest_reading_has_the_meaning_of_the_correction() {
    for (faulty, correction, kind, words) in [
        (
            "John want to attend the conference.",
            "John wants to attend the conference.",
            "agreement",
            vec!["John", "want"],
        ),
        (
            "The dogs that chase the cat sleeps.",
            "The dogs that chase the cat sleep.",
            "agreement",
            vec!["dogs", "sleeps"],
        ),
        ("Mary saw he.", "Mary saw him.", "case", vec!["saw", "he"]),
        ("The window was broke by Fred.", "The window was broken by Fred.", "inflection", vec!["broke"]),
    ] {
        let lines = parse("-n 1", &format!("{faulty}\n{correction}\n"));
        let [relaxed, strict] = [0, 1].map(|line| &lines[line]["results"][0]);
        assert_eq!(predicates(relaxed), predicates(strict), "{faulty}");
        let [violation] = &relaxed["violations"].as_array().unwrap()[..] else { panic!("{relaxed}") };
        assert_eq!(
            (violation["kind"].as_str(), column(violation["words"].as_array().unwrap(), "text")),
            (Some(kind), words)
        );
        assert_eq!(violation["cost"], relaxed["cost"]);
    }
}

#[test]
fn a_violation_names_the_rule_the_path_the_types_and_the_span() {
    let violation = &parse("-n 1", "Fred says that the dogs barks.")[0]["results"][0]["violations"][0];
    assert_eq!((&violation["rule"], &violation["span"]), (&json!("subj-head"), &json!([3, 6])));
    assert!(violation["path"].as_str().unwrap().ends_with("PNG.PN"), "{violation}");
    assert_eq!(violation["types"], json!(["3sg", "3pl"]));
    assert_eq!(violation["words"][0]["characters"], json!([19, 23]));
}

#[test]
fn strict_readings_stay_as_they_are() {
    let input = "Fred broke the window with a stone.\n\nJohn handed Mary a book.\n";
    let mut robust = parse("--count", input);
    for result in robust.iter_mut().flat_map(|line| line["results"].as_array_mut().unwrap()) {
        let result = result.as_object_mut().unwrap();
        assert_eq!((result.remove("cost"), result.remove("violations")), (Some(json!(0.0)), Some(json!([]))));
    }
    assert_eq!(robust, Folder::new().run("infimum parse ENGLISH --format json --count", input).json());
}

#[test]
fn costs_add_up_and_the_limit_holds() {
    let best = |options| parse(options, "Them sees he.")[0]["results"][0].clone();
    assert_eq!(
        (&best("-n 1")["cost"], best("-n 1")["violations"].as_array().unwrap().len()),
        (&json!(3.0), 3)
    );
    assert_eq!(best("--max-cost 2.9")["root"], "fragments");
    let results = &parse("-n 50", "The dogs barks.")[0]["results"];
    let costs: Vec<_> =
        results.as_array().unwrap().iter().map(|result| result["cost"].as_f64().unwrap()).collect();
    assert!(costs.len() > 2 && costs.is_sorted() && costs.last() <= Some(&3.0), "{costs:?}");
}

#[test]
fn fragments_cover_what_no_reading_does() {
    let lines = parse("", "John sleeps the dog\nJohn sleeps wug the dog\nwug\n");
    assert_eq!(column(&lines, "status"), ["no-parse", "lexical-gap", "lexical-gap"]);
    for (line, kind) in lines[..2].iter().zip(["fragments", "unknown word"]) {
        let cover = &line["results"][0];
        assert_eq!(predicates(cover), ["proper_q", "named", "_sleep_v_1", "_the_q", "_dog_n_1"]);
        assert_eq!(
            (&cover["cost"], column(cover["violations"].as_array().unwrap(), "kind")),
            (&json!(4.0), vec![kind])
        );
    }
    assert!(predicates(&lines[2]["results"][0]).is_empty());
}

#[test]
fn the_effort_has_a_limit() {
    let line = &parse("--max-effort 3", "The dogs barks.")[0];
    assert_eq!((&line["limit"], &line["results"][0]["root"]), (&json!("max-effort"), &json!("fragments")));
}

#[test]
fn answers_do_not_depend_on_the_engine_the_threads_or_earlier_inputs() {
    let input = format!("{SENTENCES}Them sees he.\nThe window was broke.\n");
    let twice = parse("-j 1", &input.repeat(2));
    let results = |lines: &[Value]| lines.iter().map(|line| line["results"].clone()).collect::<Vec<_>>();
    assert_eq!(results(&twice[7..]), results(&twice[..7]));
    assert_eq!(parse("-j 2 --engine interp", &input), twice[..7]);
}

#[test]
fn in_a_lattice_grammar_comes_before_scores() {
    let best_verb = |subject: &str, hypotheses: &[(&str, f64)]| {
        let verbs = hypotheses
            .iter()
            .map(|(form, score)| format!("(2, 1, 2, 1, \"{form}\", 0, \"null\", \"V\" {score})"));
        let lattice = format!(
            "(1, 0, 1, 1, \"{subject}\", 0, \"null\") {} (3, 2, 3, 1, \"Mary\", 0, \"null\")",
            verbs.collect::<String>()
        );
        let best = parse("--yy -n 1", &lattice)[0]["results"][0]["derivation"].to_string();
        hypotheses.iter().position(|(form, _)| best.contains(&format!("(\\\"{form}\\\"")))
    };
    assert_eq!(best_verb("John", &[("want", 0.9), ("wants", 0.1)]), Some(1));
    assert_eq!(best_verb("John", &[("want", 0.9), ("wants", 0.1), ("sees", 0.2)]), Some(2));
    assert_eq!(best_verb("John", &[("want", -1.0), ("wants", -3.0), ("sees", -4.0)]), Some(1));
    assert_eq!(best_verb("him", &[("want", 0.9), ("wants", 0.1), ("sees", 0.2)]), Some(2));
}

#[test]
fn costs_come_from_a_file() {
    let folder = Folder::new();
    let best = |costs: &str| {
        folder.write("costs", costs);
        let lines =
            folder.run("infimum parse ENGLISH --format json --robust --costs costs", "Mary saw he.").json();
        let best = &lines[0]["results"][0];
        (best["cost"].as_f64().unwrap(), best["violations"][0]["kind"].as_str().unwrap().to_owned())
    };
    assert_eq!(
        best("\u{feff}; pronouns\r\nhead.case\t0.25 wrong case ; cheap\r\n"),
        (0.25, "wrong case".into())
    );
    assert_eq!(best("HEAD.CASE 2\nCASE 1"), (2.0, "HEAD.CASE".into()));
    assert_eq!(best("CASE 2\nCASE 1"), (1.0, "CASE".into()));
    assert_eq!(best(":inflection 0.5\n:forms he him"), (0.5, "inflection".into()));
    assert_eq!(best("CASE 1\nHEAD.CASE forbidden").1, "fragments");
}

#[test]
fn bad_costs_are_refused() {
    let folder = Folder::new();
    let run = |costs: &str| {
        folder.write("costs", costs);
        folder.run("infimum parse ENGLISH --robust --costs costs", "")
    };
    for (costs, message) in [
        ("PN 1\nCASE cheap", "costs:2:6"),
        ("CASE 0", "expected a cost from 0.001"),
        ("CASE NaN", "expected a cost"),
        ("CASE", "expected a cost"),
        ("HEAD..CASE 1", "a feature is missing"),
        (":version 2", "reads costs of version 1"),
        (":inflexion 1", "did you mean `:inflection`"),
        (":forms be", "two or more words"),
    ] {
        run(costs).assert_refused(1, message);
    }
    assert!(run("CASSE 1").succeeded().errors.contains("did you mean `CASE`"));
    folder.run("infimum parse ENGLISH --robust --costs none", "").assert_refused(1, "none");
    folder.run("infimum parse ENGLISH --max-cost 1", "").assert_refused(2, "need --robust");
    folder.run("infimum parse ENGLISH --robust --max-cost -1", "").assert_refused(2, "a number from 0");
}
