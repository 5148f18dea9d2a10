//! `infimum repl`.
//!
//! `input` reads what the user types, and `commands` says what it means. The `conversation` hands it to
//! the module for that kind of question. All that is printed, errors too, goes to standard output, in order.

mod commands;
mod completion;
mod conversation;
mod frames;
mod input;
mod lexicon;
mod operands;
mod queries;
mod sentences;
mod session;
mod switches;
mod types;
mod unification;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use infimum::Error;

use super::EngineName;
use super::steering::Steering;

#[derive(Args)]
pub struct Repl {
    /// An image, an ACE config.tdl, a bundled grammar, or a LiLFeS program whose name ends in .lil
    #[arg(value_name = "GRAMMAR|PROGRAM")]
    subject: PathBuf,
    /// What runs the code
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
    #[command(flatten)]
    steering: Steering,
}

impl Repl {
    pub fn run(self) -> Result<ExitCode, Error> {
        super::on_large_stack(move || conversation::converse(&self.subject, self.engine, self.steering))
    }
}

/// An error about `wrong`, with the nearest of the known names if one is near.
fn unknown<'a>(what: &str, wrong: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let notes = infimum_syntax::Diagnostic::error("").suggest(wrong, known).notes;
    let hint: String = notes.iter().map(|note| format!("; {note}")).collect();
    Error::Other(format!("there is no {what} `{wrong}`{hint}"))
}
