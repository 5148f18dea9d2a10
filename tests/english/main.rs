//! The bundled English grammar gives each test sentence the number of readings that ACE does.

use std::sync::Arc;

use infimum::{Engine, Grammar, Options, format};
use infimum_parser::profile::Stage;
use infimum_parser::words::SharedWords;

#[test]
fn sentences_have_their_readings() {
    let items =
        include_str!("sentences.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let items: Vec<(usize, &str)> = items
        .map(|line| line.split_once('\t').map(|(count, text)| (count.parse().unwrap(), text)).unwrap())
        .collect();
    assert!(items.len() > 300);
    for engine in [Engine::Jit, Engine::Interpreter] {
        let grammar = Grammar::open("english", engine).unwrap();
        assert_eq!(grammar.report().unwrap().warnings(), 0);
        let mut parser = grammar.parser();
        let found = items
            .iter()
            .map(|&(count, text)| (text, count, parser.parse(text, &Options::default()).readings));
        assert_eq!(found.filter(|(_, count, found)| count != found).collect::<Vec<_>>(), [], "{engine:?}");
    }
}

#[test]
fn a_parser_takes_words_from_another_whatever_strings_it_has_seen() {
    let grammar = Grammar::open("english", Engine::Jit).unwrap();
    let (words, sentence) = (Arc::new(SharedWords::new(grammar.compiled())), "Zorblat gave Quuxly 17 books.");
    let [mut first, mut second, mut alone] = [(); 3].map(|()| grammar.parser());
    let names: Vec<String> = (0..40).map(|number| format!("Name{number}x")).collect();
    second.parse(&names.join(" "), &Options::default());
    first.share_words(words.clone());
    second.share_words(words);
    let [first, second, alone] = [&mut first, &mut second, &mut alone].map(|parser| {
        parser.start_profile();
        let answer = parser.parse(sentence, &Options::default());
        let has_applied_rules =
            parser.take_profile().unwrap().rules.keys().any(|rule| rule.0 == Stage::Words);
        (format::text(sentence, &answer), has_applied_rules)
    });
    assert!(alone.0.contains("\"Zorblat\""), "{}", alone.0);
    assert_eq!([first, second], [(alone.0.clone(), true), (alone.0, false)]);
}
