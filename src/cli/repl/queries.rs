//! LiLFeS: statements, and `?-` queries whose answers come one by one.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use infimum::logic::{self, Console, Program, Settings, Stop};
use infimum::{Engine, Grammar};

use super::input::Input;
use crate::cli::{has_colour, run};

/// Asks for the next answer.
pub const MORE: &str = ";";

/// A program with no clauses yet, on top of the grammar if there is one.
pub fn start<'g>(
    grammar: Option<&'g Grammar>,
    engine: Engine,
    interrupt: &Arc<AtomicBool>,
) -> Result<Program<'g>, Stop> {
    let (interrupt, search_path) = (Arc::clone(interrupt), run::search_path(Vec::new()));
    let settings = Settings { engine, interrupt, search_path, ..Settings::default() };
    match grammar {
        Some(grammar) => logic::program_on(grammar, settings),
        None => logic::program(settings),
    }
}

/// Reads a file of statements.
pub fn load(program: &mut Program<'_>, file: &Path) -> Result<(), Stop> {
    with_console(|console| program.load_file(file, console))
}

/// Adds declarations and clauses.
pub fn define(program: &mut Program<'_>, text: &str) -> Result<(), Stop> {
    with_console(|console| program.load_text("<input>", text, console))
}

/// Prints the first answer, and another each time the user asks for one. Any other input ends the query, and
/// is left to be read again.
pub fn ask(program: &mut Program<'_>, text: &str, input: &mut Input) -> Result<(), Stop> {
    with_console(|console| {
        let Some(mut query) = program.query(text, console) else { return Ok(()) };
        let mut end = "no";
        while let Some(answer) = query.next_answer(console)? {
            let more = if query.may_have_more() { format!("; type {MORE} for more") } else { String::new() };
            writeln!(console.output, "{answer}yes{more}").map_err(Stop::Io)?;
            if !query.may_have_more() || !input.skip(MORE) {
                return Ok(());
            }
            end = "no more";
        }
        writeln!(console.output, "{end}").map_err(Stop::Io)
    })
}

/// Standard input belongs to the REPL, so a program finds it empty.
fn with_console<R>(work: impl FnOnce(&mut Console<'_>) -> R) -> R {
    let (output, messages, input) = (&mut io::stdout(), &mut io::stdout(), &mut io::empty());
    work(&mut Console { output, messages, input, colour: has_colour(&io::stdout()) })
}
