//! MRS transfer rules (Oepen and others, 2004), which check idioms and clean up results.
//!
//! A rule stays a feature structure in the image and is read in place. `matching` lays its patterns over an
//! MRS, and `rewriting` builds the outcome. Rules are found by a predicate that they need, so the many that
//! concern other words cost nothing.

mod matching;
mod rewriting;

use infimum_machine::{Node, StructureId, Table, TypeId};
use infimum_text::Regex;
use serde::{Deserialize, Serialize};

use super::TypedMrs;
use crate::Status;
use crate::parser::Work;
use matching::Matcher;

const STAGE: &str = "applying transfer rules";
/// The most MRSs that one rule may make from those that reach it.
const MAX_OUTCOMES: usize = 1000;
/// The most predications and variables that one rule may add to an MRS.
const MAX_GROWTH: usize = 10_000;
/// About the bytes that a predication or a variable takes.
const ITEM_BYTES: usize = 200;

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

/// Which of the places where a rule matches are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routes {
    First,
    All,
}

impl Transfer {
    /// What the rules make of an MRS. Each applies until it no longer matches, and then the next.
    pub(super) fn run(
        &self,
        work: &mut Work<'_>,
        mrs: TypedMrs,
        routes: Routes,
    ) -> Result<Vec<TypedMrs>, Status> {
        let (mut outcomes, mut next) = (vec![mrs], 0);
        while let Some(number) = self.next_rule(&outcomes, next) {
            outcomes = self.rules[number as usize].exhaust(work, outcomes, routes)?;
            next = number + 1;
        }
        Ok(outcomes)
    }

    /// The first rule from `first` on that may match one of the MRSs.
    fn next_rule(&self, outcomes: &[TypedMrs], first: u32) -> Option<u32> {
        let predicates = outcomes.iter().flat_map(|mrs| &mrs.predications).map(|item| item.predicate);
        let next = |TypeId(key)| {
            let found = self.index.get(self.index.partition_point(|&entry| entry < [key, first]))?;
            (found[0] == key).then_some(found[1])
        };
        predicates.chain([TypeId::TOP]).filter_map(next).min()
    }
}

impl TransferRule {
    fn exhaust(
        &self,
        work: &mut Work<'_>,
        mut pending: Vec<TypedMrs>,
        routes: Routes,
    ) -> Result<Vec<TypedMrs>, Status> {
        let (mut kept, limit) = (Vec::new(), pending.len() + MAX_OUTCOMES);
        let size = |mrs: &TypedMrs| mrs.predications.len() + mrs.variables.len();
        let largest = pending.iter().map(size).max().unwrap_or(0) + MAX_GROWTH;
        let mut made = pending.len();
        while !pending.is_empty() {
            // Two orders of applying the rule can only meet after equally many applications.
            let mut following = Vec::new();
            for mrs in pending {
                let rewritten = Matcher::new(work, self, &mrs).outcomes(routes, limit - made)?;
                if rewritten.is_empty() || self.optional {
                    kept.push(mrs);
                }
                for outcome in rewritten {
                    if size(&outcome) > largest {
                        return Err(self.runaway("keeps applying"));
                    }
                    work.budget
                        .step(STAGE, || (kept.len() + following.len()) * size(&outcome) * ITEM_BYTES)?;
                    if !following.contains(&outcome) {
                        following.push(outcome);
                        made += 1;
                    }
                }
            }
            pending = following;
        }
        Ok(kept)
    }

    fn runaway(&self, what: &str) -> Status {
        Status::runaway(format!("runaway: the transfer rule `{}` {what}", self.name))
    }
}
