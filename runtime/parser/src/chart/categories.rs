//! The distinct categories of one chart, and what rules have made of them.
//!
//! A category says nothing of its span, so a phrase often has the same one with and without its last modifier. A rule
//! is then applied to it only once.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use infimum_machine::{Pool, Structure, StructureId};
use rustc_hash::FxHashMap;

/// By place in [`Syntax::rules`](super::Syntax::rules) and the categories of the first and the last of at most two
/// daughters, the mother's; `None` where the rule fails.
pub(super) type Memo = FxHashMap<(u32, [StructureId; 2]), Option<StructureId>>;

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
    pub(super) fn add(&mut self, category: Structure<'_>) -> StructureId {
        let (fingerprint, pool) = (category.fingerprint() as u32, &mut self.pool);
        let hash = |fingerprint: u32| u64::from(fingerprint) << 32 | u64::from(fingerprint);
        let is_same = |&(other, id): &(u32, StructureId)| other == fingerprint && pool.get(id) == category;
        match self.index.entry(hash(fingerprint), is_same, |known| hash(known.0)) {
            Entry::Occupied(known) => known.get().1,
            Entry::Vacant(place) => place.insert((fingerprint, pool.add(category))).get().1,
        }
    }

    pub(super) fn clear(&mut self) {
        self.pool.clear();
        self.index.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        self.pool.bytes() + 2 * self.index.len() * size_of::<(u32, StructureId)>()
    }
}
