//! Questions about the hierarchy. They look at the types of their arguments' roots.

use infimum_machine::TypeId;
use infimum_machine::clauses::Atom;

use super::{Builtin, Call, Fault, Outcome, builtin, ensure};
use crate::{ModuleId, Vocabulary};

pub const ALL: &[Builtin] = &[
    builtin("type_equal", 2, |call| ensure(call.atom(0) == call.atom(1))),
    builtin("type_subsume", 2, |call| ensure(call.machine.store.subsumes(call.atom(0), call.atom(1)))),
    builtin("type_toptype", 2, |call| call.give(1, call.atom(0))),
    builtin("type_copy", 2, |call| call.give(1, call.atom(0))),
    builtin("type_unify", 3, |call| {
        call.give(2, call.machine.store.glb(call.atom(0), call.atom(1)).ok_or(Fault::Failed)?)
    }),
    builtin("type_common", 3, |call| {
        let hierarchy = call.machine.store.hierarchy();
        let common = hierarchy
            .above(call.ty(0))
            .rfind(|&ty| hierarchy.subsumes(ty, call.ty(1)))
            .unwrap_or(TypeId::TOP);
        call.give(2, if call.atom(0) == call.atom(1) { call.atom(0) } else { Atom::of_type(common) })
    }),
    builtin("type_subtypes", 2, |call| give_types(call, below(call))),
    builtin("type_nsubtypes", 2, |call| call.give_count(1, below(call).len())),
    builtin("type_supertypes", 2, |call| {
        give_types(call, call.machine.store.hierarchy().above(call.ty(0)).rev().collect())
    }),
    builtin("type_directsubtypes", 2, |call| {
        let (hierarchy, mut direct) = (call.machine.store.hierarchy(), Vec::new());
        for ty in below(call).into_iter().skip(1) {
            direct.extend((!direct.iter().any(|&other| hierarchy.subsumes(other, ty))).then_some(ty));
        }
        give_types(call, direct)
    }),
    builtin("type_directsupertypes", 2, |call| {
        let (hierarchy, mut direct) = (call.machine.store.hierarchy(), Vec::new());
        for ty in hierarchy.above(call.ty(0)).rev().skip(1) {
            direct.extend((!direct.iter().any(|&other| hierarchy.subsumes(ty, other))).then_some(ty));
        }
        direct.reverse();
        give_types(call, direct)
    }),
    builtin("type_unifiables", 2, |call| {
        let hierarchy = call.machine.store.hierarchy();
        give_types(call, hierarchy.types().filter(|&ty| hierarchy.glb(ty, call.ty(0)).is_some()).collect())
    }),
    builtin("type_featurelist", 2, |call| {
        let (names, hierarchy) = (&call.machine.names, call.machine.store.hierarchy());
        give_types(
            call,
            names
                .ordered_features(hierarchy, call.ty(0))
                .into_iter()
                .map(|feature| names.feature_type(feature))
                .collect(),
        )
    }),
    builtin("type_nfeature", 2, |call| {
        call.give_count(1, call.machine.store.hierarchy().features_of(call.ty(0)).count())
    }),
    builtin("type_havefeature", 2, |call| {
        ensure(call.machine.store.hierarchy().slot(call.ty(0), call.feature_at(call.argument(1))?).is_some())
    }),
    builtin("typetostr", 2, |call| give_name(call, Vocabulary::name)),
    builtin("feattostr", 2, |call| {
        call.feature_at(call.argument(0))?;
        give_name(call, Vocabulary::name)
    }),
    builtin("strtotype", 2, |call| {
        let (names, name) = (&call.machine.names, call.text(0)?);
        let qualified =
            name.rsplit_once(':').and_then(|(module, name)| names.own(names.find_module(module)?, name));
        let ty = names.meanings(ModuleId::USER, name).next().or(qualified).ok_or(Fault::Failed)?;
        call.give(1, Atom::of_type(ty))
    }),
    builtin("get_module", 2, |call| give_name(call, Vocabulary::module_name)),
];

fn below(call: &Call<'_, '_, '_>) -> Vec<TypeId> {
    call.machine.store.hierarchy().below(call.ty(0)).collect()
}

fn give_types(call: &mut Call<'_, '_, '_>, types: Vec<TypeId>) -> Outcome {
    call.give_atoms(1, types.into_iter().map(Atom::of_type).collect())
}

fn give_name(call: &mut Call<'_, '_, '_>, name: fn(&Vocabulary, TypeId) -> &str) -> Outcome {
    let string = call.machine.store.string(name(&call.machine.names, call.ty(0)).as_bytes())?;
    call.give(1, string)
}
