//! Pruned parsing: a [`Guide`] says which edges are worth building.
//!
//! The guide reads the lexical edges of an input ([`Offer`]) and gives penalties to tags, spans and rules. A beam
//! keeps the chart from all that is penalised by more than a margin. If the forest has no reading, the chart is built
//! again with the next of the mode's widths. Unpacking and ranking are the same as ever, so a pruned reading is a true
//! reading with its true score.

mod beam;
mod binding;
mod offer;

pub(crate) use beam::{Beam, Penalty};
pub use binding::{BoundGuide, describe};
pub use infimum_guide::Guide;
pub use offer::{Offer, PlacedForm, tag};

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

const fn width(margin: f32, applications: usize) -> Width {
    Width { margin, applications }
}

/// The last width of each mode cuts only what a cell has no room for, so a short input without a reading is known to
/// have none.
const FAST: &[Width] = &[
    width(10.0, 30),
    width(16.0, 40),
    width(25.0, 60),
    width(40.0, 80),
    width(64.0, 120),
    width(f32::INFINITY, 200),
];
const CAREFUL: &[Width] = &[width(36.0, 200), width(54.0, 300), width(80.0, 400), width(f32::INFINITY, 1000)];

/// The steps that the search for a first reading may take: for any input, and for each of its positions.
const FAST_EFFORT: [u64; 2] = [300_000, 4_000];
const CAREFUL_EFFORT: [u64; 2] = [1_000_000, 10_000];

impl Prune {
    /// The name on the command line and in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Careful => "careful",
            Self::Fast => "fast",
        }
    }

    /// The widths to try, in order.
    pub(crate) fn widths(self) -> &'static [Width] {
        match self {
            Self::Careful => CAREFUL,
            Self::Fast => FAST,
        }
    }

    /// The steps that the search for a first reading may take.
    pub(crate) fn effort(self, positions: u32) -> u64 {
        let [for_any, for_each] = match self {
            Self::Careful => CAREFUL_EFFORT,
            Self::Fast => FAST_EFFORT,
        };
        for_any + for_each * u64::from(positions)
    }
}

impl std::str::FromStr for Prune {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = [Self::Careful, Self::Fast].into_iter().find(|mode| mode.name() == name);
        known.ok_or_else(|| format!("`{name}` is no way to prune; there are `careful` and `fast`"))
    }
}
