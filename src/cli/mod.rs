//! The command line: one module for each command. It is in the library so that the Python package has it too.

pub mod ace;
mod common;
mod compile;
mod completions;
mod disasm;
mod explain;
mod frames;
mod lookup;
mod new;
mod parse;
mod parsing;
mod profile;
mod progress;
mod relaxing;
mod repl;
mod run;
mod steering;
mod test;
mod train;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand, ValueEnum};
use infimum::{Engine, Error, Grammar};

use common::print;

/// A compiler and abstract machine for typed unification grammars.
///
/// GRAMMAR is an image, an ACE config.tdl, or the name of a bundled grammar such as `english`.
#[derive(Parser)]
#[command(name = "infimum", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start a small working grammar with a test suite
    New(new::New),
    /// Compile a grammar to an image
    Compile(compile::Compile),
    /// Report every error and warning in a grammar
    Check(compile::Check),
    /// Parse a test suite, and show what fails and what has changed
    Test(test::Test),
    /// Parse sentences: lines, running text, a table or a profile
    Parse(parse::Parse),
    /// Learn a guide for pruned parsing from treebanks
    #[command(subcommand)]
    Train(train::Train),
    /// Say why a sentence has no reading: the words at fault, the rule, and the lines of the grammar
    Explain(explain::Explain),
    /// Find the lexical entries that fit a TDL pattern
    Lookup(lookup::Lookup),
    /// Build a memory of case frames, assign roles with it, or search a corpus by them
    #[command(subcommand)]
    Frames(frames::Frames),
    /// Run a LiLFeS program
    Run(run::Run),
    /// Explore a grammar or a program: parse, look into the chart, unify, search and query
    Repl(repl::Repl),
    /// Show where parsing a corpus takes its time: by stage, by rule and by failing path
    Profile(profile::ProfileCommand),
    /// Show a grammar's marker code, Cranelift IR or native code
    Disasm(disasm::Disasm),
    /// Print a script that makes a shell complete commands and options
    Completions(completions::Completions),
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Native code
    Jit,
    /// The interpreter
    Interp,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Self {
        match name {
            EngineName::Jit => Self::Jit,
            EngineName::Interp => Self::Interpreter,
        }
    }
}

/// Runs `infimum`. The first argument is the name of the program.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let outcome = match Cli::parse_from(arguments).command {
        Command::New(command) => command.run(),
        Command::Compile(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Test(command) => command.run(),
        Command::Parse(command) => command.run(),
        Command::Train(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Lookup(command) => command.run(),
        Command::Frames(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Repl(command) => command.run(),
        Command::Profile(command) => command.run(),
        Command::Disasm(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    outcome.unwrap_or_else(|error| {
        match error {
            // The reader has what it wanted, as with `| head`.
            Error::Io { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Error::Grammar(report) => {
                tell(&(report.errors_text(has_colour(&io::stderr())) + &report.summary()))
            }
            other => tell(&format!("error: {other}")),
        }
        ExitCode::FAILURE
    })
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Does work on a thread whose stack is enough for any input.
fn on_large_stack(
    work: impl FnOnce() -> Result<ExitCode, Error> + Send + 'static,
) -> Result<ExitCode, Error> {
    let thread = std::thread::Builder::new().stack_size(infimum::Parser::STACK_BYTES).spawn(work);
    let thread = thread.map_err(|cause| Error::Other(format!("cannot start a thread: {cause}")))?;
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Writes a line to standard error. If that fails, there is nowhere to say so.
fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Opens a grammar, and mentions what the user may want to act on.
fn open(name: &Path, engine: Engine) -> Result<Grammar, Error> {
    Grammar::open(name, engine).inspect(|grammar| remark_on(grammar, name))
}

fn remark_on(grammar: &Grammar, name: &Path) {
    let shown = name.display();
    if grammar.was_rebuilt() {
        tell(&format!(
            "note: {shown} is from another release and was compiled again; `infimum compile {shown} -o {shown}` saves that time"
        ));
    } else if let Some(report) = grammar.report().filter(|report| report.warnings() > 0) {
        tell(&format!("{} (`infimum check {shown}` shows them)", report.summary()));
    }
}
