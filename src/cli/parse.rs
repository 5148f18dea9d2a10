//! `infimum parse`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use infimum::Error;
use infimum::corpus::{Event, Format};

use super::frames::Framing;
use super::parsing::{Parsing, conflict, tell_notes};
use super::relaxing::Relaxing;

#[derive(Args)]
pub struct Parse {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// The sentences, on lines or in an --input-format and perhaps compressed, or an [incr tsdb()] profile; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Count all readings, also those that are not printed
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    parsing: Parsing,
    /// Give an input without a reading the cheapest ones that overlook its faults, or else fragments
    #[arg(long, help_heading = "Robustness")]
    robust: bool,
    #[command(flatten)]
    relaxing: Relaxing,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: FormatName,
    /// Add each MRS as MRS-JSON (with --format json)
    #[arg(long, help_heading = "Output")]
    mrs_json: bool,
    /// Add each MRS as DMRS (with --format text or json)
    #[arg(long, help_heading = "Output")]
    dmrs: bool,
    /// Write to this file or profile, which appears when it is whole [default: standard output]
    #[arg(short, long, value_name = "FILE", required_if_eq("format", "tsdb"), help_heading = "Output")]
    output: Option<PathBuf>,
    /// Compress the output; a name that ends in .gz does so too
    #[arg(long, requires = "output", help_heading = "Output")]
    gzip: bool,
    /// Continue the run that was writing the output when it was stopped
    #[arg(long, requires = "output", help_heading = "Output")]
    resume: bool,
    #[command(flatten)]
    framing: Framing,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FormatName {
    /// Trees and MRSs for people
    Text,
    /// A line of JSON for each input
    Json,
    /// An [incr tsdb()] profile
    Tsdb,
    /// One page with trees, MRS graphs, feature structures and charts
    Html,
}

impl Parse {
    pub fn run(self) -> Result<ExitCode, Error> {
        let format = match self.format {
            FormatName::Text | FormatName::Tsdb | FormatName::Html if self.mrs_json => {
                conflict("--mrs-json needs --format json")
            }
            FormatName::Tsdb | FormatName::Html if self.dmrs => {
                conflict("--dmrs needs --format text or json")
            }
            FormatName::Tsdb if self.framing.frames => conflict("--frames needs --format text, json or html"),
            FormatName::Text => Format::Text,
            FormatName::Json => Format::Json,
            FormatName::Tsdb => Format::Tsdb,
            FormatName::Html => Format::Html,
        };
        if self.relaxing.is_given() && !self.robust {
            conflict("--costs, --max-cost and --max-effort need --robust");
        }
        let input = self.parsing.corpus.open(&self.file)?;
        let notes = &input.notes();
        let grammar = self.parsing.grammar(&self.grammar)?;
        let mut job = self.parsing.job(&grammar)?;
        (job.format, job.options.count) = (format, self.count);
        job.options.robust = self.robust.then(|| self.relaxing.robust(&grammar)).transpose()?;
        (job.extras.mrs_json, job.extras.dmrs) = (self.mrs_json, self.dmrs);
        job.frames = self.framing.framer()?;
        job.output = self.output.filter(|output| output.as_os_str() != "-");
        (job.gzip, job.resume) = (self.gzip, self.resume);
        let (quiet, answers_are_on_screen) =
            (self.parsing.quiet, job.output.is_none() && io::stdout().is_terminal());
        let bar = (!quiet && !answers_are_on_screen).then(|| super::progress::bar(&input)).flatten();
        let note = |text: &str| {
            if !quiet {
                super::tell(&format!("note: {text}"));
            }
        };
        let summary = job.run(&grammar, input, move |event| match (event, &bar) {
            (Event::Written(summary), Some(bar)) => {
                for note in notes.take() {
                    bar.suspend(|| super::tell(&format!("note: {note}")));
                }
                bar.set_position(summary.items);
            }
            (Event::Written(_), None) if !quiet => tell_notes(notes),
            (Event::Resumed(summary), _) => {
                note(&format!("resuming after {} of the items", summary.items));
                bar.iter().for_each(|bar| {
                    bar.set_position(summary.items);
                    bar.reset_eta();
                });
            }
            (Event::NothingToResume, _) => note("there is no unfinished run; starting with the first item"),
            (Event::Discarded, _) => note("starting again; --resume would have continued the unfinished run"),
            _ => {}
        })?;
        if !quiet {
            tell_notes(notes);
        }
        if !quiet && summary.items > 0 {
            super::tell(&summary.to_string());
        }
        // The process is about to end, which frees the memory faster.
        std::mem::forget(grammar);
        Ok(ExitCode::SUCCESS)
    }
}
