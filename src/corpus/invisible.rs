//! Characters that look like a blank or like nothing, as text from the web and from word processors has them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::{Grammar, Options};

/// Non-joiner and joiner. In the scripts that come after Cyrillic and Armenian they are part of the spelling.
const JOINERS: [char; 2] = ['\u{200c}', '\u{200d}'];
const FIRST_JOINING_SCRIPT: char = '\u{590}';

/// Makes an input ready to be parsed with these options: [`clean`], unless it is a YY lattice, and with the accents
/// of the lexicon.
pub(crate) fn respell(grammar: &Grammar, text: &mut String, options: &Options) {
    if !options.yy {
        clean(grammar, text);
    }
    grammar.normalize(text);
}

/// Makes odd spaces blanks and drops what has no width, except for characters that the grammar knows: those that
/// its tokeniser deals with, and those in the words of its lexicon.
pub(crate) fn clean(grammar: &Grammar, text: &mut String) {
    if !text.contains(is_hidden) {
        return;
    }
    let mut known = BTreeMap::new();
    let mut cleaned = String::with_capacity(text.len());
    for (at, letter) in text.char_indices() {
        let is_kept = !is_hidden(letter)
            || JOINERS.contains(&letter) && is_beside_joining_script(text, at, letter)
            || *known.entry(letter).or_insert_with(|| is_known(grammar, letter));
        if is_kept {
            cleaned.push(letter);
        } else if letter.is_whitespace() {
            cleaned.push(' ');
        }
    }
    *text = cleaned;
}

/// A text for a message, with such characters and control codes written as `<U+00A0>`.
pub(crate) fn reveal(text: &str) -> Cow<'_, str> {
    let is_unseen = |letter: char| is_hidden(letter) || letter.is_control();
    if !text.contains(is_unseen) {
        return text.into();
    }
    let shown = |letter| if is_unseen(letter) { format!("<U+{:04X}>", letter as u32) } else { letter.into() };
    text.chars().map(shown).collect()
}

/// Whether it leaves no mark on the page.
pub(super) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || has_no_width(letter) && !JOINERS.contains(&letter)
}

pub(super) fn is_odd_space(letter: char) -> bool {
    letter.is_whitespace() && !letter.is_ascii()
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

pub(super) fn trim_end(text: &str) -> &str {
    text.trim_end_matches(is_blank)
}

fn is_hidden(letter: char) -> bool {
    let is_page_control = matches!(letter, '\u{b}' | '\u{c}');
    is_page_control || is_odd_space(letter) || has_no_width(letter)
}

/// The soft hyphen, spaces and joiners of no width, marks of direction, the byte-order mark, and the mark with
/// which DOS ends a file.
fn has_no_width(letter: char) -> bool {
    matches!(
        letter,
        '\u{1a}' | '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2064}' | '\u{2066}'..='\u{2069}' | '\u{feff}'
    )
}

fn is_beside_joining_script(text: &str, at: usize, joiner: char) -> bool {
    let before = text[..at].chars().next_back();
    let after = text[at + joiner.len_utf8()..].chars().next();
    before.into_iter().chain(after).any(|letter| letter >= FIRST_JOINING_SCRIPT && !is_hidden(letter))
}

fn is_known(grammar: &Grammar, letter: char) -> bool {
    let lexicon = &grammar.compiled().words.lexicon;
    let is_in_lexicon =
        || lexicon.entries().flat_map(|entry| lexicon.words(entry)).any(|word| word.contains(letter));
    // A tokeniser may drop the last word, so another follows the one in question.
    let is_tokenized_away = grammar
        .tokenize(&format!("a{letter}a a "))
        .is_ok_and(|tokens| tokens.iter().all(|token| !token.form.contains(letter)));
    is_tokenized_away || is_in_lexicon()
}
