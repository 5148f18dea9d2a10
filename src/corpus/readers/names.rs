//! The names that people give to the fields for text and ids, and what such fields look like.

use super::boundaries::ends_with_stop;

/// The usual names, as [`key`] spells them. An earlier one wins.
#[rustfmt::skip]
const TEXT_NAMES: &[&str] = &[
    "sentence", "text", "sentencetext", "senttext", "sent", "input", "iinput", "utterance", "sentences", "texts",
    "rawtext", "fulltext", "content", "body", "satz", "phrase", "texte", "frase", "texto", "testo", "tekst", "zin",
    "oración", "setning", "текст", "предложение", "文", "句子",
];
#[rustfmt::skip]
const ID_NAMES: &[&str] = &[
    "sourceid", "sentid", "sentenceid", "id", "iid", "itemid", "textid", "utteranceid", "uttid", "sid", "uid",
    "uuid", "guid", "identifier", "key", "idx", "index", "no", "nr", "num", "number", "nummer", "#", "item", "ref",
];
/// A longer cell is not the name of a column.
const MAX_NAME_WORDS: usize = 4;

/// The place of the name that most likely stands for the text.
pub(super) fn find_text<'a>(names: impl Iterator<Item = &'a str>) -> Option<usize> {
    find_usual(TEXT_NAMES, names)
}

/// The place of the name that most likely stands for the id: a usual one, or else one such as `review_id`.
pub(super) fn find_id<'a>(mut names: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let ends_in_id = |name: &str| {
        let last_word = name.trim().rsplit(['_', '-', ' ', '.']).next().unwrap_or_default();
        last_word.eq_ignore_ascii_case("id") || last_word.ends_with("Id")
    };
    find_usual(ID_NAMES, names.clone()).or_else(|| names.position(ends_in_id))
}

/// The place of a name that the user has given. The exact spelling wins over a similar one.
pub(super) fn find<'a>(wanted: &str, mut names: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let wanted_key = key(wanted);
    let exact = names.clone().position(|name| name.trim() == wanted);
    exact.or_else(|| names.position(|name| !wanted_key.is_empty() && key(name) == wanted_key))
}

/// The names in backticks, for a message.
pub(super) fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.map(|name| format!("`{}`", name.trim())).collect::<Vec<_>>().join(", ")
}

pub(super) fn could_be_name(cell: &str) -> bool {
    let is_number = cell.trim().parse::<f64>().is_ok();
    let is_abbreviation = !cell.trim().contains(' ') && ID_NAMES.contains(&key(cell).as_str());
    cell.split_whitespace().count() <= MAX_NAME_WORDS
        && !is_number
        && (!ends_with_stop(cell) || is_abbreviation)
}

/// Whether it is like `17`, `S4` or `wsj_0001-3`.
pub(super) fn could_be_id(cell: &str) -> bool {
    cell.contains(|letter: char| letter.is_ascii_digit()) && !cell.trim().contains(char::is_whitespace)
}

/// How much a value is like a sentence: its words, and one more for a final stop.
pub(super) fn wordiness(value: &str) -> usize {
    let words = value.split_whitespace().filter(|word| word.contains(char::is_alphabetic));
    let words = words.filter(|word| !could_be_id(word)).count();
    words + usize::from(words > 0 && ends_with_stop(value))
}

fn find_usual<'a>(usual: &[&str], names: impl Iterator<Item = &'a str>) -> Option<usize> {
    let keys: Vec<_> = names.map(key).collect();
    usual.iter().find_map(|name| keys.iter().position(|key| key == name))
}

/// A name without case, blanks and punctuation, so that `Sent. ID` is `sent_id`.
fn key(name: &str) -> String {
    match name.trim() {
        "#" => "#".to_owned(),
        name => name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect(),
    }
}
