//! What is different about the readings of an item, in lines for people.

use std::collections::HashMap;
use std::hash::Hash;

use super::{Analysis, Outcome};
use crate::mrs::dmrs::Dmrs;
use crate::mrs::simple;

/// Of each kind of difference, an item shows this many.
const SHOWN_READINGS: usize = 3;

/// The readings that are lost, that are gained, and whose meaning has changed. A reading is not called lost
/// or gained if the other run may have it among those that it has not kept.
pub fn of_readings(old: &Outcome, new: &Outcome) -> Vec<String> {
    if old.results == new.results {
        return Vec::new();
    }
    let has_derivations = old.results.iter().all(|result| !result.derivation.is_empty());
    let has_meanings = old.results.iter().all(|result| !result.mrs.is_empty());
    let key = |result: &Analysis| {
        let meaning =
            || simple::read(&result.mrs).map(|mrs| mrs.fingerprint()).map_err(|_| result.mrs.clone());
        (has_derivations.then(|| result.derivation.clone()), has_meanings.then(meaning))
    };
    let (mut lost, mut gained) =
        (without(&old.results, &new.results, key), without(&new.results, &old.results, key));
    let mut reread = Vec::new();
    lost.retain(|old| {
        let same = gained.iter().position(|new| old.derivation == new.derivation);
        same.map(|at| reread.push((*old, gained.remove(at)))).is_none()
    });
    let mut lines = Vec::new();
    for (sign, results, other) in [("-", lost, new), ("+", gained, old)] {
        if other.results.len() >= other.readings {
            let line = |result: &&Analysis| {
                vec![format!("{sign} {}", if has_derivations { &result.derivation } else { &result.mrs })]
            };
            lines.extend(first_few(&results, line));
        }
    }
    lines.extend(first_few(&reread, |(old, new)| of_meanings(old, new)));
    lines
}

fn first_few<T>(all: &[T], describe: impl Fn(&T) -> Vec<String>) -> Vec<String> {
    let more = (all.len() > SHOWN_READINGS).then(|| format!("  and {} more", all.len() - SHOWN_READINGS));
    all.iter().take(SHOWN_READINGS).flat_map(describe).chain(more).collect()
}

/// The difference as nodes and links of the DMRS, or else as the whole MRSs.
fn of_meanings(old: &Analysis, new: &Analysis) -> Vec<String> {
    let (before, after) = match facts(&old.mrs).zip(facts(&new.mrs)) {
        Some((before, after)) if before != after => (before, after),
        _ => (vec![old.mrs.clone()], vec![new.mrs.clone()]),
    };
    let lost = without(&before, &after, String::clone).into_iter().map(|fact| format!("    - {fact}"));
    let gained = without(&after, &before, String::clone).into_iter().map(|fact| format!("    + {fact}"));
    std::iter::once(format!("~ the MRS of {}", new.derivation)).chain(lost).chain(gained).collect()
}

/// What an MRS says, without names for its variables, sorted.
fn facts(mrs: &str) -> Option<Vec<String>> {
    let dmrs = Dmrs::from(&simple::read(mrs).ok()?);
    let name = |at: usize| match &dmrs.nodes[at].constant {
        Some(constant) => format!("{}({constant})", dmrs.nodes[at].predicate),
        None => dmrs.nodes[at].predicate.clone(),
    };
    let mut facts = Vec::new();
    for (at, node) in dmrs.nodes.iter().enumerate() {
        facts.push(node.sort.iter().fold(name(at), |name, sort| format!("{name} {sort}")));
        facts.extend(
            node.properties.iter().map(|(property, value)| format!("{} {property}={value}", name(at))),
        );
    }
    facts.extend(
        dmrs.links
            .iter()
            .map(|link| format!("{} {}/{} {}", name(link.from), link.role, link.scope.name(), name(link.to))),
    );
    facts.extend(dmrs.top.map(|at| format!("TOP {}", name(at))));
    facts.extend(dmrs.index.map(|at| format!("INDEX {}", name(at))));
    facts.sort_unstable();
    Some(facts)
}

/// What is left of `all` when each of `others` has taken away one with its key.
fn without<'a, T, K: Eq + Hash>(all: &'a [T], others: &[T], key: impl Fn(&T) -> K) -> Vec<&'a T> {
    let mut counts: HashMap<K, usize> = HashMap::new();
    others.iter().for_each(|other| *counts.entry(key(other)).or_default() += 1);
    let is_left =
        |one: &&T| counts.get_mut(&key(one)).filter(|count| **count > 0).map(|count| *count -= 1).is_none();
    all.iter().filter(is_left).collect()
}
