//! `infimum test`.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use infimum::Error;
use infimum::regression::Run;

use super::parsing::{Parsing, tell_notes};

#[derive(Args)]
pub struct Test {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// An [incr tsdb()] profile, or sentences, on lines or in an --input-format, with `*` before the ungrammatical ones
    suite: PathBuf,
    /// The stored run, or a profile with results [default: SUITE.baseline, or else the suite's own results]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept this run: store it as the baseline
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    parsing: Parsing,
}

impl Test {
    pub fn run(self) -> Result<ExitCode, Error> {
        let suite = self.parsing.corpus.open(&self.suite)?;
        let notes = suite.notes();
        let baseline = self.baseline_path()?;
        let stored = if baseline.is_dir() {
            let problem = if self.save {
                "is a folder, and --save writes a file"
            } else {
                "has no results to compare with"
            };
            let run = Run::from_profile(&baseline, self.parsing.corpus.encoding)?.filter(|_| !self.save);
            Some(run.ok_or_else(|| Error::Other(format!("{} {problem}", baseline.display())))?)
        } else if baseline.exists() || self.baseline.is_some() && !self.save {
            Some(Run::load(&baseline)?)
        } else if self.suite.is_dir() {
            Run::from_profile(&self.suite, self.parsing.corpus.encoding)?
        } else {
            None
        };
        let grammar = self.parsing.grammar(&self.grammar)?;
        let bar = (!self.parsing.quiet).then(|| super::progress::bar(&suite)).flatten();
        let run = Run::parse(&grammar, suite, &self.parsing.job(&grammar)?, move || {
            bar.iter().for_each(|bar| bar.inc(1))
        })?;
        if !self.parsing.quiet {
            tell_notes(&notes);
        }
        if self.save {
            run.save(&baseline)?;
        }
        let verdict = run.compare(stored.as_ref());
        match super::print(&format!("{verdict}\n")) {
            // A reader that has seen enough does not turn a failure into a success.
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => {}
            printed => printed?,
        }
        if !self.parsing.quiet && self.save {
            super::tell(&format!("note: the run is stored in {}", baseline.display()));
        } else if !self.parsing.quiet && stored.is_none() {
            super::tell("note: there is no stored run to compare with; --save stores this one");
        }
        Ok(if self.save || verdict.passes() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn baseline_path(&self) -> Result<PathBuf, Error> {
        let suite = match (&self.baseline, self.suite.file_name()) {
            (Some(baseline), _) => return Ok(baseline.clone()),
            (None, Some(_)) => self.suite.components().collect(),
            (None, None) => self.suite.canonicalize().map_err(Error::io(&self.suite))?,
        };
        Ok(suite.with_added_extension("baseline"))
    }
}
