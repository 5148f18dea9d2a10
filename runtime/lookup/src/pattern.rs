//! Patterns, the exact test of one against a sign, and the conditions by which an index rules signs out.

use infimum_grammar::FeaturePath;
use infimum_machine::{Address, Hierarchy, Step, TypeId, Unifier};
use smallvec::SmallVec;

use crate::Relation;
use crate::strings::Strings;

/// A description of the signs to find.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(crate) steps: Vec<Step>,
    pub(crate) strings: Strings,
}

impl Pattern {
    /// The pattern whose steps `describe` gives. It is handed a function that turns a text into a string.
    pub fn new<E>(
        hierarchy: &Hierarchy,
        describe: impl FnOnce(&mut dyn FnMut(&str) -> TypeId) -> Result<Vec<Step>, E>,
    ) -> Result<Self, E> {
        let mut strings = Strings::default();
        let steps = describe(&mut |text| strings.intern(hierarchy, text))?;
        Ok(Self { steps, strings })
    }
}

/// Stands for the value at a path that a sign lacks. It sorts after all types and strings.
pub(crate) const ABSENT: TypeId = TypeId(u32::MAX);

/// What a pattern says about one path.
pub(crate) struct Condition {
    pub path: FeaturePath,
    pub ty: TypeId,
    pub relation: Relation,
}

impl Condition {
    /// Whether a sign with this value at the path can match.
    #[inline]
    pub fn admits(&self, hierarchy: &Hierarchy, value: TypeId) -> bool {
        match self.relation {
            Relation::Subsumes => value != ABSENT && hierarchy.subsumes(self.ty, value),
            Relation::Unifies => value == ABSENT || hierarchy.glb(self.ty, value).is_some(),
        }
    }
}

/// A condition for each of the first types and tags in a description. It takes all of them to be sure of a
/// match, and even that does not tell whether two paths have one value.
pub(crate) fn conditions(steps: &[Step], relation: Relation) -> Vec<Condition> {
    const MAX_CONDITIONS: usize = 32;
    let (mut path, mut conditions) = (FeaturePath::new(), Vec::new());
    for &step in steps {
        match step.feature() {
            _ if conditions.len() == MAX_CONDITIONS => break,
            Some(feature) => path.push(feature),
            None if step == Step::POP => _ = path.pop(),
            None => {
                let ty = step.ty().unwrap_or(TypeId::TOP);
                conditions.push(Condition { path: path.clone(), ty, relation });
            }
        }
    }
    conditions
}

/// Whether a description matches the sign at `root`, which is used up.
pub(crate) fn matches(unifier: &mut Unifier<'_>, root: Address, steps: &[Step], relation: Relation) -> bool {
    match relation {
        Relation::Subsumes => is_true_of(unifier, root, steps),
        Relation::Unifies => unifier.describe(root, steps).is_ok() && unifier.check_cycles(root).is_ok(),
    }
}

fn is_true_of(unifier: &mut Unifier<'_>, root: Address, steps: &[Step]) -> bool {
    let (mut above, mut tags) = (SmallVec::<[Address; 16]>::new(), SmallVec::<[(Step, Address); 4]>::new());
    let mut here = root;
    steps.iter().all(|&step| match (step.ty(), step.feature()) {
        (Some(ty), _) => unifier.signature.hierarchy.subsumes(ty, unifier.type_at(here)),
        (_, Some(feature)) => {
            above.push(here);
            unifier.get(here, feature).ok().flatten().map(|value| here = value).is_some()
        }
        _ if step == Step::POP => {
            here = above.pop().unwrap_or(root);
            true
        }
        _ => match tags.iter().find(|(tag, _)| *tag == step) {
            Some(&(_, first)) => unifier.identity(first) == unifier.identity(here),
            None => {
                tags.push((step, here));
                true
            }
        },
    })
}
