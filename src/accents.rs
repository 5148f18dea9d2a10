//! Spells the accents in an input as the lexicon does: as one character with their letter, or apart from it.

use std::sync::OnceLock;

use infimum_parser::words::Lexicon;
use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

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
        }
    }
}
