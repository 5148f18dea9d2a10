//! Functional structures as vectors.
//!
//! A list of attributes and values is a sum, and a value is bound to its attribute:
//! `SUBJ * (PRED * john + NUM * sg) + PRED * hand`. Convolution commutes, so an attribute has a vector for each
//! depth; otherwise `OBJ.SUBJ` would be `SUBJ.OBJ`.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use infimum_mrs::Mrs;

use crate::traces::{Filling, TraceId, Traces};
use crate::{Analysis, Error, Function, Space, Vector};

/// One trace takes the 128 values of a sentence with five or six clauses.
const DIMENSION: usize = 16384;

pub static SPACE: LazyLock<Space> = LazyLock::new(|| Space::new(DIMENSION, 0).expect("it is a power of two"));

/// The properties of variables that a structure has.
const PROPERTIES: [&str; 5] = ["TENSE", "SF", "PERS", "NUM", "GEND"];

/// The product of the attributes of a path such as `SUBJ.NUM`, whatever their case.
pub fn path_vector(path: &str) -> Vector {
    let path = path.to_uppercase();
    let mut attributes =
        path.split('.').enumerate().map(|(depth, name)| SPACE.symbol(&depth.to_string(), name));
    let first = attributes.next().map_or_else(|| SPACE.zero(), Arc::unwrap_or_clone);
    attributes.fold(first, |product, attribute| product.bind(&attribute))
}

pub fn value_vector(value: &str) -> Arc<Vector> {
    SPACE.symbol("value", &value.to_lowercase())
}

/// The control vector that stands where values clash.
fn mismatch() -> Arc<Vector> {
    SPACE.symbol("control", "mismatch")
}

/// A functional structure in superposed traces. Beside them it has the names of its paths and its values, as
/// candidates for clean-up, and not which value is where.
pub struct Structure {
    traces: Traces,
    filling: Filling,
    /// The traces, with the number of values in each.
    loads: Vec<(TraceId, usize)>,
    paths: Vec<String>,
    values: Vec<String>,
}

/// What a path retrieves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Found {
    /// Nothing above the threshold.
    Nothing,
    /// A value, and the strength of the correlation: about 1 for each time that it was stated.
    Value(String, f32),
    /// The mismatch signal, and the values that clash.
    Mismatch(Vec<String>),
}

impl Structure {
    /// Encodes paths with their values.
    pub fn new<P: AsRef<str>, V: AsRef<str>>(equations: impl IntoIterator<Item = (P, V)>) -> Self {
        let mut structure = Self::empty();
        for (path, value) in equations {
            let (path, value) = (path.as_ref(), value.as_ref());
            structure.superpose(path_vector(path).bind(&value_vector(value)), 1);
            structure.name([path.to_uppercase()], [value.to_owned()]);
        }
        structure.signal_mismatches()
    }

    /// Encodes a reading. The main clause is at the top, a complement under its function, and any other clause
    /// under `CLAUSE`, `CLAUSE-2` and so on. A filler is under its function, and each role leads to its `PRED`.
    pub fn of_reading(mrs: &Mrs, analysis: &Analysis) -> Self {
        let mut encoder = Encoder { mrs, analysis, equations: Vec::new(), done: BTreeSet::new() };
        let is_filler =
            |node| analysis.frames.iter().flat_map(|it| &it.roles).any(|it| it.predication == node);
        let mut nodes: Vec<usize> = analysis.frames.iter().map(|frame| frame.predication).collect();
        nodes
            .sort_by_key(|&node| (is_filler(node), mrs.predications[node].intrinsic_variable() != mrs.index));
        let mut attributes = Vec::new();
        for node in nodes {
            if !encoder.done.contains(&node) {
                let prefix = if encoder.done.is_empty() {
                    String::new()
                } else {
                    fresh(&mut attributes, "CLAUSE") + "."
                };
                encoder.node(&prefix, node, "", 0);
            }
        }
        Self::new(encoder.equations)
    }

    /// Adds the vectors of two structures. Where they have different values, the sum has the mismatch signal.
    pub fn merge(&self, other: &Self) -> Self {
        let mut sum = Self::empty();
        for part in [self, other] {
            part.loads
                .iter()
                .for_each(|&(id, load)| sum.superpose(part.traces.get(&SPACE, id).clone(), load));
            sum.name(part.paths.iter().cloned(), part.values.iter().cloned());
        }
        sum.signal_mismatches()
    }

    /// Correlates the structure with a path.
    pub fn get(&self, path: &str) -> Found {
        match self.retrieve(path) {
            (values, true) => Found::Mismatch(values.into_iter().map(|(value, _)| value.clone()).collect()),
            (values, false) => {
                values.first().map_or(Found::Nothing, |&(it, strength)| Found::Value(it.clone(), strength))
            }
        }
    }

    /// What is at a path and at each path below it. The empty path gives the whole structure.
    pub fn below(&self, path: &str) -> Vec<(&str, Found)> {
        let path = path.to_uppercase();
        let is_below = |known: &&String| {
            path.is_empty()
                || known.strip_prefix(&path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.paths.iter().filter(is_below).map(|path| (path.as_str(), self.get(path))).collect()
    }

    fn empty() -> Self {
        let (traces, loads, paths, values) = Default::default();
        Self { traces, filling: Filling::new(SPACE.capacity()), loads, paths, values }
    }

    fn superpose(&mut self, sum: Vector, count: usize) {
        let id = self.filling.store(&mut self.traces, sum, count);
        match self.loads.iter_mut().find(|(known, _)| *known == id) {
            Some((_, load)) => *load += count,
            None => self.loads.push((id, count)),
        }
    }

    fn name(&mut self, paths: impl IntoIterator<Item = String>, values: impl IntoIterator<Item = String>) {
        let add = |names: &mut Vec<String>, name: String| {
            let lower = name.to_lowercase();
            names.extend(names.iter().all(|known| known.to_lowercase() != lower).then_some(name));
        };
        paths.into_iter().for_each(|path| add(&mut self.paths, path));
        values.into_iter().for_each(|value| add(&mut self.values, value));
    }

    /// The values at a path, and whether the mismatch signal is there.
    fn retrieve(&self, path: &str) -> (Vec<(&String, f32)>, bool) {
        let (cue, mut values, mut is_signalled) = (path_vector(path), Vec::<(&String, f32)>::new(), false);
        for &(id, _) in &self.loads {
            let noisy = self.traces.get(&SPACE, id).correlate(&cue);
            for (value, strength) in
                Space::clean_up(&noisy, self.values.iter().map(|it| (it, value_vector(it))))
            {
                match values.iter_mut().find(|(known, _)| *known == value) {
                    Some((_, sum)) => *sum += strength,
                    None => values.push((value, strength)),
                }
            }
            is_signalled |= noisy.similarity(&mismatch()) > Space::THRESHOLD;
        }
        (values, is_signalled)
    }

    /// Enforces uniqueness: a path that retrieves two values is bound to the control vector.
    fn signal_mismatches(mut self) -> Self {
        for path in self.paths.clone() {
            if matches!(self.retrieve(&path), (values, false) if values.len() > 1) {
                self.superpose(path_vector(&path).bind(&mismatch()), 1);
            }
        }
        self
    }
}

/// Equations such as `SUBJ.NUM=sg OBJ.PRED=book`.
impl FromStr for Structure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.split('=').map(str::trim).collect::<Vec<_>>().join("=");
        let equations = text.split([' ', '\t', '\n', ',']).filter(|item| !item.is_empty()).map(|item| {
            let parts = item.split_once('=').filter(|(path, value)| {
                !path.split('.').any(str::is_empty) && !value.is_empty() && !value.contains('=')
            });
            parts.ok_or_else(|| Error::new(format!("expected PATH=VALUE, such as SUBJ.NUM=sg, not `{item}`")))
        });
        Ok(Self::new(equations.collect::<Result<Vec<_>, _>>()?))
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => write!(f, "nothing"),
            Self::Value(value, _) => write!(f, "{value}"),
            Self::Mismatch(values) => write!(f, "MISMATCH: {}", values.join(" against ")),
        }
    }
}

/// Turns frames into equations.
struct Encoder<'a> {
    mrs: &'a Mrs,
    analysis: &'a Analysis,
    equations: Vec<(String, String)>,
    /// The predications whose frames have been written.
    done: BTreeSet<usize>,
}

impl Encoder<'_> {
    /// Frames below this depth are left for a `CLAUSE` of their own.
    const MAX_DEPTH: usize = 16;

    fn node(&mut self, prefix: &str, node: usize, head: &str, depth: usize) {
        let frame = self.analysis.frames.iter().find(|frame| frame.predication == node);
        self.equations.push((format!("{prefix}PRED"), frame.map_or(head, |it| &it.predicate).to_owned()));
        let variable = self.mrs.predications[node].intrinsic_variable();
        let properties = variable.into_iter().flat_map(|variable| self.mrs[variable].normal_properties());
        let properties = properties.filter(|(name, _)| PROPERTIES.contains(&name.as_str()));
        self.equations.extend(properties.map(|(name, value)| (format!("{prefix}{name}"), value)));
        let Some(frame) = frame.filter(|_| depth < Self::MAX_DEPTH && self.done.insert(node)) else { return };
        self.equations.extend(frame.passive.then(|| (format!("{prefix}PASSIVE"), "+".into())));
        let mut attributes = Vec::new();
        for filler in &frame.roles {
            let function = match &filler.function {
                Function::Subject => "SUBJ",
                Function::Object => "OBJ",
                Function::SecondObject => "OBJ2",
                Function::Clause => "COMP",
                other => other.name(),
            };
            let path = format!("{prefix}{}.", fresh(&mut attributes, function));
            self.node(&path, filler.predication, &filler.head, depth + 1);
            self.equations.push((format!("{path}CASE"), filler.role.clone()));
            self.equations.push((
                format!("{prefix}{}.PRED", fresh(&mut attributes, &filler.role)),
                filler.head.clone(),
            ));
        }
    }
}

/// The attribute, or with `-2`, `-3` and so on if it has been used.
fn fresh(used: &mut Vec<String>, attribute: &str) -> String {
    let attribute = attribute.to_uppercase();
    used.push(attribute.clone());
    match used.iter().filter(|&known| *known == attribute).count() {
        1 => attribute,
        count => format!("{attribute}-{count}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(structure: &Structure, path: &str) -> String {
        structure.get(path).to_string()
    }

    #[test]
    fn the_order_of_a_path_counts() {
        let structure: Structure = "COMP.OBJ.PRED=window OBJ.COMP.PRED = door".parse().unwrap();
        let found = ["comp.obj.pred", "OBJ.COMP.PRED", "OBJ.PRED"].map(|path| at(&structure, path));
        assert_eq!(found, ["window", "door", "nothing"]);
    }

    #[test]
    fn equal_values_merge_and_different_ones_signal_a_mismatch() {
        let [a, book, books] = ["SPEC=a NUM=sg", "PRED=book NUM=sg", "PRED=book NUM=pl"];
        let merged = |noun: &str| a.parse::<Structure>().unwrap().merge(&noun.parse().unwrap());
        assert_eq!([at(&merged(book), "NUM"), at(&merged(book), "SPEC")], ["sg", "a"]);
        assert_eq!(merged(books).get("NUM"), Found::Mismatch(vec!["sg".into(), "pl".into()]));
        assert_eq!(at(&merged(books), "PRED"), "book");
    }

    #[test]
    fn a_large_structure_is_split_and_loses_nothing() {
        let equation =
            |number: usize| (format!("A{}.B{}", number / 20, number % 20), (number % 7).to_string());
        let structure = Structure::new((0..400).map(equation));
        assert_eq!(structure.loads.len(), 4);
        assert!((0..400).map(equation).all(|(path, value)| at(&structure, &path) == value));
    }
}
