//! Notices that a text which is read as lines is in another format.

use super::boundaries::{ends_with_stop, holds_several_sentences};
use super::names;
use super::rows::SEPARATORS;
use crate::corpus::InputFormat;

/// A shorter line was not broken for lack of room.
const NARROWEST_WRAP: usize = 30;
const CONLLU_COLUMNS: usize = 10;
/// The digits after the comma in `1,000`.
const DIGIT_GROUP: usize = 3;

/// What the last line was like.
#[derive(Default)]
pub(super) struct Hints {
    /// Its separator, if it could be a row.
    separator: Option<char>,
    is_unfinished_sentence: bool,
}

impl Hints {
    /// What to tell the user about a line, after its number.
    pub fn examine(&mut self, line: &str) -> Option<String> {
        let line = line.trim();
        let before = std::mem::take(self);
        if is_conllu(line) {
            return Some(hint("looks like CoNLL-U", InputFormat::Conllu));
        }
        if line.starts_with('#') || is_yy_lattice(line) {
            return None;
        }
        if line.starts_with('{') && serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok() {
            return Some(hint("looks like JSON", InputFormat::Jsonl));
        }
        self.separator = SEPARATORS.into_iter().find(|&separator| could_be_row(line, separator));
        let header = SEPARATORS.into_iter().find(|&separator| is_header(line, separator));
        if let Some(separator) = header.or(self.separator.filter(|_| self.separator == before.separator)) {
            let format = if separator == '\t' { InputFormat::Tsv } else { InputFormat::Csv };
            return Some(hint("looks like part of a table", format));
        }
        if self.separator.is_none() && holds_several_sentences(line) {
            return Some(hint("seems to hold several sentences", InputFormat::Prose));
        }
        if before.is_unfinished_sentence && line.starts_with(char::is_lowercase) {
            return Some(hint("seems to continue the sentence before it", InputFormat::Prose));
        }
        self.is_unfinished_sentence =
            line.len() >= NARROWEST_WRAP && line.starts_with(char::is_uppercase) && !ends_with_stop(line);
        None
    }
}

fn hint(finding: &str, format: InputFormat) -> String {
    format!(
        "{finding}, but each line is parsed as one sentence; give --input-format {format}, or \
         --input-format lines if that is meant"
    )
}

fn is_conllu(line: &str) -> bool {
    let is_word = line.starts_with("1\t") && line.split('\t').count() == CONLLU_COLUMNS;
    is_word || line.starts_with("# sent_id =") || line.starts_with("# text =")
}

fn is_yy_lattice(line: &str) -> bool {
    let first_field = line.strip_prefix('(').and_then(|rest| rest.split_once(','));
    first_field.is_some_and(|(id, _)| id.trim().parse::<u64>().is_ok())
}

fn is_header(line: &str, separator: char) -> bool {
    let cells = || line.split(separator).map(|cell| cell.trim().trim_matches('"'));
    line.contains(separator) && cells().all(names::could_be_name) && names::find_text(cells()).is_some()
}

/// Whether it has a tab, or an id before the separator.
fn could_be_row(line: &str, separator: char) -> bool {
    line.split_once(separator).is_some_and(|(first, rest)| {
        let is_one_number = rest.bytes().take_while(u8::is_ascii_digit).count() == DIGIT_GROUP;
        separator == '\t' || names::could_be_id(first) && !rest.starts_with(' ') && !is_one_number
    })
}
