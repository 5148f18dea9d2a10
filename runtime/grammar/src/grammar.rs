//! A compiled grammar.

use infimum_machine::code::Module;
use infimum_machine::{
    Address, Constraints, Failed, FeatureId, Hierarchy, Pool, Restrictor, Signature, StructureId, TypeId,
    Unifier, id,
};
use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::semantics::Semantics;
use crate::tokens::Tokenizer;
use crate::words::Words;
use crate::{BoundGuide, Labels, Root, Syntax};

/// Features to follow, from the top down.
pub type FeaturePath = Vec<FeatureId>;

/// All that the parser needs to know of a grammar.
#[derive(Serialize, Deserialize)]
pub struct Grammar {
    /// The version that the grammar gives itself.
    pub version: String,
    /// Types and features.
    pub hierarchy: Hierarchy,
    /// The types' constraints.
    pub constraints: Constraints,
    /// How lists are encoded.
    pub lists: Lists,
    /// The structures of rules, roots and labels.
    pub structures: Pool,
    /// The marker code.
    pub module: Module,
    /// The lexical rules, followed by the phrasal ones.
    pub rules: Vec<Rule>,
    /// The features that are removed from the result of every rule.
    pub deleted: Restrictor,
    /// From text to tokens.
    pub tokenizer: Tokenizer,
    /// From tokens to lexical edges.
    pub words: Words,
    /// From lexical edges to a forest.
    pub syntax: Syntax,
    /// What a reading must unify with, in order of definition.
    pub roots: Vec<Root>,
    /// The scores of local trees, if readings are ranked.
    pub model: Option<Model>,
    /// The labels of tree nodes.
    pub labels: Labels,
    /// From a sign to its MRS.
    pub semantics: Semantics,
    /// What steers pruned parsing. An image keeps it apart from the rest.
    #[serde(skip)]
    pub guide: Option<BoundGuide>,
}

impl Grammar {
    /// Changes whenever the stored form of a grammar, or what its marker code means, does.
    pub const LAYOUT: u32 = 7;

    /// The signature of whole structures.
    #[inline]
    pub fn signature(&self) -> Signature<'_> {
        Signature { hierarchy: &self.hierarchy, constraints: &self.constraints }
    }

    /// The signature of the restricted structures in the chart.
    #[inline]
    pub fn chart_signature(&self) -> Signature<'_> {
        Signature { hierarchy: &self.hierarchy, constraints: &self.syntax.constraints }
    }

    /// A rule.
    #[inline]
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    /// The rule at a place in [`Syntax::rules`].
    #[inline]
    pub fn phrasal_rule(&self, place: u32) -> &Rule {
        self.rule(self.syntax.rules[place as usize].rule)
    }
}

id! {
    /// A lexical or phrasal rule.
    RuleId
}

/// A lexical or phrasal rule.
#[derive(Debug, Serialize, Deserialize)]
pub struct Rule {
    /// Its name.
    pub name: String,
    /// The type of the mother.
    pub ty: TypeId,
    /// The number of daughters.
    pub arity: usize,
    /// A tuple of the mother and the daughters.
    pub structure: StructureId,
}

/// The types and features of lists.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Lists {
    /// Any list.
    pub list: TypeId,
    /// A list with a first item.
    pub cons: TypeId,
    /// The empty list.
    pub null: TypeId,
    /// A difference list.
    pub diff_list: TypeId,
    /// FIRST.
    pub first: FeatureId,
    /// REST.
    pub rest: FeatureId,
    /// LIST, of a difference list.
    pub start: FeatureId,
    /// LAST, of a difference list.
    pub last: FeatureId,
}

impl Lists {
    /// The items of a list, as far as it has any. The list is known to be free of cycles.
    pub fn items(&self, unifier: &mut Unifier<'_>, list: Address) -> Result<Vec<Address>, Failed> {
        let (mut items, mut rest) = (Vec::new(), Some(list));
        while let Some(list) = rest
            && let Some(item) = unifier.get(list, self.first)?
        {
            items.push(item);
            rest = unifier.get(list, self.rest)?;
        }
        Ok(items)
    }

    /// Makes the list start with an item, and returns that item and the rest.
    pub fn split(&self, unifier: &mut Unifier<'_>, list: Address) -> Result<(Address, Address), Failed> {
        unifier.constrain(list, self.cons)?;
        Ok((unifier.require(list, self.first)?, unifier.require(list, self.rest)?))
    }

    /// Makes the list consist of values of these types.
    pub fn fill(&self, unifier: &mut Unifier<'_>, mut list: Address, items: &[TypeId]) -> Result<(), Failed> {
        for &ty in items {
            let (item, rest) = self.split(unifier, list)?;
            unifier.constrain(item, ty)?;
            list = rest;
        }
        unifier.constrain(list, self.null)
    }
}

impl Rule {
    /// Loads the rule and unifies the daughters in. Returns the mother, and all that a search for cycles
    /// must start from.
    pub fn apply(
        &self,
        structures: &Pool,
        unifier: &mut Unifier<'_>,
        daughters: &[Address],
    ) -> Result<(Address, Address), Failed> {
        self.apply_by(structures, unifier, daughters, |unifier, [daughter, place]| {
            unifier.unify(daughter, place)
        })
    }

    /// A path in the mother (0) or in a daughter, as a path in the rule's definition.
    pub fn path_text(slot: usize, path: &str) -> String {
        slot.checked_sub(1)
            .map_or(path.to_owned(), |before| format!("ARGS.{}FIRST.{path}", "REST.".repeat(before)))
    }

    /// As [`Rule::apply`], with another way to unify a daughter with her place.
    #[inline]
    pub fn apply_by(
        &self,
        structures: &Pool,
        unifier: &mut Unifier<'_>,
        daughters: &[Address],
        mut unify: impl FnMut(&mut Unifier<'_>, [Address; 2]) -> Result<(), Failed>,
    ) -> Result<(Address, Address), Failed> {
        let tuple = unifier.load(structures.get(self.structure))?;
        for (slot, &daughter) in (1..).zip(daughters) {
            let place = unifier.slot(tuple, slot)?.ok_or(Failed)?;
            unify(unifier, [daughter, place])?;
        }
        Ok((unifier.slot(tuple, 0)?.ok_or(Failed)?, tuple))
    }
}
