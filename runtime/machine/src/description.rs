//! Descriptions: what one definition says, as a walk over a structure.
//!
//! A description is far smaller than the structure that it expands to, so lexical entries are stored this
//! way and built when a word is looked up.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::{Address, Failed, FeatureId, Node, Signature, TypeId, Unifier};

/// One step of a description.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Step(u32);

const TYPE: u32 = 0;
const PUSH: u32 = 1;
const POP: u32 = 2;
const TAG: u32 = 3;

impl Step {
    /// Goes back to where the matching push started.
    pub const POP: Self = Self(POP);

    /// The current value has this type.
    pub fn of_type(ty: TypeId) -> Self {
        Self(ty.0 << 2 | TYPE)
    }

    /// Goes to the value of a feature.
    pub fn push(feature: FeatureId) -> Self {
        Self(feature.0 << 2 | PUSH)
    }

    /// All places with the same tag have one value.
    pub fn tag(number: u32) -> Self {
        Self(number << 2 | TAG)
    }

    /// The type, for a step that gives one.
    pub fn ty(self) -> Option<TypeId> {
        (self.0 & 3 == TYPE).then_some(TypeId(self.0 >> 2))
    }

    /// The feature, for a push.
    pub fn feature(self) -> Option<FeatureId> {
        (self.0 & 3 == PUSH).then_some(FeatureId(self.0 >> 2))
    }

    /// Whether this is a tag.
    pub fn is_tag(self) -> bool {
        self.0 & 3 == TAG
    }
}

impl<'a> Node<'a> {
    /// Whether the description gives a path of this value a type that clashes with the one there. It then fails, even
    /// loosely. Nothing is copied, so this is a quick test to make before unifying.
    pub fn contradicts(self, signature: Signature<'a>, steps: &[Step]) -> bool {
        let (mut above, mut here) = (smallvec::SmallVec::<[_; 16]>::new(), Some(self));
        steps.iter().any(|step| {
            let operand = step.0 >> 2;
            match step.0 & 3 {
                TYPE => {
                    return here
                        .is_some_and(|node| signature.hierarchy.glb(node.ty(), TypeId(operand)).is_none());
                }
                PUSH => {
                    above.push(here);
                    here = here.and_then(|node| node.get(signature, FeatureId(operand)));
                }
                POP => here = above.pop().unwrap_or(Some(self)),
                _ => {}
            }
            false
        })
    }
}

impl Unifier<'_> {
    /// Makes the description true of a value. A feature lowers a type that lacks it. The error is the
    /// number of the step that failed.
    pub fn describe(&mut self, root: Address, steps: &[Step]) -> Result<(), usize> {
        self.walk(root, steps, Self::require)
    }

    /// As [`Unifier::describe`], but what is said under a feature that a value lacks does not concern
    /// that value. This is how ACE treats roots and labels. Returns whether every feature was there.
    pub fn describe_loosely(&mut self, root: Address, steps: &[Step]) -> Result<bool, usize> {
        let mut missed = usize::MAX;
        // A type that is given late can make an earlier feature appropriate.
        loop {
            let mut misses = 0;
            self.walk(root, steps, |unifier, at, feature| match unifier.get(at, feature)? {
                Some(value) => Ok(value),
                None => {
                    misses += 1;
                    unifier.leaf(TypeId::TOP)
                }
            })?;
            if misses == 0 || misses >= missed {
                return Ok(misses == 0);
            }
            missed = misses;
        }
    }

    #[inline]
    fn walk(
        &mut self,
        root: Address,
        steps: &[Step],
        mut push: impl FnMut(&mut Self, Address, FeatureId) -> Result<Address, Failed>,
    ) -> Result<(), usize> {
        let mut above = smallvec::SmallVec::<[Address; 16]>::new();
        let mut tags = smallvec::SmallVec::<[Option<Address>; 16]>::new();
        let mut here = root;
        for (number, step) in steps.iter().enumerate() {
            let operand = step.0 >> 2;
            match step.0 & 3 {
                TYPE => self.constrain(here, TypeId(operand)).map_err(|Failed| number)?,
                PUSH => {
                    above.push(here);
                    here = push(self, here, FeatureId(operand)).map_err(|Failed| number)?;
                }
                POP => here = above.pop().unwrap_or(root),
                _ => {
                    tags.resize(tags.len().max(operand as usize + 1), None);
                    let first = *tags[operand as usize].get_or_insert(here);
                    self.unify(first, here).map_err(|Failed| number)?;
                }
            }
        }
        Ok(())
    }
}
