//! What has become of the trees, and how good the guide is.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

const SHOWN_NAMES: usize = 5;

/// The outcome of training a guide. Its `Display` is a few lines for people.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GuideReport {
    /// The trees that could be used.
    pub trees: usize,
    /// Those of them that were held out to measure the guide.
    pub held_out: usize,
    /// The items that have no tree.
    pub without_tree: usize,
    /// The trees that were passed over, by a rule or entry in them that the grammar lacks.
    pub unknown_names: BTreeMap<String, usize>,
    /// The trees that were passed over because the grammar makes other tokens of their sentences.
    pub other_words: usize,
    /// The profiles that a virtual profile names and that are not there.
    pub missing_profiles: Vec<String>,
    /// The share of the held-out words whose likeliest entry and lexical rules are the tree's.
    pub tag_accuracy: Option<f64>,
    /// The F-score of the spans that are taken for constituents.
    pub bracket_accuracy: Option<f64>,
    /// The share of the held-out phrases whose likeliest rule is the tree's.
    pub rule_accuracy: Option<f64>,
}

impl GuideReport {
    /// All items that were read.
    pub fn items(&self) -> usize {
        self.trees + self.without_tree + self.unknown_names.values().sum::<usize>() + self.other_words
    }
}

impl fmt::Display for GuideReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "trees: {} used of {} items", self.trees, self.items())?;
        if self.without_tree > 0 {
            write!(f, "; without a tree: {}", self.without_tree)?;
        }
        if !self.unknown_names.is_empty() {
            let mut names: Vec<_> = self.unknown_names.iter().collect();
            names.sort_by_key(|&(_, &count)| Reverse(count));
            let shown: Vec<_> =
                names.iter().take(SHOWN_NAMES).map(|(name, count)| format!("{name} ({count})")).collect();
            let more = if names.len() > SHOWN_NAMES { ", ..." } else { "" };
            let count: usize = self.unknown_names.values().sum();
            write!(f, "\npassed over: {count} that name what the grammar lacks: {}{more}", shown.join(", "))?;
        }
        if self.other_words > 0 {
            write!(
                f,
                "\npassed over: {} whose words are not the grammar's tokens of their input",
                self.other_words
            )?;
        }
        if !self.missing_profiles.is_empty() {
            write!(
                f,
                "\npassed over: profiles that are named and not there: {}",
                self.missing_profiles.join(", ")
            )?;
        }
        let measures =
            [("tags", self.tag_accuracy), ("brackets", self.bracket_accuracy), ("rules", self.rule_accuracy)];
        let measures: Vec<_> = measures
            .into_iter()
            .filter_map(|(name, share)| Some(format!("{name} {:.1}%", 100.0 * share?)))
            .collect();
        match self.held_out {
            0 if self.trees == 0 => Ok(()),
            0 => write!(f, "\naccuracy: not measured, for there are too few trees to hold any out"),
            trees => write!(f, "\naccuracy on {trees} held-out trees: {}", measures.join(", ")),
        }
    }
}
