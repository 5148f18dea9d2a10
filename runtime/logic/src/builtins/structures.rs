//! Comparing, copying and editing feature structures.

use infimum_jit::Intrinsic;
use infimum_machine::clauses::{Atom, Store};
use infimum_machine::{Address, FeatureId};
use rustc_hash::FxHashSet;

use super::{Builtin, Call, Fault, Outcome, builtin, ensure};
use crate::graph::Graph;

pub const ALL: &[Builtin] = &[
    builtin("copy", 2, |call| {
        let copy = call.machine.store.copy(call.argument(0))?;
        call.give_value(1, copy)
    }),
    builtin("canonical_copy", 2, canonical_copy),
    builtin("identical", 2, |call| ensure(are_identical(call))).known_as(Intrinsic::Identical),
    builtin("not_identical", 2, |call| ensure(!are_identical(call))).known_as(Intrinsic::NotIdentical),
    builtin("subsume", 2, |call| ensure(subsumes(call, 0, 1))),
    builtin("equivalent", 2, |call| ensure(subsumes(call, 0, 1) && subsumes(call, 1, 0))),
    builtin("not_equivalent", 2, |call| ensure(!(subsumes(call, 0, 1) && subsumes(call, 1, 0)))),
    builtin("fs_compare", 3, |call| {
        let order = call.graph(0).signature().cmp(&call.graph(1).signature());
        call.give(2, Atom::integer(order as i32))
    }),
    builtin("simple", 1, |call| ensure(!call.machine.store.is_expanded(call.argument(0)))),
    builtin("compound", 1, |call| ensure(call.machine.store.is_expanded(call.argument(0)))),
    builtin("is_cyclic", 1, |call| ensure(call.graph(0).is_cyclic())),
    builtin("isshared", 2, |call| ensure(share_a_node(call))),
    builtin("isnotshared", 2, |call| ensure(!share_a_node(call))),
    builtin("contains", 2, |call| {
        ensure(call.graph(0).addresses.contains(&call.machine.store.identity(call.argument(1))))
    }),
    builtin("subnodelist", 2, |call| {
        let graph = call.graph(0);
        call.give_list(1, &graph.addresses)
    }),
    builtin("sharednodelist", 2, |call| {
        let graph = call.graph(0);
        let shared = graph.nodes.iter().zip(graph.addresses).filter(|(node, _)| node.is_shared());
        call.give_list(1, &shared.map(|(_, address)| address).collect::<Vec<_>>())
    }),
    builtin("follow", 3, |call| {
        let path = path(call)?;
        let value = follow(call, &path)?;
        call.give_value(2, value)
    }),
    builtin("follow_if_exists", 3, |call| {
        let (path, root) = (path(call)?, call.argument(0));
        let value = path.iter().try_fold(root, |node, &feature| call.machine.store.peek(node, feature));
        call.give_value(2, value.ok_or(Fault::Failed)?)
    }),
    builtin("restriction", 2, |call| replace(call, None)),
    builtin("overwrite", 3, |call| replace(call, Some(call.argument(2)))),
    builtin("generalize", 3, generalize),
];

fn are_identical(call: &Call<'_, '_, '_>) -> bool {
    call.machine.store.identity(call.argument(0)) == call.machine.store.identity(call.argument(1))
}

fn share_a_node(call: &mut Call<'_, '_, '_>) -> bool {
    let first: FxHashSet<Address> = call.graph(0).addresses.into_iter().collect();
    call.graph(1).addresses.iter().any(|address| first.contains(address))
}

/// Whether one argument says no more than another. Leaves are expanded to find out, and that is undone.
fn subsumes(call: &mut Call<'_, '_, '_>, general: usize, specific: usize) -> bool {
    let (general, specific, mark) = (call.graph(general), call.argument(specific), call.machine.store.mark());
    let holds = maps_into(&mut call.machine.store, &general, specific).is_some();
    call.machine.store.undo(mark);
    holds
}

fn maps_into(store: &mut Store, general: &Graph, specific: Address) -> Option<()> {
    let (mut images, mut waiting) = (vec![None; general.nodes.len()], vec![(0, specific)]);
    while let Some((id, value)) = waiting.pop() {
        let node = &general.nodes[id];
        if let Some(earlier) = images[id].replace(value) {
            (store.identity(earlier) == store.identity(value)).then_some(())?;
            continue;
        }
        store.subsumes(node.atom, store.atom(value)).then_some(())?;
        for &(feature, below) in node.arcs.iter().filter(|_| !node.is_bare) {
            waiting.push((below, store.require(value, feature).ok()?));
        }
    }
    Some(())
}

fn canonical_copy(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (graph, store) = (call.graph(0), &mut call.machine.store);
    let copies: Vec<Address> =
        graph.nodes.iter().map(|node| store.leaf(node.atom)).collect::<Result<_, _>>()?;
    for (node, &copy) in graph.nodes.iter().zip(&copies).filter(|(node, _)| !node.is_bare) {
        for &(feature, value) in &node.arcs {
            let slot = store.require(copy, feature)?;
            store.unify(slot, copies[value])?;
        }
    }
    call.give_value(1, copies[0])
}

/// The second argument: a feature or a list of them.
fn path(call: &mut Call<'_, '_, '_>) -> Outcome<Vec<FeatureId>> {
    match call.feature_at(call.argument(1)) {
        Ok(feature) => Ok(vec![feature]),
        Err(_) => call.list(1)?.into_iter().map(|item| call.feature_at(item)).collect(),
    }
}

fn follow(call: &mut Call<'_, '_, '_>, path: &[FeatureId]) -> Outcome<Address> {
    let root = call.argument(0);
    Ok(path.iter().try_fold(root, |node, &feature| call.machine.store.require(node, feature))?)
}

/// Gives the last arc of the path another value, or the most general one that it can have.
fn replace(call: &mut Call<'_, '_, '_>, value: Option<Address>) -> Outcome {
    let path = path(call)?;
    let (&feature, before) = path.split_last().ok_or_else(|| "the path is empty".to_owned())?;
    let (node, store) = (follow(call, before)?, &mut call.machine.store);
    store.require(node, feature)?;
    let restriction = store.restriction(store.type_of(store.atom(node)), feature);
    let value = value.map_or_else(|| store.leaf(restriction), Ok)?;
    store.constrain(value, restriction)?;
    Ok(store.replace(node, feature, value)?)
}

/// As `overwrite`, and the new value takes over from the old one all the features that its type has.
fn generalize(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (path, new, ty) = (path(call)?, call.argument(2), call.ty(2));
    let (old, store) = (follow(call, &path)?, &mut call.machine.store);
    let features: Vec<FeatureId> = store.hierarchy().features_of(ty).collect();
    let own = store.type_of(store.atom(old));
    ensure(features.iter().all(|&feature| store.hierarchy().slot(own, feature).is_some()))?;
    for feature in features {
        let (kept, slot) = (store.require(old, feature)?, store.require(new, feature)?);
        store.unify(slot, kept)?;
    }
    replace(call, Some(new))
}
