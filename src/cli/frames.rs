//! `infimum frames`, and the options of `parse --frames`.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Subcommand, ValueEnum};
use infimum::frames::{self, Framer, Layout, Search, Sources, Space};
use infimum::{Engine, Error};

use super::parsing::{CorpusArguments, all_processors, lines, tell_notes};
use super::steering::Steering;
use super::{print, tell};

/// The name that stands for the frames inside the binary, unless a file has it.
const BUNDLED: &str = "bundled";

#[derive(Subcommand)]
pub enum Frames {
    /// Store frames and concepts in a memory
    Build(Build),
    /// Fill in the roles of clauses, one a line in JSON
    Assign(Assign),
    /// Find the sentences of a corpus that are nearest to a question
    Search(SearchCommand),
}

#[derive(Args)]
pub struct Build {
    /// The folder of VerbNet's XML files
    #[arg(long, value_name = "DIR")]
    verbnet: Option<PathBuf>,
    /// The folder of WordNet's database, such as /usr/share/wordnet
    #[arg(long, value_name = "DIR")]
    wordnet: Option<PathBuf>,
    /// A frames file, which has the last word on its verbs and nouns
    #[arg(long, value_name = "FILE")]
    frames: Vec<PathBuf>,
    /// Superpose the labelled clauses of this file
    #[arg(long, value_name = "CLAUSES")]
    learn: Vec<PathBuf>,
    /// The elements of a vector: a power of two
    #[arg(long, value_name = "N", default_value_t = Layout::default().dimension, value_parser = dimension)]
    dimension: usize,
    /// What the vectors are drawn from
    #[arg(long, value_name = "N", default_value_t = Layout::default().seed)]
    seed: u64,
    /// Where to write the memory
    #[arg(short, long, value_name = "MEMORY")]
    output: PathBuf,
}

#[derive(Args)]
pub struct Assign {
    /// A stored memory, a frames file, or `bundled`
    memory: PathBuf,
    /// The clauses; `-` is standard input
    #[arg(default_value = "-")]
    clauses: PathBuf,
}

#[derive(Args)]
pub struct SearchCommand {
    /// What parses the query: an image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// The output of `parse --format json`, or sentences to parse; `-` is standard input
    corpus: PathBuf,
    /// A sentence such as "who broke something with a tool"
    query: String,
    /// The number of sentences to print
    #[arg(short = 'n', value_name = "N", default_value = "10")]
    hits: NonZero<usize>,
    /// A stored memory or a frames file [default: the bundled frames]
    #[arg(long, value_name = "FILE")]
    memory: Option<PathBuf>,
    /// The number of threads [default: one for each processor]
    #[arg(short = 'j', value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: FormatName,
    #[command(flatten)]
    reading: CorpusArguments,
    #[command(flatten)]
    steering: Steering,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// Sentences and frames for people
    Text,
    /// A line of JSON for each sentence
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Case frames")]
pub struct Framing {
    /// Add each reading's case frames, and rank the readings by their fit
    #[arg(long)]
    pub frames: bool,
    /// A stored memory or a frames file [default: the bundled frames]
    #[arg(long, value_name = "FILE", requires = "frames")]
    memory: Option<PathBuf>,
    /// With -n, compare this many readings [default: 64, and fewer for a long sentence with a large grammar]
    #[arg(long, value_name = "N", requires = "frames")]
    rerank: Option<NonZero<usize>>,
}

impl Framing {
    pub fn framer(&self) -> Result<Option<Framer>, Error> {
        let mut framer = self.frames.then(|| framer(self.memory.as_deref())).transpose()?;
        framer.iter_mut().for_each(|framer| framer.candidates = self.rerank);
        Ok(framer)
    }
}

pub fn framer(memory: Option<&Path>) -> Result<Framer, Error> {
    memory
        .filter(|path| path.as_os_str() != BUNDLED || path.exists())
        .map_or_else(|| Ok(Framer::bundled()), Framer::open)
}

fn dimension(text: &str) -> Result<usize, String> {
    let number = text.parse().map_err(|_| "expected a number")?;
    Space::new(number, 0).map(|_| number).map_err(|cause| cause.to_string())
}

impl Frames {
    pub fn run(self) -> Result<ExitCode, Error> {
        match self {
            Self::Build(command) => command.run(),
            Self::Assign(command) => command.run(),
            Self::Search(command) => command.run(),
        }?;
        Ok(ExitCode::SUCCESS)
    }
}

impl Build {
    fn run(self) -> Result<(), Error> {
        let mut sources = Sources::default();
        (sources.verbnet, sources.wordnet) = (self.verbnet, self.wordnet);
        (sources.frames, sources.learn) = (self.frames, self.learn);
        (sources.layout.dimension, sources.layout.seed) = (self.dimension, self.seed);
        let memory = sources.build()?;
        frames::save(&memory, &self.output)?;
        tell(&format!("{}: {}", self.output.display(), memory.sizes()));
        Ok(())
    }
}

impl Assign {
    fn run(self) -> Result<(), Error> {
        let framer = framer(Some(&self.memory))?;
        let name = if self.clauses.as_os_str() == "-" { Path::new("standard input") } else { &self.clauses };
        for item in lines(&self.clauses)? {
            let item = item?;
            if !item.is_blank() {
                print(&frames::assign_line(framer.memory(), name, &item)?)?;
            }
        }
        Ok(())
    }
}

impl SearchCommand {
    fn run(self) -> Result<(), Error> {
        let corpus = self.reading.open(&self.corpus)?;
        let notes = corpus.notes();
        let mut search = Search::new(framer(self.memory.as_deref())?);
        (search.hits, search.threads) = (self.hits.get(), self.threads.unwrap_or_else(all_processors));
        search.options = self.steering.options();
        let grammar = self.steering.open(&self.grammar, Engine::Jit)?;
        self.steering.remark();
        let hits = search.run(&grammar, &self.query, corpus)?;
        tell_notes(&notes);
        if hits.is_empty() {
            tell("note: no sentence of the corpus has a reading with a frame");
        }
        hits.iter().try_for_each(|hit| match self.format {
            FormatName::Text => print(&hit.text()),
            FormatName::Json => {
                print(&(serde_json::to_string(hit).expect("it has only strings for keys") + "\n"))
            }
        })
    }
}
