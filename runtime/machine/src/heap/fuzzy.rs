//! Fuzzy unification (Kitano, 1991): a clash has a price, and the work goes on.
//!
//! Two values without a common subtype become one value of their least common supertype, which keeps the
//! features of that type. So a clash is paid for once, however many paths lead to it. Its price comes from the
//! path by which the two values met, and flows back along that path into the root's value register.
//!
//! Where nothing clashes, the result is the ordinary unifier's.

use std::hint::select_unpredictable;

use super::memory::CELL;
use super::{Address, Failed, Failure, Unifier};
use crate::{FeatureId, Hierarchy, TypeId};

/// Two values that had no common subtype.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clash {
    /// The path by which they met.
    pub path: Vec<FeatureId>,
    /// Their types.
    pub types: [TypeId; 2],
    /// What it has cost.
    pub cost: u32,
}

/// Two values that have to be one, and the arc that has led to them.
#[derive(Clone, Copy)]
struct Meeting {
    values: [u32; 2],
    /// The meeting of the nodes that the arc leaves, and its feature.
    arc: Option<(u32, FeatureId)>,
}

/// The value register of a root, which any number of fuzzy unifications add to, and their scratch space.
#[derive(Default)]
pub struct Register {
    cost: u32,
    budget: u32,
    ignores_echoes: bool,
    clashes: Vec<Clash>,
    meetings: Vec<Meeting>,
    path: Vec<FeatureId>,
}

impl Register {
    /// A register to which a clash adds nothing if it has had one of the same types under the same feature.
    /// Grammars often state one fact, such as a verb's agreement, in several places.
    pub fn ignoring_echoes() -> Self {
        Self { ignores_echoes: true, ..Self::default() }
    }

    /// Starts at nothing. A unification fails if it would take the cost above `budget`.
    pub fn reset(&mut self, budget: u32) {
        (self.cost, self.budget) = (0, budget);
        self.clashes.clear();
    }

    /// The sum of the costs so far.
    pub fn cost(&self) -> u32 {
        self.cost
    }

    /// The clashes so far, those near the root first.
    pub fn clashes(&self) -> &[Clash] {
        &self.clashes
    }

    /// Carries the cost of a clash back to the root, unless it is forbidden or too dear.
    fn pay(
        &mut self,
        meeting: usize,
        types: [TypeId; 2],
        above: &[FeatureId],
        price: &dyn Fn(&[FeatureId]) -> Option<u32>,
    ) -> Option<()> {
        let arcs =
            std::iter::successors(self.meetings[meeting].arc, |&(up, _)| self.meetings[up as usize].arc);
        self.path.clear();
        self.path.extend(arcs.map(|(_, feature)| feature).chain(above.iter().rev().copied()));
        self.path.reverse();
        let cost = price(&self.path)?;
        let is_echo = |earlier: &Clash| {
            earlier.path.last() == self.path.last() && types.iter().all(|ty| earlier.types.contains(ty))
        };
        if self.ignores_echoes && self.clashes.iter().any(is_echo) {
            return Some(());
        }
        self.cost = self.cost.checked_add(cost).filter(|&sum| sum <= self.budget)?;
        self.clashes.push(Clash { path: self.path.clone(), types, cost });
        Some(())
    }
}

impl Unifier<'_> {
    /// Unifies two values that stand at the path `above`. `price` gives the cost of a clash at a path, or
    /// `None` if it is forbidden. After a failure the heap holds nothing of use.
    pub fn unify_fuzzily(
        &mut self,
        [left, right]: [Address; 2],
        above: &[FeatureId],
        price: &dyn Fn(&[FeatureId]) -> Option<u32>,
        register: &mut Register,
    ) -> Result<(), Failed> {
        register.meetings.clear();
        register.meetings.push(Meeting { values: [left.0, right.0], arc: None });
        let mut next = 0;
        while next < register.meetings.len() {
            match self.meet(next, &mut register.meetings) {
                Ok(()) => {}
                Err(failure @ Failure::Clash { types, .. }) => {
                    register.pay(next, types, above, price).ok_or_else(|| self.fail(failure))?;
                    self.generalise(next, types, &mut register.meetings)?;
                }
                Err(failure) => return Err(self.fail(failure)),
            }
            next += 1;
        }
        Ok(())
    }

    /// Makes the two values of a meeting one, and has the values in their slots meet. A clash changes nothing.
    #[inline]
    fn meet(&mut self, number: usize, meetings: &mut Vec<Meeting>) -> Result<(), Failure> {
        let (memory, signature, meeting) = (&mut *self.heap.memory, &self.signature, meetings[number]);
        let [left, right] = meeting.values.map(|value| memory.resolve(value));
        if left.0 == right.0 {
            return Ok(());
        }
        let types = [left.1.ty(), right.1.ty()];
        let mut glb = |own, other| {
            memory.glb(signature, left.0, own, other).ok_or(Failure::Clash { at: Address(left.0), types })
        };
        let results = [glb(types[0], types[1])?, glb(types[1], types[0])?];
        let keep_left = left.1.is_node() & !(right.1.is_node() & left.1.lacks(results[0]));
        let (mut stays, goes) = select_unpredictable(keep_left, (left, right), (right, left));
        let result = results[usize::from(!keep_left)];
        let oriented = |stays, goes| select_unpredictable(keep_left, [stays, goes], [goes, stays]);
        if stays.1.lacks(result) {
            let constraint = memory.instance(signature, result.ty())?;
            meetings.push(Meeting { values: oriented(stays.0, constraint), ..meeting });
            stays = (constraint, memory.get(constraint));
        }
        memory.point(goes.0, stays.0, stays.1.retyped(result));
        let row = signature.hierarchy.row(result.ty());
        for slot in 0..goes.1.width().min(stays.1.width()) {
            let [kept, given] = [stays.0, goes.0].map(|node| node + (1 + slot as u32) * CELL);
            let value = memory.get(given);
            // The GLB is looked up first, so that the order of the work does not depend on what the cache holds.
            if value.is_plain()
                && (value.ty() == TypeId::TOP
                    || value == memory.get(kept)
                    || memory.glb(signature, kept, memory.resolve(kept).1.ty(), value.ty()).is_some()
                        && memory.lower_at_once(kept, value.ty()).is_some())
            {
                continue;
            }
            // A plain leaf that has to wait is bound, in case its node goes first.
            memory.set(kept, memory.get(kept).shared());
            let feature = row.get(slot).copied().unwrap_or(Hierarchy::GAP);
            meetings.push(Meeting { values: oriented(kept, given), arc: Some((number as u32, feature)) });
        }
        Ok(())
    }

    /// Replaces the two values of a meeting by one of their common supertype.
    fn generalise(
        &mut self,
        number: usize,
        [left, right]: [TypeId; 2],
        meetings: &mut Vec<Meeting>,
    ) -> Result<(), Failed> {
        let (hierarchy, values) = (self.signature.hierarchy, meetings[number].values.map(Address));
        let ty = hierarchy.common_supertype(left, right);
        let general = self.leaf(ty)?;
        for feature in hierarchy.features_of(ty) {
            let (own, arc) = (self.require(general, feature)?, Some((number as u32, feature)));
            for value in values {
                meetings
                    .extend(self.get(value, feature)?.map(|part| Meeting { values: [own.0, part.0], arc }));
            }
        }
        let (general, cell) = self.resolve(general);
        for value in values {
            let (at, _) = self.resolve(value);
            self.heap.memory.point(at.0, general.0, cell);
        }
        Ok(())
    }
}
