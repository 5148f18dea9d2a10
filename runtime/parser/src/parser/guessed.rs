//! Runs the lexical stage and the search with ever more guesses for the unknown words.

use infimum_grammar::{Limit, Status};

use super::{Options, Parser};
use crate::Answer;
use crate::words::Breadth;

impl Parser<'_> {
    /// Gives the answer the readings of the first attempt that has any. The tokens have been read.
    pub(super) fn search_guessing(&mut self, options: &Options, answer: &mut Answer) -> Result<(), Status> {
        let mut outcome = Ok(());
        let mut tried = None;
        for breadth in Breadth::ATTEMPTS {
            self.words.breadth = Some(breadth);
            let edges = self.look_up_words();
            answer.guessed = std::mem::take(&mut self.words.guessed);
            let edges = edges?;
            let items: Vec<_> = edges.iter().map(|edge| (edge.start, edge.item)).collect();
            if tried.as_ref() == Some(&items) {
                continue;
            }
            tried = Some(items);
            outcome = self.search_as_asked(&edges, options, answer);
            let is_exhausted = matches!(outcome, Ok(()) | Err(Status::Limit { limit: Limit::Pruning, .. }));
            if answer.readings > 0 || answer.guessed.is_empty() || !is_exhausted {
                break;
            }
            self.work.budget.free();
            self.work.budget.limit_effort(None);
        }
        outcome
    }
}
