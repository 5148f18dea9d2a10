//! The index finds what the scan finds, whatever the pattern, the encoding and the engine.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use infimum::{Descriptions, Engine, Grammar, Source};
use infimum_grammar::words::EntryId;
use infimum_jit::{Jit, Lanes};
use infimum_lookup::{Encoding, Index, Pattern, Query, Relation, scan};
use infimum_machine::{FeatureId, Heap, Node, Step, TypeId};

#[test]
fn english_entries() {
    compare(&Grammar::open("english", Engine::Interpreter).unwrap(), 0, 150);
}

#[test]
fn english_forms() {
    compare(&Grammar::open("english", Engine::Interpreter).unwrap(), 2, 12);
}

#[test]
fn german_forms() {
    compare(&Grammar::open("german", Engine::Interpreter).unwrap(), 2, 60);
}

#[test]
fn strings_that_coincide() {
    compare(&coincidences(), 3, 400);
}

#[test]
fn strings_keep_their_identity_in_a_family() {
    let grammar = coincidences();
    let index = Index::new(grammar.compiled(), 1, None, &AtomicBool::new(false)).unwrap();
    let forms = |relation, text| {
        let (pattern, mut query) = (Descriptions::new(&grammar).pattern(text).unwrap(), Query::default());
        query.relation = relation;
        let (found, _) = index.searcher().find(&pattern, query).unwrap();
        found.into_iter().map(|found| found.form).collect::<Vec<_>>()
    };
    assert_eq!(forms(Relation::Subsumes, "plural & [ STEM < \"Oxen\" > ]"), ["Oxen"]);
    assert_eq!(forms(Relation::Subsumes, "[ STEM < #same >, NAME #same ]"), ["tied"]);
    assert_eq!(forms(Relation::Unifies, "plural & [ STEM < #same >, NAME #same ]"), ["dogs", "opens"]);
    assert_eq!(forms(Relation::Subsumes, "only-for-cat"), ["cat", "open"]);
}

/// A grammar in which the strings of entries equal each other, their inflected forms, and those in rules.
fn coincidences() -> Grammar {
    let files = [
        ("config.tdl", include_str!("coincidences/config.tdl")),
        ("grammar.tdl", include_str!("coincidences/grammar.tdl")),
        ("irregulars.tab", include_str!("coincidences/irregulars.tab")),
    ];
    let files = files.map(|(name, text)| (PathBuf::from(name), text.as_bytes().to_vec()));
    Grammar::compile(Source::from_files("config.tdl", files), Engine::Interpreter).unwrap()
}

fn compare(grammar: &Grammar, max_rules: usize, patterns: u64) {
    let (grammar, never, mut heap) = (grammar.compiled(), AtomicBool::new(false), Heap::default());
    let indexes = [None, Jit::for_host(Lanes::Vector).ok()]
        .map(|jit| Index::new(grammar, max_rules, jit, &never).unwrap());
    let (mut searchers, mut telling) = (indexes.each_ref().map(Index::searcher), 0);
    for seed in 0..patterns {
        let mut random = Rng::with_seed(seed);
        let pattern = random_pattern(grammar, max_rules, &mut heap, &mut random);
        for relation in [Relation::Subsumes, Relation::Unifies] {
            let mut query = Query::default();
            (query.relation, query.limit) = (relation, (random.u8(..4) == 0).then(|| random.usize(..20)));
            let expected = scan(grammar, max_rules, &pattern, query, &never).unwrap();
            telling += u64::from((1..indexes[0].items()).contains(&expected.len()));
            for searcher in &mut searchers {
                for encoding in [None, Some(Encoding::PathNumbers), Some(Encoding::FullTree)] {
                    query.encoding = encoding;
                    assert!(searcher.find(&pattern, query).unwrap().0 == expected, "seed {seed}, {query:?}");
                }
            }
        }
    }
    assert!(telling > patterns / 2, "only {telling} searches found some items and not all");
}

/// A few paths of a random entry, and perhaps a lexical rule, with their own values or others.
fn random_pattern(
    grammar: &infimum_grammar::Grammar,
    max_rules: usize,
    heap: &mut Heap,
    random: &mut Rng,
) -> Pattern {
    let (hierarchy, lexicon, signature) = (&grammar.hierarchy, &grammar.words.lexicon, grammar.signature());
    let entry = EntryId::new(random.usize(..lexicon.entries().len()));
    let mut unifier = heap.start(signature);
    let root = unifier.leaf(TypeId::TOP).unwrap();
    unifier.describe(root, lexicon.steps(entry)).unwrap();
    let mut tops = vec![unifier.copy(root).root(); 2];
    if max_rules > 0 {
        let rule = &grammar.rules[random.usize(..grammar.rules.len() - grammar.syntax.rules.len())];
        tops.extend(grammar.structures.get(rule.structure).root().child(0));
    }
    let pattern = Pattern::new(hierarchy, |intern| {
        let mut steps = Vec::new();
        for _ in 0..random.usize(1..4) {
            let (path, node) = random_path(grammar, tops[random.usize(..tops.len())], random);
            let ty = node.ty();
            let above = hierarchy.types().filter(|&other| hierarchy.subsumes(other, ty)).collect::<Vec<_>>();
            let value = match random.u8(..10) {
                0 => Step::tag(0),
                1 | 2 => Step::of_type(random.choice(above).unwrap()),
                3..6 if hierarchy.is_string(ty) => Step::of_type(intern(&format!("{}s", hierarchy.text(ty)))),
                3 => Step::of_type(random.choice(hierarchy.below(ty).collect::<Vec<_>>()).unwrap()),
                _ => Step::of_type(ty),
            };
            let other = value.is_tag().then(|| random_path(grammar, tops[0], random).0);
            for path in [Some(path), other].into_iter().flatten() {
                steps.extend(path.iter().map(|&feature| Step::push(feature)).chain([value]));
                steps.extend(path.iter().map(|_| Step::POP));
            }
        }
        Ok::<_, ()>(steps)
    });
    pattern.unwrap()
}

fn random_path<'a>(
    grammar: &'a infimum_grammar::Grammar,
    mut node: Node<'a>,
    random: &mut Rng,
) -> (Vec<FeatureId>, Node<'a>) {
    let mut path = Vec::new();
    while random.u8(..10) > 0
        && let Some(feature) = random.choice(grammar.hierarchy.features_of(node.ty()).collect::<Vec<_>>())
    {
        path.push(feature);
        node = node.get(grammar.signature(), feature).unwrap();
    }
    (path, node)
}
