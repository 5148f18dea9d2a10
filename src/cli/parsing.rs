//! The options that `parse` and `test` share.

use std::io;
use std::num::NonZero;
use std::path::Path;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use infimum::corpus::{Encoding, Input, InputFormat, InputOptions, Job, Notes};
use infimum::{Error, Grammar, Options};

use super::EngineName;
use super::common::seconds;
use super::steering::Steering;

const STANDARD_INPUT: &str = "standard input";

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
    engine: EngineName,
    /// Show no progress bar, notes or summary on standard error
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    steering: Steering,
    #[command(flatten)]
    pub corpus: CorpusArguments,
    /// Leave accents, no-break spaces and invisible characters as they are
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

// How to read a corpus. A doc comment here would replace the help of the commands.
#[derive(Args)]
pub struct CorpusArguments {
    /// The form of the input; prose is running text [default: by the file's name, or else lines]
    #[arg(long, value_name = "FORMAT", value_parser = input_format(), help_heading = "Input")]
    input_format: Option<InputFormat>,
    /// The column (a name, or a number from 1), JSON key or CoNLL-U comment with the text [default: a usual one]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    text_field: Option<String>,
    /// The same for the id, which comes out as source_id
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    id_field: Option<String>,
    /// The encoding of the input, such as windows-1252 or euc-jp [default: UTF-8 or UTF-16]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub encoding: Option<Encoding>,
}

impl CorpusArguments {
    /// A file or a profile, or standard input for `-`.
    pub fn open(&self, path: &Path) -> Result<Input, Error> {
        let options = InputOptions {
            format: self.input_format,
            encoding: self.encoding,
            text_field: self.text_field.clone(),
            id_field: self.id_field.clone(),
        };
        let is_standard_input = path.as_os_str() == "-";
        if let Err(wrong) = options.format_of(if is_standard_input { STANDARD_INPUT.as_ref() } else { path })
        {
            conflict(&wrong.to_string());
        }
        if is_standard_input {
            Input::from_reader_with(STANDARD_INPUT, io::stdin(), &options)
        } else {
            Input::open_with(path, &options)
        }
    }
}

fn input_format() -> impl TypedValueParser<Value = InputFormat> {
    let names = PossibleValuesParser::new(InputFormat::ALL.iter().map(|format| format.name()));
    names.try_map(|name| name.parse::<InputFormat>().map_err(|wrong| wrong.to_string()))
}

/// Shows the notes that have arrived.
pub fn tell_notes(notes: &Notes) {
    for note in notes.take() {
        super::tell(&format!("note: {note}"));
    }
}

/// Ends the process as for any wrong call.
pub fn conflict(message: &str) -> ! {
    clap::Error::raw(ErrorKind::ArgumentConflict, format!("{message}\n")).exit()
}

impl Parsing {
    /// Opens the grammar, with the guide and the model that are named.
    pub fn grammar(&self, name: &Path) -> Result<Grammar, Error> {
        let grammar = self.steering.open(name, self.engine.into())?;
        if !self.quiet {
            self.steering.remark();
        }
        Ok(grammar)
    }

    pub fn job(&self, grammar: &Grammar) -> Result<Job, Error> {
        let mut job = Job::default();
        (job.threads, job.normalize) = (self.threads.unwrap_or_else(all_processors), !self.no_normalize);
        job.options = self.steering.options();
        let options = &mut job.options;
        options.results = self.results.unwrap_or(usize::MAX);
        (options.yy, options.yy_rules) = (self.yy, self.yy_rules);
        (options.timeout, options.max_words) = (self.timeout, self.max_words);
        options.max_memory = self.max_memory.saturating_mul(1 << 20);
        options.roots = roots(grammar, &self.roots)?;
        Ok(job)
    }
}

/// The lines of a file, or of standard input for `-`.
pub fn lines(path: &Path) -> Result<Input, Error> {
    match path.as_os_str() == "-" {
        true => Ok(Input::from_reader(STANDARD_INPUT, io::stdin(), None)),
        false => Input::open(path, None),
    }
}

pub fn all_processors() -> NonZero<usize> {
    std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN)
}

/// The value of `--roots` as an option of the parser.
pub fn roots(grammar: &Grammar, names: &[String]) -> Result<Option<Vec<usize>>, Error> {
    (!names.is_empty()).then(|| grammar.roots(names.iter().map(String::as_str))).transpose()
}
