//! From a sign to its MRS.
//!
//! An [`Extractor`] reads a [`TypedMrs`] off the heap, in the grammar's own types. Transfer rules may rewrite that, to
//! check idioms or to clean it up. It is then presented as users see it, with mapped variable properties.

mod extract;
mod present;
mod transfer;

pub use extract::{
    Extractor, Property, TypedConstraint, TypedMrs, TypedPredication, TypedValue, TypedVariable,
};
pub use present::MappedVariables;

use infimum_grammar::{Status, Workspace, limits};
use infimum_machine::{Failed, Structure, TypeId};
use infimum_mrs::{Mrs, VariableId};

use transfer::Routes;

/// How the predicates of words that occur only in idioms end.
const IDIOMATIC_ENDINGS: [&str; 2] = ["_i_rel", "-i_rel"];

/// The MRS of a reading.
pub fn mrs(
    work: &mut Workspace<'_, '_>,
    sign: Structure<'_>,
    mapped: &mut MappedVariables,
) -> Result<Mrs, Status> {
    let (grammar, semantics) = (work.grammar, &work.grammar.semantics);
    if semantics.cleanup.rules.is_empty() {
        let (typed, vpm) = (typed_mrs(work, sign)?, semantics.vpm.as_ref());
        return Ok(present::present(
            grammar,
            work.strings,
            vpm,
            semantics.invented_top.as_ref(),
            &typed,
            mapped,
        ));
    }
    // As in ACE, what the clean-up rules give is not mapped.
    let cleaned = cleaned_mrs(work, sign)?;
    Ok(present::present(grammar, work.strings, None, None, &cleaned, mapped))
}

/// Whether every idiomatic word of a reading is a part of an idiom.
pub fn is_idiomatic_enough(work: &mut Workspace<'_, '_>, sign: Structure<'_>) -> Result<bool, Status> {
    let (grammar, semantics) = (work.grammar, &work.grammar.semantics);
    let root = semantics.non_idiom_root.map(|root| &grammar.roots[root].pattern);
    if root.is_none_or(|root| root.accepts(grammar, work.heap, sign)) {
        return Ok(true);
    }
    let mut mrs = cleaned_mrs(work, sign)?;
    // Idiom rules see of a predication's type only what its roles imply.
    let hierarchy = &grammar.hierarchy;
    for item in &mut mrs.predications {
        let mut introducers =
            item.arguments.iter().map(|(role, _)| hierarchy.features[role.index()].introducer);
        item.ty = introducers.try_fold(TypeId::TOP, |ty, other| hierarchy.glb(ty, other)).unwrap_or(item.ty);
    }
    let outcomes = transfer::run(&semantics.idioms, work, mrs, Routes::All)?;
    let is_idiomatic = |item: &TypedPredication| {
        IDIOMATIC_ENDINGS.iter().any(|ending| work.strings.text(item.predicate).ends_with(ending))
    };
    Ok(outcomes.iter().any(|outcome| !outcome.predications.iter().any(is_idiomatic)))
}

/// The MRS with its invented top, after the clean-up rules.
fn cleaned_mrs(work: &mut Workspace<'_, '_>, sign: Structure<'_>) -> Result<TypedMrs, Status> {
    let (grammar, mut mrs) = (work.grammar, typed_mrs(work, sign)?);
    if let Some((invented, hook)) = grammar.semantics.invented_top.as_ref().zip(mrs.top) {
        let top = VariableId(mrs.variables.len());
        mrs.variables.push(mrs.variables[hook.0].clone());
        mrs.top = Some(top);
        if let Some(relation) = invented.relation.as_ref().and_then(|name| grammar.hierarchy.find(name)) {
            mrs.handle_constraints.insert(0, TypedConstraint { left: top, relation, right: hook });
        }
    }
    Ok(transfer::run(&grammar.semantics.cleanup, work, mrs, Routes::First)?
        .into_iter()
        .next()
        .unwrap_or_default())
}

fn typed_mrs(work: &mut Workspace<'_, '_>, sign: Structure<'_>) -> Result<TypedMrs, Status> {
    let (grammar, semantics) = (work.grammar, &work.grammar.semantics);
    let mut unifier = work.heap.start(grammar.signature());
    let mut extract = || {
        let root = unifier.load(sign)?;
        let found = semantics.path.as_ref().map_or(Ok(None), |path| unifier.at(root, path))?;
        let Some(address) = found else { return Ok(TypedMrs::default()) };
        let mut extractor = Extractor::new(&semantics.layout, &grammar.lists, &mut unifier);
        let mrs = extractor.mrs(address)?;
        Ok(TypedMrs { variables: extractor.variables, ..mrs })
    };
    extract().map_err(|Failed| limits::overflow("the MRS"))
}
