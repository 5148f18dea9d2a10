//! The bundled English grammar gives each test sentence the number of readings that ACE does.

use infimum::{Engine, Grammar, Options};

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
