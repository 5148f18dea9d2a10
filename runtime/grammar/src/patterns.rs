//! Instances that signs are tested against: roots and tree labels.

use infimum_machine::{Address, Failed, FeatureId, Heap, Step, Structure, StructureId, TypeId, Unifier};
use serde::{Deserialize, Serialize};

use crate::{FeaturePath, Grammar};

const UNKNOWN_LABEL: &str = "?";

/// An instance. Its nodes keep the types that its definition names, even where they have features that
/// those types lack; what it says there holds only for signs that have the features.
#[derive(Debug, Serialize, Deserialize)]
pub struct Pattern {
    /// All that it says under features that its own types have.
    pub structure: StructureId,
    /// Its description, without the top type.
    pub description: Vec<Step>,
    /// Whether the structure says all of that.
    pub is_whole: bool,
}

impl Pattern {
    /// Its description, if that says more than its structure.
    pub fn loose(&self) -> &[Step] {
        if self.is_whole { &[] } else { &self.description }
    }

    /// The parts of the loose description, each with the top feature that it is about.
    pub fn loose_by_feature(&self) -> impl Iterator<Item = (FeatureId, &[Step])> {
        let mut depth = 0_isize;
        let parts = self.loose().split_inclusive(move |step| {
            depth += isize::from(step.feature().is_some()) - isize::from(*step == Step::POP);
            depth == 0
        });
        parts.filter_map(|part| Some((part[0].feature()?, part.get(1..part.len() - 1)?)))
    }

    /// Whether a sign unifies with it.
    pub fn accepts(&self, grammar: &Grammar, heap: &mut Heap, sign: Structure<'_>) -> bool {
        self.accepts_by(grammar, heap, sign, |unifier, [sign, pattern]| unifier.unify(sign, pattern))
    }

    /// As [`Pattern::accepts`], with another way to unify.
    pub fn accepts_by(
        &self,
        grammar: &Grammar,
        heap: &mut Heap,
        sign: Structure<'_>,
        mut unify: impl FnMut(&mut Unifier<'_>, [Address; 2]) -> Result<(), Failed>,
    ) -> bool {
        let mut unifier = heap.start(grammar.signature());
        let mut test = || {
            let (sign, pattern) =
                (unifier.load(sign)?, unifier.load(grammar.structures.get(self.structure))?);
            unify(&mut unifier, [sign, pattern])?;
            unifier.describe_loosely(sign, self.loose()).map_err(|_| Failed)
        };
        test().is_ok()
    }

    /// Unifies all but the top type into a sign.
    fn unify_features(
        &self,
        grammar: &Grammar,
        unifier: &mut Unifier<'_>,
        sign: Address,
    ) -> Result<(), Failed> {
        let pattern = unifier.load(grammar.structures.get(self.structure))?;
        for feature in grammar.hierarchy.features_of(unifier.type_at(pattern)) {
            if let (Some(theirs), Some(ours)) = (unifier.get(sign, feature)?, unifier.get(pattern, feature)?)
            {
                unifier.unify(theirs, ours)?;
            }
        }
        unifier.describe_loosely(sign, self.loose()).map(|_| ()).map_err(|_| Failed)
    }

    /// Unifies what it says at a path into a value. Fails if it does not have the path.
    fn unify_part(
        &self,
        grammar: &Grammar,
        unifier: &mut Unifier<'_>,
        path: &[FeatureId],
        value: Address,
    ) -> Result<(), Failed> {
        let pattern = unifier.load(grammar.structures.get(self.structure))?;
        match unifier.at(pattern, path)? {
            Some(part) => unifier.unify(value, part)?,
            None if self.goes_to(path) => {}
            None => return Err(Failed),
        }
        let holder = unifier.leaf(TypeId::TOP)?;
        let place = unifier.require_path(holder, path)?;
        unifier.unify(value, place)?;
        unifier.describe_loosely(holder, self.loose()).map(|_| ()).map_err(|_| Failed)
    }

    fn goes_to(&self, path: &[FeatureId]) -> bool {
        let mut here = Vec::new();
        self.loose().iter().any(|&step| {
            here.extend(step.feature());
            here.truncate(here.len() - usize::from(step == Step::POP));
            here == path
        })
    }
}

/// An instance that can serve as a root.
#[derive(Debug, Serialize, Deserialize)]
pub struct Root {
    /// Its name.
    pub name: String,
    /// Whether it is one of the `parsing-roots`.
    pub default: bool,
    /// What it says.
    pub pattern: Pattern,
    /// Its top type.
    pub ty: TypeId,
    /// What it says of a category.
    pub category: StructureId,
}

impl Root {
    /// Whether a sign with this category may satisfy the root.
    pub fn may_accept(&self, grammar: &Grammar, heap: &mut Heap, category: Structure<'_>) -> bool {
        let mut unifier = heap.start(grammar.chart_signature());
        let mut unify = || {
            let (category, root) =
                (unifier.load(category)?, unifier.load(grammar.structures.get(self.category))?);
            unifier.unify(category, root)?;
            for (feature, steps) in self.pattern.loose_by_feature() {
                let slot = grammar.syntax.record.iter().position(|&kept| kept == feature);
                if let Some(value) = slot.map_or(Ok(None), |slot| unifier.slot(category, slot))? {
                    unifier.describe_loosely(value, steps).map_err(|_| Failed)?;
                }
            }
            Ok::<_, Failed>(())
        };
        unify().is_ok()
    }
}

/// The labels of tree nodes.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Labels {
    /// Each label, with the signs that it is for. The patterns' descriptions have no top type.
    pub plain: Vec<(String, Pattern)>,
    /// What to put around an inner label, as in `S/NP`, and for which signs.
    pub meta: Vec<([String; 2], Pattern)>,
    /// Where a sign has the value that the inner label is for.
    pub inner_in_sign: Option<FeaturePath>,
    /// Where a label has the value to compare with that.
    pub inner_in_label: Option<FeaturePath>,
}

impl Labels {
    /// The label of a sign, or `?`.
    pub fn of(&self, grammar: &Grammar, heap: &mut Heap, sign: Structure<'_>) -> String {
        let mut fits = |pattern: &Pattern| {
            if sign.root().contradicts(grammar.signature(), &pattern.description) {
                return false;
            }
            let mut unifier = heap.start(grammar.signature());
            unifier.load(sign).and_then(|sign| pattern.unify_features(grammar, &mut unifier, sign)).is_ok()
        };
        let Some((label, _)) = self.plain.iter().find(|(_, pattern)| fits(pattern)) else {
            return UNKNOWN_LABEL.to_owned();
        };
        let meta = self.meta.iter().find(|(_, pattern)| fits(pattern));
        let (Some(([prefix, suffix], _)), Some(in_sign), Some(in_label)) =
            (meta, &self.inner_in_sign, &self.inner_in_label)
        else {
            return label.clone();
        };
        if sign.root().at(grammar.signature(), in_sign).is_none() {
            return label.clone();
        }
        let inner = self.plain.iter().find(|(_, pattern)| {
            let mut unifier = heap.start(grammar.signature());
            let value = unifier.load(sign).and_then(|root| unifier.require_path(root, in_sign));
            value.and_then(|value| pattern.unify_part(grammar, &mut unifier, in_label, value)).is_ok()
        });
        format!("{label}{prefix}{}{suffix}", inner.map_or(UNKNOWN_LABEL, |(label, _)| label))
    }
}
