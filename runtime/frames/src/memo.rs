//! A bounded cache of a pure function, shared among threads.

use std::hash::Hash;
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

pub struct Memo<K, V> {
    known: RwLock<FxHashMap<K, V>>,
    limit: usize,
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// Everything is forgotten when there are `limit` entries.
    pub fn new(limit: usize) -> Self {
        Self { known: RwLock::default(), limit }
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(value) = self.known.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return value.clone();
        }
        let value = compute();
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= self.limit {
            known.clear();
        }
        known.insert(key, value.clone());
        value
    }
}
