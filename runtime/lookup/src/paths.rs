//! Duda's path enumeration.
//!
//! A path's number has its features as its first digits, then its value, and last the item that it is in.
//! The numbers that start with the same features form a [`Segment`] of the ordered set, so only the later
//! digits are stored, and a segment is made when a pattern first names its features. Subtypes are numbered
//! close to their supertypes, and strings after all types: a condition holds in a few intervals.

use std::ops::Range;

use infimum_grammar::Grammar;
use infimum_machine::{FeatureId, Hierarchy, TypeId};

use crate::families::{Families, Item};
use crate::pattern::{ABSENT, Condition};

/// The path numbers that start with one sequence of features.
pub(crate) struct Segment {
    /// By family, the value at the path.
    values: Vec<TypeId>,
    /// A value and an item in each, ascending.
    numbers: Vec<u64>,
    /// The interval of each value that is no string.
    types: Vec<(TypeId, Range<usize>)>,
    strings: Range<usize>,
}

impl Segment {
    pub fn new(grammar: &Grammar, all: &Families, path: &[FeatureId]) -> Self {
        let nodes = all.families.iter().map(|family| all.signs.get(family.sign).root());
        let values = nodes.map(|root| root.at(grammar.signature(), path).map_or(ABSENT, |node| node.ty()));
        let mut segment =
            Self { values: values.collect(), numbers: Vec::new(), types: Vec::new(), strings: 0..0 };
        let number = |(place, &item)| u64::from(segment.value(all, item).0) << 32 | place;
        segment.numbers = (0..).zip(&all.items).map(number).collect();
        // The items are in order already, and a stable sort by value keeps them so.
        segment.numbers.sort_by_key(|number| number >> 32);
        let first_string = TypeId::new(grammar.hierarchy.type_count());
        segment.strings = segment.start_of(first_string)..segment.start_of(ABSENT);
        let mut start = 0;
        while start < segment.strings.start {
            let ty = TypeId((segment.numbers[start] >> 32) as u32);
            let interval = segment.interval(ty);
            start = interval.end;
            segment.types.push((ty, interval));
        }
        segment.types.push((ABSENT, segment.strings.end..segment.numbers.len()));
        segment
    }

    /// An item's value at the path.
    #[inline]
    pub fn value(&self, all: &Families, item: Item) -> TypeId {
        all.fill(item, self.values[item.family as usize])
    }

    /// The intervals in which a condition on this path holds.
    pub fn intervals(&self, hierarchy: &Hierarchy, condition: &Condition) -> Vec<Range<usize>> {
        let types = self.types.iter().filter(|(ty, _)| condition.admits(hierarchy, *ty));
        let mut intervals: Vec<_> = types.map(|(_, interval)| interval.clone()).collect();
        if hierarchy.is_string(condition.ty) {
            intervals.push(self.interval(condition.ty));
        } else if hierarchy.subsumes(condition.ty, hierarchy.string) {
            intervals.push(self.strings.clone());
        }
        intervals
    }

    /// The places of the items in these intervals, ascending.
    pub fn items(&self, intervals: &[Range<usize>]) -> Vec<u32> {
        let numbers = intervals.iter().flat_map(|interval| &self.numbers[interval.clone()]);
        let mut items: Vec<u32> = numbers.map(|&number| number as u32).collect();
        items.sort();
        items
    }

    fn interval(&self, value: TypeId) -> Range<usize> {
        self.start_of(value)..self.start_of(TypeId(value.0 + 1))
    }

    fn start_of(&self, value: TypeId) -> usize {
        self.numbers.partition_point(|&number| number < u64::from(value.0) << 32)
    }
}
