//! A grammar, with the parsers and the indexes that are kept from one call to the next.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use infimum::corpus::Item;
use infimum::lexicon::{DEFAULT_RULES, Lexicon, Query, Relation};
use infimum::{Answer, Derivation, Engine, Guide, Parser};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::{Bound, PyAny, PyResult, Python, pyclass, pymethods};

use crate::errors::failure;
use crate::input;
use crate::options::Job;
use crate::robust::LastCosts;
use crate::threads::{self, lock};

#[derive(Default)]
struct Kept<'g> {
    /// Parsers that no thread is using. They remember the words that they have analysed.
    parsers: Mutex<Vec<Parser<'g>>>,
    /// By the most lexical rules in a form.
    lexicons: Mutex<BTreeMap<usize, Arc<Lexicon<'g>>>>,
}

self_cell::self_cell!(
    struct Cell {
        owner: infimum::Grammar,
        #[not_covariant]
        dependent: Kept,
    }
);

/// A line of JSON, and for each of its results the labels of the nodes in pre-order, with a line end between them.
pub type Parsed = (String, Vec<String>);

#[pyclass(frozen, module = "infimum._native")]
pub struct Grammar {
    cell: Cell,
    pub costs: LastCosts,
}

#[pymethods]
impl Grammar {
    #[new]
    fn new(
        py: Python<'_>,
        name: PathBuf,
        engine: &str,
        guide: Option<PathBuf>,
        model: Option<PathBuf>,
    ) -> PyResult<Self> {
        let engine = match engine {
            "jit" => Engine::Jit,
            "interp" => Engine::Interpreter,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "engine: expected 'jit' or 'interp', not '{engine}'"
                )));
            }
        };
        let grammar = threads::run(py, |_| {
            let mut grammar = infimum::Grammar::open(name, engine)?;
            if let Some(path) = guide {
                grammar.set_guide(Guide::open(path)?)?;
            }
            if let Some(path) = model {
                grammar.replace_model(path)?;
            }
            Ok(grammar)
        })?;
        Ok(Self { cell: Cell::new(grammar, |_| Kept::default()), costs: LastCosts::default() })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        threads::run(py, |_| self.inner().save(path))
    }

    fn version(&self) -> &str {
        self.inner().version()
    }

    fn sizes(&self) -> (usize, usize, usize, usize) {
        let sizes = self.inner().sizes();
        (sizes.types, sizes.phrasal_rules, sizes.lexical_rules, sizes.entries)
    }

    fn is_native(&self) -> bool {
        self.inner().is_native()
    }

    fn has_guide(&self) -> bool {
        self.inner().has_guide()
    }

    fn was_rebuilt(&self) -> bool {
        self.inner().was_rebuilt()
    }

    fn warnings(&self) -> String {
        self.inner().report().map(|report| report.text(false)).unwrap_or_default()
    }

    fn parse(
        &self,
        py: Python<'_>,
        texts: &Bound<'_, PyAny>,
        first_id: u64,
        job: &Job,
    ) -> PyResult<Vec<Parsed>> {
        let items = input::items(texts, first_id)?;
        threads::run(py, |stop| {
            let job = job.until(stop);
            let count = job.threads.get().min(items.len());
            let queue = Mutex::new(items.into_iter().enumerate());
            let next = || lock(&queue).next().filter(|_| !stop.load(Ordering::Relaxed));
            let work = || {
                self.with_parser(stop, |grammar, parser| {
                    let parse = |(place, mut item): (usize, Item)| {
                        let (answer, line) = job.answer(grammar, parser, &mut item);
                        (place, (line, labels(&answer)))
                    };
                    std::iter::from_fn(next).map(parse).collect::<Vec<_>>()
                })
            };
            let mut answers = match count {
                0 | 1 => work(),
                _ => threads::pool(count)?.broadcast(|_| work()).into_iter().flatten().collect(),
            };
            answers.sort_by_key(|&(place, _)| place);
            Ok(answers.into_iter().map(|(_, parsed)| parsed).collect())
        })
    }

    /// The matches, as a JSON array.
    fn lookup(
        &self,
        py: Python<'_>,
        pattern: &str,
        unify: bool,
        max_rules: Option<usize>,
        limit: Option<usize>,
    ) -> PyResult<String> {
        let (mut query, max_rules) = (Query::default(), max_rules.unwrap_or(DEFAULT_RULES));
        (query.relation, query.limit) = (if unify { Relation::Unifies } else { Relation::Subsumes }, limit);
        threads::run(py, |stop| {
            self.cell.with_dependent(|grammar, kept| {
                let known = lock(&kept.lexicons).get(&max_rules).cloned();
                let lexicon =
                    known.map_or_else(|| Lexicon::new(grammar, max_rules, Some(stop)).map(Arc::new), Ok)?;
                lock(&kept.lexicons).insert(max_rules, Arc::clone(&lexicon));
                serde_json::to_string(&lexicon.find(pattern, query)?).map_err(failure)
            })
        })
    }
}

impl Grammar {
    pub fn inner(&self) -> &infimum::Grammar {
        self.cell.borrow_owner()
    }

    /// Lends a parser. One that was stopped is not kept, since it may have grown large.
    pub fn with_parser<T>(
        &self,
        stop: &AtomicBool,
        work: impl for<'g> FnOnce(&'g infimum::Grammar, &mut Parser<'g>) -> T,
    ) -> T {
        self.cell.with_dependent(|grammar, kept| {
            let idle = lock(&kept.parsers).pop();
            let mut parser = idle.unwrap_or_else(|| grammar.parser());
            let outcome = work(grammar, &mut parser);
            if !stop.load(Ordering::Relaxed) {
                lock(&kept.parsers).push(parser);
            }
            outcome
        })
    }
}

pub fn labels(answer: &Answer) -> Vec<String> {
    answer.results.iter().map(|reading| tree_labels(&reading.derivation)).collect()
}

fn tree_labels(derivation: &Derivation) -> String {
    let (mut labels, mut pending) = (Vec::new(), vec![derivation]);
    while let Some(node) = pending.pop() {
        labels.push(node.label.as_deref().filter(|&label| label != "?").unwrap_or_default());
        pending.extend(node.daughters().iter().rev());
    }
    labels.join("\n")
}
