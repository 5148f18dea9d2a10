//! A sentence on each line.

use super::hints::Hints;
use super::{Records, Source, json, whole_line};
use crate::Error;
use crate::corpus::Item;

/// Only so many lines are examined for signs of another format.
const EXAMINED_LINES: u64 = 1000;

#[derive(Default)]
pub(super) struct Plain {
    /// Present until a hint has been given.
    hints: Option<Hints>,
}

impl Plain {
    /// For a text whose format no one has named.
    pub fn with_hints() -> Self {
        Self { hints: Some(Hints::default()) }
    }
}

impl Records for Plain {
    fn read(&mut self, source: &mut Source) -> Result<Option<Item>, Error> {
        let Some(line) = source.take() else { return Ok(None) };
        if line.number > EXAMINED_LINES || source.keeps_answers && json::is_answer(&line.text) {
            self.hints = None;
        }
        if let Some(hint) = self.hints.as_mut().and_then(|hints| hints.examine(&line.text)) {
            source.note(format_args!("line {} {hint}", line.number));
            self.hints = None;
        }
        Ok(Some(whole_line(line)))
    }
}
