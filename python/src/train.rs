//! Training guides.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;

use infimum::Guide;
use infimum::train::GuideTraining;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::{FromPyObject, PyResult, Python, pyfunction};

use crate::errors::failure;
use crate::grammar::Grammar;
use crate::threads;

/// The keyword arguments of `train_guide`, from a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    seed: u64,
    threads: Option<NonZero<usize>>,
    yy: bool,
    yy_rules: bool,
    encoding: Option<String>,
}

/// Writes the guide, and returns the report as JSON and as text.
#[pyfunction]
pub fn train_guide(
    py: Python<'_>,
    grammar: &Grammar,
    treebanks: Vec<PathBuf>,
    output: PathBuf,
    settings: Settings,
) -> PyResult<(String, String)> {
    let mut training = GuideTraining::default();
    training.seed = settings.seed;
    training.threads = settings.threads.unwrap_or(training.threads);
    training.yy = settings.yy;
    training.yy_rules = settings.yy_rules;
    let encoding = settings.encoding.map(|name| name.parse()).transpose();
    training.encoding = encoding.map_err(|wrong| PyValueError::new_err(format!("encoding: {wrong}")))?;
    threads::run(py, |stop| {
        Guide::check_destination(&output)?;
        training.cancel = Some(Arc::clone(stop));
        let (guide, report) = training.run(grammar.inner(), &treebanks, |_| {})?;
        guide.save(&output)?;
        Ok((serde_json::to_string(&report).map_err(failure)?, report.to_string()))
    })
}
