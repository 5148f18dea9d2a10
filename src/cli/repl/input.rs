//! Where commands come from: a line editor at a terminal, or else a script.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use infimum::{Error, Grammar};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::commands::{Language, is_unfinished};
use super::completion::Vocabulary;
use crate::cli::print;

const PROMPT: &str = "> ";
/// Stands before the later lines of a command from a script.
const CONTINUATION: &str = "| ";
const HISTORY_LINES: usize = 1000;

pub struct Input {
    language: Language,
    /// Without one, each line is printed after its prompt, so that the output is a transcript.
    editor: Option<Editor<Vocabulary, FileHistory>>,
    /// What [`Input::skip`] has read and left.
    ahead: Option<Result<Option<String>, Error>>,
}

impl Input {
    pub fn new(language: Language) -> Result<Self, Error> {
        Ok(Self { language, editor: io::stdin().is_terminal().then(editor).transpose()?, ahead: None })
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    /// Completes the names of this grammar, or of none, from now on.
    pub fn complete_from(&mut self, grammar: Option<&Grammar>) {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Vocabulary::new(grammar, self.language)));
        }
    }

    /// Completes these names in LiLFeS text from now on.
    pub fn complete_in_queries(&mut self, names: impl FnOnce() -> Vec<String>) {
        if let Some(vocabulary) = self.editor.as_mut().and_then(Editor::helper_mut) {
            vocabulary.in_queries = names();
        }
    }

    /// Whether the next input is this one. Any other is left for [`Input::read`].
    pub fn skip(&mut self, expected: &str) -> bool {
        let next = self.read();
        let is_expected = matches!(&next, Ok(Some(text)) if text.trim() == expected);
        self.ahead = (!is_expected).then_some(next);
        is_expected
    }

    /// The next whole command, statement or sentence, until the input ends.
    pub fn read(&mut self) -> Result<Option<String>, Error> {
        if let Some(next) = self.ahead.take() {
            return next;
        }
        let Some(editor) = &mut self.editor else { return read_script(self.language) };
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

fn editor() -> Result<Editor<Vocabulary, FileHistory>, Error> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LINES);
    let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(failure)?;
    // The history is a convenience, and a session does without one that cannot be read or written.
    if let Some(file) = history_file() {
        let _ = editor.load_history(&file);
    }
    Ok(editor)
}

fn read_script(language: Language) -> Result<Option<String>, Error> {
    let Some(mut text) = read_script_line(PROMPT)? else { return Ok(None) };
    while is_unfinished(&text, language)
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
