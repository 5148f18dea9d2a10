//! Where commands come from: a line editor at a terminal, or else a script.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use infimum::{Error, Grammar};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::commands::is_unfinished;
use super::completion::Vocabulary;
use crate::cli::print;

const PROMPT: &str = "> ";
/// Stands before the later lines of a command from a script.
const CONTINUATION: &str = "| ";
const HISTORY_LINES: usize = 1000;

pub enum Input {
    Terminal(Box<Editor<Vocabulary, FileHistory>>),
    /// Each line is printed after its prompt, so that the output is a transcript.
    Script,
}

impl Input {
    pub fn new() -> Result<Self, Error> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Script);
        }
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LINES);
        let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(failure)?;
        // The history is a convenience, and a session does without one that cannot be read or written.
        if let Some(file) = history_file() {
            let _ = editor.load_history(&file);
        }
        Ok(Self::Terminal(Box::new(editor)))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal(_))
    }

    /// Completes the names of this grammar from now on.
    pub fn complete_from(&mut self, grammar: &Grammar) {
        if let Self::Terminal(editor) = self {
            editor.set_helper(Some(Vocabulary::new(grammar)));
        }
    }

    /// The next whole command or sentence, until the input ends.
    pub fn read(&mut self) -> Result<Option<String>, Error> {
        let Self::Terminal(editor) = self else { return read_script() };
        match editor.readline(PROMPT) {
            Ok(text) => {
                if editor.add_history_entry(text.trim()).map_err(failure)?
                    && let Some(file) = history_file()
                {
                    let _ = file.parent().map(std::fs::create_dir_all);
                    let _ = editor.append_history(&file);
                }
                Ok(Some(text))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(cause) => Err(failure(cause)),
        }
    }
}

fn read_script() -> Result<Option<String>, Error> {
    let Some(mut text) = read_script_line(PROMPT)? else { return Ok(None) };
    while is_unfinished(&text)
        && let Some(line) = read_script_line(CONTINUATION)?
    {
        text = text + "\n" + &line;
    }
    Ok(Some(text))
}

fn read_script_line(prompt: &str) -> Result<Option<String>, Error> {
    let mut bytes = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut bytes).map_err(Error::io("standard input"))? == 0 {
        return Ok(None);
    }
    let line = String::from_utf8_lossy(&bytes).trim_end().to_owned();
    print(&format!("{}\n", format!("{prompt}{line}").trim_end()))?;
    Ok(Some(line))
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("infimum/history"))
}

fn failure(cause: ReadlineError) -> Error {
    Error::Other(format!("cannot read from the terminal: {cause}"))
}
