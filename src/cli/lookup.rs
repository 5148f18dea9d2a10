//! `infimum lookup`.

use std::fmt::Write;
use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

use clap::{Args, ValueEnum};
use infimum::{Descriptions, Engine, Error, Grammar};
use infimum_jit::{Jit, Lanes};
use infimum_lookup::{Index, Pattern, Query, Relation, Searcher, scan};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use serde::Serialize;

use super::EngineName;
use crate::lexicon::{DEFAULT_RULES, Entry, failure};

/// The patterns of a batch are searched for, and their matches printed, this many at a time.
const PATTERNS_AT_ONCE: usize = 256;

#[derive(Args)]
pub struct Lookup {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// A TDL description, such as '[ SYNSEM.LOCAL.CAT.HEAD verb & [ AUX + ] ]'
    #[arg(required_unless_present = "batch")]
    pattern: Option<String>,
    /// Search for each line of this file, in parallel; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "pattern")]
    batch: Option<PathBuf>,
    /// Find what unifies with the pattern, instead of what it subsumes
    #[arg(long)]
    unify: bool,
    /// Also find the forms that lexical rules make of the entries
    #[arg(long)]
    inflected: bool,
    /// The most lexical rules in one form
    #[arg(long, value_name = "N", default_value_t = DEFAULT_RULES, requires = "inflected")]
    max_rules: usize,
    /// Stop after N matches for each pattern
    #[arg(short = 'n', value_name = "N")]
    limit: Option<usize>,
    /// Build and test every entry, instead of using an index
    #[arg(long)]
    scan: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: FormatName,
    /// The number of threads for a batch [default: one for each processor]
    #[arg(short = 'j', value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// What runs the index's marker program
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// Columns for people
    Text,
    /// A line of JSON for each match
    Json,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern: Option<usize>,
    #[serde(flatten)]
    entry: Entry<'a>,
}

impl Lookup {
    pub fn run(self) -> Result<ExitCode, Error> {
        // The native code of the grammar's rules is of no use here.
        let grammar = super::open(&self.grammar, Engine::Interpreter)?;
        let patterns = self.patterns(&grammar)?;
        let (max_rules, never) = (if self.inflected { self.max_rules } else { 0 }, AtomicBool::new(false));
        let jit =
            || matches!(self.engine, EngineName::Jit).then(|| Jit::for_host(Lanes::Vector).ok()).flatten();
        let build = || Index::new(grammar.compiled(), max_rules, jit(), &never);
        let index = (!self.scan).then(build).transpose().map_err(failure)?;
        let mut query = Query::default();
        query.relation = if self.unify { Relation::Unifies } else { Relation::Subsumes };
        query.limit = self.limit;
        let search = |searcher: &mut Option<Searcher<'_>>, (line, pattern): &(Option<usize>, Pattern)| {
            let found = match searcher {
                Some(searcher) => searcher.find(pattern, query)?.0,
                None => scan(grammar.compiled(), max_rules, pattern, query, &never)?,
            };
            let found: Vec<_> = found.into_iter().map(|found| Entry::new(&grammar, found)).collect();
            Ok(match self.format {
                FormatName::Text => text(*line, &found),
                FormatName::Json => json(*line, found),
            })
        };
        let threads = if patterns.len() > 1 { self.threads.map_or(0, NonZero::get) } else { 1 };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(PATTERNS_AT_ONCE)).build();
        let pool = pool.map_err(|cause| Error::Other(format!("cannot start threads: {cause}")))?;
        for some in patterns.chunks(PATTERNS_AT_ONCE) {
            let answers = some.par_iter().map_init(|| index.as_ref().map(Index::searcher), search);
            super::print(&pool.install(|| answers.collect::<Result<String, _>>()).map_err(failure)?)?;
        }
        Ok(ExitCode::SUCCESS)
    }

    /// The patterns, those of a batch with the numbers of their lines.
    fn patterns(&self, grammar: &Grammar) -> Result<Vec<(Option<usize>, Pattern)>, Error> {
        let mut descriptions = Descriptions::new(grammar);
        let Some(batch) = &self.batch else {
            return self.pattern.iter().map(|text| Ok((None, descriptions.pattern(text)?))).collect();
        };
        let (name, text) = match batch.as_os_str() == "-" {
            true => (Path::new("standard input"), io::read_to_string(io::stdin())),
            false => (batch.as_path(), std::fs::read_to_string(batch)),
        };
        let text = text.map_err(Error::io(name))?;
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        let patterns =
            lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(';')).map(|(number, line)| {
                let blame =
                    |_: &Error| super::tell(&format!("{}:{number}: this pattern is wrong", name.display()));
                Ok((Some(number), descriptions.pattern(line).inspect_err(blame)?))
            });
        patterns.collect()
    }
}

/// A line for each match: the number of the pattern in a batch, the entry, its form, its type and its rules.
pub fn text(pattern: Option<usize>, found: &[Entry<'_>]) -> String {
    const WIDEST_COLUMN: usize = 40;
    let width = |column: for<'e> fn(&'e Entry<'e>) -> &'e str| {
        found.iter().map(|entry| column(entry).chars().count().min(WIDEST_COLUMN)).max().unwrap_or(0)
    };
    let (names, forms) = (width(|entry| entry.name), width(|entry| &entry.form));
    let (number, mut out) = (pattern.map_or(String::new(), |number| format!("{number}  ")), String::new());
    for Entry { name, form, lexical_type, rules } in found {
        let rules: String = rules.iter().map(|rule| format!(" + {rule}")).collect();
        let _ = writeln!(out, "{number}{name:names$}  {form:forms$}  {lexical_type}{rules}");
    }
    out
}

fn json(pattern: Option<usize>, found: Vec<Entry<'_>>) -> String {
    let encode =
        |entry| serde_json::to_string(&Line { pattern, entry }).expect("the line has only strings for keys");
    found.into_iter().map(|entry| encode(entry) + "\n").collect()
}
