//! Parses a stream of inputs on several threads, and hands on the results in input order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::{Error, Grammar, Parser};

/// The threads may run this many inputs each ahead of a slow one, whose followers' results must be kept.
const LEAD_PER_THREAD: usize = 256;

struct Output<R, F> {
    /// The number of the next result to hand on.
    next: usize,
    waiting: BTreeMap<usize, R>,
    emit: F,
    failure: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on each input with one of `threads` parsers, and `emit` on each result as soon as those
/// before it are done. Memory does not grow with the number of inputs. The first error ends the run.
pub fn run<I: Send, R: Send>(
    grammar: &Grammar,
    threads: usize,
    inputs: impl Iterator<Item = Result<I, Error>> + Send,
    work: impl Fn(&mut Parser<'_>, I) -> R + Sync,
    emit: impl FnMut(R) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(Parser::STACK_BYTES).build();
    let pool = pool.map_err(|cause| Error::Other(format!("cannot start {threads} threads: {cause}")))?;
    let (inputs, progress) = (Mutex::new(inputs.fuse().enumerate()), Condvar::new());
    let output = Mutex::new(Output { next: 0, waiting: BTreeMap::new(), emit, failure: None });
    pool.broadcast(|context| {
        let (mut parser, lead) = (grammar.parser(), LEAD_PER_THREAD * context.num_threads());
        loop {
            let Some((number, input)) = lock(&inputs).next() else { return };
            let result = input.map(|input| work(&mut parser, input));
            let mut guard = lock(&output);
            let state = &mut *guard;
            state.waiting.insert(number, result);
            while let Some(result) = state.waiting.remove(&state.next).filter(|_| state.failure.is_none()) {
                state.failure = result.and_then(&mut state.emit).err();
                state.next += 1;
            }
            if threads != 1 {
                progress.notify_all();
            }
            let guard =
                progress.wait_while(guard, |state| state.failure.is_none() && number >= state.next + lead);
            if guard.unwrap_or_else(PoisonError::into_inner).failure.is_some() {
                return;
            }
        }
    });
    lock(&output).failure.take().map_or(Ok(()), Err)
}
