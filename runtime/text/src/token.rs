//! The unit that this crate hands to the parser.

/// One edge of the input lattice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    /// The token's number in the line, from 0, or the identifier that YY input gives it.
    pub id: i64,
    /// The lattice vertex where it starts.
    pub start: u32,
    /// The lattice vertex where it ends.
    pub end: u32,
    /// The position of its first character in the input. It is negative for some tokens that have none.
    pub from: i32,
    /// The position after its last character.
    pub to: i32,
    /// Its text.
    pub form: String,
    /// The inflectional rules that YY input names, innermost first and without `null`.
    pub rules: Vec<String>,
    /// Part-of-speech tags, each with its probability spelled as the grammar will see it.
    pub tags: Vec<(String, String)>,
}
