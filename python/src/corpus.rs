//! Whole corpora: from file to file on this machine, or in shards for a cluster.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use infimum::corpus::shards::{self, Plan};
use infimum::corpus::{Encoding, Input, Item, Summary};
use infimum::{Error, Status};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::{
    Bound, PyAny, PyAnyMethods, PyResult, PyStringMethods, PyTypeMethods, Python, pyclass, pyfunction,
    pymethods,
};
use pyo3::types::PyString;

use crate::grammar::Grammar;
use crate::options::Job;
use crate::threads::{self, lock};

/// A summary as JSON and as text.
type Summed = (String, String);

/// The items for an iterable of strings.
pub fn items(texts: &Bound<'_, PyAny>, first_id: u64) -> PyResult<Vec<Item>> {
    (first_id..).zip(texts.try_iter()?).map(|(id, text)| item(id, &text?)).collect()
}

/// A string that is no Unicode gets an error for its answer, as such a line does.
pub fn item(id: u64, text: &Bound<'_, PyAny>) -> PyResult<Item> {
    let Ok(text) = text.cast::<PyString>() else {
        return Err(PyTypeError::new_err(format!("sentence {id} is {}, not str", text.get_type().name()?)));
    };
    Ok(text.to_cow().map(|text| Item::new(id, &text)).unwrap_or_else(|_| {
        let mut item = Item::new(id, &text.to_string_lossy());
        item.fault = Some(Status::Error("the text has a lone surrogate; was it decoded wrongly?".into()));
        item
    }))
}

/// A path, or the sentences themselves.
pub enum Corpus {
    File(PathBuf, Option<Encoding>),
    Items(Arc<[Item]>),
}

impl Corpus {
    pub fn new(corpus: &Bound<'_, PyAny>, encoding: Option<&str>) -> PyResult<Self> {
        let encoding = encoding.map(str::parse).transpose();
        let encoding = encoding.map_err(|cause| PyValueError::new_err(format!("encoding: {cause}")))?;
        match corpus.is_instance_of::<PyString>() || corpus.hasattr("__fspath__")? {
            true => Ok(Self::File(corpus.extract()?, encoding)),
            false => Ok(Self::Items(items(corpus, 1)?.into())),
        }
    }

    pub fn open(&self) -> Result<Input, Error> {
        match self {
            Self::File(path, encoding) => Input::open(path, *encoding),
            Self::Items(items) => {
                let items = Arc::clone(items);
                Ok(Input::from_items((0..items.len()).map(move |at| items[at].clone())))
            }
        }
    }
}

fn summed(summary: Summary) -> Summed {
    (serde_json::to_string(&summary).expect("a summary has only strings for keys"), summary.to_string())
}

#[pyfunction]
pub fn parse_file(
    grammar: &Grammar,
    job: &Job,
    corpus: &Bound<'_, PyAny>,
    encoding: Option<&str>,
) -> PyResult<Summed> {
    let (py, corpus) = (corpus.py(), Corpus::new(corpus, encoding)?);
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
        grammar: &Grammar,
        job: &Job,
        corpus: &Bound<'_, PyAny>,
        encoding: Option<&str>,
        folder: PathBuf,
        size: Option<NonZero<usize>>,
        new_limits: bool,
    ) -> PyResult<Self> {
        let (py, corpus, mut plan) = (corpus.py(), Corpus::new(corpus, encoding)?, Plan::default());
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
