//! The lines of a corpus, as a reader sees them: it can look ahead, and say things about them.

use std::collections::VecDeque;
use std::fmt::Display;

use crate::Error;
use crate::corpus::Notes;
use crate::corpus::lines::{Line, Lines};

pub(super) struct Source {
    lines: Lines,
    ahead: VecDeque<Line>,
    /// What has ended the stream. The lines before it are handed out first.
    failure: Option<Error>,
    has_run_out: bool,
    notes: Notes,
    /// Whether lines from `parse --format json` are wanted whole.
    pub keeps_answers: bool,
}

impl Source {
    pub fn new(lines: Lines, notes: Notes) -> Self {
        Self { lines, ahead: VecDeque::new(), failure: None, has_run_out: false, notes, keeps_answers: false }
    }

    /// The line that comes after so many others, which stay where they are.
    pub fn peek(&mut self, distance: usize) -> Option<&Line> {
        while self.ahead.len() <= distance {
            match self.lines.next() {
                Some(Ok(line)) => self.ahead.push_back(line),
                Some(Err(failure)) => self.failure = Some(failure),
                None => {
                    self.has_run_out |= self.ahead.is_empty();
                    return None;
                }
            }
        }
        self.ahead.get(distance)
    }

    pub fn take(&mut self) -> Option<Line> {
        self.peek(0)?;
        self.ahead.pop_front()
    }

    /// Drops lines that have been looked at.
    pub fn skip(&mut self, count: usize) {
        self.ahead.drain(..count);
    }

    /// Whether a line was asked for that could not be read.
    pub fn has_failed(&self) -> bool {
        self.has_run_out && self.failure.is_some()
    }

    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    pub fn note(&self, remark: impl Display) {
        self.notes.add(format!("{}: {remark}", self.lines.name().display()));
    }

    pub fn error(&self, problem: impl Display) -> Error {
        Error::Other(format!("{}: {problem}", self.lines.name().display()))
    }
}
