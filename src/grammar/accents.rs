//! Spells the accents in an input as the lexicon does: as one character with their letter, or apart from it.

use std::sync::OnceLock;

use infimum_grammar::words::Lexicon;
use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

/// A longer word is not searched for stems.
const MAX_WORD_BYTES: usize = 64;

/// What a lexicon's words contain. Each is found out when an input first makes it matter.
#[derive(Default)]
pub struct Accents {
    composed: OnceLock<bool>,
    decomposed: OnceLock<bool>,
}

impl Accents {
    pub fn normalize(&self, lexicon: &Lexicon, text: &mut String) {
        if text.is_ascii() {
            return;
        }
        let some_word_fails = |test: fn(&str) -> bool| {
            lexicon
                .entries()
                .flat_map(|entry| lexicon.words(entry))
                .any(|word| !word.is_ascii() && !test(word))
        };
        let composed = || *self.composed.get_or_init(|| some_word_fails(is_nfd));
        let decomposed = || *self.decomposed.get_or_init(|| some_word_fails(is_nfc));
        if !is_nfc(text) && !decomposed() {
            *text = text.nfc().collect();
        } else if !is_nfd(text) && !composed() && decomposed() {
            *text = text.nfd().collect();
        } else if !is_nfc(text) && composed() {
            *text = text.split_inclusive(' ').map(|word| compose_if_known(lexicon, word)).collect();
        }
    }
}

/// For a lexicon that has both spellings: composes a word if only that gives it an accented stem.
fn compose_if_known(lexicon: &Lexicon, word: &str) -> String {
    let has_stem = |word: &str, is_plain: fn(&str) -> bool| {
        let ends =
            |rest: &str| rest.char_indices().map(|(at, letter)| at + letter.len_utf8()).collect::<Vec<_>>();
        let mut parts = word
            .char_indices()
            .flat_map(|(at, _)| ends(&word[at..]).into_iter().map(move |end| &word[at..at + end]));
        parts.any(|part| lexicon.starting_with(part).next().is_some() && !is_plain(part))
    };
    let composed: String = word.nfc().collect();
    let is_better = word.len() <= MAX_WORD_BYTES
        && composed != word
        && !has_stem(word, is_nfc)
        && has_stem(&composed, is_nfd);
    if is_better { composed } else { word.to_owned() }
}
