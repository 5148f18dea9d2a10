//! Keeps the work for one input within its time and memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Limit, Status};

/// The clock is read once in this many steps.
const STEPS_BETWEEN_CHECKS: u64 = 64;

/// Extra time is never less than this.
const LEAST_EXTRA_TIME: Duration = Duration::from_millis(100);

/// The work after which a pruned search gives up. Unlike time, it is the same on every run.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most steps.
    pub steps: u64,
    /// The most memory.
    pub bytes: usize,
}

/// What one input may take.
#[derive(Clone, Default)]
pub struct Allowance {
    /// Its time.
    pub time: Option<Duration>,
    /// The memory of its chart and its results.
    pub bytes: usize,
    /// The part of that which may be used before unpacking starts.
    pub chart_bytes: usize,
    /// Stops it when another thread, or a signal handler, sets this.
    pub interrupt: Option<Arc<AtomicBool>>,
}

/// What is left for the current input.
#[derive(Default)]
pub struct Budget {
    /// When the time is up, unless that is too far off to say, and how much there was.
    timeout: Option<(Option<Instant>, Duration)>,
    max_bytes: usize,
    /// The memory of finished stages, new words and results.
    held: usize,
    steps: u64,
    effort: Option<Effort>,
    allowance: Allowance,
}

impl Budget {
    /// Starts the clock.
    pub fn new(allowance: Allowance) -> Self {
        let timeout = allowance.time.map(|time| (Instant::now().checked_add(time), time));
        let mut budget = Self { timeout, allowance, ..Self::default() };
        budget.free();
        budget
    }

    /// Counts no memory of the stages so far, whose results are given up. The clock and the steps run on.
    pub fn free(&mut self) {
        self.held = 0;
        self.max_bytes = self.allowance.bytes.min(self.allowance.chart_bytes);
    }

    /// Allows only so much more work, or any.
    pub fn limit_effort(&mut self, effort: Option<Effort>) {
        self.steps = 0;
        self.effort = effort;
    }

    /// Starts the clock again, for a share of the time.
    pub fn grant_extra_time(&mut self, share: f64) {
        if let Some((deadline, timeout)) = &mut self.timeout {
            *deadline = Instant::now().checked_add(timeout.mul_f64(share).max(LEAST_EXTRA_TIME));
        }
    }

    /// Counts the memory of the finished chart from here on.
    pub fn start_unpacking(&mut self, chart_bytes: usize) {
        self.hold(chart_bytes);
        self.max_bytes = self.allowance.bytes;
    }

    /// Counts memory that stays in use until the input is done.
    pub fn hold(&mut self, bytes: usize) {
        self.held += bytes;
    }

    /// Counts a step of a stage that now uses `bytes`.
    #[inline]
    pub fn step(&mut self, stage: &str, bytes: impl FnOnce() -> usize) -> Result<(), Status> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_BETWEEN_CHECKS) { self.check(stage, bytes()) } else { Ok(()) }
    }

    /// Fails if a limit has been reached by a stage that now uses `bytes`.
    #[inline(never)]
    pub fn check(&self, stage: &str, bytes: usize) -> Result<(), Status> {
        if self.held + bytes > self.max_bytes {
            let message = format!("max-memory: {} MB were used up while {stage}", self.max_bytes >> 20);
            return Err(Status::Limit { limit: Limit::Memory, message });
        }
        if self.allowance.interrupt.as_ref().is_some_and(|interrupt| interrupt.load(Ordering::Relaxed)) {
            return Err(Status::Limit {
                limit: Limit::Interrupt,
                message: format!("interrupted while {stage}"),
            });
        }
        if self.effort.is_some_and(|most| self.steps > most.steps || self.held + bytes > most.bytes) {
            let message = format!(
                "prune: no beam has a reading, and the search gave up while {stage}; parsing without pruning may find one"
            );
            return Err(Status::Limit { limit: Limit::Pruning, message });
        }
        match self.timeout {
            Some((Some(deadline), timeout)) if Instant::now() > deadline => {
                let message = format!("timeout: {} s ran out while {stage}", timeout.as_secs_f64());
                Err(Status::Limit { limit: Limit::Timeout, message })
            }
            _ => Ok(()),
        }
    }
}

/// The end of an input for which a unification under this rule filled the heap.
pub fn overflow(rule: &str) -> Status {
    Status::runaway(format!("runaway: unifying `{rule}` does not end; a type constraint keeps unfolding"))
}
