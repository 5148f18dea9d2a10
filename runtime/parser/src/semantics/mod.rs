//! From a sign to its MRS.

mod extract;
mod present;
mod transfer;
mod vpm;

pub use extract::{
    Extractor, Property, TypedConstraint, TypedMrs, TypedPredication, TypedValue, TypedVariable,
};
pub(crate) use present::MappedVariables;
pub use transfer::{Description, RuleParts, Transfer, TransferRule};
pub use vpm::{Output, Section, Test, Vpm, VpmRule};

use infimum_machine::{Failed, FeatureId, Hierarchy, Structure, TypeId};
use infimum_mrs::{Mrs, VariableId};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::parser::Work;
use crate::{FeaturePath, Status};
use transfer::Routes;

/// How the predicates of words that occur only in idioms end.
const IDIOMATIC_ENDINGS: [&str; 2] = ["_i_rel", "-i_rel"];

/// The semantic part of a grammar.
#[derive(Serialize, Deserialize)]
pub struct Semantics {
    /// Where a sign has its MRS.
    pub path: Option<FeaturePath>,
    /// Where the parts of an MRS are.
    pub layout: Layout,
    /// Present if the top handle is a new one, above the hook's.
    pub invented_top: Option<InventedTop>,
    /// Whether ICONS is shown.
    pub shows_individual_constraints: bool,
    /// Whether predicates lose their quotes and `_rel`, as they do with a SEM-I.
    pub plain_predicates: bool,
    /// The variable property mapping.
    pub vpm: Option<Vpm>,
    /// The place in [`Grammar::roots`](crate::Grammar::roots) of the instance for signs without idiomatic words. Without one,
    /// idioms are not checked.
    pub non_idiom_root: Option<usize>,
    /// The rules that remove the predications of whole idioms.
    pub idioms: Transfer,
    /// The rules that rewrite every result.
    pub cleanup: Transfer,
}

/// The features of an MRS; `None` for those that the grammar lacks.
#[derive(Debug, Serialize, Deserialize)]
pub struct Layout {
    /// The type above all variables.
    pub variable_type: TypeId,
    /// HOOK.
    pub hook: Option<FeaturePath>,
    /// LTOP, in the hook.
    pub top: Option<FeatureId>,
    /// INDEX, in the hook.
    pub index: Option<FeatureId>,
    /// XARG, in the hook.
    pub external_argument: Option<FeatureId>,
    /// The list in RELS.
    pub predications: Option<FeaturePath>,
    /// PRED.
    pub predicate: Option<FeatureId>,
    /// LBL.
    pub label: Option<FeatureId>,
    /// CFROM and CTO.
    pub span: [Option<FeatureId>; 2],
    /// The other features of a predication that are no roles.
    pub deleted_roles: Vec<FeatureId>,
    /// The list in HCONS.
    pub handle_constraints: Option<FeaturePath>,
    /// HARG and LARG.
    pub handle_roles: [Option<FeatureId>; 2],
    /// The list in ICONS.
    pub individual_constraints: Option<FeaturePath>,
    /// The two arguments of an item there.
    pub individual_roles: [Option<FeatureId>; 2],
}

impl Layout {
    fn is_variable(&self, hierarchy: &Hierarchy, ty: TypeId) -> bool {
        hierarchy.subsumes(self.variable_type, ty) && !hierarchy.is_string(ty)
    }

    /// The roles of a predication of this type, in the order in which they are shown.
    fn roles(&self, hierarchy: &Hierarchy, ty: TypeId) -> SmallVec<[FeatureId; 8]> {
        let is_role = |&feature: &FeatureId| {
            ![self.predicate, self.label].contains(&Some(feature)) && !self.deleted_roles.contains(&feature)
        };
        let mut roles: SmallVec<_> = hierarchy.features_of(ty).filter(is_role).collect();
        roles.sort_unstable();
        roles
    }
}

/// A top handle that is added to every MRS.
#[derive(Debug, Serialize, Deserialize)]
pub struct InventedTop {
    /// Its sort.
    pub sort: String,
    /// Its relation to the hook's LTOP, if it has one.
    pub relation: Option<String>,
}

/// The MRS of a reading.
pub(crate) fn mrs(
    work: &mut Work<'_>,
    sign: Structure<'_>,
    mapped: &mut MappedVariables,
) -> Result<Mrs, Status> {
    let (grammar, semantics) = (work.grammar, &work.grammar.semantics);
    if semantics.cleanup.rules.is_empty() {
        let (typed, vpm) = (typed_mrs(work, sign)?, semantics.vpm.as_ref());
        return Ok(present::present(
            grammar,
            &work.strings,
            vpm,
            semantics.invented_top.as_ref(),
            &typed,
            mapped,
        ));
    }
    // As in ACE, what the clean-up rules give is not mapped.
    let cleaned = cleaned_mrs(work, sign)?;
    Ok(present::present(grammar, &work.strings, None, None, &cleaned, mapped))
}

/// Whether every idiomatic word of a reading is a part of an idiom.
pub(crate) fn is_idiomatic_enough(work: &mut Work<'_>, sign: Structure<'_>) -> Result<bool, Status> {
    let (grammar, semantics) = (work.grammar, &work.grammar.semantics);
    let root = semantics.non_idiom_root.map(|root| &grammar.roots[root].pattern);
    if root.is_none_or(|root| root.accepts(grammar, &mut work.heap, sign)) {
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
    let outcomes = semantics.idioms.run(work, mrs, Routes::All)?;
    let is_idiomatic = |item: &TypedPredication| {
        IDIOMATIC_ENDINGS.iter().any(|ending| work.strings.text(item.predicate).ends_with(ending))
    };
    Ok(outcomes.iter().any(|outcome| !outcome.predications.iter().any(is_idiomatic)))
}

/// The MRS with its invented top, after the clean-up rules.
fn cleaned_mrs(work: &mut Work<'_>, sign: Structure<'_>) -> Result<TypedMrs, Status> {
    let (grammar, mut mrs) = (work.grammar, typed_mrs(work, sign)?);
    if let Some((invented, hook)) = grammar.semantics.invented_top.as_ref().zip(mrs.top) {
        let top = VariableId(mrs.variables.len());
        mrs.variables.push(mrs.variables[hook.0].clone());
        mrs.top = Some(top);
        if let Some(relation) = invented.relation.as_ref().and_then(|name| grammar.hierarchy.find(name)) {
            mrs.handle_constraints.insert(0, TypedConstraint { left: top, relation, right: hook });
        }
    }
    Ok(grammar.semantics.cleanup.run(work, mrs, Routes::First)?.into_iter().next().unwrap_or_default())
}

fn typed_mrs(work: &mut Work<'_>, sign: Structure<'_>) -> Result<TypedMrs, Status> {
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
    extract().map_err(|Failed| crate::limits::overflow("the MRS"))
}
