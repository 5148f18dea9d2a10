//! Every engine, with and without packing, finds the trees that plain unification does.

use fastrand::Rng;
use infimum::{Derivation, Engine, Grammar, Options};
use infimum_machine::{Heap, Pool, StructureId, TypeId};

use crate::random;

/// Inputs with a larger chart would take the oracle too long.
const MAX_CHART_BYTES: usize = 100_000;

/// Parses by trying every rule on every sequence of whole structures: no filter, no code, no packing.
struct Oracle<'a> {
    grammar: &'a infimum_parser::Grammar,
    heap: Heap,
    pool: Pool,
}

type Tree = (String, StructureId);

impl Oracle<'_> {
    fn trees(&mut self, words: &[&str]) -> Vec<Tree> {
        let (grammar, mut trees) = (self.grammar, Vec::new());
        for entry in grammar.words.lexicon.starting_with(words[0]).filter(|_| words.len() == 1) {
            let mut unifier = self.heap.start(grammar.signature());
            let root = unifier.leaf(TypeId::TOP).unwrap();
            unifier.describe(root, grammar.words.lexicon.steps(entry)).unwrap();
            trees.push((grammar.words.lexicon.name(entry).to_owned(), self.pool.add(unifier.copy(root))));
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
            let mut unifier = self.heap.start(grammar.signature());
            let loaded: Vec<_> =
                daughters.iter().map(|tree| unifier.load(self.pool.get(tree.1)).unwrap()).collect();
            let (mother, all) = rule.apply(&grammar.structures, &mut unifier, &loaded).ok()?;
            unifier.check_cycles(all).ok()?;
            let below: Vec<&str> = daughters.iter().map(|tree| tree.0.as_str()).collect();
            Some((
                format!("{}({})", rule.name, below.join(" ")),
                self.pool.add(unifier.copy_restricted(mother, &grammar.deleted)),
            ))
        });
        mothers.collect()
    }
}

fn expected(grammar: &Grammar, words: &[&str]) -> Vec<String> {
    let mut oracle = Oracle { grammar: grammar.compiled(), heap: Heap::default(), pool: Pool::default() };
    let mut trees = oracle.trees(words);
    trees.retain(|tree| {
        oracle.grammar.roots[0].pattern.accepts(oracle.grammar, &mut oracle.heap, oracle.pool.get(tree.1))
    });
    let mut trees: Vec<String> = trees.into_iter().map(|tree| tree.0).collect();
    trees.sort();
    trees
}

fn text(tree: &Derivation) -> String {
    match tree.daughters() {
        [] => tree.name.clone(),
        daughters => format!("{}({})", tree.name, daughters.iter().map(text).collect::<Vec<_>>().join(" ")),
    }
}

#[test]
fn all_ways_to_parse_agree() {
    let (mut readings, mut packed_away) = (0, 0);
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let tdl = random::grammar(&mut random);
        let Some(interpreted) = random::compile(&tdl, Engine::Interpreter) else { continue };
        let native = [Engine::Jit, Engine::ScalarJit].map(|engine| random::compile(&tdl, engine).unwrap());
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
                (parse(&interpreted, true), parse(&interpreted, false), expected(&interpreted, &words));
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
    assert!(readings > 5000 && packed_away > 5000, "{readings} readings, {packed_away} edges packed");
}
