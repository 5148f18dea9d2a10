//! What the line editor knows: the names to complete, and when an input is whole.

use infimum::Grammar;
use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use super::commands::{self, Language};

/// The names of a grammar and of a program.
pub struct Vocabulary {
    language: Language,
    pub in_queries: Vec<String>,
    types_and_features: Vec<String>,
    entries_and_rules: Vec<String>,
    words: Vec<String>,
}

impl Vocabulary {
    pub fn new(grammar: Option<&Grammar>, language: Language) -> Self {
        let [in_queries, types_and_features, entries_and_rules, words] = Default::default();
        let empty = Self { language, in_queries, types_and_features, entries_and_rules, words };
        let Some(grammar) = grammar.map(Grammar::compiled) else { return empty };
        let (hierarchy, lexicon) = (&grammar.hierarchy, &grammar.words.lexicon);
        let rules = grammar.rules.iter().map(|rule| rule.name.clone());
        Self {
            types_and_features: hierarchy
                .names
                .iter()
                .chain(hierarchy.feature_names.iter())
                .map(Into::into)
                .collect(),
            entries_and_rules: lexicon
                .entries()
                .map(|entry| lexicon.name(entry).into())
                .chain(rules)
                .collect(),
            words: lexicon.entries().flat_map(|entry| lexicon.words(entry)).map(Into::into).collect(),
            ..empty
        }
    }

    /// Where the name that a text ends in starts, and what it can become.
    fn completions(&self, text: &str) -> (usize, Vec<String>) {
        let is_lilfes = commands::is_lilfes(text, self.language);
        let separators = if is_lilfes { "[]()<>&,.;|=\\\"" } else { "[]<>&,.;@\"" };
        let before =
            text.trim_end_matches(|letter: char| !letter.is_whitespace() && !separators.contains(letter));
        let (start, command) = (&text[before.len()..], commands::first_word(text.trim_start()).0);
        let command_names: Vec<String> = commands::names().map(Into::into).collect();
        let lists: &[&[String]] = match command {
            _ if before.trim().is_empty() && command.starts_with(':') => &[&command_names],
            _ if is_lilfes && self.in_queries.is_empty() => &[&self.types_and_features],
            _ if is_lilfes => &[&self.in_queries],
            _ if !command.starts_with(':') || before.ends_with('"') => &[&self.words],
            ":parse" => &[&self.words],
            _ if before.ends_with('@') => &[&self.entries_and_rules],
            ":apply" | ":source" => &[&self.entries_and_rules, &self.types_and_features],
            _ => &[&self.types_and_features],
        };
        let mut found: Vec<_> =
            lists.iter().copied().flatten().filter(|name| name.starts_with(start)).cloned().collect();
        found.sort_unstable();
        found.dedup();
        (before.len(), found)
    }
}

impl Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..cursor]))
    }
}

impl Validator for Vocabulary {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(match commands::is_unfinished(context.input(), self.language) {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}

impl Helper for Vocabulary {}
