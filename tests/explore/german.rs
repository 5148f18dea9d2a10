//! The bundled German grammar.

use infimum::{Engine, Grammar, Options, Source};

#[test]
fn sentences_have_their_numbers_of_readings() {
    let grammar = Grammar::open("german", Engine::Interpreter).unwrap();
    let mut parser = grammar.parser();
    let lines = include_str!("../german/sentences.txt").lines().filter(|line| !line.starts_with('#'));
    let items: Vec<_> = lines.filter_map(|line| line.split_once('\t')).collect();
    let wrong = items.iter().filter(|(readings, sentence)| {
        parser.parse(sentence, &Options::default()).readings.to_string() != *readings
    });
    assert_eq!(wrong.collect::<Vec<_>>(), Vec::<&(&str, &str)>::new());
    assert!(!items.is_empty());
}

#[test]
fn case_and_not_order_gives_the_roles() {
    let grammar = Grammar::open("german", Engine::Interpreter).unwrap();
    for sentence in ["Der Mann sieht den Hund.", "Den Hund sieht der Mann.", "Den Hund hat der Mann gesehen."]
    {
        let answer = grammar.parser().parse(sentence, &Options::default());
        let mrs = infimum::mrs::simple::line(&answer.results[0].mrs);
        let value = |predicate: &str, role: &str| {
            let mut words = mrs[mrs.find(predicate).unwrap()..].split(' ');
            words.find(|word| *word == role).and(words.next()).unwrap()
        };
        assert_eq!(value("_sehen_v", "ARG1:"), value("_mann_n", "ARG0:"), "{sentence}");
        assert_eq!(value("_sehen_v", "ARG2:"), value("_hund_n", "ARG0:"), "{sentence}");
    }
}

#[test]
fn the_check_finds_nothing() {
    assert_eq!(Source::open("german").unwrap().check().text(false), "");
}
