//! The memory of case frames.

use std::path::PathBuf;

use infimum::corpus::Item;
use infimum::frames::{self, Framer, Search, Sources};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::{PyResult, Python, pyclass, pyfunction, pymethods};

use crate::errors::{exception, failure};
use crate::grammar::Grammar;
use crate::input::Corpus;
use crate::options::Job;
use crate::threads;

#[pyclass(frozen, module = "infimum._native")]
pub struct Memory(pub Framer);

#[pymethods]
impl Memory {
    /// Without a path, the bundled frames.
    #[new]
    fn new(py: Python<'_>, path: Option<PathBuf>) -> PyResult<Self> {
        threads::run(py, |_| path.map_or_else(|| Ok(Framer::bundled()), Framer::open)).map(Self)
    }

    #[staticmethod]
    fn build(
        py: Python<'_>,
        folders: (Option<PathBuf>, Option<PathBuf>),
        files: (Vec<PathBuf>, Vec<PathBuf>),
        dimension: Option<usize>,
        seed: Option<u64>,
    ) -> PyResult<Self> {
        let mut sources = Sources::default();
        ((sources.verbnet, sources.wordnet), (sources.frames, sources.learn)) = (folders, files);
        sources.layout.dimension = dimension.unwrap_or(sources.layout.dimension);
        sources.layout.seed = seed.unwrap_or(sources.layout.seed);
        threads::run(py, |_| Ok(Self(sources.build()?.into())))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, stored: &[u8]) -> PyResult<Self> {
        threads::run(py, |_| Ok(Self(frames::Memory::from_bytes(stored).map_err(failure)?.into())))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.memory().to_bytes()
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        frames::save(self.0.memory(), path).map_err(exception)
    }

    fn sizes(&self) -> String {
        self.0.memory().sizes().to_string()
    }

    /// From a line of JSON to one.
    fn assign(&self, py: Python<'_>, clause: &str) -> PyResult<String> {
        let assigned =
            py.detach(|| frames::assign_line(self.0.memory(), "clause".as_ref(), &Item::new(1, clause)));
        assigned.map_err(|cause| PyValueError::new_err(cause.to_string().replacen("clause:1: ", "", 1)))
    }
}

/// The hits, as a JSON array. The job gives the frames, the limits and the threads.
#[pyfunction]
pub fn search(
    py: Python<'_>,
    grammar: &Grammar,
    job: &Job,
    query: &str,
    corpus: &Corpus,
    hits: usize,
) -> PyResult<String> {
    threads::run(py, |stop| {
        let job = job.until(stop);
        let mut search = Search::new(job.frames.unwrap_or_else(Framer::bundled));
        (search.hits, search.threads, search.options) = (hits, job.threads, job.options);
        serde_json::to_string(&search.run(grammar.inner(), query, corpus.open()?)?).map_err(failure)
    })
}
