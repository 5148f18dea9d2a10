//! Finds rules that can never apply: those with a daughter that no entry and no usable rule can be.

use infimum_grammar::Grammar;
use infimum_machine::{Heap, Pool, StructureId};
use infimum_syntax::{Diagnostic, Diagnostics, Span};
use rustc_hash::FxHashSet;

use crate::lower::{entry_sign, part_of_rule};

/// `names` says where each rule is named.
pub fn find_idle_rules(grammar: &Grammar, names: &[Span], out: &mut Diagnostics) {
    let (mut heap, mut pool, signature) = (Heap::default(), Pool::default(), grammar.signature());
    let phrasal: FxHashSet<usize> = grammar.syntax.rules.iter().map(|rule| rule.rule.index()).collect();
    // The daughters that nothing is yet known to fit, as rule, place and structure.
    let mut open: Vec<(usize, usize, StructureId)> = Vec::new();
    for (number, rule) in grammar.rules.iter().enumerate() {
        let whole = grammar.structures.get(rule.structure);
        open.extend(
            (1..=rule.arity).map(|place| {
                (number, place, pool.add(part_of_rule(heap.start(signature), whole, place, None)))
            }),
        );
    }
    let offer = |open: &mut Vec<(usize, usize, StructureId)>,
                 heap: &mut Heap,
                 pool: &mut Pool,
                 sign: StructureId,
                 is_phrase: bool| {
        open.retain(|&(rule, _, daughter)| {
            let (sign, daughter) = (pool.get(sign), pool.get(daughter));
            let mut unifier = heap.start(signature);
            let allowed = (!is_phrase || phrasal.contains(&rule))
                && grammar.hierarchy.glb(sign.root().ty(), daughter.root().ty()).is_some();
            !(allowed
                && unifier
                    .load(sign)
                    .and_then(|sign| {
                        unifier.load(daughter).and_then(|daughter| unifier.unify(sign, daughter))
                    })
                    .is_ok())
        });
        pool.pop();
    };
    let mut usable = vec![false; grammar.rules.len()];
    let mut follow_rules = |open: &mut Vec<(usize, usize, StructureId)>, heap: &mut Heap, pool: &mut Pool| {
        while let Some(rule) =
            (0..usable.len()).find(|&rule| !usable[rule] && open.iter().all(|daughter| daughter.0 != rule))
        {
            usable[rule] = true;
            let whole = grammar.structures.get(grammar.rules[rule].structure);
            let mother = pool.add(part_of_rule(heap.start(signature), whole, 0, Some(&grammar.deleted)));
            offer(open, heap, pool, mother, phrasal.contains(&rule));
        }
    };
    // One entry of each type settles most daughters, which leaves few to try on all the others.
    let (lexicon, mut types) = (&grammar.words.lexicon, FxHashSet::default());
    let (first, others): (Vec<_>, Vec<_>) =
        lexicon.entries().partition(|&entry| types.insert(lexicon.lexical_type(entry)));
    for entries in [first, others] {
        for entry in entries {
            if let Some(sign) =
                (!open.is_empty()).then(|| entry_sign(heap.start(signature), lexicon, entry)).flatten()
            {
                let sign = pool.add(sign);
                offer(&mut open, &mut heap, &mut pool, sign, false);
            }
        }
        follow_rules(&mut open, &mut heap, &mut pool);
    }
    open.dedup_by_key(|daughter| daughter.0);
    for (rule, place, _) in open {
        let which = if grammar.rules[rule].arity == 1 {
            "its daughter".to_owned()
        } else {
            format!("daughter {place}")
        };
        let diagnostic =
            Diagnostic::warning(format!("the rule `{}` can never apply", grammar.rules[rule].name));
        out.push(diagnostic.at(
            names[rule],
            format!("no entry, and no result of a rule that can apply, unifies with {which}"),
        ));
    }
}
