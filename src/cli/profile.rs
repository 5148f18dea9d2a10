//! `infimum profile`.

use std::cmp::Reverse;
use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use infimum::corpus::invisible;
use infimum::profile::{Profile, Stage};
use infimum::{Error, Parser, Status};

use super::EngineName;
use super::parsing::{CorpusArguments, tell_notes};
use super::steering::Steering;

const STAGES: [(Stage, &str); 6] = [
    (Stage::Tokens, "Tokens"),
    (Stage::Words, "Words (each distinct word once)"),
    (Stage::Guide, "Guide"),
    (Stage::Chart, "Chart"),
    (Stage::Ranking, "Ranking"),
    (Stage::Readings, "Readings"),
];

#[derive(Args)]
pub struct ProfileCommand {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// The sentences, on lines or in an --input-format and perhaps compressed, or an [incr tsdb()] profile
    corpus: PathBuf,
    /// Show this many rules and paths for each stage
    #[arg(long, value_name = "N", default_value_t = 15)]
    top: usize,
    /// Unpack all readings, not just the best
    #[arg(long)]
    count: bool,
    /// Each line is a YY lattice
    #[arg(long)]
    yy: bool,
    /// Give up on an input after this time
    #[arg(long, value_name = "SECONDS", value_parser = super::common::seconds)]
    timeout: Option<Duration>,
    /// What runs the grammar's code
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
    #[command(flatten)]
    reading: CorpusArguments,
    #[command(flatten)]
    steering: Steering,
}

impl ProfileCommand {
    pub fn run(self) -> Result<ExitCode, Error> {
        let corpus = self.reading.open(&self.corpus)?;
        let notes = corpus.notes();
        let mut items = corpus.collect::<Result<Vec<_>, _>>()?;
        tell_notes(&notes);
        if let Some(Status::Error(problem)) = items.iter().find_map(|item| item.fault.as_ref()) {
            return Err(Error::Other(format!("{}: {problem}", self.corpus.display())));
        }
        let grammar = self.steering.open(&self.grammar, self.engine.into())?;
        self.steering.remark();
        let mut options = self.steering.options();
        options.results = 1;
        options.count = self.count;
        options.yy = self.yy;
        options.timeout = self.timeout;
        for item in &mut items {
            invisible::respell(&grammar, &mut item.text, &options);
        }
        let work = |parser: &mut Parser<'_>, ()| {
            parser.start_profile();
            let parsed = items
                .iter()
                .filter(|item| parser.parse(&item.text, &options).status == Status::Parsed)
                .count();
            report(&parser.take_profile().unwrap_or_default(), items.len(), parsed, self.top)
        };
        infimum::corpus::run(&grammar, 1, std::iter::once(Ok(())), work, |report| super::print(&report))?;
        Ok(ExitCode::SUCCESS)
    }
}

fn report(profile: &Profile, inputs: usize, parsed: usize, top: usize) -> String {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    let total = milliseconds(profile.stages.values().sum());
    let mut out = format!("{inputs} inputs, {parsed} parsed, {total:.1} ms\n");
    for (stage, title) in STAGES {
        let Some(&time) = profile.stages.get(&stage) else { continue };
        let _ = writeln!(
            out,
            "\n{title}: {:.1} ms, {:.0}%",
            milliseconds(time),
            100.0 * milliseconds(time) / total
        );
        let mut rules: Vec<_> = profile.rules.iter().filter(|(key, _)| key.0 == stage).collect();
        rules.sort_by_key(|(_, work)| Reverse(work.time));
        if !rules.is_empty() {
            let _ =
                writeln!(out, "  {:>10} {:>10} {:>10} {:>10}  rule", "attempts", "unified", "edges", "ms");
            let sum = rules
                .iter()
                .fold([0; 3], |[a, b, c], (_, work)| [a + work.attempts, b + work.successes, c + work.edges]);
            let all = (sum, rules.iter().map(|(_, work)| work.time).sum(), "(all)");
            let each = rules
                .iter()
                .take(top)
                .map(|(key, work)| ([work.attempts, work.successes, work.edges], work.time, key.1.as_str()));
            for ([attempts, successes, edges], time, name) in std::iter::once(all).chain(each) {
                let _ = writeln!(
                    out,
                    "  {attempts:>10} {successes:>10} {edges:>10} {:>10.1}  {name}",
                    milliseconds(time)
                );
            }
        }
        let mut failures: Vec<_> = profile.failures.iter().filter(|(key, _)| key.0 == stage).collect();
        failures.sort_by_key(|&(_, &count)| Reverse(count));
        if !failures.is_empty() {
            let _ = writeln!(out, "  {:>10}  path", "failures");
        }
        for ((_, path), count) in failures.into_iter().take(top) {
            let _ = writeln!(out, "  {count:>10}  {path}");
        }
    }
    out
}
