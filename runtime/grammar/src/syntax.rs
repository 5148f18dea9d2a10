//! The phrasal rules as the chart runs them.

use infimum_machine::code::{ProgramId, Shape};
use infimum_machine::{
    Address, Constraints, Failed, FeatureId, Hierarchy, Restrictor, Structure, TypeId, Unifier,
};
use serde::{Deserialize, Serialize};

use crate::RuleId;

/// The syntactic part of a grammar.
///
/// An edge in the chart has a *category* and *markers*. The category is a tuple of the sign's top features
/// that rules look at, without the packing restrictor's features. The markers are the places in rules that
/// the edge may fill; they also stand in for the sign's top type, which the category leaves out.
///
/// Two neighbouring daughters of a rule form a *joint*. A set of markers has three parts, each a whole
/// number of words: before a joint, after a joint, and under a unary rule.
#[derive(Default, Serialize, Deserialize)]
pub struct Syntax {
    /// The types' constraints without the restricted features.
    pub constraints: Constraints,
    /// The packing restrictor and the deleted daughters.
    pub restrictor: Restrictor,
    /// The feature in each slot of a category.
    pub record: Vec<FeatureId>,
    /// The rules.
    pub rules: Vec<ChartRule>,
    /// The joints, those of one rule in order.
    pub joints: Vec<Joint>,
    /// The unary rules, as places in `rules`.
    pub unary: Vec<u32>,
    /// The top types of daughters, each with the markers of the daughters that have it.
    pub daughter_types: Vec<(TypeId, Vec<u64>)>,
    /// Reads a category.
    pub read: ProgramId,
    /// Compares categories for packing.
    pub compare: ProgramId,
    /// The shape of the chart's PU arrays, whose markers are those before joints.
    pub shape: Shape,
}

/// A phrasal rule.
#[derive(Debug, Serialize, Deserialize)]
pub struct ChartRule {
    /// The whole rule.
    pub rule: RuleId,
    /// Makes the mother's category.
    pub merge: ProgramId,
    /// The markers of the places that the mother may fill, judged from the whole rule.
    pub feeds: Vec<u64>,
    /// Whether it may only cover the whole input.
    pub spanning_only: bool,
}

/// Two neighbouring daughters.
#[derive(Debug, Serialize, Deserialize)]
pub struct Joint {
    /// A place in [`Syntax::rules`].
    pub rule: u32,
    /// The number of daughters before the joint.
    pub before: usize,
    /// Whether just one daughter follows.
    pub last: bool,
    /// Finds the edges that may stand before a given one.
    pub search: ProgramId,
}

impl Syntax {
    /// The number of words in each of the first two parts of a set of markers.
    #[inline]
    pub fn joint_words(&self) -> usize {
        self.joints.len().div_ceil(64)
    }

    /// The number of words in a set of markers.
    pub fn marker_words(&self) -> usize {
        (2 * self.joint_words() + self.unary.len().div_ceil(64)).max(1).next_multiple_of(2)
    }

    /// The markers of the places that a sign with this top type may fill.
    pub fn places_for_type(&self, hierarchy: &Hierarchy, ty: TypeId) -> Vec<u64> {
        let mut places = vec![0; self.marker_words()];
        for (_, markers) in
            self.daughter_types.iter().filter(|(wanted, _)| hierarchy.glb(*wanted, ty).is_some())
        {
            places.iter_mut().zip(markers).for_each(|(place, marker)| *place |= marker);
        }
        places
    }

    /// The category of a whole sign.
    pub fn category<'h>(
        &self,
        mut unifier: Unifier<'h>,
        sign: Structure<'_>,
    ) -> Result<Structure<'h>, Failed> {
        let root = unifier.load(sign)?;
        let record = Self::record_of(&self.record, &mut unifier, root)?;
        Ok(unifier.copy_restricted(record, &self.restrictor))
    }

    /// A tuple of signs, the mother first, as a tuple of categories with these features for her and for them.
    pub fn rule_categories<'h>(
        mut unifier: Unifier<'h>,
        rule: Structure<'_>,
        [mother, daughters]: [&[FeatureId]; 2],
        restrictor: &Restrictor,
    ) -> Structure<'h> {
        let mut restrict = || {
            let root = unifier.load(rule)?;
            let features = std::iter::once(mother).chain(std::iter::repeat(daughters));
            let records = rule
                .root()
                .children()
                .zip(features)
                .map(|(sign, features)| Self::record_of(features, &mut unifier, root.of(sign)).map(Some));
            let records = records.collect::<Result<Vec<_>, _>>()?;
            unifier.tuple(&records)
        };
        let tuple = restrict().expect("the rule has been in the heap");
        unifier.copy_restricted(tuple, restrictor)
    }

    /// The tuple of these features of a sign.
    pub fn record_of(
        features: &[FeatureId],
        unifier: &mut Unifier<'_>,
        sign: Address,
    ) -> Result<Address, Failed> {
        let values = features.iter().map(|&feature| unifier.get(sign, feature));
        let values = values.collect::<Result<smallvec::SmallVec<[_; 16]>, _>>()?;
        unifier.tuple(&values)
    }
}
