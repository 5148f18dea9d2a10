//! Whole corpora: from file to file on this machine, or in shards for a cluster.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use infimum::Error;
use infimum::corpus::Summary;
use infimum::corpus::shards::{self, Plan};
use pyo3::prelude::{PyResult, Python, pyclass, pyfunction, pymethods};

use crate::grammar::Grammar;
use crate::input::Corpus;
use crate::options::Job;
use crate::threads::{self, lock};

/// A summary as JSON and as text.
type Summed = (String, String);

fn summed(summary: Summary) -> Summed {
    (serde_json::to_string(&summary).expect("a summary has only strings for keys"), summary.to_string())
}

#[pyfunction]
pub fn parse_file(py: Python<'_>, grammar: &Grammar, job: &Job, corpus: &Corpus) -> PyResult<Summed> {
    threads::run(py, |stop| job.until(stop).run(grammar.inner(), corpus.open()?, |_| {}).map(summed))
}

#[pyfunction]
pub fn parse_batch(py: Python<'_>, grammar: &Grammar, job: &Job, batch: &[u8]) -> PyResult<Vec<u8>> {
    threads::run_with(py, &job.cancelled, |stop| {
        grammar.with_parser(stop, |grammar, parser| {
            shards::parse_batch(grammar, parser, &job.until(stop), batch)
        })
    })
}

#[pyclass(frozen, module = "infimum._native")]
pub struct Shards {
    /// Empty once the folder has been given up.
    shards: Mutex<Option<shards::Shards>>,
    stop: Arc<AtomicBool>,
}

#[pymethods]
impl Shards {
    #[new]
    fn new(
        py: Python<'_>,
        grammar: &Grammar,
        job: &Job,
        corpus: &Corpus,
        folder: PathBuf,
        size: Option<NonZero<usize>>,
        new_limits: bool,
    ) -> PyResult<Self> {
        let mut plan = Plan::default();
        (plan.size, plan.new_limits) = (size, new_limits);
        threads::run(py, |stop| {
            let shards =
                shards::Shards::open(&folder, grammar.inner(), &job.until(stop), plan, || corpus.open())?;
            Ok(Self { shards: Mutex::new(Some(shards)), stop: Arc::clone(stop) })
        })
    }

    /// The numbers of finished shards and of all.
    fn progress(&self, py: Python<'_>) -> PyResult<(usize, usize)> {
        self.with(py, |shards| Ok((shards.finished(), shards.count())))
    }

    /// The ids of the first and the last item, and the bytes.
    fn next_batch(&self, py: Python<'_>) -> PyResult<Option<(u64, u64, Vec<u8>)>> {
        let batch = self.with(py, shards::Shards::next_batch)?;
        Ok(batch.map(|batch| (*batch.ids.start(), *batch.ids.end(), batch.bytes)))
    }

    fn store(&self, py: Python<'_>, answers: &[u8]) -> PyResult<()> {
        self.with(py, |shards| shards.store(answers))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Summed> {
        threads::run_with(py, &self.stop, |_| {
            lock(&self.shards).take().ok_or_else(closed)?.finish().map(summed)
        })
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| *lock(&self.shards) = None);
    }
}

impl Shards {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut shards::Shards) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        threads::run_with(py, &self.stop, |_| work(lock(&self.shards).as_mut().ok_or_else(closed)?))
    }
}

fn closed() -> Error {
    Error::Other("the run has ended".into())
}
