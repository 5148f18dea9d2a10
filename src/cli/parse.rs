//! `infimum parse`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, ValueEnum};
use infimum::{Answer, Error, Options, Status, corpus, format};

use super::EngineName;

#[derive(Args)]
pub struct Parse {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// The sentences, one a line [default: standard input]
    file: Option<PathBuf>,
    /// Trees and MRSs for people, or a line of JSON for each input
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Print only the best N readings
    #[arg(short = 'n', value_name = "N")]
    results: Option<usize>,
    /// Count all readings, also those that are not printed
    #[arg(long)]
    count: bool,
    /// Each line is a YY lattice
    #[arg(long)]
    yy: bool,
    /// Each YY token is a stem with the names of its affixing rules
    #[arg(long, requires = "yy")]
    yy_rules: bool,
    /// Use these instances as roots, instead of the grammar's parsing-roots
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    roots: Vec<String>,
    /// The number of threads [default: one for each processor]
    #[arg(short = 'j', value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// What runs the grammar's code
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
    /// Give up on an input after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up on an input whose chart and readings need more than this
    #[arg(long, value_name = "MB", default_value_t = Options::default().max_memory >> 20)]
    max_memory: usize,
    /// Give up on an input with more tokens than this
    #[arg(long, value_name = "N", default_value_t = Options::default().max_words)]
    max_words: usize,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected a number of seconds".into())
}

impl Parse {
    pub fn run(self) -> Result<ExitCode, Error> {
        let (name, input): (_, Box<dyn Read + Send>) = match self.file.filter(|file| file.as_os_str() != "-")
        {
            Some(file) => (file.clone(), Box::new(File::open(&file).map_err(Error::io(&file))?)),
            None => ("standard input".into(), Box::new(io::stdin())),
        };
        let grammar = super::open(&self.grammar, self.engine.into())?;
        let mut options = Options::default();
        options.results = self.results.unwrap_or(usize::MAX);
        (options.count, options.yy, options.yy_rules) = (self.count, self.yy, self.yy_rules);
        (options.timeout, options.max_words) = (self.timeout, self.max_words);
        options.max_memory = self.max_memory.saturating_mul(1 << 20);
        options.labels = self.format == Format::Text;
        options.roots = (!self.roots.is_empty())
            .then(|| grammar.roots(self.roots.iter().map(String::as_str)))
            .transpose()?;
        let threads =
            self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
        let lines = (1..)
            .zip(BufReader::new(input).split(b'\n'))
            .map(|(id, line)| Ok((id, line.map_err(Error::io(&name))?)));
        let answer = |parser: &mut infimum::Parser<'_>, (id, line): (u64, Vec<u8>)| {
            let text = String::from_utf8_lossy(&line);
            let input = text.trim_start_matches('\u{feff}').trim_end_matches('\r');
            let answer = match std::str::from_utf8(&line) {
                Ok(_) => parser.parse(input, &options),
                Err(fault) => Answer::from(Status::Error(format!(
                    "byte {} of the line is not UTF-8",
                    fault.valid_up_to() + 1
                ))),
            };
            match self.format {
                Format::Json => format::json(id, input, &answer),
                Format::Text => format::text(input, &answer),
            }
        };
        corpus::run(&grammar, threads, lines, answer, |text| super::print(&text))?;
        Ok(ExitCode::SUCCESS)
    }
}
