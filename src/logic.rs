//! LiLFeS programs: loading them, and asking them questions.
//!
//! ```
//! use infimum::logic::{self, Console, Settings};
//!
//! let (mut output, mut messages, mut input) = (Vec::new(), Vec::new(), std::io::empty());
//! let console = &mut Console { output: &mut output, messages: &mut messages, input: &mut input, colour: false };
//! let mut program = logic::program(Settings::default())?;
//! program.load_text("example", "size <- [pred]. size(1). size(2).", console)?;
//! let mut query = program.query("size(N)", console).expect("the query is sound");
//! assert_eq!(query.next_answer(console)?.as_deref(), Some("N: 1\n"));
//! assert_eq!(query.next_answer(console)?.as_deref(), Some("N: 2\n"));
//! assert_eq!(query.next_answer(console)?, None);
//! # Ok::<(), logic::Stop>(())
//! ```

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use infimum_lilfes::Library;
use infimum_logic::{Machine, Options};

use crate::grammar::bundled;
use crate::{Engine, Grammar};

pub use infimum_lilfes::{Program, Query, is_complete};
pub use infimum_logic::{Console, Level, Stop};

/// How a program is run.
#[derive(Clone, Debug)]
pub struct Settings {
    /// What runs the clauses.
    pub engine: Engine,
    /// With the JIT, how often a piece of code is interpreted before it is compiled.
    pub compile_after: u32,
    /// Stops the running goal when it is set, as from a signal handler, and is then cleared.
    pub interrupt: Arc<AtomicBool>,
    /// The folders in which `ensure_loaded` looks before the standard library.
    pub search_path: Vec<PathBuf>,
    /// What `get_argv` gives.
    pub arguments: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let (engine, interrupt, search_path, arguments) = Default::default();
        Self { engine, compile_after: 200, interrupt, search_path, arguments }
    }
}

/// A program with only the built-ins.
pub fn program(settings: Settings) -> Result<Program<'static>, Stop> {
    start(settings, None)
}

/// A program on top of a grammar. It has the grammar's types and features, writes its lists as `[a, b]`, and
/// reaches its lexicon by `lexical_entry(Name, Sign)` and its parser by `parse(Sentence, Tree, Mrs)`.
pub fn program_on(grammar: &Grammar, settings: Settings) -> Result<Program<'_>, Stop> {
    start(settings, Some(grammar))
}

fn start(settings: Settings, grammar: Option<&Grammar>) -> Result<Program<'_>, Stop> {
    let Settings { engine, compile_after, interrupt, search_path, arguments } = settings;
    let options = Options {
        compile_after: (engine != Engine::Interpreter).then_some(compile_after),
        interrupt,
        arguments,
    };
    let machine = Machine::new(options, grammar.map(|grammar| (grammar.compiled(), grammar.parser())))?;
    Program::new(machine, Library { search_path, file: bundled::lilfes_file })
}
