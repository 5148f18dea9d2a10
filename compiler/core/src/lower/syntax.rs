//! Lowers the phrasal rules to merge programs, and works out which rule can feed which.

use infimum_grammar::words::Lexicon;
use infimum_grammar::{ChartRule, Joint, Root, Rule, RuleId, Syntax};
use infimum_machine::code::{Frame, Program, ProgramId};
use infimum_machine::{FeatureId, Heap, Hierarchy, Restrictor, Signature, Structure, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::record::Restriction;
use super::{Collection, Reader, part_of_rule, sieve};
use crate::parts::Rules;
use crate::{Compilation, bitset};

/// A daughter of a phrasal rule.
pub(super) struct Place {
    pub rule: usize,
    /// From 1.
    pub daughter: usize,
    pub markers: Vec<usize>,
}

/// What the programs over PU arrays are made from.
pub struct Draft {
    /// Each phrasal rule as a tuple of categories, the mother first.
    pub(super) categories: Collection,
    pub(super) places: Vec<Place>,
}

/// The syntax with a read program that has no paths yet, and none over PU arrays. Roots get their categories.
pub fn syntax(
    c: &mut Compilation<'_>,
    rules: &Rules<'_>,
    deleted: &[FeatureId],
    lexicon: &Lexicon,
    roots: &mut [Root],
) -> (Syntax, Draft) {
    let heap = &mut Heap::default();
    let hidden = [deleted, &c.features("parsing-packing-restrictor")].concat();
    let (whole, hierarchy, phrasal) = (c.types.signature(), &c.types.hierarchy, &rules.list[rules.lexical..]);
    let restrictor = Restrictor::new(hierarchy, &hidden);
    let constraints = restrictor.constraints(heap, whole);
    let restricted = Signature { hierarchy, constraints: &constraints };
    let restriction = Restriction { whole, restricted, restrictor: &restrictor };

    let mut as_rules = Collection::default();
    for root in roots.iter().filter(|root| root.default) {
        let mut unifier = heap.start(whole);
        let tuple = unifier
            .load(c.structures.get(root.pattern.structure))
            .and_then(|root| unifier.tuple(&[None, Some(root)]));
        as_rules.add(unifier.copy(tuple.expect("the root has been in the heap")));
    }
    let structures: Vec<Structure<'_>> =
        phrasal.iter().map(|rule| c.structures.get(rule.structure)).collect();
    let mut record = restriction
        .choose_record(heap, &structures.iter().copied().chain(as_rules.iter()).collect::<Vec<_>>());
    for (feature, _) in
        roots.iter().filter(|root| root.default).flat_map(|root| root.pattern.loose_by_feature())
    {
        if !record.contains(&feature)
            && !restrictor.hides(feature)
            && record.len() < infimum_machine::Cell::MAX_WIDTH
        {
            record.push(feature);
        }
    }
    if record.is_empty() {
        // A category is a node, so it needs a slot.
        record.push(c.types.lists.first);
    }
    let mut syntax = Syntax { record, ..Syntax::default() };
    let places = lay_out_markers(&mut syntax, phrasal);
    let whole_daughter =
        |place: &Place| structures[place.rule].root().child(place.daughter).expect("a daughter");
    let mut by_type = FxHashMap::default();
    for place in &places {
        let markers =
            by_type.entry(whole_daughter(place).ty()).or_insert_with(|| vec![0; syntax.marker_words()]);
        place.markers.iter().for_each(|&marker| bitset::set(markers, marker));
    }
    syntax.daughter_types = by_type.into_iter().collect();
    syntax.daughter_types.sort();

    let edge_types = edge_types(&rules.list, lexicon);
    let bases: FxHashMap<TypeId, TypeId> =
        syntax.daughter_types.iter().map(|&(ty, _)| (ty, common_type(hierarchy, &edge_types, ty))).collect();
    let feeds = rule_filter(
        heap,
        whole,
        &Restrictor::new(hierarchy, deleted),
        &structures,
        &places,
        syntax.marker_words(),
    );
    let mut categories = Collection::default();
    for ((number, rule), feeds) in phrasal.iter().enumerate().zip(feeds) {
        categories.add(restriction.categories(heap, structures[number], &syntax.record, &syntax.record));
        let known: Vec<TypeId> =
            structures[number].root().children().skip(1).map(|daughter| bases[&daughter.ty()]).collect();
        let (lowered, template) =
            restriction.lower(heap, categories.get(number), &syntax.record, &known, &mut c.module.templates);
        let frame = Frame::Merge {
            daughters: rule.arity,
            width: syntax.record.len(),
            template,
            holes: lowered.holes,
        };
        let (registers, instructions) = (lowered.code.registers, lowered.code.instructions);
        let merge = c.module.add(Program { name: rule.name.clone(), frame, registers, instructions });
        let id = rules.lexical + number;
        syntax.rules.push(ChartRule {
            rule: RuleId::new(id),
            merge,
            feeds,
            spanning_only: rules.spanning_only[id],
        });
    }

    super::constraints::add_programs(&mut c.module, heap, restricted, &c.types.children);
    syntax.restrictor = Restrictor::new(hierarchy, &hidden);
    syntax.read = c.module.add(sieve::read_program(
        "categories",
        Reader { signature: restricted, lists: c.types.lists },
        &c.types.children,
        &[],
        &[],
        syntax.marker_words(),
        None,
    ));

    let mut scratch = Collection::default();
    for root in roots.iter() {
        scratch.add(
            syntax
                .category(heap.start(whole), c.structures.get(root.pattern.structure))
                .expect("the root has been in the heap"),
        );
    }
    roots
        .iter_mut()
        .zip(scratch.iter())
        .for_each(|(root, category)| root.category = c.structures.add(category));
    (Syntax { constraints, ..syntax }, Draft { categories, places })
}

/// Fills in the joints and the unary rules, and returns each daughter with its markers.
fn lay_out_markers(syntax: &mut Syntax, rules: &[Rule]) -> Vec<Place> {
    let side = rules.iter().map(|rule| rule.arity - 1).sum::<usize>().next_multiple_of(64);
    let mut places = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        for daughter in 1..=rule.arity {
            let mut markers = Vec::from_iter((daughter > 1).then(|| side + syntax.joints.len() - 1));
            if rule.arity == 1 {
                markers.push(2 * side + syntax.unary.len());
                syntax.unary.push(number as u32);
            } else if daughter < rule.arity {
                markers.push(syntax.joints.len());
                syntax.joints.push(Joint {
                    rule: number as u32,
                    before: daughter,
                    last: daughter + 1 == rule.arity,
                    search: ProgramId::default(),
                });
            }
            places.push(Place { rule: number, daughter, markers });
        }
    }
    places
}

/// Types such that every edge's top type is at or below one of them.
fn edge_types(rules: &[Rule], lexicon: &Lexicon) -> FxHashSet<TypeId> {
    rules
        .iter()
        .map(|rule| rule.ty)
        .chain(lexicon.entries().map(|entry| lexicon.lexical_type(entry)))
        .collect()
}

/// The lowest type above all edges that can stand for a daughter of this type.
fn common_type(hierarchy: &Hierarchy, edge_types: &FxHashSet<TypeId>, daughter: TypeId) -> TypeId {
    let fitting: Vec<TypeId> =
        edge_types.iter().copied().filter(|&ty| hierarchy.glb(ty, daughter).is_some()).collect();
    let above = hierarchy.types().take(fitting.iter().min().map_or(1, |first| first.index() + 1));
    above.filter(|&ty| fitting.iter().all(|&edge| hierarchy.subsumes(ty, edge))).last().unwrap_or(TypeId::TOP)
}

/// For each rule, the markers of the daughters that its whole mother unifies with.
fn rule_filter(
    heap: &mut Heap,
    signature: Signature<'_>,
    deleted: &Restrictor,
    rules: &[Structure<'_>],
    places: &[Place],
    words: usize,
) -> Vec<Vec<u64>> {
    let (mut parts, mut distinct) =
        (Collection::default(), FxHashMap::<u64, Vec<(usize, Vec<usize>)>>::default());
    for place in places {
        let daughter = part_of_rule(heap.start(signature), rules[place.rule], place.daughter, Some(deleted));
        let same_hash = distinct.entry(daughter.fingerprint()).or_default();
        match same_hash.iter_mut().find(|(other, _)| parts.get(*other) == daughter) {
            Some((_, markers)) => markers.extend(&place.markers),
            None => same_hash.push((parts.add(daughter), place.markers.clone())),
        }
    }
    let feeds = rules.iter().map(|&rule| {
        let mother = parts.add(part_of_rule(heap.start(signature), rule, 0, Some(deleted)));
        let fed = distinct.values().flatten().filter(|(daughter, _)| {
            let (mother, daughter, mut unifier) =
                (parts.get(mother), parts.get(*daughter), heap.start(signature));
            signature.hierarchy.glb(mother.root().ty(), daughter.root().ty()).is_some()
                && unifier
                    .load(mother)
                    .and_then(|mother| {
                        unifier.load(daughter).and_then(|daughter| unifier.unify(mother, daughter))
                    })
                    .is_ok()
        });
        bitset::of(words, fed.flat_map(|(_, markers)| markers.iter().copied()))
    });
    feeds.collect()
}
