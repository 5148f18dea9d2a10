//! Parses a stream of inputs on several threads, and hands on the results in input order.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use infimum_parser::words::SharedWords;

use crate::{Error, Grammar, Parser};

/// The threads may run this many inputs each ahead of a slow one, whose followers' results must be kept.
const LEAD_PER_THREAD: usize = 256;

struct Output<R, F> {
    /// The number of the next result to hand on.
    next: usize,
    waiting: BTreeMap<usize, Result<R, Error>>,
    emit: F,
    failure: Option<Error>,
    /// The number of threads that are too far ahead.
    sleepers: usize,
}

impl<R, F: FnMut(R) -> Result<(), Error>> Output<R, F> {
    fn add(&mut self, number: usize, result: Result<R, Error>) {
        self.waiting.insert(number, result);
        while let Some(result) = self.waiting.remove(&self.next).filter(|_| self.failure.is_none()) {
            self.failure = result.and_then(&mut self.emit).err();
            self.next += 1;
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on each input with one of `threads` parsers, and `emit` on each result as soon as those
/// before it are done. Memory does not grow with the number of inputs. The first error ends the run.
pub fn run<'g, I: Send, R: Send>(
    grammar: &'g Grammar,
    threads: usize,
    inputs: impl Iterator<Item = Result<I, Error>> + Send,
    work: impl Fn(&mut Parser<'g>, I) -> R + Sync,
    emit: impl FnMut(R) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let (inputs, progress) = (Mutex::new(inputs.fuse().enumerate()), Condvar::new());
    let output = Mutex::new(Output { next: 0, waiting: BTreeMap::new(), emit, failure: None, sleepers: 0 });
    let lead = LEAD_PER_THREAD.saturating_mul(threads.max(1));
    let words = (threads > 1).then(|| Arc::new(SharedWords::new(grammar.compiled())));
    let worker = || {
        let mut parser = grammar.parser();
        words.iter().for_each(|words| parser.share_words(words.clone()));
        loop {
            let Some((number, input)) = lock(&inputs).next() else { return };
            let result = input.map(|input| work(&mut parser, input));
            let mut state = lock(&output);
            state.add(number, result);
            if state.sleepers > 0 {
                progress.notify_all();
            }
            while state.failure.is_none() && number >= state.next + lead {
                state.sleepers += 1;
                state = progress.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
            }
            if state.failure.is_some() {
                return;
            }
        }
    };
    let fail = |error| {
        lock(&output).failure.get_or_insert(error);
        progress.notify_all();
    };
    // The others must not wait for the result of a thread that has died.
    let guarded_worker = || {
        if panic::catch_unwind(AssertUnwindSafe(worker)).is_err() {
            fail(Error::internal());
        }
    };
    pool(threads)?.broadcast(|_| guarded_worker());
    lock(&output).failure.take().map_or(Ok(()), Err)
}

/// So many threads, and at least one, each with the stack that a parser needs.
pub(crate) fn pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads.max(1)).stack_size(Parser::STACK_BYTES);
    builder.build().map_err(|cause| Error::Other(format!("cannot start {threads} threads: {cause}")))
}
