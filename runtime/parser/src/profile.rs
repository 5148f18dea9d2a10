//! Where the work goes, for grammar writers: time by stage, work by rule, and the paths that fail.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use infimum_grammar::{Grammar, RuleId};
use infimum_machine::{Address, Failure, FeatureId, Unifier};

use crate::parser::Work;

/// Finding the path of a failure takes far longer than the failure. It is done for the first ones, and then for one in
/// so many, a prime so that it falls in with no rhythm of the rules.
const PLACED_FAILURES: u64 = 10_000;
const FAILURES_IN_A_SAMPLE: u64 = 211;
const STAGES: usize = Stage::Ranking as usize + 1;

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
    /// Unpacking, roots and semantics, without [`Stage::Ranking`].
    Readings,
    /// Running the guide, between words and chart, if the search is pruned.
    Guide,
    /// Scoring the forest with the model, so that the best tree is unpacked first.
    Ranking,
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
    /// By stage and path in a daughter, how many unifications have failed there. Beyond the first ten thousand of a
    /// stage, this is estimated from a sample.
    pub failures: BTreeMap<(Stage, String), u64>,
}

/// How a rule application ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Failed,
    Packed,
    Edge,
}

/// A profile that is being taken.
pub(crate) struct Recorder {
    profile: Profile,
    /// By rule and stage.
    rules: Vec<[Option<(Stage, RuleWork)>; STAGES]>,
    /// By stage.
    failures: [u64; STAGES],
    /// The time since the present stage began that is not its own.
    interludes: Duration,
}

impl Recorder {
    pub fn new(grammar: &Grammar) -> Self {
        let rules = vec![[None; STAGES]; grammar.rules.len()];
        Self { profile: Profile::default(), rules, failures: [0; STAGES], interludes: Duration::ZERO }
    }

    pub fn finish(mut self, grammar: &Grammar) -> Profile {
        for (rule, stages) in grammar.rules.iter().zip(self.rules) {
            let worked = stages.into_iter().flatten();
            self.profile.rules.extend(worked.map(|(stage, work)| ((stage, rule.name.clone()), work)));
        }
        self.profile
    }
}

/// A failure whose path is wanted.
pub(crate) struct Sample {
    stage: Stage,
    /// The number of failures that it stands for.
    weight: u64,
    start: Instant,
}

impl Work<'_> {
    /// The time, if a profile is being taken.
    #[inline]
    pub fn clock(&self) -> Option<Instant> {
        self.profile.as_ref().map(|_| Instant::now())
    }

    /// Counts the time since `clock` for a stage, and starts it again.
    pub fn note_stage(&mut self, stage: Stage, clock: &mut Option<Instant>) {
        if let (Some(recorder), Some(start)) = (&mut self.profile, clock) {
            let time = std::mem::replace(start, Instant::now()).elapsed();
            let own = time.saturating_sub(std::mem::take(&mut recorder.interludes));
            *recorder.profile.stages.entry(stage).or_default() += own;
        }
    }

    /// Takes the time since `clock` from the present stage, and gives it to another or to none.
    #[inline]
    pub fn note_interlude(&mut self, stage: Option<Stage>, clock: Option<Instant>) {
        if let (Some(recorder), Some(start)) = (&mut self.profile, clock) {
            let time = start.elapsed();
            recorder.interludes += time;
            if let Some(stage) = stage {
                *recorder.profile.stages.entry(stage).or_default() += time;
            }
        }
    }

    /// Counts a rule application that began at `clock`.
    #[inline]
    pub fn note_rule(&mut self, stage: Stage, rule: RuleId, clock: Option<Instant>, outcome: Outcome) {
        if let (Some(start), Some(recorder)) = (clock, &mut self.profile) {
            let (_, work) =
                recorder.rules[rule.index()][stage as usize].get_or_insert((stage, RuleWork::default()));
            work.attempts += 1;
            work.successes += u64::from(outcome != Outcome::Failed);
            work.edges += u64::from(outcome == Outcome::Edge);
            work.time += start.elapsed();
        }
    }

    /// Counts a failure, and says whether a profile wants its path. The time until it is placed counts for no stage.
    #[inline]
    pub fn sample_failure(&mut self, stage: Stage) -> Option<Sample> {
        let failures = &mut self.profile.as_mut()?.failures[stage as usize];
        *failures += 1;
        let weight = if *failures <= PLACED_FAILURES { 1 } else { FAILURES_IN_A_SAMPLE };
        failures.is_multiple_of(weight).then(|| Sample { stage, weight, start: Instant::now() })
    }

    /// Counts the path of a failure. The heap is as that left it, with the daughters at `daughters`.
    #[cold]
    pub fn place_failure(&mut self, sample: Sample, daughters: &[Address]) {
        let stage = sample.stage;
        let record = (stage == Stage::Chart).then_some(self.grammar.syntax.record.as_slice());
        let place = failing_place(&mut self.heap.resume(self.grammar.signature()), daughters, record);
        if let Some(recorder) = &mut self.profile {
            *recorder.profile.failures.entry((stage, place)).or_default() += sample.weight;
        }
        self.note_interlude(None, Some(sample.start));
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
