//! The library's interface: answers one by one, interruption, and programs on top of a grammar.

use std::sync::atomic::Ordering;

use infimum::logic::{self, Stop};
use infimum::{Engine, Grammar};

use crate::support::{answers, engines, load, with_console};

#[test]
fn clauses_can_be_added_between_queries() {
    for settings in engines() {
        let mut program = logic::program(settings).unwrap();
        load(&mut program, "pair <- [pred]. pair(1, \"a\").");
        assert_eq!(answers(&mut program, "pair(N, S)"), ["N: 1\nS: \"a\"\n"]);
        load(&mut program, "pair(X, X).");
        assert_eq!(
            answers(&mut program, "?- pair(N, S)."),
            ["N: 1\nS: \"a\"\n", "N: [$1] bot\nS: [$1] ...\n"]
        );
        assert!(program.names().contains(&"pair".to_owned()));
    }
}

#[test]
fn an_interrupt_stops_only_the_query() {
    for settings in engines() {
        let flag = settings.interrupt.clone();
        let mut program = logic::program(settings).unwrap();
        load(&mut program, "spin <- [pred]. spin :- spin.");
        let (outcome, _) = with_console(|console| {
            let mut query = program.query("spin", console).unwrap();
            std::thread::spawn(move || flag.store(true, Ordering::Relaxed));
            query.next_answer(console)
        });
        assert!(matches!(outcome, Err(Stop::Interrupted)));
        assert_eq!(answers(&mut program, "X is 1 + 2"), ["X: 3\n"]);
    }
}

#[test]
fn only_a_dot_completes_a_statement() {
    assert!(logic::is_complete("p(1). % done"));
    assert!(!logic::is_complete("p(\"a.\", 1.5"));
}

#[test]
fn programs_reach_a_grammar() {
    let grammar = Grammar::open("english", Engine::Interpreter).unwrap();
    for settings in engines() {
        let mut program = logic::program_on(&grammar, settings).unwrap();
        assert_eq!(answers(&mut program, "type_subsume(head, verb)"), [""]);
        assert_eq!(answers(&mut program, "parse(\"John sleeps.\", [_|_], _)"), [""]);
        assert_eq!(answers(&mut program, "parse(\"sleeps the\", _, _)"), [""; 0]);
        assert!(
            !answers(&mut program, "lexical_entry(Name, STEM\\[\"sleep\"] & SYNSEM\\LOCAL\\CAT\\HEAD\\verb)")
                .is_empty()
        );
    }
}
