//! Keyword arguments as a job for the library.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use infimum::corpus::{self, Format};
use infimum::robust::{Cost, Robust};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::{Bound, PyAny, PyAnyMethods, PyDictMethods, PyResult, pyclass, pymethods};
use pyo3::types::{PyDict, PyString};

use crate::grammar::Grammar;
use crate::memory::Memory;

/// Options that have been checked against a grammar.
#[pyclass(frozen, module = "infimum._native")]
pub struct Job {
    job: corpus::Job,
    /// Ends the parsing of batches.
    pub cancelled: Arc<AtomicBool>,
}

#[pymethods]
impl Job {
    /// An option that is `None` keeps its default. `costs` has the name and the contents of a file.
    #[new]
    fn new(
        grammar: &Grammar,
        options: &Bound<'_, PyDict>,
        robust: bool,
        costs: Option<(PathBuf, Vec<u8>)>,
        memory: Option<&Memory>,
    ) -> PyResult<Self> {
        let mut job = corpus::Job::default();
        job.format = Format::Json;
        job.options.robust =
            robust.then(|| grammar.costs.get(options.py(), grammar.inner(), costs)).transpose()?;
        job.frames = memory.map(|memory| memory.0.clone());
        // Counting the processors reads files, which takes as long as a short sentence.
        if options.get_item("threads")?.is_none_or(|threads| threads.is_none()) {
            job.threads = std::thread::available_parallelism().unwrap_or(job.threads);
        }
        for (name, value) in options.iter().filter(|(_, value)| !value.is_none()) {
            let name: String = name.extract()?;
            set(&mut job, grammar.inner(), &name, &value).map_err(|error| {
                let text = format!("{name}: {}", error.value(options.py()));
                match error.is_instance_of::<PyTypeError>(options.py()) {
                    true => PyTypeError::new_err(text),
                    false => PyValueError::new_err(text),
                }
            })?;
        }
        grammar.inner().check_options(&job.options).map_err(|error| {
            crate::errors::Error::new_err(format!(
                "{error} (in Python: train_guide, and Grammar(..., guide=))"
            ))
        })?;
        let conflict = if job.options.yy_rules && !job.options.yy {
            "yy_rules needs yy=True"
        } else if job.extras.mrs_json && job.format != Format::Json {
            "mrs_json needs format='json'"
        } else if job.extras.dmrs && !matches!(job.format, Format::Json | Format::Text) {
            "dmrs needs format='json' or 'text'"
        } else if job.frames.is_some() && job.format == Format::Tsdb {
            "a profile has no place for frames"
        } else {
            return Ok(Self { job, cancelled: Arc::default() });
        };
        Err(PyValueError::new_err(conflict))
    }

    fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Job {
    /// The job for one call, which this flag ends.
    pub fn until(&self, stop: &Arc<AtomicBool>) -> corpus::Job {
        let mut job = self.job.clone();
        (job.cancel, job.options.interrupt) = (Some(Arc::clone(stop)), Some(Arc::clone(stop)));
        job
    }
}

fn set(
    job: &mut corpus::Job,
    grammar: &infimum::Grammar,
    name: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let options = &mut job.options;
    match name {
        "n" => options.results = number(value)?,
        "count" => options.count = value.is_truthy()?,
        "roots" => {
            let names: Vec<String> = match value.is_instance_of::<PyString>() {
                true => vec![value.extract()?],
                false => value.extract()?,
            };
            let roots = grammar.roots(names.iter().map(String::as_str));
            options.roots = Some(roots.map_err(crate::errors::exception)?).filter(|roots| !roots.is_empty());
        }
        "prune" => {
            let mode = value.extract::<String>().ok().and_then(|name| name.parse().ok());
            options.prune = Some(mode.ok_or_else(|| expected("'careful' or 'fast'", value))?);
        }
        "guess_words" => options.guess_words = value.is_truthy()?,
        "yy" => options.yy = value.is_truthy()?,
        "yy_rules" => options.yy_rules = value.is_truthy()?,
        "normalize" => job.normalize = value.is_truthy()?,
        "timeout" => {
            let time = Duration::try_from_secs_f64(value.extract()?);
            options.timeout = Some(time.map_err(|_| expected("a number of seconds", value))?);
        }
        "max_memory" => options.max_memory = number(value)?.saturating_mul(1 << 20),
        "max_words" => options.max_words = number(value)?,
        "max_cost" => {
            let cost = Cost::new(value.extract()?);
            robust(job)?.max_cost =
                cost.ok_or_else(|| expected(&format!("a number from 0 to {}", Cost::MAX), value))?;
        }
        "max_effort" => robust(job)?.max_effort = number(value)?,
        "rerank" => {
            let framer = job.frames.as_mut().ok_or_else(|| PyValueError::new_err("it needs frames=True"))?;
            framer.candidates = Some(positive(value)?);
        }
        "labels" => options.labels = value.is_truthy()?,
        "threads" => job.threads = positive(value)?,
        "format" => {
            job.format = match value.extract::<String>()?.as_str() {
                "json" => Format::Json,
                "text" => Format::Text,
                "tsdb" => Format::Tsdb,
                "html" => Format::Html,
                _ => return Err(expected("'json', 'text', 'html' or 'tsdb'", value)),
            }
        }
        "mrs_json" => job.extras.mrs_json = value.is_truthy()?,
        "dmrs" => job.extras.dmrs = value.is_truthy()?,
        "output" => job.output = Some(value.extract()?),
        "gzip" => job.gzip = value.is_truthy()?,
        "resume" => job.resume = value.is_truthy()?,
        _ => return Err(PyTypeError::new_err("there is no such option")),
    }
    Ok(())
}

fn robust(job: &mut corpus::Job) -> PyResult<&mut Robust> {
    job.options.robust.as_mut().ok_or_else(|| PyValueError::new_err("it needs robust=True"))
}

fn number(value: &Bound<'_, PyAny>) -> PyResult<usize> {
    value.extract().map_err(|error: pyo3::PyErr| match error.is_instance_of::<PyOverflowError>(value.py()) {
        true => expected("a number from 0 that fits in a machine word", value),
        false => error,
    })
}

fn positive(value: &Bound<'_, PyAny>) -> PyResult<NonZero<usize>> {
    let number = usize::try_from(value.extract::<isize>()?).ok();
    number.and_then(NonZero::new).ok_or_else(|| expected("1 or more", value))
}

fn expected(what: &str, value: &Bound<'_, PyAny>) -> pyo3::PyErr {
    PyValueError::new_err(format!("expected {what}, not {value:?}"))
}
