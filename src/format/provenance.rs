//! Where in its corpus a sentence comes from.

use std::ops::Range;

#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance<'a> {
    /// The corpus's own id for it.
    pub source_id: Option<&'a str>,
    /// The characters that it takes up in running text.
    pub offsets: Option<&'a Range<u64>>,
}

impl Provenance<'_> {
    /// What people see before the sentence: `[S4] `, `[15:30] ` or nothing.
    pub fn prefix(self) -> String {
        let source_id = self.source_id.map(|id| format!("[{}] ", id.replace(['\r', '\n'], " ")));
        let offsets = self.offsets.map(|offsets| format!("[{}:{}] ", offsets.start, offsets.end));
        source_id.into_iter().chain(offsets).collect()
    }
}
