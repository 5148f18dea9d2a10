//! `infimum run`, and `infimum disasm` for LiLFeS programs.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use infimum::Error;
use infimum::logic::{self, Console, Level, Program, Settings, Stop};

use super::EngineName;

#[derive(Args)]
pub struct Run {
    /// A LiLFeS file. A faulty statement is reported and skipped
    program: PathBuf,
    /// What `get_argv` gives the program
    arguments: Vec<String>,
    /// What runs the clauses
    #[arg(long, value_enum, default_value = "jit")]
    engine: EngineName,
    /// How often a piece of code is interpreted before the JIT compiles it
    #[arg(long, value_name = "RUNS", default_value_t = Settings::default().compile_after)]
    compile_after: u32,
    /// Build the program on the types, the lexicon and the parser of this grammar
    #[arg(long)]
    grammar: Option<PathBuf>,
    /// A folder for `ensure_loaded` to look in, before those in LILFES_PATH
    #[arg(short = 'I', long, value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Exit with status 1 if a statement was faulty
    #[arg(long)]
    strict: bool,
}

impl Run {
    pub fn run(self) -> Result<ExitCode, Error> {
        let settings = Settings {
            engine: self.engine.into(),
            compile_after: self.compile_after,
            search_path: search_path(self.include),
            arguments: self.arguments,
            ..Settings::default()
        };
        let grammar = self.grammar.map(|name| super::open(&name, settings.engine)).transpose()?;
        let program = match &grammar {
            Some(grammar) => logic::program_on(grammar, settings),
            None => logic::program(settings),
        };
        conclude(program.and_then(|mut program| {
            load(&mut program, &self.program)?;
            Ok(ExitCode::from(u8::from(self.strict && program.errors() > 0)))
        }))
    }
}

/// Lists the code of a program, without running its goals.
pub fn disassemble(path: &Path, names: &[String], level: Level) -> Result<ExitCode, Error> {
    let settings = Settings { search_path: search_path(Vec::new()), ..Settings::default() };
    conclude(logic::program(settings).and_then(|mut program| {
        program.skip_goals();
        load(&mut program, path)?;
        io::stdout().write_all(program.listing(names, level)?.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }))
}

pub fn search_path(mut folders: Vec<PathBuf>) -> Vec<PathBuf> {
    folders.extend(std::env::var_os("LILFES_PATH").iter().flat_map(std::env::split_paths));
    folders
}

fn load(program: &mut Program<'_>, path: &Path) -> Result<(), Stop> {
    // A terminal gets each line at once.
    let capacity = if io::stdout().is_terminal() { 0 } else { 1 << 16 };
    let (mut output, colour) =
        (BufWriter::with_capacity(capacity, io::stdout().lock()), super::has_colour(&io::stderr()));
    let mut console =
        Console { output: &mut output, messages: &mut io::stderr(), input: &mut io::stdin().lock(), colour };
    let outcome = program.load_file(path, &mut console);
    output.flush()?;
    outcome
}

fn conclude(outcome: Result<ExitCode, Stop>) -> Result<ExitCode, Error> {
    outcome.or_else(|stop| match stop {
        Stop::Halted(status) => Ok(ExitCode::from(status as u8)),
        Stop::Io(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(ExitCode::SUCCESS),
        other => Err(Error::Other(other.to_string())),
    })
}
