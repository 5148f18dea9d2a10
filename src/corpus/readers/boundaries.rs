//! Whether a sentence ends at a mark of punctuation.
//!
//! The rules of Unicode's UAX 29 know no abbreviations, and join `It rained. 20 people left.` These look at the
//! word before the mark and at a few after it. The lists of words are for English and German; text in other
//! languages is split by punctuation, case and initials alone.

use crate::corpus::invisible;

/// So many words after a mark can matter.
pub(super) const LOOKAHEAD_WORDS: usize = 3;
/// Only so many characters before a place are looked at.
const LOOKBEHIND_CHARACTERS: usize = 80;

const STOPS: &str = ".?!…‽؟۔।॥։።\u{37e}";
/// These need no blank after them.
const WIDE_STOPS: &str = "。？！｡";
const CLOSERS: &str = "\"'”’“‘»«›‹)]}*_」』）】》";
/// Standing alone, these cannot open anything.
const PLAIN_CLOSERS: &str = "”’»›)]}」』）】》";

/// Abbreviations that something always follows. Case counts, so that `ms.` and `gen.` are not among them.
#[rustfmt::skip]
const LEADING: &[&str] = &[
    "Mr", "Mrs", "Ms", "Mx", "Messrs", "Mme", "Mlle", "Prof", "Rev", "Fr", "Hon", "Gen", "Col", "Maj", "Capt", "Lt",
    "Sgt", "Cpl", "Adm", "Cmdr", "Sen", "Sens", "Rep", "Reps", "Gov", "Pres", "Supt", "Mt", "Ft", "vs", "v", "cf",
    "Cf", "e.g", "E.g", "i.e", "I.e", "viz", "incl", "esp", "Hr", "Hrn", "z.B", "Z.B", "d.h", "u.a", "bzw", "vgl",
    "Vgl", "sog", "ggf", "inkl", "evtl", "bzgl", "Sra", "Dott",
];
/// Abbreviations before a number, in lower case. Elsewhere they may be words.
#[rustfmt::skip]
const BEFORE_NUMBERS: &[&str] = &[
    "no", "nos", "nr", "fig", "figs", "tab", "eq", "ex", "p", "pp", "vol", "vols", "ch", "chap", "sec", "sect",
    "art", "para", "op", "ca", "c", "approx", "est", "tel", "ext", "ref", "max", "min", "abb", "abs", "bd", "kap",
    "jan", "feb", "mar", "apr", "jun", "jul", "aug", "sep", "sept", "oct", "okt", "nov", "dec", "dez",
];
/// Abbreviations that stand inside a sentence or at its end, as initials and forms such as `U.S.` do.
#[rustfmt::skip]
const AMBIGUOUS: &[&str] = &[
    "Dr", "Drs", "St", "Jr", "Sr", "Inc", "Ltd", "Co", "Cos", "Corp", "Bros", "Dept", "dept", "Univ", "Assn", "Ave",
    "Blvd", "Rd", "Str", "Esq", "al", "ed", "eds", "approx", "ft", "lb", "lbs", "oz", "Mio", "Mrd", "Calif", "Fla",
    "Mass", "Conn", "Ill", "Mich", "Pa", "Va", "Wash", "Jan", "Feb", "Aug", "Sept", "Oct", "Nov", "Dec",
];
/// Abbreviations that end a sentence if a capital follows.
const TRAILING: &[&str] = &["etc", "usw", "a.m", "p.m"];
/// With a capital, these nearly always start a sentence.
#[rustfmt::skip]
const STARTERS: &[&str] = &[
    "The", "A", "An", "This", "That", "These", "Those", "There", "Here", "I", "You", "He", "She", "It", "We",
    "They", "My", "Your", "His", "Her", "Its", "Our", "Their", "But", "And", "Or", "So", "Yet", "Then", "Now",
    "However", "If", "When", "While", "After", "Before", "Although", "Because", "Since", "As", "In", "On", "At",
    "For", "By", "With", "From", "To", "What", "Who", "Why", "How", "Where", "Which", "Is", "Are", "Was", "Were",
    "Did", "Does", "Some", "Many", "Most", "All", "Both", "Each", "Every", "No", "Not", "Nobody", "Everyone",
    "Der", "Die", "Das", "Ein", "Eine", "Ich", "Du", "Er", "Sie", "Es", "Wir", "Aber", "Dann", "Und",
];
/// After a time, these are still part of it.
#[rustfmt::skip]
const AFTER_TIMES: &[&str] = &[
    "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday", "Eastern", "Central", "Pacific",
    "EST", "EDT", "CST", "CDT", "PST", "PDT", "GMT", "UTC", "CET",
];
/// German writes an ordinal with a full stop, after these or before a month.
#[rustfmt::skip]
const BEFORE_ORDINALS: &[&str] = &["am", "im", "zum", "zur", "vom", "beim", "der", "die", "das", "den", "dem", "des"];
#[rustfmt::skip]
const GERMAN_MONTHS: &[&str] = &[
    "Januar", "Februar", "März", "April", "Mai", "Juni", "Juli", "August", "September", "Oktober", "November",
    "Dezember",
];
/// As in `"Why?" Kim asked.`
#[rustfmt::skip]
const SPEECH_VERBS: &[&str] = &[
    "said", "says", "asked", "asks", "cried", "shouted", "replied", "answered", "whispered", "exclaimed", "yelled",
    "called", "wondered", "demanded",
];
/// `At 5 p.m.` is no sentence yet.
const OPENING_TIME_WORDS: usize = 3;
/// Of those that are in no list.
const MAX_ABBREVIATION_LETTERS: usize = 6;
const MAX_LIST_NUMBER_DIGITS: usize = 2;
/// The letters between the stops in `Ph.D.`
const MAX_DOTTED_LETTERS: usize = 2;

/// Whether a sentence ends between this text, which starts one, and the words that follow in its paragraph.
pub(super) fn is_boundary(sentence: &str, following: &[&str]) -> bool {
    let Some(&next) = following.first() else { return true };
    let tail = tail(sentence);
    let open = without_closers(tail);
    if !open.ends_with(is_stop) || belongs_to_previous(sentence, next) {
        return false;
    }
    if open.ends_with(is_wide_stop) {
        // In `「行く。」と言った。` the sentence goes on after the quotation.
        return open.len() == tail.len() || !next.starts_with(['と', 'っ']);
    }
    let next = Next::new(next, sentence);
    let is_quoted = open.len() < invisible::trim_end(tail).len();
    if next.is_lowercase && (is_quoted || !next.lacks_case && !is_plain_end(open) || names_speaker(following))
    {
        return false;
    }
    match open.strip_suffix('.') {
        Some(ellipsis) if ellipsis.ends_with('.') => !next.is_lowercase,
        Some(_) if is_list_number(sentence) => false,
        Some(before) => ends_at_full_stop(before, &next) || is_quoted && next.is_starter(),
        None => !(is_quoted && names_speaker(following)),
    }
}

pub(super) fn holds_several_sentences(line: &str) -> bool {
    let words: Vec<_> = line.split_inclusive(char::is_whitespace).collect();
    let mut end = 0;
    for (at, word) in words.iter().enumerate() {
        end += word.len();
        if ends_with_stop(word) {
            let rest = words[at + 1..].iter().map(|word| word.trim()).filter(|word| !word.is_empty());
            let following: Vec<_> = rest.take(LOOKAHEAD_WORDS).collect();
            if !following.is_empty() && is_boundary(line[..end].trim_end(), &following) {
                return true;
            }
        }
    }
    false
}

pub(super) fn ends_with_stop(text: &str) -> bool {
    without_closers(text).ends_with(is_stop)
}

pub(super) fn is_wide_stop(letter: char) -> bool {
    !letter.is_ascii() && WIDE_STOPS.contains(letter)
}

/// Whether a character that follows a stop at once is part of the same sentence.
pub(super) fn trails_sentence(letter: char) -> bool {
    is_stop(letter) || PLAIN_CLOSERS.contains(letter)
}

/// Whether it is like `1.`, `2.3.` or `4)`.
pub(super) fn is_list_number(word: &str) -> bool {
    let is_short_number = |part: &str| {
        (1..=MAX_LIST_NUMBER_DIGITS).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    word.strip_suffix(['.', ')']).is_some_and(|number| number.split('.').all(is_short_number))
}

/// The word after a mark.
struct Next<'a> {
    /// Without the quotes and brackets before it.
    word: &'a str,
    is_lowercase: bool,
    /// Whether the sentence before it starts in lower case too, so that case tells nothing.
    lacks_case: bool,
}

impl<'a> Next<'a> {
    fn new(word: &'a str, sentence: &str) -> Self {
        let word = word.trim_start_matches(|letter: char| !letter.is_alphanumeric());
        let first_word = sentence.split_whitespace().next().unwrap_or_default();
        Self { word, is_lowercase: is_lowercase(word), lacks_case: is_lowercase(first_word) }
    }

    fn letters(&self) -> &str {
        self.word.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default()
    }

    fn is_starter(&self) -> bool {
        let is_initial = self.word[self.letters().len()..].starts_with('.');
        STARTERS.contains(&self.letters()) && !is_initial || matches!(self.word, "Mr." | "Mrs." | "Ms.")
    }

    fn is_number(&self) -> bool {
        self.word.starts_with(char::is_numeric)
    }
}

/// Whether a text ends so that even a small letter after it starts a sentence: with a question mark, or with a
/// full stop after a word that is too long for an abbreviation.
fn is_plain_end(text: &str) -> bool {
    let last_letters =
        |before: &str| before.chars().rev().take_while(|letter| letter.is_alphabetic()).count();
    text.ends_with('?')
        || text.strip_suffix('.').is_some_and(|before| last_letters(before) > MAX_ABBREVIATION_LETTERS)
}

/// `before` is the text up to the stop.
fn ends_at_full_stop(before: &str, next: &Next<'_>) -> bool {
    let mut words = before.rsplit(char::is_whitespace);
    let word = words.next().unwrap_or_default();
    let word = word.rsplit(['(', '[', '—', '/']).next().unwrap_or_default();
    let word = word.trim_start_matches(|letter: char| !letter.is_alphanumeric());
    let previous = words.next().unwrap_or_default();
    let is_leading = LEADING.contains(&word) || next.lacks_case && is_listed(LEADING, word);
    if is_leading || next.is_number() && is_listed(BEFORE_NUMBERS, word) {
        false
    } else if TRAILING.contains(&word) {
        let is_opening_time = word.contains('.') && before.split_whitespace().count() <= OPENING_TIME_WORDS;
        let goes_on = is_opening_time || next.is_lowercase || next.is_number();
        next.is_starter() || !goes_on && !AFTER_TIMES.contains(&next.letters())
    } else if word == "I" && previous.starts_with(char::is_lowercase) {
        true
    } else if AMBIGUOUS.contains(&word) || is_initials(word) || next.lacks_case && is_listed(AMBIGUOUS, word)
    {
        next.is_starter()
    } else if word.len() <= MAX_LIST_NUMBER_DIGITS && word.parse::<u8>().is_ok() {
        let is_ordinal = is_listed(BEFORE_ORDINALS, previous) || GERMAN_MONTHS.contains(&next.letters());
        next.is_starter() || !is_ordinal
    } else {
        true
    }
}

fn is_listed(list: &[&str], word: &str) -> bool {
    list.iter().any(|listed| listed.eq_ignore_ascii_case(word))
}

/// Whether it is like `J`, `U.S`, `J.-P` or `Ph.D`, without its last stop.
fn is_initials(word: &str) -> bool {
    let most = if word.contains('.') { MAX_DOTTED_LETTERS } else { 1 };
    let has_case = |letter: char| letter.is_uppercase() || letter.is_lowercase();
    let mut parts = word.split('.').map(|part| part.trim_start_matches('-'));
    parts.all(|part| (1..=most).contains(&part.chars().count()) && part.chars().all(has_case))
}

/// Whether a word starts with a small letter and is not like `iPhone`.
fn is_lowercase(word: &str) -> bool {
    let mut letters = word.chars().skip_while(|letter| !letter.is_alphanumeric());
    // Georgian has small letters only.
    let is_small = |letter: char| letter.is_lowercase() && !('ა'..='ჿ').contains(&letter);
    letters.next().is_some_and(is_small) && !letters.next().is_some_and(char::is_uppercase)
}

/// Whether a word is punctuation that cannot start a sentence.
fn belongs_to_previous(sentence: &str, word: &str) -> bool {
    let closes_quote = word == "\"" && sentence.matches('"').count() % 2 == 1;
    closes_quote || word.starts_with([',', ';', ':']) || word.chars().all(trails_sentence)
}

fn names_speaker(following: &[&str]) -> bool {
    let is_verb = |word: &str| SPEECH_VERBS.contains(&word.trim_end_matches(['.', ',']));
    let is_name = |word: &str| word == "I" || !STARTERS.contains(&word) && !ends_with_stop(word);
    match following {
        [name, verb, ..] if is_verb(verb) => is_name(name),
        [title, name, verb] => {
            is_verb(verb) && !STARTERS.contains(title) && name.starts_with(char::is_uppercase)
        }
        _ => false,
    }
}

fn is_stop(letter: char) -> bool {
    !letter.is_alphanumeric() && (STOPS.contains(letter) || is_wide_stop(letter))
}

fn tail(text: &str) -> &str {
    &text[text.char_indices().nth_back(LOOKBEHIND_CHARACTERS).map_or(0, |(at, _)| at)..]
}

/// A text without the quotes, brackets, blanks and footnote marks such as `[3]` at its end.
fn without_closers(mut text: &str) -> &str {
    while let Some((before, number)) = text.strip_suffix(']').and_then(|text| text.rsplit_once('['))
        && number.parse::<u16>().is_ok()
    {
        text = before;
    }
    text.trim_end_matches(|letter| CLOSERS.contains(letter) || invisible::is_blank(letter))
}
