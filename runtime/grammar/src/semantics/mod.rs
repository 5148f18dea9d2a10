//! The semantic part of a grammar: where a sign has its MRS, and the rules that map and rewrite it.

mod transfer;
mod vpm;

pub use transfer::{Description, RuleParts, Transfer, TransferRule};
pub use vpm::{Output, Section, Test, Vpm, VpmRule};

use infimum_machine::{FeatureId, Hierarchy, TypeId};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::FeaturePath;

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
    /// Whether a value of this type is a variable.
    pub fn is_variable(&self, hierarchy: &Hierarchy, ty: TypeId) -> bool {
        hierarchy.subsumes(self.variable_type, ty) && !hierarchy.is_string(ty)
    }

    /// The roles of a predication of this type, in the order in which they are shown.
    pub fn roles(&self, hierarchy: &Hierarchy, ty: TypeId) -> SmallVec<[FeatureId; 8]> {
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
