//! Every engine, with and without packing, finds the trees that plain unification does.

use fastrand::Rng;
use infimum::robust::{Cost, Costs, Price, Robust};
use infimum::{Derivation, Engine, Grammar, Options, Status};
use infimum_machine::{FeatureId, Heap, Pool, Register, StructureId, TypeId};

use crate::random;

/// Inputs with a larger chart would take the oracle too long.
const MAX_CHART_BYTES: usize = 100_000;

/// Parses by trying every rule on every sequence of whole structures: no filter, no code, no packing.
struct Oracle<'a> {
    grammar: &'a infimum_grammar::Grammar,
    heap: Heap,
    pool: Pool,
    /// The most clashes between atoms that a tree may have.
    max_clashes: u32,
}

/// With the number of its clashes.
type Tree = (String, StructureId, u32);

/// The features whose values are atoms.
const ATOM_FEATURES: [&str; 3] = ["A", "B", "FIRST"];

impl Oracle<'_> {
    fn trees(&mut self, words: &[&str]) -> Vec<Tree> {
        let (grammar, mut trees) = (self.grammar, Vec::new());
        for entry in grammar.words.lexicon.starting_with(words[0]).filter(|_| words.len() == 1) {
            let mut unifier = self.heap.start(grammar.signature());
            let root = unifier.leaf(TypeId::TOP).unwrap();
            unifier.describe(root, grammar.words.lexicon.steps(entry)).unwrap();
            trees.push((grammar.words.lexicon.name(entry).to_owned(), self.pool.add(unifier.copy(root)), 0));
        }
        for arity in 2..=3 {
            for daughters in self.sequences(words, arity) {
                trees.extend(self.mothers(&daughters));
            }
        }
        let raised: Vec<Tree> =
            trees.iter().flat_map(|tree| self.mothers(std::slice::from_ref(tree))).collect();
        [trees, raised].concat()
    }

    fn sequences(&mut self, words: &[&str], length: usize) -> Vec<Vec<Tree>> {
        if length == 1 {
            return self.trees(words).into_iter().map(|tree| vec![tree]).collect();
        }
        let mut sequences = Vec::new();
        for split in 1..words.len() {
            let (firsts, rests) = (self.trees(&words[..split]), self.sequences(&words[split..], length - 1));
            sequences.extend(
                firsts
                    .iter()
                    .flat_map(|first| rests.iter().map(|rest| [std::slice::from_ref(first), rest].concat())),
            );
        }
        sequences
    }

    fn mothers(&mut self, daughters: &[Tree]) -> Vec<Tree> {
        let grammar = self.grammar;
        let mothers = grammar.rules.iter().filter(|rule| rule.arity == daughters.len()).filter_map(|rule| {
            let (sign, clashes) = self.apply(rule.structure, daughters, true)?;
            let below: Vec<&str> = daughters.iter().map(|tree| tree.0.as_str()).collect();
            Some((format!("{}({})", rule.name, below.join(" ")), sign, clashes))
        });
        mothers.collect()
    }

    /// Unifies trees into a rule, or one into a root.
    fn apply(&mut self, site: StructureId, trees: &[Tree], is_rule: bool) -> Option<(StructureId, u32)> {
        let (grammar, mut register) = (self.grammar, Register::ignoring_echoes());
        let (mut unifier, below) =
            (self.heap.start(grammar.signature()), trees.iter().map(|tree| tree.2).sum());
        register.reset(self.max_clashes.checked_sub(below)?);
        let price = |path: &[FeatureId]| {
            ATOM_FEATURES.contains(&grammar.hierarchy.feature_name(*path.last()?)).then_some(1)
        };
        let top = unifier.load(grammar.structures.get(site)).unwrap();
        for (slot, tree) in (1..).zip(trees) {
            let place = if is_rule { unifier.slot(top, slot).unwrap().unwrap() } else { top };
            let sign = unifier.load(self.pool.get(tree.1)).unwrap();
            match self.max_clashes {
                0 => unifier.unify(sign, place).ok()?,
                _ => unifier.unify_fuzzily([sign, place], &[], &price, &mut register).ok()?,
            }
        }
        if !is_rule {
            unifier.describe_loosely(top, grammar.roots[0].pattern.loose()).ok()?;
            return Some((site, below + register.cost()));
        }
        unifier.check_cycles(top).ok()?;
        let mother = unifier.slot(top, 0).unwrap().unwrap();
        Some((self.pool.add(unifier.copy_restricted(mother, &grammar.deleted)), below + register.cost()))
    }
}

/// The readings with their numbers of clashes, sorted.
fn expected(grammar: &Grammar, words: &[&str], max_clashes: u32) -> Vec<(u32, String)> {
    let grammar = grammar.compiled();
    let mut oracle = Oracle { grammar, heap: Heap::default(), pool: Pool::default(), max_clashes };
    let mut readings = Vec::new();
    for tree in oracle.trees(words).into_iter().filter(|tree| tree.0.contains('(')) {
        let rooted = oracle.apply(grammar.roots[0].pattern.structure, std::slice::from_ref(&tree), false);
        readings.extend(rooted.map(|(_, clashes)| (clashes, tree.0)));
    }
    readings.sort();
    readings
}

fn text(tree: &Derivation) -> String {
    match tree.daughters() {
        [] => tree.name.clone(),
        daughters => format!("{}({})", tree.name, daughters.iter().map(text).collect::<Vec<_>>().join(" ")),
    }
}

#[test]
fn all_ways_to_parse_agree() {
    let (mut readings, mut packed_away, mut constraints) = (0, 0, 0);
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        // Native code takes slots four at a time, and a width below 64 from one byte.
        let padding = [62, 0, 3, 0, 1, 0, 7, 34][seed as usize % 8];
        let tdl = random::with_wider_nodes(&random::grammar(&mut random), padding);
        let Some(interpreted) = random::compile(&tdl, Engine::Interpreter) else { continue };
        let native = [Engine::Jit, Engine::ScalarJit].map(|engine| random::compile(&tdl, engine).unwrap());
        constraints +=
            interpreted.compiled().module.shortcuts.iter().filter(|one| one.base != TypeId::TOP).count();
        for length in [1, 2, 2, 3, 3, 4] {
            let words: Vec<&str> = (0..length).map(|_| random.choice(random::WORDS).unwrap()).collect();
            let parse = |grammar: &Grammar, packing| {
                let mut options = Options::default();
                options.packing = packing;
                let answer = grammar.parser().parse(&words.join(" "), &options);
                (
                    answer.results.iter().map(|reading| text(&reading.derivation)).collect::<Vec<_>>(),
                    answer.statistics,
                )
            };
            let mut without_packing = Options::default();
            (without_packing.packing, without_packing.results, without_packing.max_memory) =
                (false, 1, MAX_CHART_BYTES);
            if interpreted.parser().parse(&words.join(" "), &without_packing).status.name() == "limit" {
                continue;
            }
            let (packed, unpacked, expected) =
                (parse(&interpreted, true), parse(&interpreted, false), expected(&interpreted, &words, 0));
            let expected: Vec<_> = expected.into_iter().map(|(_, tree)| tree).collect();
            for grammar in &native {
                // Equal statistics show that the filters let through exactly the same.
                assert_eq!(parse(grammar, true), packed, "native code, seed {seed}, {words:?}");
            }
            packed_away += unpacked.1.edges - packed.1.edges.min(unpacked.1.edges);
            readings += expected.len();
            for (mut found, _) in [packed, unpacked] {
                found.sort();
                assert_eq!(found, expected, "seed {seed}, {words:?}, with\n{tdl}");
            }
        }
    }
    assert!(constraints > 100, "{constraints} programs for constraints");
    assert!(readings > 5000 && packed_away > 5000, "{readings} readings, {packed_away} edges packed");
}

#[test]
fn robust_parsing_finds_the_trees_that_plain_fuzzy_unification_does() {
    let (mut costs, mut options, mut counts) = (Costs::default(), Options::default(), [0; 3]);
    costs.prices = ATOM_FEATURES
        .map(|name| Price { path: vec![name.into()], cost: Cost::new(1.0), kind: name.into() })
        .into();
    let mut robust = Robust::new(costs);
    robust.max_cost = Cost::new(2.0).unwrap();
    (options.robust, options.results) = (Some(robust), 1_000_000);
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let parents = random::sparse_hierarchy(&mut random);
        let tdl = random::grammar_over(&mut random, &parents)
            .replace("X [ A t0 ]", "X [ A t3, B t4 ]")
            .replace(":= phrase & [ RAISED", ":= phrase & [ X.B t2, RAISED");
        let Some(grammar) = random::compile(&tdl, [Engine::Interpreter, Engine::Jit][seed as usize % 2])
        else {
            continue;
        };
        let mut parser = grammar.parser();
        for length in [1, 1, 2, 2, 2, 2, 2 + usize::from(seed % 8 == 0)] {
            let words: Vec<&str> = (0..length).map(|_| random.choice(random::WORDS).unwrap()).collect();
            if parser.parse(&words.join(" "), &Options::default()).status != Status::NoParse {
                continue;
            }
            let (answer, expected) =
                (parser.parse(&words.join(" "), &options), expected(&grammar, &words, 2));
            counts[expected.first().map_or(0, |cheapest| cheapest.0 as usize)] += 1;
            if expected.is_empty() {
                assert_eq!(
                    (answer.results[0].root.as_str(), answer.results[0].derivation.end),
                    ("fragments", length)
                );
                continue;
            }
            for reading in &answer.results {
                assert_eq!(
                    reading.violations.iter().map(|one| one.cost).sum::<f64>(),
                    reading.cost,
                    "seed {seed}"
                );
            }
            let mut found: Vec<_> = answer
                .results
                .iter()
                .map(|reading| (reading.cost as u32, text(&reading.derivation)))
                .collect();
            assert!(found.is_sorted_by_key(|(cost, _)| *cost));
            found.sort();
            assert_eq!(found, expected, "seed {seed}, {words:?}, with\n{tdl}");
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "inputs by their lowest cost: {counts:?}");
}
