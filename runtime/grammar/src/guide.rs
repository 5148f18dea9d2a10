//! Matches the names that a guide knows with those of a grammar.

use infimum_guide::{Description, Guide, RulePenalties};
use rustc_hash::FxHashSet;

use crate::Grammar;

/// The penalty of a rule that is newer than the guide: low enough for the first attempt to try it.
const NEW_RULE_PENALTY: f32 = 2.0;

/// Where the guide has a phrasal rule.
#[derive(Clone, Copy)]
enum Known {
    Branching(usize),
    Unary(usize),
    Not,
}

/// A guide, for use with one grammar.
pub struct BoundGuide {
    guide: Guide,
    /// By place in [`Syntax::rules`](crate::Syntax::rules).
    rules: Vec<Known>,
}

/// The description for a guide that is to be trained for this grammar, without its entries.
pub fn describe(grammar: &Grammar) -> Description {
    let mut description = Description { grammar: grammar.version.clone(), ..Description::default() };
    for rule in grammar.syntax.rules.iter().map(|rule| grammar.rule(rule.rule)) {
        let names =
            if rule.arity == 1 { &mut description.unary_rules } else { &mut description.branching_rules };
        names.push(rule.name.clone());
    }
    description
}

impl BoundGuide {
    /// Fails, saying why, if the grammar lacks most of the guide's rules or most of its common entries.
    pub fn new(guide: Guide, grammar: &Grammar) -> Result<Self, String> {
        let description = guide.description();
        let mut rules = Vec::new();
        for rule in grammar.syntax.rules.iter().map(|rule| grammar.rule(rule.rule)) {
            let among = |names: &[String]| names.iter().position(|name| *name == rule.name);
            let known = match rule.arity {
                1 => among(&description.unary_rules).map(Known::Unary),
                _ => among(&description.branching_rules).map(Known::Branching),
            };
            rules.push(known.unwrap_or(Known::Not));
        }
        let lexicon = &grammar.words.lexicon;
        let common: FxHashSet<&str> = description.entries.iter().map(String::as_str).collect();
        let shared_entries = lexicon.entries().filter(|&entry| common.contains(lexicon.name(entry))).count();
        let shared_rules = rules.iter().filter(|known| !matches!(known, Known::Not)).count();
        let all_rules = description.branching_rules.len() + description.unary_rules.len();
        for (kind, shared, all) in
            [("rules", shared_rules, all_rules), ("commonest entries", shared_entries, common.len())]
        {
            if 2 * shared < all {
                return Err(format!(
                    "the guide is for another grammar, `{}`: `{}` has {shared} of its {all} {kind}",
                    description.grammar, grammar.version
                ));
            }
        }
        Ok(Self { guide, rules })
    }

    /// The guide.
    pub fn guide(&self) -> &Guide {
        &self.guide
    }

    /// The penalty of each of the grammar's phrasal rules, over the span with this number.
    pub fn rule_penalties(&self, all: &RulePenalties, span: usize) -> impl Iterator<Item = f32> {
        let (branching, unary) = (all.branching(span), all.unary(span));
        self.rules.iter().map(move |&known| match known {
            Known::Branching(place) => branching[place],
            Known::Unary(place) => unary[place],
            Known::Not => NEW_RULE_PENALTY,
        })
    }
}
