//! Robust parsing: what is done with an input that has no reading.
//!
//! The chart is built again with fuzzy unification, for a bound on the cost that rises until there are enough
//! readings. Words may also stand for other inflections of their stems. If nothing spans the input within the
//! limit, the strict chart gives a cover of fragments. None of this runs for an input that has a reading.

mod blame;
mod chart;
mod fragments;
mod inflections;
mod readings;
mod recover;
mod relaxation;
mod violation;

pub(crate) use inflections::other_inflections;
pub(crate) use relaxation::{Relaxation, Respelling};
pub use violation::{Origin, Phrase, Violation};

use std::sync::Arc;

/// A cost in thousandths, so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(pub(crate) u32);

impl Cost {
    /// The largest cost.
    pub const MAX: f64 = 1000.0;

    /// The nearest cost, if the number lies between 0 and [`Cost::MAX`].
    pub fn new(number: f64) -> Option<Self> {
        (0.0..=Self::MAX).contains(&number).then(|| Self((number * 1000.0).round() as u32))
    }

    /// The cost of this many thousandths, which is how a value register holds it.
    pub fn from_thousandths(thousandths: u32) -> Self {
        Self(thousandths)
    }

    /// The cost as a number.
    pub fn number(self) -> f64 {
        f64::from(self.0) / 1000.0
    }
}

/// What a clash at or under some features costs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Price {
    /// The names of the features, which may start anywhere in a structure.
    pub path: Vec<String>,
    /// The cost. Without one, or with 0, the clash is forbidden.
    pub cost: Option<Cost>,
    /// What to call such a clash, such as `agreement`.
    pub kind: String,
}

/// What may be violated, and at what cost. All else is forbidden.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// Of those that fit a clash, the one that ends nearest to it counts; then the longest, then the last.
    pub prices: Vec<Price>,
    /// The cost of reading a word as another inflection of its stem.
    pub inflection: Option<Cost>,
    /// Sets of forms that count as inflections of each other although each has entries of its own.
    pub paradigms: Vec<Vec<String>>,
}

/// The prices of [`Costs`] whose features a grammar has.
pub struct Tariff {
    /// In order of precedence.
    prices: Vec<(infimum_grammar::FeaturePath, Price)>,
}

impl Tariff {
    /// Finds the features.
    pub fn new(costs: &Costs, hierarchy: &infimum_machine::Hierarchy) -> Self {
        let resolve = |price: &Price| {
            let path: Vec<_> =
                price.path.iter().map(|name| hierarchy.find_feature(name)).collect::<Option<_>>()?;
            let cost = price.cost.filter(|cost| cost.0 > 0);
            (!path.is_empty()).then(|| (path, Price { cost, ..price.clone() }))
        };
        let mut prices: Vec<_> = costs.prices.iter().rev().filter_map(resolve).collect();
        prices.sort_by_key(|(path, _)| std::cmp::Reverse(path.len()));
        Self { prices }
    }

    /// The price that counts for a clash at this path.
    pub fn price(&self, path: &[infimum_machine::FeatureId]) -> Option<&Price> {
        let ending_at = |end| self.prices.iter().find(|(own, _)| path[..end].ends_with(own));
        (1..=path.len()).rev().find_map(ending_at).map(|(_, price)| price)
    }

    /// The cost of a clash at this path, in thousandths, unless it is forbidden.
    pub fn cost(&self, path: &[infimum_machine::FeatureId]) -> Option<u32> {
        Some(self.price(path)?.cost?.0)
    }
}

/// How to parse an input that has no reading.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Robust {
    /// What may be violated.
    pub costs: Arc<Costs>,
    /// The most that a reading may cost.
    pub max_cost: Cost,
    /// The most rule applications to try, in the search for readings with a cost.
    pub max_effort: usize,
}

impl Robust {
    /// The default of [`Robust::max_cost`].
    pub const MAX_COST: Cost = Cost(3000);
    /// The default of [`Robust::max_effort`].
    pub const MAX_EFFORT: usize = 500_000;
    /// The number of readings with a cost that are returned if all are asked for.
    pub const RESULTS: usize = 5;

    /// These costs, with the default limits.
    pub fn new(costs: Costs) -> Self {
        Self { costs: Arc::new(costs), max_cost: Self::MAX_COST, max_effort: Self::MAX_EFFORT }
    }
}
