//! `infimum train`.

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use infimum::corpus::Encoding;
use infimum::train::{GuideTraining, Progress};
use infimum::{Engine, Error, Guide};

/// Where no terminal shows a bar, a line tells of so many more items, and of each of so many parts of the learning.
const ITEMS_BETWEEN_LINES: usize = 10_000;
const LINES_OF_LEARNING: usize = 10;

#[derive(Subcommand)]
pub enum Train {
    /// Learn what steers `parse --prune`: lexical tags, constituents and their rules
    Guide(TrainGuide),
}

#[derive(Args)]
pub struct TrainGuide {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// [incr tsdb()] profiles or folders of them, JSON lines with `input` and `derivation`, or the JSON output of `parse`
    #[arg(required = true, value_name = "TREEBANK")]
    treebanks: Vec<PathBuf>,
    /// The guide to write
    #[arg(short, long, value_name = "GUIDE")]
    output: PathBuf,
    /// The same seed and trees give the same guide
    #[arg(long, value_name = "N", default_value_t = GuideTraining::default().seed)]
    seed: u64,
    /// The number of threads [default: one for each processor]
    #[arg(short = 'j', value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Each input is a YY lattice
    #[arg(long)]
    yy: bool,
    /// Each YY token is a stem with the names of its affixing rules
    #[arg(long, requires = "yy")]
    yy_rules: bool,
    /// The encoding of the treebanks [default: UTF-8 or UTF-16]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// Show no progress and no report on standard error
    #[arg(short, long)]
    quiet: bool,
}

impl Train {
    pub fn run(self) -> Result<ExitCode, Error> {
        let Self::Guide(command) = self;
        Guide::check_destination(&command.output)?;
        let grammar = super::open(&command.grammar, Engine::Jit)?;
        let mut training = GuideTraining::default();
        training.seed = command.seed;
        training.threads = command.threads.unwrap_or(training.threads);
        training.yy = command.yy;
        training.yy_rules = command.yy_rules;
        training.encoding = command.encoding;
        let bar = io::stderr()
            .is_terminal()
            .then(|| ProgressBar::no_length().with_finish(ProgressFinish::AndClear));
        let quiet = command.quiet;
        let (guide, report) = training.run(&grammar, &command.treebanks, move |progress| match &bar {
            _ if quiet => {}
            Some(bar) => show(progress, bar),
            None => tell_now_and_then(progress),
        })?;
        guide.save(&command.output)?;
        if !quiet {
            super::tell(&format!(
                "{report}\n{}: {:.1} MB",
                command.output.display(),
                guide.bytes() as f64 / 1e6
            ));
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn show(progress: Progress, bar: &ProgressBar) {
    let style = |template| ProgressStyle::with_template(template).expect("a fixed template");
    match progress {
        Progress::Reading(1) => {
            bar.set_style(style("{spinner} reading trees: {human_pos} items in {elapsed}"))
        }
        Progress::Reading(items) => bar.set_position(items as u64),
        Progress::Learning { step: 0, steps } => {
            bar.reset();
            bar.set_length(steps as u64);
            bar.set_style(style("learning {wide_bar} {percent}%, {eta} left"));
        }
        Progress::Learning { step, .. } => bar.set_position(step as u64),
    }
}

fn tell_now_and_then(progress: Progress) {
    match progress {
        Progress::Reading(items) if items.is_multiple_of(ITEMS_BETWEEN_LINES) => {
            super::tell(&format!("reading trees: {items} items"));
        }
        Progress::Learning { step, steps } if step.is_multiple_of(steps.div_ceil(LINES_OF_LEARNING)) => {
            super::tell(&format!("learning: {}%", 100 * step / steps));
        }
        _ => {}
    }
}
