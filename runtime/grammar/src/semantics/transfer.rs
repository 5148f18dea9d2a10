//! MRS transfer rules as an image keeps them: feature structures that are read in place.

use infimum_machine::{Node, StructureId, Table, TypeId};
use infimum_text::Regex;
use serde::{Deserialize, Serialize};

/// Rules in the order in which they run.
#[derive(Default, Serialize, Deserialize)]
pub struct Transfer {
    /// The rules.
    pub rules: Vec<TransferRule>,
    /// For each rule, a string that it needs as a predicate, or else the top type, and its number. Sorted.
    pub index: Table<[u32; 2]>,
}

/// One rule.
#[derive(Serialize, Deserialize)]
pub struct TransferRule {
    /// Its name.
    pub name: String,
    /// The tuple that [`RuleParts`] reads. All predications and variables in it are written out.
    pub structure: StructureId,
    /// Whether an MRS that it applies to also goes on unchanged.
    pub optional: bool,
    /// The types that the overridden values get, whatever they have matched. The top type changes nothing.
    pub overrides: Vec<TypeId>,
    /// The predicates that are regular expressions, by their places in the structure.
    pub regexes: Vec<(usize, Regex)>,
}

/// The structure of a rule: a tuple of these parts, in this order.
#[derive(Clone, Copy)]
pub struct RuleParts<'a> {
    /// What is replaced.
    pub input: Description<'a>,
    /// What must be there too.
    pub context: Description<'a>,
    /// What must not be there.
    pub filter: Description<'a>,
    /// What takes the place of the input.
    pub output: Description<'a>,
    /// A tuple of the values that must match their own type exactly.
    pub equal: Node<'a>,
    /// A tuple of the values that must match their own type or a lower one.
    pub subsume: Node<'a>,
    /// A tuple of the values in the output that are overridden.
    pub overridden: Node<'a>,
}

/// What a rule says of an MRS: a tuple of these parts, in this order.
#[derive(Clone, Copy)]
pub struct Description<'a> {
    /// LTOP.
    pub top: Node<'a>,
    /// INDEX.
    pub index: Node<'a>,
    /// A tuple of the items of RELS.
    pub predications: Node<'a>,
    /// A tuple of the items of HCONS.
    pub handle_constraints: Node<'a>,
}

impl<'a> RuleParts<'a> {
    /// Takes the top node of a rule's structure apart.
    pub fn of(root: Node<'a>) -> Self {
        let [input, context, filter, output, equal, subsume, overridden] = slots(root);
        let [input, context, filter, output] = [input, context, filter, output].map(|part| {
            let [top, index, predications, handle_constraints] = slots(part);
            Description { top, index, predications, handle_constraints }
        });
        Self { input, context, filter, output, equal, subsume, overridden }
    }
}

fn slots<const COUNT: usize>(tuple: Node<'_>) -> [Node<'_>; COUNT] {
    std::array::from_fn(|slot| tuple.child(slot).expect("a rule has a slot for each part"))
}
