//! Changes of case that keep one letter one letter, on which regexes, affixes and the lexicon must agree.

/// The letter's lower-case form, as one character.
#[inline]
pub fn lower_letter(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

/// The letter's upper-case form if that is one character, and otherwise itself.
#[inline]
pub fn upper_letter(letter: char) -> char {
    let mut upper = letter.to_uppercase();
    if upper.len() == 1 { upper.next().unwrap_or(letter) } else { letter }
}
