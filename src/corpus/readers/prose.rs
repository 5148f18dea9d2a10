//! Running text: its lines are cut into words, and the words are gathered into sentences.
//!
//! Every word is in exactly one sentence. [`boundaries`](super::boundaries) decides at punctuation, and this
//! module where the layout does: at paragraphs, headings and the items of a list.

use std::collections::VecDeque;
use std::ops::Range;

use super::boundaries::{self, LOOKAHEAD_WORDS};
use super::{Records, Source, UNNUMBERED, is_garbled};
use crate::corpus::lines::Line;
use crate::corpus::{Item, invisible};
use crate::{Error, Status};

/// Text without punctuation is cut after so many bytes, far beyond what can be parsed.
const MAX_SENTENCE_BYTES: usize = 1 << 16;
/// A title may have words of up to so many letters in lower case.
const MAX_MINOR_WORD_LETTERS: usize = 3;
const SOFT_HYPHEN: char = '\u{ad}';
const FORM_FEED: char = '\u{c}';
const PARAGRAPH_SEPARATOR: char = '\u{2029}';
/// After `pre-`, these show that the hyphen does not join two lines.
const CONJUNCTIONS: &[&str] = &["and", "or", "und", "oder"];

#[derive(Default)]
pub(super) struct Prose {
    /// Those that have been read and are in no sentence yet.
    words: VecDeque<Word>,
    /// What has come since the last word.
    gap: Gap,
    /// The length of the last line, if it opens a paragraph and is capitalised like a title.
    possible_title: Option<usize>,
    /// Whether the last line has an item of a list.
    is_in_list: bool,
}

struct Word {
    text: String,
    /// In characters of the whole text.
    offsets: Range<u64>,
    before: Gap,
    fault: Option<Status>,
}

/// What stands between two words, from the least to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    /// Scripts without blanks have nothing after a full stop.
    Nothing,
    Blank(char),
    LineEnd,
    #[default]
    Paragraph,
}

impl Records for Prose {
    fn read(&mut self, source: &mut Source) -> Result<Option<Item>, Error> {
        while self.words.is_empty() {
            let Some(line) = source.take() else { return Ok(None) };
            self.add_line(&line);
        }
        let mut sentence = Item::new(UNNUMBERED, "");
        while let Some(word) = self.words.pop_front() {
            append(&mut sentence, word);
            while self.words.len() < LOOKAHEAD_WORDS && self.gap != Gap::Paragraph {
                match source.take() {
                    Some(line) => self.add_line(&line),
                    None => self.gap = Gap::Paragraph,
                }
            }
            if self.is_complete(&sentence.text) {
                break;
            }
        }
        Ok(Some(sentence))
    }
}

impl Prose {
    fn is_complete(&self, sentence: &str) -> bool {
        let paragraph = self.words.iter().take_while(|word| word.before != Gap::Paragraph);
        let following: Vec<_> = paragraph.take(LOOKAHEAD_WORDS).map(|word| word.text.as_str()).collect();
        sentence.len() > MAX_SENTENCE_BYTES || boundaries::is_boundary(sentence, &following)
    }

    fn add_line(&mut self, line: &Line) {
        let text = invisible::trim(&line.text);
        let starts_line = self.gap >= Gap::LineEnd;
        let is_heading = starts_line && is_marked_heading(text);
        if starts_line {
            let is_item = starts_list_item(text, self.is_in_list || self.gap == Gap::Paragraph);
            if text.is_empty() || is_heading || is_item || self.follows_title(text) {
                self.gap = Gap::Paragraph;
            }
            self.is_in_list = is_item || text.ends_with(':') || self.is_in_list && self.gap != Gap::Paragraph;
        }
        let opens_paragraph = self.gap == Gap::Paragraph;
        self.possible_title = (opens_paragraph && is_like_title(text)).then_some(text.len());
        self.add_words(line);
        let end = if line.is_unfinished { Gap::Blank(' ') } else { Gap::LineEnd };
        self.gap = self.gap.max(if is_heading { Gap::Paragraph } else { end });
    }

    /// Whether the last line was ended on purpose: this one is far longer than it would be with one more word.
    fn follows_title(&self, line: &str) -> bool {
        let first_word = line.split_whitespace().next().unwrap_or_default();
        let had_room =
            self.possible_title.is_some_and(|title| 3 * (title + first_word.len()) < 2 * line.len());
        had_room && !line.starts_with(char::is_lowercase)
    }

    fn add_words(&mut self, line: &Line) {
        let mut word = String::new();
        let mut offset = line.offset;
        let mut is_after_stop = false;
        for letter in line.text.chars() {
            let is_new_word = is_after_stop && !boundaries::trails_sentence(letter);
            if letter.is_whitespace() || is_new_word {
                self.add_word(std::mem::take(&mut word), offset, line);
                is_after_stop = false;
            }
            match letter {
                FORM_FEED => self.gap = self.gap.max(Gap::LineEnd),
                PARAGRAPH_SEPARATOR => self.gap = Gap::Paragraph,
                _ if letter.is_whitespace() => {
                    // The grammar may tell a lone no-break space from a blank.
                    let is_kept = self.gap == Gap::Nothing && invisible::is_odd_space(letter);
                    let blank = Gap::Blank(if is_kept { letter } else { ' ' });
                    self.gap = if self.gap < Gap::LineEnd { blank } else { self.gap };
                }
                _ => word.push(letter),
            }
            is_after_stop |= boundaries::is_wide_stop(letter);
            offset += 1;
        }
        self.add_word(word, offset, line);
    }

    fn add_word(&mut self, text: String, end: u64, line: &Line) {
        if invisible::trim(&text).is_empty() {
            return;
        }
        let is_affected = is_garbled(&text) || matches!(line.fault, Some(Status::Limit { .. }));
        self.words.push_back(Word {
            offsets: end - text.chars().count() as u64..end,
            before: std::mem::replace(&mut self.gap, Gap::Nothing),
            fault: line.fault.clone().filter(|_| is_affected),
            text,
        });
    }
}

fn append(sentence: &mut Item, word: Word) {
    match word.before {
        _ if sentence.text.is_empty() => {}
        Gap::Nothing => {}
        Gap::LineEnd if is_broken_word(&sentence.text, &word.text) => {}
        Gap::Blank(blank) => sentence.text.push(blank),
        Gap::LineEnd | Gap::Paragraph => sentence.text.push(' '),
    }
    sentence.text += &word.text;
    sentence.offsets.get_or_insert(word.offsets.clone()).end = word.offsets.end;
    sentence.fault = sentence.fault.take().or(word.fault);
}

/// Whether a line ends inside a word such as `well-known`.
fn is_broken_word(before: &str, after: &str) -> bool {
    let stem = before.strip_suffix(['-', SOFT_HYPHEN]);
    stem.is_some_and(|stem| stem.ends_with(char::is_alphanumeric)) && !CONJUNCTIONS.contains(&after)
}

/// Whether it is a heading in Markdown, the rule under one, or the like.
fn is_marked_heading(line: &str) -> bool {
    let is_rule = line.len() >= "---".len() && line.chars().all(|letter| "-=*_ ".contains(letter));
    is_rule || line.starts_with('#') && line.trim_start_matches('#').starts_with(' ')
}

fn is_like_title(line: &str) -> bool {
    let is_major = |word: &str| !word.starts_with(char::is_lowercase);
    let is_minor = |word: &str| word.chars().count() <= MAX_MINOR_WORD_LETTERS;
    line.starts_with(char::is_uppercase)
        && line.ends_with(char::is_alphanumeric)
        && line.split_whitespace().next_back().is_some_and(is_major)
        && line.split_whitespace().all(|word| is_major(word) || is_minor(word))
}

/// A dash or a number may also start a line by chance, so it counts only where an item is expected.
fn starts_list_item(line: &str, is_expected: bool) -> bool {
    let Some((marker, _)) = line.split_once(char::is_whitespace) else { return false };
    let is_bullet = matches!(marker, "•" | "◦" | "▪" | "‣");
    is_bullet || is_expected && (matches!(marker, "-" | "*" | "+") || boundaries::is_list_number(marker))
}
