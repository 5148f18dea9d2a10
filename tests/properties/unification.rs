//! Unification commutes and associates, and agrees with subsumption.

use std::collections::HashMap;
use std::fmt::Write;

use fastrand::Rng;
use infimum::Engine;
use infimum_machine::{Address, Heap, Pool, Signature, StructureId, Subsumption, Unifier};

use crate::random;

struct Bench<'a> {
    signature: Signature<'a>,
    heap: Heap,
    pool: Pool,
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

#[test]
fn unification_is_a_meet() {
    let (mut successes, mut failures) = (0, 0);
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let mut tdl = random::types(&random::hierarchy(&mut random, random::ATOMS))
            + ":begin :instance :status lex-entry.\n";
        for number in 0..8 {
            let (x, y) = (random::node(&mut random, 3), random::node(&mut random, 3));
            writeln!(tdl, "entry{number} := word & [ STEM < \"a\" >, X {x}, Y {y} ].").unwrap();
        }
        let Some(grammar) = random::compile(&(tdl + ":end :instance."), Engine::Interpreter) else {
            continue;
        };
        let (signature, lexicon) = (grammar.compiled().signature(), &grammar.compiled().words.lexicon);
        let mut bench = Bench { signature, heap: Heap::default(), pool: Pool::default() };
        let entries = lexicon.entries().map(|entry| {
            let mut unifier = bench.heap.start(signature);
            let root = unifier.leaf(infimum_machine::TypeId::TOP).unwrap();
            unifier.describe(root, lexicon.steps(entry)).unwrap();
            Some(bench.pool.add(unifier.copy(root)))
        });
        let entries: Vec<_> = entries.collect();
        for _ in 0..60 {
            let [a, b, c] = [(); 3].map(|()| *random.choice(&entries).unwrap());
            let (ab, ba, bc, aa) =
                (bench.unify(a, b), bench.unify(b, a), bench.unify(b, c), bench.unify(a, a));
            let (ab_c, a_bc) = (bench.unify(ab, c), bench.unify(a, bc));
            assert_eq!(bench.text(aa), bench.text(a), "idempotent, seed {seed}");
            assert_eq!(bench.text(ab), bench.text(ba), "commutative, seed {seed}");
            assert_eq!(bench.text(ab_c), bench.text(a_bc), "associative, seed {seed}");
            let subsumes = Subsumption::default().holds(
                signature,
                bench.pool.get(a.unwrap()),
                bench.pool.get(b.unwrap()),
            );
            assert_eq!(subsumes, bench.text(ab) == bench.text(b), "subsumption, seed {seed}");
            *if ab_c.is_some() { &mut successes } else { &mut failures } += 1;
        }
    }
    assert!(successes > 1000 && failures > 300, "{successes} successes and {failures} failures");
}
