//! Runs work without the GIL, on a stack that is large enough for parsing, until it ends or Ctrl-C comes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::Duration;

use infimum::{Error, Parser};
use pyo3::{PyResult, Python};

use crate::errors::exception;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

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
    // No thread outlives a call, so a process can fork between any two.
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = spawn(scope, move || {
                let _running = running;
                work(stop)
            });
            let (worker, mut signal) = (worker.map_err(exception)?, Ok(()));
            while signal.is_ok() && ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                signal = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            stop.fetch_or(signal.is_err(), Ordering::Relaxed);
            let outcome = join(worker);
            signal.and_then(|()| outcome.map_err(exception))
        })
    })
}

pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Error> {
    let thread = thread::Builder::new().stack_size(Parser::STACK_BYTES).spawn_scoped(scope, work);
    thread.map_err(|cause| Error::Other(format!("cannot start a thread: {cause}")))
}

pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
