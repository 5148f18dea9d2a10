//! The options that `parse` and `test` share.

use std::io;
use std::num::NonZero;
use std::path::Path;
use std::time::Duration;

use clap::Args;
use infimum::corpus::{Encoding, Input, Job};
use infimum::{Error, Grammar, Options};

use super::EngineName;
use super::common::seconds;

#[derive(Args)]
pub struct Parsing {
    /// Keep only the best N readings
    #[arg(short = 'n', value_name = "N")]
    results: Option<usize>,
    /// Use these instances as roots, instead of the grammar's parsing-roots
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    roots: Vec<String>,
    /// The number of threads [default: one for each processor]
    #[arg(short = 'j', value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// What runs the grammar's code
    #[arg(long, value_enum, default_value = "jit")]
    pub engine: EngineName,
    /// Show no progress bar, notes or summary on standard error
    #[arg(short, long)]
    pub quiet: bool,
    /// The encoding of the input, such as windows-1252 or euc-jp [default: UTF-8 or UTF-16]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub encoding: Option<Encoding>,
    /// Leave accents composed or decomposed as they are, instead of spelling them as the lexicon does
    #[arg(long, help_heading = "Input")]
    no_normalize: bool,
    /// Each line is a YY lattice
    #[arg(long, help_heading = "Input")]
    yy: bool,
    /// Each YY token is a stem with the names of its affixing rules
    #[arg(long, requires = "yy", help_heading = "Input")]
    yy_rules: bool,
    /// Give up on an input after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Give up on an input whose chart and readings need more than this
    #[arg(long, value_name = "MB", default_value_t = Options::default().max_memory >> 20, help_heading = "Limits")]
    max_memory: usize,
    /// Give up on an input with more tokens than this
    #[arg(long, value_name = "N", default_value_t = Options::default().max_words, help_heading = "Limits")]
    max_words: usize,
}

impl Parsing {
    pub fn input(&self, path: &Path) -> Result<Input, Error> {
        input(path, self.encoding)
    }

    pub fn job(&self, grammar: &Grammar) -> Result<Job, Error> {
        let mut job = Job::default();
        (job.threads, job.normalize) = (self.threads.unwrap_or_else(all_processors), !self.no_normalize);
        let options = &mut job.options;
        options.results = self.results.unwrap_or(usize::MAX);
        (options.yy, options.yy_rules) = (self.yy, self.yy_rules);
        (options.timeout, options.max_words) = (self.timeout, self.max_words);
        options.max_memory = self.max_memory.saturating_mul(1 << 20);
        options.roots = roots(grammar, &self.roots)?;
        Ok(job)
    }
}

/// A file or a profile, or standard input for `-`.
pub fn input(path: &Path, encoding: Option<Encoding>) -> Result<Input, Error> {
    match path.as_os_str() == "-" {
        true => Ok(Input::from_reader("standard input", io::stdin(), encoding)),
        false => Input::open(path, encoding),
    }
}

pub fn all_processors() -> NonZero<usize> {
    std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN)
}

/// The value of `--roots` as an option of the parser.
pub fn roots(grammar: &Grammar, names: &[String]) -> Result<Option<Vec<usize>>, Error> {
    (!names.is_empty()).then(|| grammar.roots(names.iter().map(String::as_str))).transpose()
}
