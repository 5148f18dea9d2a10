//! `infimum repl`.
//!
//! `input` reads what the user types, and `commands` says what it means. A [`Session`] carries it out, with a
//! module for each kind of question. All that it prints, errors too, goes to standard output, in order.

mod commands;
mod completion;
mod input;
mod lexicon;
mod matrix;
mod operands;
mod sentences;
mod session;
mod types;
mod unification;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use infimum::{Error, Grammar, Parser};

use super::{EngineName, has_colour, print};
use commands::Command;
use input::Input;
use session::Session;

#[derive(Args)]
pub struct Repl {
    /// An image, an ACE config.tdl or a bundled grammar
    grammar: PathBuf,
    /// What runs the grammar's code
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
}

impl Repl {
    pub fn run(self) -> Result<ExitCode, Error> {
        let thread =
            std::thread::Builder::new().stack_size(Parser::STACK_BYTES).spawn(move || self.converse());
        let thread = thread.map_err(|cause| Error::Other(format!("cannot start a thread: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(|()| ExitCode::SUCCESS)
    }

    fn converse(&self) -> Result<(), Error> {
        let mut grammar = super::open(&self.grammar, self.engine.into())?;
        let (mut input, interrupt) = (Input::new()?, Arc::new(AtomicBool::new(false)));
        if input.is_terminal() {
            let flag = Arc::clone(&interrupt);
            ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed))
                .map_err(|cause| Error::Other(format!("cannot catch Ctrl-C: {cause}")))?;
            let (name, sizes) = (self.grammar.display(), grammar.sizes());
            print(&format!("{name}: {sizes}\nType a sentence, or :help.\n"))?;
        }
        let mut sentence = None;
        while let Some(reloaded) = self.serve(&grammar, &mut input, &interrupt, &mut sentence)? {
            grammar = reloaded;
        }
        Ok(())
    }

    /// Answers until the input ends, or the grammar has been loaded again. `sentence` is the last one parsed.
    fn serve(
        &self,
        grammar: &Grammar,
        input: &mut Input,
        interrupt: &Arc<AtomicBool>,
        sentence: &mut Option<String>,
    ) -> Result<Option<Grammar>, Error> {
        let mut session = Session::new(grammar, self.engine, Arc::clone(interrupt), sentence.take());
        input.complete_from(grammar);
        while let Some(text) = input.read()? {
            interrupt.store(false, Ordering::Relaxed);
            let answer = match commands::read(&text) {
                Ok(Command::Nothing) => continue,
                Ok(Command::Quit) => break,
                Ok(Command::Reload) => match super::open(&self.grammar, self.engine.into()) {
                    Ok(reloaded) => {
                        print(&format!("reloaded: {}\n", reloaded.sizes()))?;
                        *sentence = session.sentence;
                        return Ok(Some(reloaded));
                    }
                    Err(error) => Ok(explain(&error) + "the grammar stays as it was\n"),
                },
                Ok(Command::Ask(question, arguments)) => question(&mut session, arguments),
                Err(error) => Err(error),
            };
            print(&answer.unwrap_or_else(|error| explain(&error)))?;
        }
        Ok(None)
    }
}

fn explain(error: &Error) -> String {
    match error {
        Error::Grammar(report) => report.errors_text(has_colour(&io::stdout())),
        other => format!("error: {other}\n"),
    }
}

/// An error about `wrong`, with the nearest of the known names if one is near.
fn unknown<'a>(what: &str, wrong: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let notes = infimum_syntax::Diagnostic::error("").suggest(wrong, known).notes;
    let hint: String = notes.iter().map(|note| format!("; {note}")).collect();
    Error::Other(format!("there is no {what} `{wrong}`{hint}"))
}
