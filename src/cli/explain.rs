//! `infimum explain`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, ValueEnum};
use infimum::corpus::invisible;
use infimum::explain::explain;
use infimum::format::html;
use infimum::{Error, Options, Status};

use super::EngineName;
use super::common::seconds;
use super::relaxing::Relaxing;

#[derive(Args)]
pub struct Explain {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// The sentence; several arguments are joined by blanks
    #[arg(required = true)]
    sentence: Vec<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: FormatName,
    /// The sentence is a YY lattice
    #[arg(long)]
    yy: bool,
    /// Guess entries for unknown words, and explain what is wrong beside them
    #[arg(long)]
    guess_words: bool,
    /// Use these instances as roots, instead of the grammar's parsing-roots
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    roots: Vec<String>,
    /// Give up after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// What runs the grammar's code
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
    #[command(flatten)]
    relaxing: Relaxing,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FormatName {
    /// For people
    Text,
    /// A line of JSON
    Json,
    /// A page with the readings that overlook the faults
    Html,
}

impl Explain {
    pub fn run(self) -> Result<ExitCode, Error> {
        super::on_large_stack(move || {
            let (grammar, mut options) =
                (super::open(&self.grammar, self.engine.into())?, Options::default());
            let mut sentence = self.sentence.join(" ");
            (options.yy, options.timeout, options.signs) =
                (self.yy, self.timeout, self.format == FormatName::Html);
            invisible::respell(&grammar, &mut sentence, &options);
            options.guess_words = self.guess_words;
            options.roots = super::parsing::roots(&grammar, &self.roots)?;
            options.robust = Some(self.relaxing.robust(&grammar)?);
            let explanation = explain(&grammar, &sentence, &options)?;
            if let Status::Error(message) = explanation.status {
                return Err(Error::Other(message));
            }
            super::print(&match self.format {
                FormatName::Text => explanation.to_string(),
                FormatName::Json => explanation.json(),
                FormatName::Html => {
                    html::head()
                        + &html::explanation(
                            &explanation,
                            &html::chart(&mut grammar.parser(), &sentence, &options),
                        )
                }
            })?;
            Ok(ExitCode::SUCCESS)
        })
    }
}
