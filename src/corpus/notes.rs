//! What a reader has guessed, passed over or found doubtful.

use std::sync::{Arc, Mutex, PoisonError};

/// The remarks of an [`Input`](super::Input) for its user. They arrive as its first items are read, on whichever
/// thread reads them, and there are never more than a few.
#[derive(Clone, Debug, Default)]
pub struct Notes(Arc<Mutex<Vec<String>>>);

impl Notes {
    /// The notes that have arrived since the last call.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn add(&self, note: String) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(note);
    }
}
