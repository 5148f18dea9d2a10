//! What is wrong with a reading that has a cost.

/// One fault that a reading overlooks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// What the costs call it, such as `agreement`; or one of the constants of this type.
    pub kind: String,
    /// The rule or the root in which two values have met. For an inflection it is the word's outermost rule,
    /// or its entry; it is empty for an unknown word, and between fragments that no rule comes near to joining.
    pub rule: String,
    /// The path in a daughter by which they met, with dots between its features.
    pub path: String,
    /// The two types. For an inflection they are the word and the form that it is read as, as strings.
    pub types: Vec<String>,
    /// For each type, where it comes from, if that can be told.
    pub origins: Vec<Option<Origin>>,
    /// All that the rule covers.
    pub phrase: Phrase,
    /// What each of its daughters covers.
    pub daughters: Vec<Phrase>,
    /// What it adds to the reading's cost.
    pub cost: f64,
}

impl Violation {
    /// The kind of a word that is read as another inflection of its stem.
    pub const INFLECTION: &str = "inflection";
    /// The kind of a word that a cover of fragments leaves out.
    pub const UNKNOWN_WORD: &str = "unknown word";
    /// The kind of the break between two fragments. The rule is the one that comes nearest to joining them.
    pub const BREAK: &str = "fragments";

    /// The words at fault, from left to right: those that the types come from, or else the whole phrase.
    pub fn culprits(&self) -> Vec<&Phrase> {
        let mut culprits: Vec<_> =
            self.origins.iter().flatten().filter_map(|origin| origin.phrase.as_ref()).collect();
        culprits.sort_by_key(|phrase| phrase.span);
        culprits.dedup();
        if culprits.is_empty() { vec![&self.phrase] } else { culprits }
    }
}

/// The instance that has given a value its type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The name of the entry, the rule or the root.
    pub name: String,
    /// The path of the value in that instance.
    pub path: String,
    /// The words that it covers, unless it is the very rule or root in which the values have met.
    pub phrase: Option<Phrase>,
}

/// Some neighbouring words of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phrase {
    /// The number of tokens before them and up to their end, as in a derivation.
    pub span: [usize; 2],
    /// The number of characters before them and up to their end, if the tokens say.
    pub characters: Option<[usize; 2]>,
    /// Their forms, with blanks between them.
    pub text: String,
}
