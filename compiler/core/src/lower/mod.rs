//! Lowering: from rules as structures to marker code.
//!
//! `merge` turns a phrasal rule into merge instructions, `syntax` does that for all, and `constraints` for
//! the types that they name. `sieve` builds read
//! programs for a set of paths, and `arrays` the programs that search and compare PU arrays. The paths come
//! from `choice`, which looks at the clashes in random words and phrases that are built from the grammar.

mod arrays;
mod choice;
mod codes;
mod constraints;
mod merge;
mod paths;
mod record;
mod sample_phrases;
mod sample_words;
mod screen;
mod sieve;
mod syntax;

use infimum_grammar::RuleId;
use infimum_grammar::mapping::Mapping;
use infimum_grammar::words::{EntryId, Lexicon, Words};
use infimum_machine::{FeatureId, Node, Pool, Restrictor, Signature, Structure, TypeId, Unifier};
use rustc_hash::FxHashSet;

use crate::parts::Rules;
use crate::{Compilation, bitset};
use paths::{LENGTH, Reader, SlotPath};
use screen::Screen;

pub use arrays::arrays;
pub use syntax::{Draft, syntax};

/// The most paths that are read for chart mapping, and for lexical rules.
const MAX_MAPPING_PATHS: usize = 48;
const MAX_LEXICAL_PATHS: usize = 64;

/// A structure that others are tested against, and its markers.
struct Pattern<'a> {
    node: Node<'a>,
    markers: Vec<usize>,
}

/// The number of words for this many markers.
fn marker_words(markers: usize) -> usize {
    markers.div_ceil(64).max(1).next_multiple_of(2)
}

/// Gives chart-mapping rules their read program.
pub fn mapping(c: &mut Compilation<'_>, mapping: &mut Mapping, name: &str) {
    let items = mapping
        .rules
        .iter()
        .flat_map(|rule| c.structures.get(rule.structure).root().children().take(rule.matched));
    let patterns: Vec<Pattern<'_>> =
        items.enumerate().map(|(marker, node)| Pattern { node, markers: vec![marker] }).collect();
    let (reader, words) =
        (Reader { signature: c.types.signature(), lists: c.types.lists }, marker_words(patterns.len()));
    let paths = Screen::new(reader, &[], &patterns, words).busiest_paths(MAX_MAPPING_PATHS);
    mapping.patterns = bitset::of(words, 0..patterns.len());
    mapping.read =
        c.module.add(sieve::read_program(name, reader, &c.types.children, &paths, &patterns, words, None));
}

/// Gives the lexical rules their read program, and finds the strings that they can tell apart.
pub fn lexical_rules(c: &mut Compilation<'_>, rules: &Rules<'_>, deleted: &Restrictor, words: &mut Words) {
    let (signature, lexical) = (c.types.signature(), &rules.list[..rules.lexical]);
    let daughters = lexical.iter().filter_map(|rule| c.structures.get(rule.structure).root().child(1));
    let patterns: Vec<Pattern<'_>> =
        daughters.enumerate().map(|(marker, node)| Pattern { node, markers: vec![marker] }).collect();
    let size = marker_words(patterns.len());
    words.rules = bitset::of(size, (0..lexical.len()).filter(|&rule| !rules.spanning_only[rule]));
    let own = lexical
        .iter()
        .map(|rule| rule.structure)
        .chain(words.filtering.rules.iter().map(|rule| rule.structure));
    let is_unspelled = |&rule: &usize| words.morphology.affix(RuleId::new(rule)).is_none();
    words.unspelled_rules = bitset::of(size, (0..lexical.len()).filter(is_unspelled));
    words.named_strings = named_strings(signature, own.map(|id| c.structures.get(id)));
    let reader = Reader { signature, lists: c.types.lists };
    let mut screen = Screen::new(reader, &[], &patterns, size);
    let paths = sample_words::clashes(signature, &c.structures, lexical, deleted, words, &mut screen)
        .paths(&screen, MAX_LEXICAL_PATHS);
    words.read = c.module.add(sieve::read_program(
        "lexical rules",
        reader,
        &c.types.children,
        &paths,
        &patterns,
        size,
        None,
    ));
}

/// The strings in these structures and in the constraints, sorted.
fn named_strings<'s>(
    signature: Signature<'s>,
    structures: impl Iterator<Item = Structure<'s>>,
) -> Vec<TypeId> {
    let Signature { hierarchy, constraints } = signature;
    let all = structures.chain(hierarchy.types().filter_map(|ty| constraints.get(ty)));
    let with_strings = all.filter(|structure| hierarchy.is_string(structure.last_type()));
    let strings = with_strings.flat_map(Structure::types).filter(|&ty| hierarchy.is_string(ty));
    strings.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// The type of a feature's value where the feature is introduced.
pub fn default_value(signature: Signature<'_>, feature: FeatureId) -> TypeId {
    let constraint = signature.constraints.get(signature.hierarchy.features[feature.index()].introducer);
    constraint.and_then(|constraint| constraint.root().get(signature, feature)).map_or(TypeId::TOP, Node::ty)
}

/// The values that are written out at or below a node, each once, the nearest first.
pub fn reachable(top: Node<'_>) -> Vec<Node<'_>> {
    let (mut nodes, mut seen, mut next) = (vec![top], FxHashSet::from_iter([top.place()]), 0);
    while let Some(&node) = nodes.get(next) {
        nodes.extend(node.children().filter(|child| seen.insert(child.place())));
        next += 1;
    }
    nodes
}

/// The mother (0) or a daughter of a rule, on its own.
pub fn part_of_rule<'h>(
    mut unifier: Unifier<'h>,
    rule: Structure<'_>,
    place: usize,
    restrictor: Option<&Restrictor>,
) -> Structure<'h> {
    let root = unifier.load(rule).expect("the rule has been in the heap");
    let part = root.of(rule.root().child(place).expect("a rule has a slot for each part"));
    match restrictor {
        Some(restrictor) => unifier.copy_restricted(part, restrictor),
        None => unifier.copy(part),
    }
}

/// An entry's structure, without tokens.
pub fn entry_sign<'h>(mut unifier: Unifier<'h>, lexicon: &Lexicon, entry: EntryId) -> Option<Structure<'h>> {
    let root = unifier.leaf(TypeId::TOP).ok()?;
    unifier.describe(root, lexicon.steps(entry)).ok()?;
    Some(unifier.copy(root))
}

/// Structures in a pool of their own.
#[derive(Default)]
struct Collection {
    pool: Pool,
    count: usize,
}

impl Collection {
    fn add(&mut self, structure: Structure<'_>) -> usize {
        self.count += 1;
        self.pool.add(structure).index()
    }

    fn clear(&mut self) {
        self.count = 0;
        self.pool.clear();
    }

    fn get(&self, number: usize) -> Structure<'_> {
        self.pool.get(infimum_machine::StructureId::new(number))
    }

    fn iter(&self) -> impl Iterator<Item = Structure<'_>> {
        (0..self.count).map(|number| self.get(number))
    }
}
