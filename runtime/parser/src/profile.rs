//! Where the work goes, for grammar writers: time by stage, work by rule, and the paths that fail.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use infimum_machine::{Address, Failure, FeatureId, Unifier};

use crate::RuleId;
use crate::parser::Work;

/// The stages of parsing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Tokenising, tagging and token mapping.
    Tokens,
    /// Morphology, lookup, lexical rules and lexical filters.
    Words,
    /// Building the packed chart.
    Chart,
    /// Unpacking, roots and semantics.
    Readings,
}

/// The work for one rule in one stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleWork {
    /// The applications that got past the filters.
    pub attempts: u64,
    /// Those that unified.
    pub successes: u64,
    /// The successes that made a new edge and were not packed into another.
    pub edges: u64,
    /// The time for all attempts, packing included.
    pub time: Duration,
}

/// Counts over all inputs since profiling was turned on.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// The time in each stage.
    pub stages: BTreeMap<Stage, Duration>,
    /// By stage and rule name.
    pub rules: BTreeMap<(Stage, String), RuleWork>,
    /// By stage and path in a daughter, how many unifications have failed there.
    pub failures: BTreeMap<(Stage, String), u64>,
}

/// How a rule application ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Failed,
    Packed,
    Edge,
}

impl Work<'_> {
    /// The time, if a profile is being taken.
    #[inline]
    pub fn clock(&self) -> Option<Instant> {
        self.profile.as_ref().map(|_| Instant::now())
    }

    /// Counts the time since `clock` for a stage, and starts it again.
    pub fn note_stage(&mut self, stage: Stage, clock: &mut Option<Instant>) {
        if let (Some(profile), Some(start)) = (&mut self.profile, clock) {
            *profile.stages.entry(stage).or_default() += std::mem::replace(start, Instant::now()).elapsed();
        }
    }

    /// Counts a rule application that began at `clock`. After a failure, the heap is as that left it, with
    /// the daughters at `daughters`.
    #[inline]
    pub fn note_rule(
        &mut self,
        stage: Stage,
        rule: RuleId,
        clock: Option<Instant>,
        outcome: Outcome,
        daughters: &[Address],
    ) {
        if let Some(start) = clock {
            self.count_rule(stage, rule, start.elapsed(), outcome, daughters);
        }
    }

    #[cold]
    fn count_rule(
        &mut self,
        stage: Stage,
        rule: RuleId,
        time: Duration,
        outcome: Outcome,
        daughters: &[Address],
    ) {
        let (grammar, Some(profile)) = (self.grammar, &mut self.profile) else { return };
        let work = profile.rules.entry((stage, grammar.rule(rule).name.clone())).or_default();
        work.attempts += 1;
        work.successes += u64::from(outcome != Outcome::Failed);
        work.edges += u64::from(outcome == Outcome::Edge);
        work.time += time;
        if outcome == Outcome::Failed {
            let record = (stage == Stage::Chart).then_some(grammar.syntax.record.as_slice());
            let place = failing_place(&mut self.heap.resume(grammar.signature()), daughters, record);

            *profile.failures.entry((stage, place)).or_default() += 1;
        }
    }
}

/// The shortest path to the last failure. With a `record`, the daughters are categories.
fn failing_place(unifier: &mut Unifier<'_>, daughters: &[Address], record: Option<&[FeatureId]>) -> String {
    let goal = match unifier.failure() {
        Failure::Clash { at, .. } => at,
        Failure::Cycle(_) => return "(a cycle)".into(),
        _ => return "(elsewhere)".into(),
    };
    let mut tops: Vec<(Option<FeatureId>, Address)> = Vec::new();
    for &daughter in daughters {
        match record {
            Some(record) => {
                let values = record.iter().enumerate().filter_map(|(slot, &feature)| {
                    Some((Some(feature), unifier.slot(daughter, slot).ok()??))
                });
                tops.extend(values);
            }
            None => tops.push((None, daughter)),
        }
    }
    let paths = tops.into_iter().filter_map(|(first, top)| {
        Some(first.into_iter().chain(unifier.path_to(top, goal)?).collect::<Vec<_>>())
    });
    let hierarchy = unifier.signature.hierarchy;
    match paths.min_by_key(Vec::len) {
        None => "(elsewhere)".into(),
        Some(path) if path.is_empty() => "(the top type)".into(),
        Some(path) => {
            path.iter().map(|&feature| hierarchy.feature_name(feature)).collect::<Vec<_>>().join(".")
        }
    }
}
