//! From a tree and its sentence to an example for a guide.

use infimum_grammar::words::EntryId;
use infimum_grammar::{Grammar, RuleId};
use infimum_guide::learn::{Constituent, Example};
use infimum_guide::{Description, Span};
use infimum_parser::{Options, Parser, pruning};
use rustc_hash::FxHashMap;

use crate::Tree;
use crate::align::{Word, align};

/// Why nothing can be learned from a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unusable {
    /// The grammar has no rule or entry of this name that could stand where the tree has it.
    Unknown(String),
    /// The grammar's tokens for the sentence do not spell the tree's words.
    OtherWords,
}

/// What one tree teaches.
pub struct Lesson {
    /// For the network.
    pub example: Example,
    /// The entries of its words.
    pub entries: Vec<EntryId>,
}

#[derive(Clone, Copy)]
enum Rule {
    Lexical(RuleId),
    /// A place among the description's unary rules.
    Unary(u32),
    /// A place among its branching rules, and the number of daughters.
    Branching(u32, usize),
}

/// Knows a grammar's rules and entries by their names, in any case.
pub struct Teacher<'g> {
    grammar: &'g Grammar,
    description: Description,
    rules: FxHashMap<String, Rule>,
    entries: FxHashMap<String, EntryId>,
}

/// A node of a tree, as the grammar has it.
enum Resolved {
    /// An entry, or a lexical rule above one: the number of the word.
    Word(usize),
    Unary(u32),
    Branching(u32),
}

impl<'g> Teacher<'g> {
    /// For this grammar.
    pub fn new(grammar: &'g Grammar) -> Self {
        let description = infimum_grammar::describe(grammar);
        let mut rules = FxHashMap::default();
        for (number, rule) in grammar.rules.iter().enumerate() {
            let among =
                |names: &[String]| names.iter().position(|name| *name == rule.name).map(|place| place as u32);
            let unary = among(&description.unary_rules).map(Rule::Unary);
            let branching =
                among(&description.branching_rules).map(|place| Rule::Branching(place, rule.arity));
            rules.insert(
                rule.name.to_lowercase(),
                unary.or(branching).unwrap_or(Rule::Lexical(RuleId::new(number))),
            );
        }
        let lexicon = &grammar.words.lexicon;
        let entries = lexicon.entries().map(|entry| (lexicon.name(entry).to_lowercase(), entry)).collect();
        Self { grammar, description, rules, entries }
    }

    /// The grammar's name and rules, for the guide.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// Lays a tree over the lattice that the parser, which is of this grammar, makes of the input.
    pub fn lesson(
        &self,
        parser: &mut Parser<'_>,
        options: &Options,
        input: &str,
        tree: &Tree,
    ) -> Result<Lesson, Unusable> {
        let (nodes, chains) = self.resolve(tree)?;
        let forms = tree.nodes.iter().filter_map(|node| node.form.as_deref());
        let words: Vec<_> = forms
            .zip(&chains)
            .map(|(form, (entry, rules))| Word {
                form,
                tag: pruning::tag(self.grammar, *entry, rules.iter().rev().copied()),
            })
            .collect();
        let (offer, tokens) = parser.offer(input, options).map_err(|_| Unusable::OtherWords)?;
        let placements = align(&words, &offer, &tokens).ok_or(Unusable::OtherWords)?;

        let mut constituents: Vec<Constituent> = Vec::new();
        let mut add = |span: Span, branching| {
            constituents.push(Constituent { span, branching, unary: Vec::new() });
            constituents.len() - 1
        };
        let mut spans = vec![[0, 0]; nodes.len()];
        let mut unary = Vec::new();
        // By node, its constituent.
        let mut places = vec![0; nodes.len()];
        for (number, node) in nodes.iter().enumerate().rev() {
            let daughters = &tree.nodes[number].daughters;
            match (node, &daughters[..]) {
                (&Resolved::Word(word), []) => {
                    let [start, end] = [placements[word].start as usize, placements[word].end as usize];
                    spans[number] = [start, end];
                    places[number] = add([start, end], None);
                    for inner in start + 1..end - 1 {
                        add([inner, end], None);
                    }
                }
                (&Resolved::Branching(rule), &[first, ref middle @ .., last]) => {
                    spans[number] = [spans[first][0], spans[last][1]];
                    places[number] = add(spans[number], Some(rule));
                    for &inner in middle {
                        add([spans[inner][0], spans[last][1]], None);
                    }
                }
                _ => {
                    spans[number] = spans[daughters[0]];
                    places[number] = places[daughters[0]];
                }
            }
            if let &Resolved::Unary(rule) = node {
                unary.push((places[number], rule));
            }
        }
        for (place, rule) in unary {
            constituents[place].unary.push(rule);
        }
        let tags = placements.iter().filter_map(|placement| placement.tag).collect();
        let entries = chains.into_iter().map(|(entry, _)| entry).collect();
        Ok(Lesson { example: Example { sentence: offer.sentence, tags, constituents }, entries })
    }

    /// What each node is, and each word's entry with its lexical rules, the innermost first.
    fn resolve(&self, tree: &Tree) -> Result<(Vec<Resolved>, Vec<Chain>), Unusable> {
        let mut chains: Vec<Chain> = Vec::new();
        let mut nodes: Vec<Resolved> = Vec::with_capacity(tree.nodes.len());
        let words = tree.nodes.iter().filter(|node| node.form.is_some()).count();
        // From the last node to the first, so that daughters come before their mothers.
        for node in tree.nodes.iter().rev() {
            let name = node.name.to_lowercase();
            let unknown = || Unusable::Unknown(node.name.clone());
            if node.form.is_some() {
                chains.push((*self.entries.get(&name).ok_or_else(unknown)?, Vec::new()));
                nodes.push(Resolved::Word(words - chains.len()));
                continue;
            }
            let resolved =
                match (*self.rules.get(&name).ok_or_else(unknown)?, node.daughters.len(), nodes.last()) {
                    (Rule::Lexical(rule), 1, Some(&Resolved::Word(word))) => {
                        chains[words - 1 - word].1.push(rule);
                        Resolved::Word(word)
                    }
                    (Rule::Unary(place), 1, _) => Resolved::Unary(place),
                    (Rule::Branching(place, arity), daughters, _) if arity == daughters => {
                        Resolved::Branching(place)
                    }
                    _ => return Err(unknown()),
                };
            nodes.push(resolved);
        }
        nodes.reverse();
        chains.reverse();
        Ok((nodes, chains))
    }
}

type Chain = (EntryId, Vec<RuleId>);
