//! Pruned parsing: a [`Guide`](infimum_guide::Guide) says which edges are worth building.
//!
//! The guide reads the lexical edges of an input ([`Offer`]) and gives penalties to tags, spans and rules. A beam
//! keeps the chart from all that is penalised by more than a margin. If the forest has no reading, the chart is built
//! again with a wider beam, and at last with none, for a bounded number of steps. Unpacking and ranking are the same
//! as ever, so a pruned reading is a true reading with its true score.

mod beam;
mod offer;

pub(crate) use beam::{Beam, Penalty};
pub use offer::{Offer, PlacedForm, tag};

use infimum_grammar::limits::Effort;

/// How hard to prune.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prune {
    /// Nearly always finds the reading that exhaustive parsing ranks first.
    Careful,
    /// As accurate against a treebank, but more often with another reading.
    Fast,
}

/// How much one attempt lets into the chart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Width {
    /// The highest penalty that one step of building a tree may have.
    pub margin: f32,
    /// The most rule applications in one batch of a cell.
    pub applications: usize,
}

impl Width {
    /// For a cover of fragments, which needs no reading.
    pub const NARROWEST: Self = NARROW.widths[0];
}

const fn width(margin: f32, applications: usize) -> Width {
    Width { margin, applications }
}

/// Ever wider beams, and the steps that they may take together in search of a first reading.
pub(crate) struct Ladder {
    pub widths: &'static [Width],
    steps_for_any_input: u64,
    steps_for_each_position: u64,
    bytes: usize,
}

const NARROW: Ladder = Ladder {
    widths: &[
        width(10.0, 30),
        width(16.0, 40),
        width(25.0, 60),
        width(40.0, 80),
        width(64.0, 120),
        width(100.0, 200),
    ],
    steps_for_any_input: 200_000,
    steps_for_each_position: 4_000,
    bytes: FAST_LAST_EFFORT.bytes,
};

const WIDE: Ladder = Ladder {
    widths: &[width(36.0, 200), width(54.0, 300), width(100.0, 400)],
    steps_for_any_input: 1_000_000,
    steps_for_each_position: 10_000,
    bytes: CAREFUL_LAST_EFFORT.bytes,
};

/// The effort for the whole chart, once no beam has a reading.
const FAST_LAST_EFFORT: Effort = Effort { steps: 1_500_000, bytes: 180 << 20 };
const CAREFUL_LAST_EFFORT: Effort = Effort { steps: 4_000_000, bytes: 500 << 20 };

impl Ladder {
    /// The effort for an input with so many positions.
    pub fn effort(&self, positions: u32) -> Effort {
        let steps = self.steps_for_any_input + self.steps_for_each_position * u64::from(positions);
        Effort { steps, bytes: self.bytes }
    }
}

impl Prune {
    /// The name on the command line and in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Careful => "careful",
            Self::Fast => "fast",
        }
    }

    /// The ladder to climb, and the one for when that is too much work.
    pub(crate) fn ladders(self) -> &'static [Ladder] {
        match self {
            Self::Careful => &[WIDE, NARROW],
            Self::Fast => &[NARROW],
        }
    }

    /// The effort for the last attempt, which has no beam.
    pub(crate) fn last_effort(self) -> Effort {
        match self {
            Self::Careful => CAREFUL_LAST_EFFORT,
            Self::Fast => FAST_LAST_EFFORT,
        }
    }
}

impl std::str::FromStr for Prune {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = [Self::Careful, Self::Fast].into_iter().find(|mode| mode.name() == name);
        known.ok_or_else(|| format!("`{name}` is no way to prune; there are `careful` and `fast`"))
    }
}
