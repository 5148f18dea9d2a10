//! Closes a hierarchy under greatest lower bounds.
//!
//! A type is taken as the set of its descendants, and a type is added for each intersection that none has
//! yet. Three things keep this quick. Only the *core* matters: the types at or above one with several
//! parents. Every intersection is one of *forks*, the core types with several children in the core, so new
//! sets are intersected with forks alone. And each set meets only the forks that it is known to overlap.

use std::borrow::Cow;

use infimum_machine::code::ones;
use rustc_hash::FxHashMap;

use crate::bitset::{self, Matrix};

/// A set of core types, without the empty words at either end.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Set<'a> {
    first: usize,
    words: Cow<'a, [u64]>,
}

impl<'a> Set<'a> {
    fn trimmed(first: usize, words: &'a [u64]) -> Self {
        let start = words.iter().position(|&word| word != 0).unwrap_or(0);
        let end = words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        Self { first: first + start, words: words[start..end].into() }
    }

    fn owned(&self) -> Set<'static> {
        Set { first: self.first, words: self.words.to_vec().into() }
    }

    fn has(&self, member: usize) -> bool {
        member.checked_sub(self.first * 64).is_some_and(|bit| bitset::has(&self.words, bit))
    }

    fn lowest(&self) -> Option<usize> {
        ones(&self.words).next().map(|bit| self.first * 64 + bit)
    }

    /// The intersection with a set that it overlaps.
    fn meet<'b>(&self, other: &Set<'_>, buffer: &'b mut Vec<u64>) -> Set<'b> {
        let first = self.first.max(other.first);
        buffer.clear();
        buffer.extend(
            self.words[first - self.first..]
                .iter()
                .zip(&other.words[first - other.first..])
                .map(|(a, b)| a & b),
        );
        Set::trimmed(first, buffer)
    }
}

/// Adds nodes and links to a graph whose parents come before their children. `false` if it would grow
/// beyond `limit` nodes.
pub fn close(children: &mut Vec<Vec<u32>>, limit: usize) -> bool {
    let core = core(children);
    let mut numbers = vec![None; children.len()];
    core.iter().enumerate().for_each(|(number, &node)| numbers[node as usize] = Some(number));
    let links: Vec<Vec<usize>> = core
        .iter()
        .map(|&node| children[node as usize].iter().filter_map(|&child| numbers[child as usize]).collect())
        .collect();
    let forks: Vec<usize> = (1..core.len()).filter(|&ty| links[ty].len() > 1).collect();
    let mut sets = descendant_sets(&links);
    let (above, overlapping) = related_forks(&links, &forks);
    // The node for each set: first those of the core, then the new ones.
    let mut nodes = core.clone();
    let mut known = FxHashMap::<u64, Vec<usize>>::default();
    let (mut queue, mut buffer, mut linked) = (forks.clone(), Vec::new(), Vec::new());
    while let Some(current) = queue.pop() {
        let maximal =
            if current < core.len() { vec![current] } else { maximal_members(&sets[current], &sets) };
        let (mut partners, mut ancestors) =
            (overlapping.row(maximal[0]).to_vec(), above.row(maximal[0]).to_vec());
        for &member in &maximal[1..] {
            bitset::unite(&mut partners, overlapping.row(member));
            bitset::intersect(&mut ancestors, above.row(member));
        }
        bitset::subtract(&mut partners, &ancestors);
        linked.clear();
        linked.extend(maximal.iter().filter(|&&member| member != current));
        for fork in ones(&partners).map(|number| forks[number]) {
            if sets[current].has(fork) {
                continue;
            }
            let meet = sets[current].meet(&sets[fork], &mut buffer);
            if meet.lowest().is_some_and(|lowest| sets[lowest] == meet) {
                // That type is below a maximal member, or linked already if `current` is declared.
                continue;
            }
            let same_hash =
                known.entry(std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, &meet)).or_default();
            linked.push(same_hash.iter().copied().find(|&other| sets[other] == meet).unwrap_or_else(|| {
                same_hash.push(sets.len());
                queue.push(sets.len());
                sets.push(meet.owned());
                nodes.push(children.len() as u32);
                children.push(Vec::new());
                sets.len() - 1
            }));
        }
        if children.len() > limit {
            return false;
        }
        linked.sort_unstable();
        linked.dedup();
        children[nodes[current] as usize].extend(linked.iter().map(|&set| nodes[set]));
    }
    true
}

fn core(children: &[Vec<u32>]) -> Vec<u32> {
    let mut parents = vec![0_u32; children.len()];
    children.iter().flatten().for_each(|&child| parents[child as usize] += 1);
    let mut inside = vec![false; children.len()];
    for node in (0..children.len()).rev() {
        inside[node] = parents[node] > 1 || children[node].iter().any(|&child| inside[child as usize]);
    }
    (0..children.len() as u32).filter(|&node| inside[node as usize]).collect()
}

fn descendant_sets(links: &[Vec<usize>]) -> Vec<Set<'static>> {
    let mut sets = vec![Set::trimmed(0, &[]); links.len()];
    for (ty, links) in links.iter().enumerate().rev() {
        let first = ty / 64;
        let end =
            links.iter().map(|&child| sets[child].first + sets[child].words.len()).max().unwrap_or(first + 1);
        let mut words = bitset::of(end - first, [ty % 64]);
        links
            .iter()
            .for_each(|&child| bitset::unite(&mut words[sets[child].first - first..], &sets[child].words));
        sets[ty] = Set { first, words: words.into() };
    }
    sets
}

/// For each core type, the forks at or above it, and the forks that share a descendant with it.
fn related_forks(links: &[Vec<usize>], forks: &[usize]) -> (Matrix, Matrix) {
    let mut above = Matrix::new(links.len(), forks.len());
    forks.iter().enumerate().for_each(|(number, &fork)| above.set(fork, number));
    for (ty, links) in links.iter().enumerate() {
        links.iter().for_each(|&child| above.unite(child, ty));
    }
    let mut overlapping = above.clone();
    for (ty, links) in links.iter().enumerate().rev() {
        links.iter().for_each(|&child| overlapping.unite(ty, child));
    }
    (above, overlapping)
}

fn maximal_members(set: &Set<'_>, sets: &[Set<'_>]) -> Vec<usize> {
    let (mut rest, mut members) = (set.owned(), Vec::new());
    while let Some(member) = rest.lowest() {
        members.push(member);
        bitset::subtract(&mut rest.words.to_mut()[sets[member].first - set.first..], &sets[member].words);
    }
    members
}
