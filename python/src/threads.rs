//! Runs work without the GIL, on a stack that is large enough for parsing, until it ends or Ctrl-C comes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use infimum::{Error, Parser};
use pyo3::{PyResult, Python};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::exception;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Single threads that have no work, each with its process: those from before a fork do not exist in the child.
/// Starting a thread takes longer than parsing a short sentence.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

/// When a signal handler raises an exception, the flag is set, and the exception follows once `work` has ended.
pub fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Arc<AtomicBool>) -> Result<T, Error> + Send,
) -> PyResult<T> {
    run_with(py, &Arc::default(), work)
}

/// As [`run`], with a flag that others know already.
pub fn run_with<T: Send>(
    py: Python<'_>,
    stop: &Arc<AtomicBool>,
    work: impl FnOnce(&Arc<AtomicBool>) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let process = std::process::id();
    let idle = lock(&IDLE).pop_if(|(owner, _)| *owner == process);
    let thread = idle.map_or_else(|| pool(1), |(_, thread)| Ok(thread)).map_err(exception)?;
    let (mut outcome, mut signal) = (None, Ok(()));
    py.detach(|| {
        let ((running, ended), outcome) = (mpsc::channel::<()>(), &mut outcome);
        thread.in_place_scope(|scope| {
            scope.spawn(move |_| {
                let _running = running;
                *outcome = Some(work(stop));
            });
            while signal.is_ok() && ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                signal = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            stop.fetch_or(signal.is_err(), Ordering::Relaxed);
        })
    });
    lock(&IDLE).push((process, thread));
    signal.and_then(|()| outcome.expect("the scope has waited for the work").map_err(exception))
}

/// Threads for parsing.
pub fn pool(threads: usize) -> Result<ThreadPool, Error> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(Parser::STACK_BYTES).build();
    pool.map_err(|cause| Error::Other(format!("cannot start {threads} threads: {cause}")))
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
