//! Native code does what the interpreter does, for random heads, unifications and copies.

use fastrand::Rng;
use infimum::logic;

use crate::support::{answers, engines, load};

const TYPES: &str = r"
    t <- [bot].
    a <- [t] + [A\].  b <- [t] + [B\t].  c <- [t] + [C\].
    ab <- [a, b].  ac <- [a, c] + [A\t].  bc <- [b, c] + [B\a].  abc <- [ab, ac, bc].
    tied <- [ac] ./ constr\(A\X & C\X).
    same <- [pred].  same(X, X).
    rule <- [pred].
    wrong <- [bot].  kept <- [pred].  :- declare_array(kept(array_value)).
    copied <- [pred].
    copied(X, Copy) :- findall([X|X], (true ; true), Pairs), set_array(kept(Pairs)), get_array(kept([_, [Copy|_]])).
    show <- [pred].
    show(X) :- copied(X, Y), (equivalent(X, Y) -> true ; printAVM(wrong)), canonical_copy(Y, Copy), printAVM(Copy).
";

fn description(random: &mut Rng, depth: usize) -> String {
    const LEAVES: [&str; 17] = [
        "_", "_", "_X", "_Y", "_X", "_Z", "t", "a", "b", "c", "ab", "tied", "1", "2", "integer", "\"s\"",
        "[]",
    ];
    let kind = if depth == 0 { 0 } else { random.usize(..9) };
    let mut below = || description(random, depth - 1);
    match kind {
        0 | 1 => LEAVES[random.usize(..LEAVES.len())].to_owned(),
        2 | 3 => format!("A\\{}", below()),
        4 => format!("B\\{}", below()),
        5 => format!("C\\{}", below()),
        6 => format!("(A\\{} & C\\{})", below(), below()),
        7 => format!("(_X & A\\{})", below()),
        _ => format!("[{}|_]", below()),
    }
}

#[test]
fn the_engines_agree() {
    for seed in 0..6 {
        let (random, mut text) = (&mut Rng::with_seed(seed), TYPES.to_owned());
        for number in 0..6 + seed {
            text += &format!("rule({}, {}, {number}).\n", description(random, 2), description(random, 3));
        }
        for _ in 0..150 {
            let [left, right] = [(); 2].map(|()| description(random, 3));
            text += &format!(
                ":- P = {left}, Q = {right}, (rule(P, Q, N) ; same(P, Q)), show([N, P, Q]), fail.\n"
            );
        }
        let [reference, others @ ..] =
            engines().map(|settings| load(&mut logic::program(settings).unwrap(), &text));
        assert!(reference.matches("|~abc").count() > 0, "too little unifies with the seed {seed}");
        assert!(!reference.contains("wrong"), "a copy differs with the seed {seed}");
        assert!(others.iter().all(|other| *other == reference), "the seed {seed}");
    }
}

#[test]
fn division_by_a_constant_is_exact() {
    let (random, top) = (&mut Rng::with_seed(0), (1 << 27) - 1);
    let divisors = [1, 2, 3, 7, 1024, 10_007, 1 << 26, top]
        .into_iter()
        .chain([(); 8].map(|()| random.i32(1..top) >> random.u32(..20) | 1));
    for divisor in divisors.collect::<Vec<i32>>() {
        let last = top / divisor * divisor;
        let values = [0, 1, divisor - 1, divisor, last - 1, last, top, random.i32(..top) & top];
        for settings in engines() {
            let mut program = logic::program(settings).unwrap();
            load(
                &mut program,
                &format!("d <- [pred]. d(N, Q, R) :- Q is N // {divisor}, R is N mod {divisor}."),
            );
            for value in values.into_iter().chain(values.map(|value| -value)) {
                let found =
                    answers(&mut program, &format!("N is {} - {}, d(N, Q, R)", value.max(0), -value.min(0)));
                assert_eq!(found, [format!("N: {value}\nQ: {}\nR: {}\n", value / divisor, value % divisor)]);
            }
        }
    }
}

#[test]
fn tables_give_what_was_last_stored() {
    const PROGRAM: &str = r#"
        t <- [bot] + [F\].  u <- [t].
        one <- [pred].  two <- [pred].  first <- [pred].
        :- declare_array(one(array_value)), declare_array(two(key_inthash, key_type, array_value)),
           declare_array(first(array_value, key_inthash)).
        set <- [pred].  get <- [pred].  unset <- [pred].  clear <- [pred].  step <- [pred].  steps <- [pred].
        step(set(Entry)) :- set_array(Entry).
        step(get(Entry, Value)) :- (get_array(Entry) -> print(Value) ; print("none")).
        step(unset(Entry)) :- (unset_array(Entry) -> true ; true).
        step(clear(Entry)) :- clear_array(Entry).
        steps([]).
        steps([Step|Rest]) :- step(Step), steps(Rest).
    "#;
    const VALUES: [&str; 7] = ["1", "2", "\"s\"", "u", "[]", "[1]", "[[2], 1]"];
    let (random, mut model) = (&mut Rng::with_seed(0), std::collections::HashMap::new());
    let (mut steps, mut expected) = (Vec::new(), Vec::new());
    for _ in 0..1500 {
        let (table, number, ty) = (random.usize(..3), random.usize(..3), random.choice(["t", "u"]).unwrap());
        let entry = |value: &str| match table {
            0 => format!("one({value})"),
            1 => format!("two({number}, {ty}, {value})"),
            _ => format!("first({value}, {number})"),
        };
        let (key, value) = ((table, entry("_")), random.choice(VALUES).unwrap());
        match random.usize(..20) {
            0 => {
                model.retain(|&(other, _), _| other != table);
                steps.push(format!("clear({})", entry("_")));
            }
            1 => {
                model.remove(&key);
                steps.push(format!("unset({})", entry("_")));
            }
            2..6 => {
                model.insert(key, value);
                steps.push(format!("set({})", entry(value)));
            }
            6..12 => {
                expected.push(if model.get(&key) == Some(&value) { value } else { "\"none\"" });
                steps.push(format!("get({}, {value})", entry(value)));
            }
            _ => {
                expected.push(model.get(&key).copied().unwrap_or("\"none\""));
                steps.push(format!("get({}, V{})", entry(&format!("V{}", steps.len())), steps.len()));
            }
        }
    }
    let prints: String = expected.iter().map(|value| format!(":- print({value}).\n")).collect();
    for settings in engines() {
        let mut program = logic::program(settings).unwrap();
        assert_eq!(load(&mut program, PROGRAM), "");
        assert_eq!(
            load(&mut program, &format!(":- steps([{}]).", steps.join(", "))),
            load(&mut program, &prints)
        );
    }
}
