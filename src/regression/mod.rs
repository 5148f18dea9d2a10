//! Regression tests for grammars: parse a suite, and compare the [`Run`] with its judgements and with a stored
//! run. Unlike a corpus, a run is held in memory.
//!
//! ```
//! use infimum::corpus::{Input, Job};
//! use infimum::regression::Run;
//! use infimum::{Engine, Grammar};
//!
//! let mut grammar = Grammar::open("starter", Engine::Jit)?;
//! let suite = || Input::from_reader("suite", "Kim sleeps.\n*Kim sleep.\n".as_bytes(), None);
//! let before = Run::parse(&grammar, suite(), &Job::default(), || {})?;
//! assert!(before.compare(None).passes());
//!
//! grammar.disable_entries(|name| name == "kim");
//! let after = Run::parse(&grammar, suite(), &Job::default(), || {})?;
//! assert!(after.compare(Some(&before)).to_string().contains("BROKEN 1: Kim sleeps."));
//! # Ok::<(), infimum::Error>(())
//! ```

mod compare;
mod difference;
mod skeleton;
mod stored;

pub use compare::Verdict;

use serde::{Deserialize, Serialize};

use crate::corpus::{self, Input, Item, Job, invisible};
use crate::{Answer, Error, Grammar, Status, mrs};

/// What a grammar makes of each item of a suite.
#[derive(Clone, Debug)]
pub struct Run {
    outcomes: Vec<Outcome>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Outcome {
    id: u64,
    input: String,
    grammatical: Option<bool>,
    status: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    readings: usize,
    results: Vec<Analysis>,
}

/// A reading. A profile may lack either part, which is then empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Analysis {
    derivation: String,
    mrs: String,
}

impl Run {
    /// Parses a suite with the job's options, threads and normalisation, and calls `progress` for each item.
    /// In a text, `*` starts an ungrammatical item and `#` a comment.
    pub fn parse(
        grammar: &Grammar,
        suite: Input,
        job: &Job,
        mut progress: impl FnMut() + Send,
    ) -> Result<Self, Error> {
        grammar.check_options(&job.options)?;
        let (mut options, mut outcomes) = (job.options.clone(), Vec::new());
        options.count = true;
        let (is_text, name) =
            (suite.profile().is_none(), suite.path().unwrap_or("the suite".as_ref()).to_owned());
        let items = suite.map(|item| match item? {
            Item { fault: Some(Status::Error(problem)), .. } => {
                Err(Error::Other(format!("{}: {problem}", name.display())))
            }
            item if is_text => Ok(without_marks(item)),
            item => Ok(Some(item)),
        });
        corpus::run(
            grammar,
            job.threads.get(),
            items,
            |parser, item: Option<Item>| {
                let mut item = item?;
                if job.normalize {
                    grammar.normalize(&mut item.text);
                }
                // Runs are matched by their texts, so the outcome has the text with its invisible characters.
                let mut cleaned = item.clone();
                if job.normalize && !options.yy {
                    invisible::clean(grammar, &mut cleaned.text);
                }
                Some(Outcome::new(&item, &cleaned.parse(grammar, parser, &options)))
            },
            |outcome| {
                outcomes.extend(outcome);
                progress();
                Ok(())
            },
        )?;
        match outcomes.is_empty() {
            true => Err(Error::Other(format!("{} has no items", name.display()))),
            false => Ok(Self { outcomes }),
        }
    }
}

/// The item on a line of text, with its judgement, unless the line is blank or a comment.
fn without_marks(item: Item) -> Option<Item> {
    let line = Some(item.text.trim()).filter(|line| !line.is_empty() && !line.starts_with('#'))?;
    let starred = line.strip_prefix('*');
    let (text, grammatical) = (starred.unwrap_or(line).trim_start().to_owned(), Some(starred.is_none()));
    Some(Item { text, grammatical, ..item })
}

impl Outcome {
    fn new(item: &Item, answer: &Answer) -> Self {
        let mut results: Vec<_> = (answer.results.iter())
            .map(|reading| Analysis {
                derivation: skeleton::of(&reading.derivation.udf()),
                mrs: mrs::simple::line(&reading.mrs),
            })
            .collect();
        // The order of equally good readings is arbitrary, and should not show in a stored run.
        results.sort_unstable();
        Self {
            id: item.id,
            input: item.text.clone(),
            grammatical: item.grammatical,
            status: answer.status.name().to_owned(),
            message: answer.status.message().map(str::to_owned),
            readings: answer.readings,
            results,
        }
    }

    /// Whether no limit and no error cut the work short.
    fn is_finished(&self) -> bool {
        !matches!(self.status.as_str(), "limit" | "error")
    }
}
