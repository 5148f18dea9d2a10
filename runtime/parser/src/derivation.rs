//! Derivation trees, and their UDF form.

use std::fmt::Write;

use infimum_mrs::simple::push_quoted;

use crate::Matrix;

/// A rule with its daughters, or a lexical entry with its tokens.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Derivation {
    /// A number that is unique in the tree.
    pub id: usize,
    /// The name of the rule or entry.
    pub name: String,
    /// The type of the rule, or the lexical type of the entry.
    pub type_name: String,
    /// The category for people, such as `NP`, if labels were asked for.
    pub label: Option<String>,
    /// The feature structure, if signs were asked for.
    pub sign: Option<Matrix>,
    /// The score of this subtree where it stands.
    pub score: f64,
    /// The number of tokens before it in the tree.
    pub start: usize,
    /// The number of tokens up to its end.
    pub end: usize,
    /// What is below it.
    pub below: Yield,
}

/// What is below a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Yield {
    /// A rule's daughters.
    Daughters(Vec<Derivation>),
    /// An entry's tokens.
    Tokens(Vec<Leaf>),
}

/// A token in a derivation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leaf {
    /// A number that is unique in the tree.
    pub id: usize,
    /// The text.
    pub form: String,
    /// The feature structure, if tokens have them.
    pub structure: Option<String>,
}

/// The nodes of a derivation whose names are written with their types, as `name@type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Typed {
    /// None of them.
    Nothing,
    /// Lexical entries.
    Entries,
    /// Entries and rules.
    All,
}

impl Derivation {
    /// The daughters; none for an entry.
    pub fn daughters(&self) -> &[Self] {
        match &self.below {
            Yield::Daughters(daughters) => daughters,
            Yield::Tokens(_) => &[],
        }
    }

    /// For an entry, its tokens joined by blanks.
    pub fn form(&self) -> Option<String> {
        let Yield::Tokens(tokens) = &self.below else { return None };
        Some(tokens.iter().map(|token| token.form.as_str()).collect::<Vec<_>>().join(" "))
    }

    /// The tree in the Unified Derivation Format.
    pub fn udf(&self) -> String {
        self.udx(Typed::Nothing)
    }

    /// The tree in the extended format, with the types of some nodes.
    pub fn udx(&self, typed: Typed) -> String {
        let mut out = String::with_capacity(self.text_bytes());
        self.write(&mut out, typed);
        out
    }

    /// About how long its text is.
    fn text_bytes(&self) -> usize {
        const NODE_BYTES: usize = 64;
        let leaf = |leaf: &Leaf| NODE_BYTES + leaf.structure.as_ref().map_or(0, String::len);
        NODE_BYTES
            + match &self.below {
                Yield::Daughters(daughters) => daughters.iter().map(Self::text_bytes).sum::<usize>(),
                Yield::Tokens(tokens) => tokens.iter().map(leaf).sum(),
            }
    }

    /// About how much memory it takes, together with the text that it will be printed as.
    pub(crate) fn bytes(&self) -> usize {
        let leaf = |leaf: &Leaf| 128 + 4 * (leaf.form.len() + leaf.structure.as_ref().map_or(0, String::len));
        let sign = self.sign.as_ref().map_or(0, |sign| 256 * sign.rows.len());
        384 + sign
            + match &self.below {
                Yield::Daughters(daughters) => daughters.iter().map(Self::bytes).sum::<usize>(),
                Yield::Tokens(tokens) => tokens.iter().map(leaf).sum(),
            }
    }

    fn write(&self, out: &mut String, typed: Typed) {
        let Self { id, name, score, start, end, .. } = self;
        let name = match (typed, &self.below) {
            (Typed::All, _) | (Typed::Entries, Yield::Tokens(_)) => &format!("{name}@{}", self.type_name),
            _ => name,
        };
        // Formatting a float is slow, and most grammars have no model.
        let _ = match *score == 0.0 {
            true => write!(out, "({id} {name} 0.000000 {start} {end}"),
            false => write!(out, "({id} {name} {score:.6} {start} {end}"),
        };
        for daughter in self.daughters() {
            out.push(' ');
            daughter.write(out, typed);
        }
        if let (Yield::Tokens(tokens), Some(form)) = (&self.below, self.form()) {
            out.push_str(" (");
            push_quoted(out, &form);
            for token in tokens {
                if let Some(structure) = &token.structure {
                    let _ = write!(out, " {} ", token.id);
                    push_quoted(out, structure);
                }
            }
            out.push(')');
        }
        out.push(')');
    }
}
