//! The lexicon and the parser of the grammar that a program is built on.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use infimum_grammar::words::EntryId;
use infimum_grammar::{Grammar, Status};
use infimum_machine::{Address, TypeId};
use infimum_parser::{Derivation, Options};

use super::{Builtin, Call, Fault, Outcome, builtin};
use crate::Stop;

/// How deep a derivation may be that is turned into lists.
const MAX_DEPTH: usize = 2000;

pub const ALL: &[Builtin] = &[
    builtin("$entry_count", 1, |call| call.give_count(0, grammar(call)?.words.lexicon.entries().len())),
    builtin("$entry", 3, entry),
    builtin("$readings", 2, |call| readings(call, false)),
    builtin("$readings_with_signs", 2, |call| readings(call, true)),
];

fn grammar<'g>(call: &Call<'_, 'g, '_>) -> Outcome<&'g Grammar> {
    Ok(call.machine.grammar.as_ref().ok_or_else(|| "the program is not built on a grammar".to_owned())?.0)
}

/// The name and the sign of the entry with this number.
fn entry(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (grammar, entry) = (grammar(call)?, EntryId(call.integer(0)? as u32));
    let lexicon = &grammar.words.lexicon;
    super::ensure(entry.index() < lexicon.entries().len())?;
    if call.string(1).is_ok_and(|name| name != lexicon.name(entry).as_bytes()) {
        return Err(Fault::Failed);
    }
    let mut unifier = call.machine.resources.grammar_heap.get_or_insert_default().start(grammar.signature());
    let root = unifier.leaf(TypeId::TOP)?;
    unifier.describe(root, lexicon.steps(entry)).map_err(|_| Fault::Failed)?;
    let sign =
        call.machine.store.import(&grammar.hierarchy, unifier.copy(root), |ty| grammar.hierarchy.text(ty))?;
    call.give_value(2, sign)?;
    call.give_string(1, lexicon.name(entry))
}

/// For each reading of a sentence, best first, a list of its tree, its MRS and, on request, its sign.
fn readings(call: &mut Call<'_, '_, '_>, with_signs: bool) -> Outcome {
    let hierarchy = &grammar(call)?.hierarchy;
    let sentence = call.text(0)?.to_owned();
    let (_, parser) = call.machine.grammar.as_mut().ok_or(Fault::Failed)?;
    let (mut options, interrupt) = (Options::default(), &call.machine.options.interrupt);
    (options.interrupt, options.structures) = (Some(Arc::clone(interrupt)), with_signs);
    let answer = parser.parse(&sentence, &options);
    if interrupt.swap(false, Ordering::Relaxed) {
        return Err(Fault::Stop(Stop::Interrupted));
    }
    if let Some(message) = answer.status.message().filter(|_| answer.status != Status::Parsed) {
        call.machine.warn(format!("parse/{}: {message}", 3 + usize::from(with_signs)));
    }
    let mut readings = Vec::new();
    for reading in &answer.results {
        let mut parts = vec![
            tree(call, &reading.derivation, 0)?,
            call.new_string(&infimum_mrs::simple::line(&reading.mrs))?,
        ];
        if let Some((sign, (_, parser))) = reading.structure.as_ref().zip(call.machine.grammar.as_ref()) {
            parts.push(call.machine.store.import(hierarchy, sign.get(), |ty| parser.text(ty))?);
        }
        readings.push(call.new_list(&parts)?);
    }
    call.give_list(1, &readings)
}

/// A list of a rule's name and its daughters, or of an entry's name and its text.
fn tree(call: &mut Call<'_, '_, '_>, derivation: &Derivation, depth: usize) -> Outcome<Address> {
    if depth > MAX_DEPTH {
        return Err(format!("a derivation is more than {MAX_DEPTH} deep").into());
    }
    let mut items = vec![call.new_string(&derivation.name)?];
    if let Some(form) = derivation.form() {
        items.push(call.new_string(&form)?);
    }
    for daughter in derivation.daughters() {
        items.push(tree(call, daughter, depth + 1)?);
    }
    call.new_list(&items)
}
