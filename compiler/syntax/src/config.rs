//! The settings of a grammar's `config.tdl`. What each one means is left to its user.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::sources::{FileId, Sources, Span};

/// The keys that ACE reads or that its sample configurations hold, one on each line.
const KNOWN_KEYS: &str = include_str!("config_keys.txt");

/// The settings of a configuration file and its includes.
pub struct Config {
    /// The configuration file.
    pub file: FileId,
    settings: Settings,
}

impl Config {
    /// Warns of the keys that are unknown.
    pub(crate) fn new(file: FileId, settings: Settings, out: &mut Diagnostics) -> Self {
        let is_unknown = |setting: &&Setting| !KNOWN_KEYS.lines().any(|key| key == setting.key);
        let mut unknown: Vec<_> = settings.by_key.values().filter(is_unknown).collect();
        unknown.sort_by_key(|setting| setting.span);
        for Setting { key, span, .. } in unknown {
            let warning =
                Diagnostic::warning(format!("unknown setting `{key}`")).at(*span, "it has no effect");
            out.push(warning.suggest(key, KNOWN_KEYS.lines()));
        }
        Config { file, settings }
    }

    /// The setting of a key, which is given in lower case.
    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.settings.by_key.get(key)
    }

    pub(crate) fn open_grammar_top(&self, sources: &mut Sources, out: &mut Diagnostics) -> Option<FileId> {
        let setting = self.get("grammar-top");
        let error = match setting.and_then(|setting| setting.file(sources)) {
            Some((path, span)) => match sources.open(&path) {
                Ok(file) => return Some(file),
                Err(error) => Diagnostic::error(error.to_string()).at(span, "named here"),
            },
            None => Diagnostic::error("the configuration does not name the grammar")
                .at(setting.map_or(Span::new(self.file, 0..0), |setting| setting.span), "in this file")
                .note("name the TDL file that includes all others: `grammar-top := \"grammar.tdl\".`"),
        };
        out.push(error);
        None
    }
}

/// A statement `key := words.`.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The key, in lower case.
    pub key: String,
    /// The place of the key.
    pub span: Span,
    /// The value.
    pub words: Vec<Word>,
}

impl Setting {
    /// Each word as a path, relative to the file that holds it.
    pub fn files(&self, sources: &Sources) -> Vec<(PathBuf, Span)> {
        self.words.iter().map(|word| (sources.beside(word.span.file, &word.text), word.span)).collect()
    }

    /// The whole value as one path, which may hold blanks. `None` if there are no words.
    pub fn file(&self, sources: &Sources) -> Option<(PathBuf, Span)> {
        let span = self.words.first()?.span;
        let words: Vec<_> = self.words.iter().map(|word| word.text.as_str()).collect();
        Some((sources.beside(span.file, &words.join(" ")), span))
    }

    /// Whether the value is `yes`, `true`, `enabled`, `on` or `t`, in any case.
    pub fn is_on(&self) -> bool {
        let is_yes = |text: &str| {
            ["yes", "true", "enabled", "on", "t"].iter().any(|yes| yes.eq_ignore_ascii_case(text))
        };
        matches!(&self.words[..], [word] if !word.quoted && is_yes(&word.text))
    }
}

/// A part of a value: a string, or text between blanks.
#[derive(Clone, Debug)]
pub struct Word {
    /// The text, without quotes.
    pub text: String,
    /// Whether it was written in quotes.
    pub quoted: bool,
    /// Its place, with the quotes.
    pub span: Span,
}

impl Word {
    pub(crate) fn new(written: &str, span: Span) -> Self {
        let inner = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Word { text: inner.unwrap_or(written).to_owned(), quoted: inner.is_some(), span }
    }
}

/// The settings read so far.
#[derive(Default)]
pub(crate) struct Settings {
    by_key: FxHashMap<String, Setting>,
}

impl Settings {
    pub fn set(&mut self, setting: Setting, out: &mut Diagnostics) {
        let span = setting.span;
        if let Some(earlier) = self.by_key.insert(setting.key.clone(), setting) {
            out.push(
                Diagnostic::warning(format!("`{}` is set again", earlier.key))
                    .at(span, "this value counts")
                    .at(earlier.span, "this one is dropped"),
            );
        }
    }

    pub fn extend(&mut self, setting: Setting, out: &mut Diagnostics) {
        match self.by_key.get_mut(&setting.key) {
            Some(earlier) => earlier.words.extend(setting.words),
            None => out.push(
                Diagnostic::error(format!("`{}` is extended before it is set", setting.key))
                    .at(setting.span, "write `:=` to set it"),
            ),
        }
    }
}
