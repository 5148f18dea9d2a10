//! The values that commands take: descriptions, edges, entries and parts of rules.

use infimum::{Descriptions, Error};
use infimum_grammar::{FeaturePath, Grammar, Rule};
use infimum_machine::{Address, Failed, Hierarchy, Pool, Step, StructureId, TypeId, Unifier};
use infimum_parser::Inspection;

use super::commands::outside_strings;
use super::unknown;

/// A value that has been found, and has yet to be put on the heap.
pub struct Operand {
    whole: Whole,
    pub path: FeaturePath,
}

enum Whole {
    Description(Vec<Step>),
    /// A structure, and for a rule the slot of its mother or a daughter.
    Structure(StructureId, Option<usize>),
}

/// The values of a command, between its semicolons.
pub fn split(text: &str) -> Vec<&str> {
    let ends =
        outside_strings(text).filter(|&(_, letter)| letter == ';').map(|(at, _)| at).chain([text.len()]);
    ends.scan(0, |start, end| Some(text[std::mem::replace(start, end + 1)..end].trim())).collect()
}

/// A value without its final `at PATH`, and that path if it has one.
pub fn split_path(text: &str) -> (&str, Option<&str>) {
    let split = || {
        let (before, path) = text.rsplit_once(char::is_whitespace)?;
        let value =
            before.trim_end().strip_suffix("at").filter(|value| value.ends_with(char::is_whitespace))?;
        (!path.contains(['[', ']', '<', '>', '"', '&'])).then_some((value.trim_end(), Some(path)))
    };
    split().unwrap_or((text, None))
}

/// The number of the edge that a value names, if it names one.
pub fn edge_number(text: &str) -> Option<usize> {
    split_path(text).0.strip_prefix('@')?.parse().ok()
}

pub fn find_rule<'g>(grammar: &'g Grammar, name: &str) -> Option<&'g Rule> {
    grammar.rules.iter().find(|rule| rule.name.eq_ignore_ascii_case(name))
}

fn find_path(hierarchy: &Hierarchy, text: &str) -> Result<FeaturePath, Error> {
    let find = |name| {
        hierarchy.find_feature(name).ok_or_else(|| unknown("feature", name, hierarchy.feature_names.iter()))
    };
    text.split('.').map(find).collect()
}

impl Operand {
    /// Finds what a text names. Its structure is kept in `pool`, and its strings in the chart.
    pub fn read(
        text: &str,
        grammar: &Grammar,
        descriptions: &mut Descriptions<'_>,
        chart: &mut Inspection<'_, '_>,
        pool: &mut Pool,
    ) -> Result<Self, Error> {
        let (value, path) = split_path(text);
        let whole = match (edge_number(text), value.strip_prefix('@')) {
            (Some(edge), _) => Whole::Structure(edge_structure(chart, edge, pool)?, None),
            (None, Some(name)) => instance(grammar, name, pool)?,
            (None, None) => Whole::Description(descriptions.steps(value, &mut |text| chart.intern(text))?),
        };
        Ok(Self { whole, path: path.map_or(Ok(Vec::new()), |path| find_path(&grammar.hierarchy, path))? })
    }

    /// Puts the whole on the heap, and returns the value at the path, if there is one.
    pub fn load(&self, unifier: &mut Unifier<'_>, pool: &Pool) -> Result<Option<Address>, Failed> {
        let top = match &self.whole {
            Whole::Description(steps) => {
                let root = unifier.leaf(TypeId::TOP)?;
                unifier.describe(root, steps).map(|()| root).map_err(|_| Failed)?
            }
            &Whole::Structure(structure, slot) => {
                let root = unifier.load(pool.get(structure))?;
                slot.map_or(Ok(root), |slot| unifier.slot(root, slot)?.ok_or(Failed))?
            }
        };
        unifier.at(top, &self.path)
    }
}

fn edge_structure(
    chart: &mut Inspection<'_, '_>,
    edge: usize,
    pool: &mut Pool,
) -> Result<StructureId, Error> {
    let count = chart.edges().len();
    if edge >= count {
        return Err(Error::Other(format!(
            "there is no edge @{edge}; the chart has {count}, numbered from 0"
        )));
    }
    chart.sign(edge).map(|sign| pool.add(sign)).ok_or_else(|| {
        Error::Other(format!("@{edge} fails on features that the chart leaves out; :apply shows where"))
    })
}

/// An entry, or the mother or a daughter of a rule.
fn instance(grammar: &Grammar, text: &str, pool: &mut Pool) -> Result<Whole, Error> {
    let lexicon = &grammar.words.lexicon;
    if let Some(entry) = lexicon.entries().find(|&entry| lexicon.name(entry).eq_ignore_ascii_case(text)) {
        return Ok(Whole::Description(lexicon.steps(entry).to_vec()));
    }
    let numbered = text.rsplit_once('/').and_then(|(name, slot)| Some((name, slot.parse().ok()?)));
    let (name, slot) = numbered.unwrap_or((text, 0));
    let rule = find_rule(grammar, name).ok_or_else(|| {
        let rules = grammar.rules.iter().map(|rule| rule.name.as_str());
        unknown("entry or rule", name, lexicon.entries().map(|entry| lexicon.name(entry)).chain(rules))
    })?;
    if slot > rule.arity {
        return Err(Error::Other(format!("`{name}` has no daughter {slot}; it has {}", rule.arity)));
    }
    Ok(Whole::Structure(pool.add(grammar.structures.get(rule.structure)), Some(slot)))
}
