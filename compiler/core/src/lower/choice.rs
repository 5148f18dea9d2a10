//! Chooses the paths to read, greedily, by how many failing unifications each would have spared.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use infimum_machine::code::bits;
use rustc_hash::FxHashMap;

use super::SlotPath;
use super::screen::{PathId, Screen};
use crate::bitset;

/// A path is read for every structure and costs about a hundredth of a failing unification. The sample is
/// only a rough picture of real input, and a path too few costs more than one too many.
const LEAST_GAIN: f64 = 0.0002;

/// One structure against all patterns.
pub struct Trial {
    /// The patterns that it would be tried on without any path.
    pub open: Vec<u64>,
    pub losses: Vec<(PathId, u32)>,
}

/// Two types that clash in two sisters, and where.
pub struct Clash {
    pub paths: [PathId; 2],
    pub types: [infimum_machine::TypeId; 2],
}

/// The clashes in a sample.
#[derive(Default)]
pub struct Choice {
    pub trials: Vec<Trial>,
    /// By marker, how many unifications it costs to keep that marker wrongly.
    pub weights: Vec<f64>,
    /// For each pair of sisters that do not unify, their clashes.
    pub clashes: Vec<Vec<Clash>>,
    /// How many failures for each structure one such pair stands for.
    pub clash_weight: f64,
}

impl Choice {
    /// At most `limit` paths, sorted.
    pub fn paths(&self, screen: &Screen<'_>, limit: usize) -> Vec<SlotPath> {
        let mut chosen = vec![false; screen.path_count()];
        self.cover_clashes(&mut chosen, limit * 2 / 3);
        self.cover_trials(screen, &mut chosen, limit);
        let mut paths: Vec<SlotPath> =
            (0..).zip(chosen).filter(|(_, chosen)| *chosen).map(|(path, _)| screen.slots(path)).collect();
        paths.sort();
        paths
    }

    fn cover_clashes(&self, chosen: &mut [bool], limit: usize) {
        let mut left: Vec<&Vec<Clash>> = self.clashes.iter().collect();
        while chosen.iter().filter(|&&chosen| chosen).count() + 2 <= limit {
            let mut counts = FxHashMap::<[PathId; 2], usize>::default();
            for &Clash { paths: [a, b], .. } in left.iter().copied().flatten() {
                // What is still missing: two paths, or one twice.
                let missing = if chosen[a as usize] {
                    [b, b]
                } else if chosen[b as usize] {
                    [a, a]
                } else {
                    [a.min(b), a.max(b)]
                };
                *counts.entry(missing).or_default() += 1;
            }
            let gains = counts
                .into_iter()
                .map(|([a, b], count)| (count * if a == b { 2 } else { 1 }, Reverse([a, b])));
            let Some((_, Reverse(best))) =
                gains.max().filter(|&(gain, _)| gain as f64 / 2.0 * self.clash_weight >= LEAST_GAIN)
            else {
                break;
            };
            best.iter().for_each(|&path| chosen[path as usize] = true);
            left.retain(|pairs| {
                !pairs.iter().any(|clash| clash.paths.iter().all(|&path| chosen[path as usize]))
            });
        }
    }

    fn cover_trials(&self, screen: &Screen<'_>, chosen: &mut [bool], limit: usize) {
        let mut open: Vec<Vec<u64>> = self.trials.iter().map(|trial| trial.open.clone()).collect();
        let mut by_path: Vec<Vec<(usize, u32)>> = vec![Vec::new(); chosen.len()];
        for (number, trial) in self.trials.iter().enumerate() {
            trial.losses.iter().for_each(|&(path, loss)| by_path[path as usize].push((number, loss)));
        }
        let take = |open: &mut [Vec<u64>], path: usize| {
            by_path[path]
                .iter()
                .for_each(|&(trial, loss)| bitset::subtract(&mut open[trial], screen.lost(loss)))
        };
        (0..chosen.len()).filter(|&path| chosen[path]).for_each(|path| take(&mut open, path));
        let gain = |open: &[Vec<u64>], path: usize| {
            let mut sum = 0.0;
            for &(trial, loss) in &by_path[path] {
                for (word, (open, lost)) in open[trial].iter().zip(screen.lost(loss)).enumerate() {
                    sum += bits(open & lost).map(|bit| self.weights[word * 64 + bit]).sum::<f64>();
                }
            }
            // Floats that are not negative sort as their bits do.
            (sum.abs() / self.trials.len().max(1) as f64).to_bits()
        };
        // A gain can only fall, so it is worked out again only for the path that looks best.
        let mut queue: BinaryHeap<_> =
            (0..chosen.len()).map(|path| (gain(&open, path), Reverse(path))).collect();
        let mut count = chosen.iter().filter(|&&chosen| chosen).count();
        while let Some((old, Reverse(path))) =
            queue.pop().filter(|&(gain, _)| count < limit && f64::from_bits(gain) >= LEAST_GAIN)
        {
            match gain(&open, path) {
                new if new < old => queue.push((new, Reverse(path))),
                _ => {
                    (chosen[path], count) = (true, count + 1);
                    take(&mut open, path);
                }
            }
        }
    }
}
