//! The distinct categories of one chart, and what rules have made of them.
//!
//! A category says nothing of its span, so a phrase often has the same one with and without its last modifier. A rule
//! is then applied to it only once, its paths are read once, and it is compared with another once.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use infimum_machine::code::Probe;
use infimum_machine::{Pool, Structure, StructureId};

use super::NONE;

/// The index starts each chart with room for this many, so that a small chart's stays in the processor's cache.
const FIRST_ROOM: usize = 1500;

#[derive(Default)]
pub(crate) struct Categories {
    pool: Pool,
    /// Each with its fingerprint.
    index: HashTable<(u32, StructureId)>,
}

impl Categories {
    #[inline]
    pub fn get(&self, id: StructureId) -> Structure<'_> {
        self.pool.get(id)
    }

    /// The id that all categories with these cells have.
    #[inline]
    pub fn add(&mut self, category: Structure<'_>) -> StructureId {
        let (fingerprint, pool) = (category.fingerprint() as u32, &mut self.pool);
        let is_same = |&(other, id): &(u32, StructureId)| other == fingerprint && pool.get(id) == category;
        match self.index.entry(hash(fingerprint), is_same, |known| hash(known.0)) {
            Entry::Occupied(known) => known.get().1,
            Entry::Vacant(place) => place.insert((fingerprint, pool.add(category))).get().1,
        }
    }

    pub(super) fn clear(&mut self) {
        self.pool.clear();
        self.index.clear();
        self.index.shrink_to(FIRST_ROOM, |known| hash(known.0));
    }

    pub(super) fn bytes(&self) -> usize {
        self.pool.bytes() + 2 * self.index.len() * size_of::<(u32, StructureId)>()
    }
}

#[inline]
fn hash(fingerprint: u32) -> u64 {
    u64::from(fingerprint) << 32 | u64::from(fingerprint)
}

/// What the read program has found in each category, with all markers taken for possible.
#[derive(Default)]
pub(super) struct Probes {
    /// By category, its number among those that have been read, or [`NONE`].
    numbers: Vec<u32>,
    count: u32,
    codes: Vec<u16>,
    markers: Vec<u64>,
}

impl Probes {
    /// Fills in the probe, which has the right size unless nothing is known, and says whether that could be done.
    #[inline]
    pub fn recall(&self, category: StructureId, probe: &mut Probe) -> bool {
        let Some(&number) = self.numbers.get(category.index()).filter(|&&number| number != NONE) else {
            return false;
        };
        let (paths, words) = (probe.codes.len(), probe.markers.len());
        probe.codes.copy_from_slice(&self.codes[number as usize * paths..][..paths]);
        probe.markers.copy_from_slice(&self.markers[number as usize * words..][..words]);
        true
    }

    #[inline]
    pub fn keep(&mut self, category: StructureId, probe: &Probe) {
        if self.numbers.len() <= category.index() {
            self.numbers.resize(category.index() + SPREAD, NONE);
        }
        self.numbers[category.index()] = self.count;
        self.count += 1;
        self.codes.extend_from_slice(&probe.codes);
        self.markers.extend_from_slice(&probe.markers);
    }

    pub fn clear(&mut self) {
        self.numbers.clear();
        self.count = 0;
        self.codes.clear();
        self.markers.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.numbers[..]) + size_of_val(&self.codes[..]) + size_of_val(&self.markers[..])
    }
}

/// For each category, the latest tests of whether another subsumes it.
#[derive(Default)]
pub(super) struct Verdicts(Vec<[Verdict; VERDICTS]>);

const VERDICTS: usize = 4;

/// Twice the number of the other category, plus one if that does subsume it.
type Verdict = u32;

impl Verdicts {
    /// Whether `general` subsumes `specific`, by `test` unless that is known.
    #[inline]
    pub fn subsumes(
        &mut self,
        general: StructureId,
        specific: StructureId,
        test: impl FnOnce() -> bool,
    ) -> bool {
        if self.0.len() <= specific.index() {
            self.0.resize(specific.index() + SPREAD, [NONE; VERDICTS]);
        }
        let latest = &mut self.0[specific.index()];
        if let Some(known) = latest.iter().find(|&&verdict| verdict / 2 == general.0) {
            return known % 2 == 1;
        }
        let holds = test();
        latest.rotate_right(1);
        latest[0] = 2 * general.0 + u32::from(holds);
        holds
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

/// A place in [`Syntax::rules`](super::Syntax::rules), and the categories of the first and the last of at most two daughters.
pub(super) type Application = (u32, [StructureId; 2]);

/// The chains of one category are among so many neighbours.
const SPREAD: usize = 2048;
/// A search gives up after so many entries, the latest, since a huge chart would otherwise take quadratic time.
const MAX_STEPS: usize = 16;

/// The mother's category for each application so far; `None` where the rule fails.
///
/// The last daughter is nearly always new, so chains are placed by its number. The chains and entries in use then
/// stay in the processor's cache, which those of an ordinary hash table do not.
#[derive(Default)]
pub(super) struct Memo {
    /// The first entry of each chain, or [`NONE`].
    chains: Vec<u32>,
    /// Each with the next of its chain.
    entries: Vec<(Application, Option<StructureId>, u32)>,
}

impl Memo {
    #[inline]
    fn chain((rule, [first, last]): Application) -> usize {
        let mixed = (rule << 20 ^ first.0).wrapping_mul(0x9e37_79b9);
        4 * last.index() + (mixed >> (u32::BITS - SPREAD.ilog2())) as usize
    }

    #[inline]
    pub fn get(&self, application: Application) -> Option<Option<StructureId>> {
        let first = self.entries.get(*self.chains.get(Self::chain(application))? as usize);
        let chain = std::iter::successors(first, |entry| self.entries.get(entry.2 as usize));
        chain.take(MAX_STEPS).find(|entry| entry.0 == application).map(|entry| entry.1)
    }

    #[inline]
    pub fn insert(&mut self, application: Application, mother: Option<StructureId>) {
        let chain = Self::chain(application);
        if self.chains.len() <= chain {
            self.chains.resize(chain + SPREAD, NONE);
        }
        let next = std::mem::replace(&mut self.chains[chain], self.entries.len() as u32);
        self.entries.push((application, mother, next));
    }

    pub fn clear(&mut self) {
        self.chains.clear();
        self.entries.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.chains[..]) + size_of_val(&self.entries[..])
    }
}
