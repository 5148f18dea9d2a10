//! Unification commutes and associates, and agrees with subsumption. Multiple and fuzzy unification agree with it.

use std::collections::HashMap;
use std::fmt::Write;

use fastrand::Rng;
use infimum::Engine;
use infimum_machine::{
    Address, Heap, Multiple, Pool, Refusal, Register, Signature, Step, StructureId, Subsumption, Unifier,
};

use crate::random;

struct Bench<'a> {
    signature: Signature<'a>,
    heap: Heap,
    pool: Pool,
    /// The description of each random structure.
    steps: Vec<&'a [Step]>,
}

/// The value with all leaves expanded and all sharing numbered, which is the same for equivalent values.
fn spell(unifier: &mut Unifier<'_>, at: Address, seen: &mut HashMap<Address, usize>) -> String {
    unifier.slot(at, 0).unwrap();
    let (hierarchy, ty, next) = (unifier.signature.hierarchy, unifier.type_at(at), seen.len());
    let number = *seen.entry(unifier.identity(at)).or_insert(next);
    let mut text = format!("#{number} {}", hierarchy.text(ty));
    for feature in hierarchy.features_of(ty).filter(|_| number == next) {
        let value = unifier.get(at, feature).unwrap().unwrap();
        write!(text, " [{} {}]", hierarchy.feature_name(feature), spell(unifier, value, seen)).unwrap();
    }
    text
}

impl Bench<'_> {
    fn unify(&mut self, left: Option<StructureId>, right: Option<StructureId>) -> Option<StructureId> {
        let mut unifier = self.heap.start(self.signature);
        let (left, right) =
            (unifier.load(self.pool.get(left?)).unwrap(), unifier.load(self.pool.get(right?)).unwrap());
        unifier.unify(left, right).and_then(|()| unifier.check_cycles(left)).ok()?;
        Some(self.pool.add(unifier.copy(left)))
    }

    fn text(&mut self, structure: Option<StructureId>) -> Option<String> {
        let mut unifier = self.heap.start(self.signature);
        let root = unifier.load(self.pool.get(structure?)).unwrap();
        Some(spell(&mut unifier, root, &mut HashMap::new()))
    }
}

/// Runs a test on eight random structures for each of many hierarchies.
fn with_random_structures(mut test: impl FnMut(u64, &mut Rng, &mut Bench<'_>, &[Option<StructureId>])) {
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let parents = if seed < 200 {
            random::hierarchy(&mut random, random::ATOMS)
        } else {
            random::sparse_hierarchy(&mut random)
        };
        let mut tdl = random::types(&parents) + ":begin :instance :status lex-entry.\n";
        for number in 0..8 {
            let (x, y) = (random::node(&mut random, 3), random::node(&mut random, 3));
            writeln!(tdl, "entry{number} := word & [ STEM < \"a\" >, X {x}, Y {y} ].").unwrap();
        }
        let Some(grammar) = random::compile(&(tdl + ":end :instance."), Engine::Interpreter) else {
            continue;
        };
        let (signature, lexicon) = (grammar.compiled().signature(), &grammar.compiled().words.lexicon);
        let steps = lexicon.entries().map(|entry| lexicon.steps(entry)).collect();
        let mut bench = Bench { signature, heap: Heap::default(), pool: Pool::default(), steps };
        let entries = lexicon.entries().map(|entry| {
            let mut unifier = bench.heap.start(signature);
            let root = unifier.leaf(infimum_machine::TypeId::TOP).unwrap();
            unifier.describe(root, lexicon.steps(entry)).unwrap();
            Some(bench.pool.add(unifier.copy(root)))
        });
        let entries: Vec<_> = entries.collect();
        test(seed, &mut random, &mut bench, &entries);
    }
}

#[test]
fn unification_is_a_meet() {
    let (mut successes, mut failures) = (0, 0);
    with_random_structures(|seed, random, bench, entries| {
        for _ in 0..60 {
            let [a, b, c] = [(); 3].map(|()| *random.choice(entries).unwrap());
            let (ab, ba, bc, aa) =
                (bench.unify(a, b), bench.unify(b, a), bench.unify(b, c), bench.unify(a, a));
            let (ab_c, a_bc) = (bench.unify(ab, c), bench.unify(a, bc));
            assert_eq!(bench.text(aa), bench.text(a), "idempotent, seed {seed}");
            assert_eq!(bench.text(ab), bench.text(ba), "commutative, seed {seed}");
            assert_eq!(bench.text(ab_c), bench.text(a_bc), "associative, seed {seed}");
            let subsumes = Subsumption::default().holds(
                bench.signature,
                bench.pool.get(a.unwrap()),
                bench.pool.get(b.unwrap()),
            );
            assert_eq!(subsumes, bench.text(ab) == bench.text(b), "subsumption, seed {seed}");
            *if ab_c.is_some() { &mut successes } else { &mut failures } += 1;
        }
    });
    assert!(successes > 1000 && failures > 300, "{successes} successes and {failures} failures");
}

#[test]
fn multiple_unification_equals_ordinary_unification() {
    let (mut successes, mut clashes, mut cycles, mut arrays) = (0, 0, 0, Multiple::default());
    with_random_structures(|seed, random, bench, entries| {
        for _ in 0..60 {
            let inputs: Vec<_> = (0..random.usize(1..6)).map(|_| *random.choice(entries).unwrap()).collect();
            let expected = inputs[1..].iter().fold(inputs[0], |all, &next| bench.unify(all, next));
            let roots: Vec<_> = inputs.iter().map(|input| bench.pool.get(input.unwrap()).root()).collect();
            let found = arrays.unify(bench.signature, &roots).map(|result| bench.pool.add(result));
            *match &found {
                Ok(_) => &mut successes,
                Err(Refusal::Cycle(_)) => &mut cycles,
                Err(_) => &mut clashes,
            } += 1;
            assert_eq!(bench.text(found.ok()), bench.text(expected), "seed {seed}");
        }
    });
    assert!(successes > 1000 && clashes > 300 && cycles > 10, "{successes}, {clashes} and {cycles}");
}

#[test]
fn fuzzy_unification_costs_nothing_just_where_ordinary_unification_succeeds() {
    let (mut free, mut paid, mut register) = (0, 0, Register::default());
    with_random_structures(|seed, random, bench, entries| {
        for _ in 0..60 {
            let [a, b] = [(); 2].map(|()| *random.choice(entries).unwrap());
            let mut fuzzily = |bench: &mut Bench<'_>, budget| {
                let mut unifier = bench.heap.start(bench.signature);
                let values = [a, b].map(|value| unifier.load(bench.pool.get(value.unwrap())).unwrap());
                register.reset(budget);
                unifier.unify_fuzzily(values, &[], &|path| Some(path.len() as u32), &mut register).ok()?;
                unifier.check_cycles(values[0]).ok()?;
                let hierarchy = bench.signature.hierarchy;
                assert!(
                    register
                        .clashes()
                        .iter()
                        .all(|clash| hierarchy.glb(clash.types[0], clash.types[1]).is_none())
                );
                assert_eq!(
                    register.clashes().iter().map(|clash| clash.path.len() as u32).sum::<u32>(),
                    register.cost()
                );
                Some((bench.pool.add(unifier.copy(values[0])), register.cost()))
            };
            match (bench.unify(a, b), fuzzily(bench, 1000)) {
                (Some(strict), fuzzy) => {
                    assert_eq!(fuzzy.map(|(_, cost)| cost), Some(0), "seed {seed}");
                    assert_eq!(
                        bench.text(fuzzy.map(|(result, _)| result)),
                        bench.text(Some(strict)),
                        "seed {seed}"
                    );
                    free += 1;
                }
                (None, Some((_, cost))) => {
                    assert!(
                        cost > 0 && fuzzily(bench, cost).is_some() && fuzzily(bench, cost - 1).is_none(),
                        "seed {seed}"
                    );
                    paid += 1;
                }
                (None, None) => {}
            }
        }
    });
    assert!(free > 1000 && paid > 300, "{free} without a cost and {paid} with one");
}

/// A grammar with nothing but the base types.
fn plain_grammar() -> infimum::Grammar {
    random::compile(&random::types(&[vec![], vec![], vec![], vec![0, 1]]), Engine::Interpreter).unwrap()
}

#[test]
fn steps_grow_with_depth_and_not_with_width() {
    fn tree(depth: usize, features: &[&str], leaf: &str) -> String {
        let below = |feature| format!("{feature} {}", tree(depth - 1, features, leaf));
        if depth == 0 {
            leaf.into()
        } else {
            format!("[ {} ]", features.iter().map(below).collect::<Vec<_>>().join(", "))
        }
    }
    let grammar = plain_grammar();
    let steps = |depth, features: &[&str], inputs| {
        let trees: Vec<_> =
            ["t0", "t1"].iter().cycle().take(inputs).map(|leaf| tree(depth, features, leaf)).collect();
        let done =
            infimum::unification::unify(&grammar, &trees.iter().map(String::as_str).collect::<Vec<_>>())
                .unwrap();
        assert_eq!(done.result.unwrap().to_string().matches("t3").count(), features.len().pow(depth as u32));
        done.trace.len()
    };
    for depth in 1..7 {
        let expected = 3 * depth + 4;
        assert_eq!(
            [steps(depth, &["L"], 2), steps(depth, &["L", "R"], 2), steps(depth, &["L", "R"], 9)],
            [expected; 3]
        );
    }
}

#[test]
fn values_that_only_a_chain_of_reentrancies_joins_are_unified() {
    let grammar = plain_grammar();
    let unify = |last: &str| {
        let ends = format!("[ X.L.A t0, HIDDEN.L.A {last} ]");
        infimum::unification::unify(&grammar, &[&ends, "[ X #1, Y #1 ]", "[ Y #2, HIDDEN #2 ]"])
            .unwrap()
            .result
    };
    assert!(unify("t1").unwrap().to_string().contains("A  t3"));
    assert!(unify("t2").unwrap_err().contains(".L.A, `t"));
    let cyclic = infimum::unification::unify(&grammar, &["[ X.L #1, Y #1 ]", "[ X #2, Y #2 ]"]).unwrap();
    assert_eq!(cyclic.result.unwrap_err(), "the value at X would contain itself");
}

#[test]
fn a_description_that_a_value_contradicts_fails() {
    let (mut contradicted, mut fitting) = (0, 0);
    with_random_structures(|seed, _, bench, entries| {
        for (entry, steps) in
            entries.iter().flat_map(|entry| bench.steps.iter().map(move |steps| (entry, steps)))
        {
            let (value, mut unifier) = (bench.pool.get(entry.unwrap()), bench.heap.start(bench.signature));
            let root = unifier.load(value).unwrap();
            let fits = unifier.describe_loosely(root, steps).is_ok();
            let contradicts = value.root().contradicts(bench.signature, steps);
            assert!(!(fits && contradicts), "seed {seed}");
            contradicted += usize::from(contradicts);
            fitting += usize::from(fits);
        }
    });
    assert!(contradicted > 300 && fitting > 1000, "{contradicted} contradicted and {fitting} fitting");
}
