//! What the parser says about one input.

use infimum_grammar::Status;
use infimum_machine::OwnedStructure;
use infimum_mrs::Mrs;

use crate::robust::Violation;
use crate::{Derivation, Lattices, Prune};

/// The outcome for one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// How it went.
    pub status: Status,
    /// The number of readings found: all of them if they were to be counted and no limit was hit.
    pub readings: usize,
    /// The best readings, best first.
    pub results: Vec<Reading>,
    /// Whether there is no strict reading, and the results are those of robust parsing.
    pub is_relaxed: bool,
    /// How the search was pruned, if it was. The readings are then only some of all.
    pub pruned: Option<Prune>,
    /// The unknown words for which [entries were guessed](crate::Options::guess_words), in the order of the input.
    pub guessed: Vec<String>,
    /// How much work it was.
    pub statistics: Statistics,
    /// The tokens, if [`Options::lattices`](crate::Options::lattices) asked for them.
    pub lattices: Lattices,
}

impl From<Status> for Answer {
    fn from(status: Status) -> Self {
        let (results, statistics, lattices) = Default::default();
        Self {
            status,
            readings: 0,
            results,
            is_relaxed: false,
            pruned: None,
            guessed: Vec::new(),
            statistics,
            lattices,
        }
    }
}

/// One analysis of the whole input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The rules and entries that it is built from. Its score is the reading's.
    pub derivation: Derivation,
    /// The meaning.
    pub mrs: Mrs,
    /// The first root that it satisfies.
    pub root: String,
    /// Its share of the weight of all readings, if [`Options::probabilities`](crate::Options::probabilities)
    /// asked for it. Unless all were unpacked, trees in the forest that are no readings take a share too.
    pub probability: Option<f64>,
    /// What its violations cost; 0 unless [`Options::robust`](crate::Options::robust) has found it.
    pub cost: f64,
    /// The faults that it overlooks, from the bottom of the tree up.
    pub violations: Vec<Violation>,
    /// The sign of a strict reading, if it was asked for.
    #[doc(hidden)]
    pub structure: Option<OwnedStructure>,
}

impl Reading {
    /// The root, and the name of the top node, of a cover of fragments.
    pub const FRAGMENTS: &str = "fragments";

    pub(crate) fn new(derivation: Derivation, mrs: Mrs, root: &str) -> Self {
        Self {
            derivation,
            mrs,
            root: root.to_owned(),
            probability: None,
            cost: 0.0,
            violations: Vec::new(),
            structure: None,
        }
    }

    /// About how much memory it takes, together with the text that it will be printed as.
    pub(crate) fn bytes(&self) -> usize {
        let structure = self.structure.as_ref().map_or(0, |structure| structure.get().bytes());
        structure
            + self.derivation.bytes()
            + 600 * self.mrs.predications.len()
            + 400 * self.mrs.variables.len()
    }
}

/// Counts of the work for one input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Tokens, after token mapping.
    pub tokens: usize,
    /// Lexical edges that went into the chart.
    pub lexical_edges: usize,
    /// Edges in the packed chart.
    pub edges: usize,
    /// Applications of phrasal rules that passed the filters.
    pub attempts: usize,
    /// Those of them that failed.
    pub failures: usize,
    /// Rule applications while unpacking.
    pub unpacked: usize,
    /// The size of the chart, if it was finished.
    pub chart_bytes: Option<usize>,
}
