//! Case frames from a holographic memory: roles such as Agent and Instrument, and readings ranked by them.
//!
//! ```
//! use infimum::frames::Framer;
//! use infimum::{Engine, Grammar, Options};
//!
//! let (grammar, framer) = (Grammar::open("english", Engine::Jit)?, Framer::bundled());
//! let sentence = "Fred broke the window with a stone.";
//! let (_, analyses) = framer.parse(&grammar, &mut grammar.parser(), sentence, &Options::default());
//! let roles: Vec<_> = analyses[0].frames[0].roles.iter().map(|filler| &filler.role).collect();
//! assert_eq!(roles, ["Agent", "Patient", "Instrument"]);
//! # Ok::<(), infimum::Error>(())
//! ```

mod clauses;
mod search;
mod sources;

use std::num::NonZero;
use std::path::Path;
use std::sync::{Arc, LazyLock};

pub use clauses::{assign_line, read_clauses};
pub use infimum_frames::{
    Analysis, Argument, Assignment, Clause, Filler, Found, Frame, Function, Layout, Memory, Query, Role,
    Sizes, Space, Structure, Vector,
};
pub use search::{Hit, Search};
pub use sources::{Sources, save};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Answer, Error, Grammar, Options, Parser, Reading};

/// A grammar with fewer types has signs so small that readings cost little to unpack.
const SMALL_GRAMMAR: usize = 2000;

/// Finds the frames of readings, and ranks the readings by them. Clones share the memory.
#[derive(Clone, Debug)]
pub struct Framer {
    memory: Arc<Memory>,
    /// Tells memories apart when a run is resumed.
    digest: u64,
    /// How many of the grammar's best readings to compare, if fewer are to be kept. By default 64, and with a
    /// large grammar 4 for eight or nine words and 2 for more.
    pub candidates: Option<NonZero<usize>>,
}

impl Framer {
    /// With the frames in `stdlib/frames`.
    pub fn bundled() -> Self {
        static BUNDLED: LazyLock<Framer> = LazyLock::new(|| {
            let memory = Sources::default().build().expect("the bundled frames are tested");
            Framer { memory: Arc::new(memory), digest: sources::bundled_digest(), candidates: None }
        });
        BUNDLED.clone()
    }

    /// With a stored memory, or with a frames file on top of the bundled ones. The content tells which it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let (memory, digest) = match Memory::is_stored(&bytes) {
            true => {
                let wrong = |cause| Error::Other(format!("{}: {cause}", path.display()));
                (Memory::from_bytes(&bytes).map_err(wrong)?, xxh3_64(&bytes))
            }
            false => {
                let digest = xxh3_64(&bytes) ^ sources::bundled_digest();
                let mut description = sources::bundled();
                sources::add_file(&mut description, path, bytes)?;
                (Memory::new(&description, Layout::default()).map_err(failure)?, digest)
            }
        };
        Ok(Self { memory: Arc::new(memory), digest, candidates: None })
    }

    /// The memory, for clauses and MRSs from elsewhere.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// Parses a sentence with a parser of this grammar. Returns the readings in their new order, and the analysis
    /// of each.
    pub fn parse(
        &self,
        grammar: &Grammar,
        parser: &mut Parser<'_>,
        input: &str,
        options: &Options,
    ) -> (Answer, Vec<Analysis>) {
        self.parse_by(grammar, input, options, |options| parser.parse(input, options))
    }

    /// As [`Framer::parse`], where `parse` is to parse the input with options that ask for more readings.
    pub fn parse_by(
        &self,
        grammar: &Grammar,
        input: &str,
        options: &Options,
        parse: impl FnOnce(&Options) -> Answer,
    ) -> (Answer, Vec<Analysis>) {
        let mut wider = options.clone();
        if options.results > 0 {
            // In a long sentence each reading costs more, and a few cover less of the ambiguity.
            let usual = match input.split_whitespace().count() {
                _ if grammar.sizes().types < SMALL_GRAMMAR => 64,
                ..=7 => 64,
                8..=9 => 4,
                _ => 2,
            };
            wider.results = options.results.max(self.candidates.map_or(usual, NonZero::get));
        }
        let mut answer = parse(&wider);
        let ranked = self.rank(&answer.results, input).into_iter().take(options.results);
        let mut readings: Vec<Option<Reading>> = answer.results.drain(..).map(Some).collect();
        let analyses;
        (answer.results, analyses) = ranked.filter_map(|(at, it)| Some((readings[at].take()?, it))).unzip();
        if !options.count && options.results > 0 {
            answer.readings = answer.results.len();
        }
        (answer, analyses)
    }

    /// The places of some readings of `input` with their analyses, best first: by cost, and then by the sum of
    /// fit and score.
    pub fn rank(&self, readings: &[Reading], input: &str) -> Vec<(usize, Analysis)> {
        let mut ranked: Vec<_> =
            readings.iter().map(|it| self.memory.analyse(&it.mrs, input)).enumerate().collect();
        let merit = |(at, analysis): &(usize, Analysis)| analysis.fit + readings[*at].derivation.score;
        let cost = |(at, _): &(usize, Analysis)| readings[*at].cost;
        ranked.sort_by(|a, b| cost(a).total_cmp(&cost(b)).then(merit(b).total_cmp(&merit(a))));
        ranked
    }

    /// All that decides its answers, in words.
    pub(crate) fn setting(&self) -> String {
        format!("{:016x} {}", self.digest, self.candidates.map_or(0, NonZero::get))
    }
}

impl From<Memory> for Framer {
    fn from(memory: Memory) -> Self {
        Self { digest: xxh3_64(&memory.to_bytes()), memory: Arc::new(memory), candidates: None }
    }
}

pub(crate) fn failure(cause: infimum_frames::Error) -> Error {
    Error::Other(cause.to_string())
}

/// A line for each frame: `break: Agent Fred (0.98), Patient window (1.00)`.
pub fn text(analysis: &Analysis) -> String {
    let line = |Frame { predicate, roles, missing, .. }: &Frame| {
        let roles = roles.iter().map(|it| format!(" {} {} ({:.2})", it.role, it.head, it.strength));
        let missing = missing.iter().map(|role| format!(" {role} is missing"));
        format!("{predicate}:{}\n", roles.chain(missing).collect::<Vec<_>>().join(","))
    };
    analysis.frames.iter().map(line).collect()
}
