//! The library's interface: answers one by one, interruption, and programs on top of a grammar.

use std::sync::atomic::Ordering;

use infimum::logic::{self, Settings, Stop};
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
        let headed = |head| format!(r#"parse("John sleeps.", _, _, SYNSEM\LOCAL\CAT\HEAD\{head})"#);
        assert_eq!(["verb", "noun"].map(|head| answers(&mut program, &headed(head)).len()), [1, 0]);
        let sign = answers(&mut program, r#"parse("Zyxwv sleeps.", _, _, Sign)"#);
        assert!(sign[0].contains("\"Zyxwv\""), "{sign:?}");
        assert!(
            !answers(&mut program, "lexical_entry(Name, STEM\\[\"sleep\"] & SYNSEM\\LOCAL\\CAT\\HEAD\\verb)")
                .is_empty()
        );
    }
}

#[test]
fn generalize_keeps_the_features_of_the_new_type() {
    let mut program = logic::program(Settings::default()).unwrap();
    load(&mut program, r"t <- [bot] + [F\].  u <- [t] + [G\].  v <- [bot] + [H\].  box <- [bot] + [IN\].");
    let mut holds = |query: &str| answers(&mut program, query).len() == 1;
    assert!(holds(r"_S = IN\(F\1 & G\2), generalize(_S, IN\, t), equivalent(_S, IN\F\1)"));
    assert!(holds(r"_S = IN\IN\(F\1 & G\2), generalize(_S, [IN\, IN\], bot), equivalent(_S, IN\box)"));
    assert!(!holds(r"_S = IN\F\1, generalize(_S, IN\, v)"));
}

#[test]
fn an_iterator_finds_its_entry() {
    let mut program = logic::program(Settings::default()).unwrap();
    load(&mut program, "age <- [pred]. :- db_open(age(key_string, array_value)), db_insert(age(\"x\", 1)).");
    let query = "db_first(age(_, _), _I), db_find(_I, age(K, _)), db_find(age(K, _N)), normalize(_N, N)";
    assert_eq!(answers(&mut program, query), ["K: \"x\"\nN: 1\n"]);
}
