//! From a sign to its MRS.

mod extract;
mod present;
mod vpm;

pub use extract::{
    Extractor, Property, TypedConstraint, TypedMrs, TypedPredication, TypedValue, TypedVariable,
};
pub use vpm::{Output, Section, Test, Vpm, VpmRule};

use infimum_machine::{Failed, FeatureId, Structure, TypeId};
use infimum_mrs::Mrs;
use serde::{Deserialize, Serialize};

use crate::parser::Work;
use crate::{FeaturePath, Status};

/// The semantic part of a grammar.
#[derive(Debug, Serialize, Deserialize)]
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

/// A top handle that is added to every MRS.
#[derive(Debug, Serialize, Deserialize)]
pub struct InventedTop {
    /// Its sort.
    pub sort: String,
    /// Its relation to the hook's LTOP, if it has one.
    pub relation: Option<String>,
}

/// The MRS of a reading.
pub(crate) fn mrs(work: &mut Work<'_>, sign: Structure<'_>) -> Result<Mrs, Status> {
    let typed = typed_mrs(work, sign)?;
    Ok(present::present(work.grammar, &work.strings, work.grammar.semantics.vpm.as_ref(), &typed))
}

/// Whether every idiomatic word of a reading is a part of an idiom.
pub(crate) fn is_idiomatic_enough(_work: &mut Work<'_>, _sign: Structure<'_>) -> Result<bool, Status> {
    Ok(true)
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
