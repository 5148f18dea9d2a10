//! Large, deep and endless programs end with a result or a clear error.

use infimum::logic::{self, Settings};

use crate::support::{answers, engines, load};

#[test]
fn a_recursion_a_million_deep_works() {
    for settings in engines() {
        let mut program = logic::program(settings).unwrap();
        load(
            &mut program,
            "depth <- [pred]. depth(0, 0) :- !. depth(N, D) :- M is N - 1, depth(M, E), D is E + 1.",
        );
        assert_eq!(answers(&mut program, "depth(1000000, D)"), ["D: 1000000\n"]);
    }
}

#[test]
fn runaway_recursion_is_an_error() {
    let variables = (0..30).map(|number| format!("X{number}")).collect::<Vec<_>>().join(", ");
    let cases = [
        (
            format!("up <- [pred]. up({variables}) :- up({variables}), up({variables}). :- up({variables})."),
            "the stack is full",
        ),
        (format!("up <- [pred]. up(L) :- up([{}|L]). :- up([]).", ["[]"; 40].join(", ")), "the heap is full"),
    ];
    for (text, expected) in cases {
        let mut program = logic::program(Settings::default()).unwrap();
        let message = load(&mut program, &text);
        assert!(message.contains(expected) && message.contains("`up/"), "{message}");
        assert_eq!(answers(&mut program, "X = 1"), ["X: 1\n"]);
    }
}

#[test]
fn long_and_deep_statements_need_no_stack() {
    let many = |text: &str| text.repeat(20_000);
    let cases = [
        (format!("p <- [pred]. p([{}2]). :- p(L), p(L), printAVM(\"long\").", many("1, ")), "\"long\""),
        (format!("?- X is {}1{}.", many("(1 + "), many(")")), "X: 20001"),
        (format!(":- printAVM({}1{}).", many("["), many("]")), "more than 400 deep"),
        (format!(":- {}true.", many("\\+ ")), "more than 200 deep"),
        (":- G & (true, G).".into(), "contains itself"),
    ];
    for settings in engines() {
        let mut program = logic::program(settings).unwrap();
        for (text, expected) in &cases {
            assert!(load(&mut program, text).contains(expected), "{expected}");
        }
    }
}

/// The copies take more than the 256 MB after which native code starts its stamps over.
#[test]
fn copies_stay_right_however_many_there_are() {
    let mut program = logic::program(Settings::default()).unwrap();
    let text = r"
        upto <- [pred].  ring <- [pred].  same <- [pred].
        upto(L, _, L).
        upto(L, H, X) :- L < H, M is L + 1, upto(M, H, X).
        ring(0, _, L, L) :- !.
        ring(N, X, [[N, X]|T], L) :- M is N - 1, ring(M, X, T, L).
        same(N, L) :- copy(L, C), (0 is N mod 100 -> equivalent(L, C) ; C = [[5000, X], [4999, Y]|_], identical(X, Y)).
    ";
    assert_eq!(load(&mut program, text), "");
    assert_eq!(
        answers(&mut program, r"ring(5000, _, _L, _L), \+ (upto(1, 2000, _N), \+ same(_N, _L))"),
        [""]
    );
}
