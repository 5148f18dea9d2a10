//! Learning from treebanks.
//!
//! A [`Guide`] steers [pruned parsing](crate::Options::prune). This one learns from the grammar's own parses:
//!
//! ```
//! use infimum::train::GuideTraining;
//! use infimum::{Engine, Grammar, Options, Prune};
//!
//! let mut grammar = Grammar::open("starter", Engine::Jit)?;
//! let parse = |text| infimum::format::json(1, text, &grammar.parser().parse(text, &Options::default()));
//! let folder = tempfile::tempdir()?;
//! let treebank = folder.path().join("parses.jsonl");
//! std::fs::write(&treebank, ["The dog barks.", "Kim sleeps.", "They see me."].map(parse).concat())?;
//!
//! let (guide, report) = GuideTraining::default().run(&grammar, &[treebank], |_| {})?;
//! assert_eq!(report.trees, 3);
//! grammar.set_guide(guide)?;
//! let mut options = Options::default();
//! options.prune = Some(Prune::Fast);
//! assert_eq!(grammar.parser().parse("The dog sleeps.", &options).readings, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod report;
mod treebanks;

pub use report::GuideReport;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use infimum_guide::Description;
use infimum_guide::learn::{self, Example};
use infimum_treebank::{Teacher, Tree, Unusable};

use crate::corpus::{Encoding, invisible};
use crate::{Error, Grammar, Guide, Options, Parser};
use treebanks::Record;

/// A guide keeps the names of so many entries, to recognise its grammar by.
const COMMON_ENTRIES: usize = 200;

/// How training goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// So many items of the treebanks have been read.
    Reading(usize),
    /// The network has taken some of its steps.
    Learning {
        /// The steps so far.
        step: usize,
        /// All steps.
        steps: usize,
    },
}

/// How to train a guide.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GuideTraining {
    /// The same seed and trees give the same guide, with any number of threads.
    pub seed: u64,
    /// The number of threads.
    pub threads: NonZero<usize>,
    /// Whether the inputs are YY lattices.
    pub yy: bool,
    /// Whether a YY token is a stem with the names of its affixing rules.
    pub yy_rules: bool,
    /// The encoding of the treebanks, unless it is UTF-8 or UTF-16.
    pub encoding: Option<Encoding>,
    /// Ends the training with an error when another thread sets it.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Default for GuideTraining {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        Self { seed: 0, threads, yy: false, yy_rules: false, encoding: None, cancel: None }
    }
}

impl GuideTraining {
    /// Learns a guide. A treebank is an [incr tsdb()] profile, a folder of them, JSON lines with an `input` and a
    /// `derivation` each, or the JSON output of parsing.
    pub fn run(
        &self,
        grammar: &Grammar,
        treebanks: &[impl AsRef<Path>],
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<(Guide, GuideReport), Error> {
        let mut report = GuideReport::default();
        let (description, examples) = self.read(grammar, treebanks, &mut report, &mut observe)?;
        if examples.is_empty() {
            return Err(Error::Other(format!("there is no tree to learn from\n{report}")));
        }
        let learned = crate::corpus::pool(self.threads.get())?.install(|| {
            learn::learn(description, examples, self.seed, |progress| {
                observe(Progress::Learning { step: progress.step, steps: progress.steps });
                self.check_cancelled()
            })
        })?;
        report.held_out = learned.held_out;
        report.tag_accuracy = learned.accuracy.tags();
        report.bracket_accuracy = learned.accuracy.brackets();
        report.rule_accuracy = learned.accuracy.rules();
        Ok((Guide::new(learned.guide), report))
    }

    /// Makes an example of each usable tree.
    fn read(
        &self,
        grammar: &Grammar,
        treebanks: &[impl AsRef<Path>],
        report: &mut GuideReport,
        observe: &mut (impl FnMut(Progress) + Send),
    ) -> Result<(Description, Vec<Example>), Error> {
        let teacher = Teacher::new(grammar.compiled());
        let mut options = Options::default();
        options.yy = self.yy;
        options.yy_rules = self.yy_rules;
        let teach = |parser: &mut Parser<'_>, mut record: Record| {
            let Some(derivation) = record.derivation else { return Ok(None) };
            let tree = Tree::read(&derivation)
                .map_err(|fault| Error::Other(format!("{}: {fault}", record.place)))?;
            invisible::respell(grammar, &mut record.input, &options);
            Ok(Some(teacher.lesson(parser, &options, &record.input, &tree)))
        };
        let mut examples = Vec::new();
        let mut items = 0;
        let mut uses = BTreeMap::<_, usize>::new();
        let records = treebanks::open(treebanks, self.encoding, &mut report.missing_profiles)?;
        crate::corpus::run(grammar, self.threads.get(), records, teach, |taught: Result<_, Error>| {
            match taught? {
                Some(Ok(lesson)) => {
                    for entry in lesson.entries {
                        *uses.entry(entry).or_default() += 1;
                    }
                    examples.push(lesson.example);
                    report.trees += 1;
                }
                Some(Err(Unusable::Unknown(name))) => *report.unknown_names.entry(name).or_default() += 1,
                Some(Err(Unusable::OtherWords)) => report.other_words += 1,
                None => report.without_tree += 1,
            }
            items += 1;
            observe(Progress::Reading(items));
            self.check_cancelled()
        })?;

        let mut uses: Vec<_> = uses.into_iter().collect();
        uses.sort_by_key(|&(_, count)| Reverse(count));
        let lexicon = &grammar.compiled().words.lexicon;
        let entries =
            uses.iter().take(COMMON_ENTRIES).map(|&(entry, _)| lexicon.name(entry).to_owned()).collect();
        Ok((Description { entries, ..teacher.description().clone() }, examples))
    }

    fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            return Err(Error::Other("the training was cancelled".into()));
        }
        Ok(())
    }
}
