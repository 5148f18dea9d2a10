//! Costs for robust parsing, and explanations.

use std::ffi::CString;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};

use infimum::format::{self, Extras};
use infimum::robust::{self, Robust};
use infimum::{Answer, explain as explanation};
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::{Bound, PyAny, PyErr, PyResult, Python, pyfunction};

use crate::errors::{exception, failure};
use crate::grammar::{Grammar, Parsed, labels};
use crate::input;
use crate::options::Job;
use crate::threads::{self, lock};

/// The costs that were last read for a grammar. A parser prepares again for costs that are not the same object.
#[derive(Default)]
pub struct LastCosts(Mutex<Option<(Vec<u8>, Robust)>>);

impl LastCosts {
    /// Those of a file, given as its name and its contents, or else the default costs.
    pub fn get(
        &self,
        py: Python<'_>,
        grammar: &infimum::Grammar,
        file: Option<(PathBuf, Vec<u8>)>,
    ) -> PyResult<Robust> {
        static DEFAULT: LazyLock<Robust> = LazyLock::new(|| Robust::new(robust::default_costs()));
        let Some((name, contents)) = file else { return Ok(DEFAULT.clone()) };
        if let Some((_, known)) = lock(&self.0).as_ref().filter(|(last, _)| *last == contents) {
            return Ok(known.clone());
        }
        let (costs, report) = robust::parse_costs(name, contents.clone(), grammar).map_err(exception)?;
        if report.warnings() > 0 {
            let text = CString::new(report.text(false).replace('\0', " "))?;
            PyErr::warn(py, &py.get_type::<PyUserWarning>(), &text, 4)?;
        }
        Ok(lock(&self.0).insert((contents, Robust::new(costs))).1.clone())
    }
}

/// The explanation as JSON and as text, and its readings: the strict one, or one for each diagnosis.
#[pyfunction]
pub fn explain(grammar: &Grammar, job: &Job, text: &Bound<'_, PyAny>) -> PyResult<(String, String, Parsed)> {
    let (py, grammar, mut item) = (text.py(), grammar.inner(), input::item(1, text)?);
    threads::run(py, |stop| {
        let job = job.until(stop);
        if let Some(fault) = &item.fault {
            return Err(failure(fault.message().unwrap_or_default()));
        }
        job.respell(grammar, &mut item.text);
        let found = explanation::explain(grammar, &item.text, &job.options)?;
        let (json, text, mut answer) = (found.json(), found.to_string(), Answer::from(found.status));
        answer.results =
            found.reading.into_iter().chain(found.diagnoses.into_iter().map(|it| it.reading)).collect();
        let mut extras = Extras::default();
        extras.costs = true;
        Ok((json, text, (format::json_with(item.id, &item.text, &answer, extras), labels(&answer))))
    })
}
