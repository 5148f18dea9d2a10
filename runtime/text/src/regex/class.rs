//! Named classes of characters: `[:alpha:]`, `\w`, `\p{Lu}` and their like.
//!
//! The POSIX classes are those of the GNU C library in a UTF-8 locale. They are wider than their names suggest:
//! digits other than 0 to 9 are `alpha`, and whatever is visible but not `alnum` is `punct`.

use serde::{Deserialize, Serialize};
use unicode_general_category::{GeneralCategory, get_general_category};

use crate::case::{lower_letter, upper_letter};

/// The two-letter names of the Unicode general categories.
const CATEGORIES: &str =
    "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Zs Zl Zp Cc Cf Cs Co Cn";

pub(super) const LINE_ENDS: [char; 6] = ['\n', '\r', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Class {
    Alphanumeric,
    Alphabetic,
    Blank,
    Control,
    Digit,
    Graphic,
    HexDigit,
    Horizontal,
    Lower,
    Printable,
    Punctuation,
    Space,
    Upper,
    Vertical,
    /// Beyond Latin-1.
    Wide,
    Word,
    /// A Unicode general category by the letters of its name; without the second, all that share the first.
    Category(u8, Option<u8>),
}

impl Class {
    /// The class with one of Boost's names, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "alnum" => Self::Alphanumeric,
            "alpha" => Self::Alphabetic,
            "blank" => Self::Blank,
            "cntrl" => Self::Control,
            "d" | "digit" => Self::Digit,
            "graph" => Self::Graphic,
            "h" => Self::Horizontal,
            "l" | "lower" => Self::Lower,
            "print" => Self::Printable,
            "punct" => Self::Punctuation,
            "s" | "space" => Self::Space,
            "u" | "upper" => Self::Upper,
            "unicode" => Self::Wide,
            "v" => Self::Vertical,
            "w" | "word" => Self::Word,
            "xdigit" => Self::HexDigit,
            _ => return None,
        })
    }

    /// The Unicode general category with a name of one or two letters.
    pub fn category(name: &str) -> Option<Self> {
        let mut letters = name.bytes();
        let class = Self::Category(letters.next()?, letters.next());
        CATEGORIES.split(' ').any(|category| category.starts_with(name)).then_some(class)
    }

    pub fn contains(self, character: char) -> bool {
        let is = |class: Self| class.contains(character);
        match self {
            Self::Alphanumeric => {
                character.is_alphabetic() || get_general_category(character) == GeneralCategory::DecimalNumber
            }
            Self::Alphabetic => is(Self::Alphanumeric) && !is(Self::Digit),
            Self::Blank => is(Self::Space) && !ends_line(character),
            Self::Control => character.is_control() || matches!(character, '\u{2028}' | '\u{2029}'),
            Self::Digit => character.is_ascii_digit(),
            Self::Graphic => is(Self::Printable) && !is(Self::Space),
            Self::HexDigit => character.is_ascii_hexdigit(),
            Self::Horizontal => is(Self::Space) && !is(Self::Vertical),
            Self::Lower => character.is_lowercase() || upper_letter(character) != character,
            Self::Printable => {
                !is(Self::Control) && get_general_category(character) != GeneralCategory::Unassigned
            }
            Self::Punctuation => is(Self::Graphic) && !is(Self::Alphanumeric),
            Self::Space => {
                character.is_whitespace()
                    && !matches!(character, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
            }
            Self::Upper => character.is_uppercase() || lower_letter(character) != character,
            Self::Vertical => ends_line(character) || character == '\u{b}',
            Self::Wide => character > '\u{ff}',
            Self::Word => character == '_' || is(Self::Alphanumeric),
            Self::Category(major, minor) => {
                let mut letters = get_general_category(character).abbreviation().bytes();
                letters.next() == Some(major) && (minor.is_none() || letters.next() == minor)
            }
        }
    }
}

/// Whether `$` matches before this character and `^` after it.
pub(super) fn ends_line(character: char) -> bool {
    LINE_ENDS.contains(&character)
}
