//! MRS transfer rules (Oepen and others, 2004), which check idioms and clean up results.
//!
//! A rule stays a feature structure in the image and is read in place. `matching` lays its patterns over an
//! MRS, and `rewriting` builds the outcome. Rules are found by a predicate that they need, so the many that
//! concern other words cost nothing.

mod matching;
mod rewriting;

use infimum_grammar::semantics::{Transfer, TransferRule};
use infimum_grammar::{Status, Workspace};
use infimum_machine::TypeId;

use super::TypedMrs;
use matching::Matcher;

const STAGE: &str = "applying transfer rules";
/// The most MRSs that one rule may make from those that reach it.
const MAX_OUTCOMES: usize = 1000;
/// The most predications and variables that one rule may add to an MRS.
const MAX_GROWTH: usize = 10_000;
/// About the bytes that a predication or a variable takes.
const ITEM_BYTES: usize = 200;

/// Which of the places where a rule matches are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routes {
    First,
    All,
}

/// What the rules make of an MRS. Each applies until it no longer matches, and then the next.
pub(super) fn run(
    transfer: &Transfer,
    work: &mut Workspace<'_, '_>,
    mrs: TypedMrs,
    routes: Routes,
) -> Result<Vec<TypedMrs>, Status> {
    let (mut outcomes, mut next) = (vec![mrs], 0);
    while let Some(number) = next_rule(transfer, &outcomes, next) {
        outcomes = exhaust(&transfer.rules[number as usize], work, outcomes, routes)?;
        next = number + 1;
    }
    Ok(outcomes)
}

/// The first rule from `first` on that may match one of the MRSs.
fn next_rule(transfer: &Transfer, outcomes: &[TypedMrs], first: u32) -> Option<u32> {
    let predicates = outcomes.iter().flat_map(|mrs| &mrs.predications).map(|item| item.predicate);
    let next = |TypeId(key)| {
        let found = transfer.index.get(transfer.index.partition_point(|&entry| entry < [key, first]))?;
        (found[0] == key).then_some(found[1])
    };
    predicates.chain([TypeId::TOP]).filter_map(next).min()
}

/// Applies one rule until it no longer matches.
fn exhaust(
    rule: &TransferRule,
    work: &mut Workspace<'_, '_>,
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
            let rewritten = Matcher::new(work, rule, &mrs).outcomes(routes, limit - made)?;
            if rewritten.is_empty() || rule.optional {
                kept.push(mrs);
            }
            for outcome in rewritten {
                if size(&outcome) > largest {
                    return Err(runaway(rule, "keeps applying"));
                }
                work.budget.step(STAGE, || (kept.len() + following.len()) * size(&outcome) * ITEM_BYTES)?;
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

fn runaway(rule: &TransferRule, what: &str) -> Status {
    Status::runaway(format!("runaway: the transfer rule `{}` {what}", rule.name))
}
