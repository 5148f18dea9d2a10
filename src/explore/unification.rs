//! Unifying many TDL descriptions at once, strictly or fuzzily.
//!
//! ```
//! use infimum::{Engine, Grammar, robust, unification};
//!
//! let grammar = Grammar::open("english", Engine::Jit)?;
//! let all = unification::unify(&grammar, &["[ PN 3per ]", "[ PN non-3sg ]", "[ GEN neuter ]"])?;
//! assert_eq!(all.result.unwrap().to_string(), "png\n│ PN   3pl\n│ GEN  neuter\n");
//!
//! let fuzzy = unification::unify_fuzzily(&grammar, &["[ PN 3sg ]", "[ PN 3pl ]"], &robust::default_costs())?;
//! assert_eq!((fuzzy.cost, fuzzy.clashes[0].path.as_str()), (1.0, "PN"));
//! # Ok::<(), infimum::Error>(())
//! ```

use std::fmt;

pub use infimum_machine::{ArrayStep, Stage};
use infimum_machine::{
    Failed, Failure, FeatureId, Heap, Hierarchy, Multiple, Pool, Refusal, Register, Structure, TypeId,
    Unifier,
};
use infimum_parser::robust::{Cost, Costs, Tariff};

use crate::{Descriptions, Error, Grammar, Matrix, Options};

/// The outcome of a unification. Its `Display` is the text for people.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unification {
    /// The result, or where and why there is none.
    pub result: Result<Matrix, String>,
    /// The steps over PU arrays that a strict unification has taken.
    pub trace: Vec<ArrayStep>,
    /// The clashes that a fuzzy one has overlooked.
    pub clashes: Vec<Clash>,
    /// What they cost together.
    pub cost: f64,
}

/// Two types without a common subtype.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clash {
    /// Where they have met, with dots between the features.
    pub path: String,
    /// The types.
    pub types: [String; 2],
    /// What the costs call it.
    pub kind: String,
    /// Its cost.
    pub cost: f64,
}

/// Unifies all descriptions in one pass of marker passing, with one copy.
pub fn unify(grammar: &Grammar, descriptions: &[&str]) -> Result<Unification, Error> {
    with_structures(grammar, descriptions, |values, spelling| {
        Unification::multiple(grammar, values, spelling)
    })
}

/// Unifies all descriptions, from the first to the last. Where two types clash at a path that has a cost, the
/// result has their common supertype.
pub fn unify_fuzzily(grammar: &Grammar, descriptions: &[&str], costs: &Costs) -> Result<Unification, Error> {
    with_structures(grammar, descriptions, |values, spelling| {
        Unification::fuzzy(grammar, values, costs, spelling)
    })
}

fn with_structures(
    grammar: &Grammar,
    descriptions: &[&str],
    work: impl FnOnce(&[Structure<'_>], Spelling<'_>) -> Unification,
) -> Result<Unification, Error> {
    let (compiled, mut reader) = (grammar.compiled(), Descriptions::new(grammar));
    let (mut parser, mut heap, mut pool) = (grammar.parser(), Heap::default(), Pool::default());
    let strings = parser.inspect("", &Options::default());
    let mut strings =
        strings.map_err(|status| Error::Other(status.message().unwrap_or_default().to_owned()))?;
    let mut values = Vec::new();
    for text in descriptions {
        let steps = reader.steps(text, &mut |text| strings.intern(text))?;
        let mut unifier = heap.start(compiled.signature());
        let root = unifier.leaf(TypeId::TOP).ok().filter(|&root| unifier.describe(root, &steps).is_ok());
        values.push(pool.add(unifier.copy(root.expect("the description has been built once"))));
    }
    Ok(work(&values.into_iter().map(|id| pool.get(id)).collect::<Vec<_>>(), &|ty| strings.spelling(ty)))
}

/// Writes a type or a string.
pub(crate) type Spelling<'a> = &'a dyn Fn(TypeId) -> String;

impl Unification {
    pub(crate) fn multiple(grammar: &Grammar, values: &[Structure<'_>], spelling: Spelling<'_>) -> Self {
        let (grammar, mut arrays) = (grammar.compiled(), Multiple::default());
        let roots: Vec<_> = values.iter().map(|value| value.root()).collect();
        let result = match arrays.unify(grammar.signature(), &roots) {
            Ok(result) => Ok(Matrix::new(grammar, result.root(), spelling)),
            Err(Refusal::Clash(path, types)) => {
                Err(clash_text(&place(&grammar.hierarchy, Some(path)), types.map(spelling)))
            }
            Err(Refusal::Cycle(path)) => Err(cycle_text(&place(&grammar.hierarchy, Some(path)))),
            Err(_) => Err(OVERFLOW.into()),
        };
        Self { result, trace: arrays.trace().to_vec(), clashes: Vec::new(), cost: 0.0 }
    }

    pub(crate) fn fuzzy(
        grammar: &Grammar,
        values: &[Structure<'_>],
        costs: &Costs,
        spelling: Spelling<'_>,
    ) -> Self {
        let (grammar, mut heap, mut register) = (grammar.compiled(), Heap::default(), Register::default());
        let (tariff, mut unifier) = (Tariff::new(costs, &grammar.hierarchy), heap.start(grammar.signature()));
        let root = unifier.leaf(TypeId::TOP).expect("the heap is empty");
        let (mut sides, price) = ([root; 2], |path: &[FeatureId]| tariff.cost(path));
        register.reset(u32::MAX);
        let outcome = values.iter().try_for_each(|&value| {
            sides[1] = unifier.load(value)?;
            unifier.unify_fuzzily(sides, &[], &price, &mut register)?;
            unifier.check_cycles(root)
        });
        let result = match outcome {
            Ok(()) => Ok(Matrix::new(grammar, unifier.copy(root).root(), spelling)),
            Err(Failed) => Err(failure_text(&unifier, sides, spelling)),
        };
        let clashes = register.clashes().iter().map(|clash| Clash {
            path: grammar.hierarchy.path_text(&clash.path),
            types: clash.types.map(spelling),
            kind: tariff.price(&clash.path).map(|price| price.kind.clone()).unwrap_or_default(),
            cost: Cost::from_thousandths(clash.cost).number(),
        });
        let cost = Cost::from_thousandths(register.cost()).number();
        Self { result, trace: Vec::new(), clashes: clashes.collect(), cost }
    }
}

impl fmt::Display for Unification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(last) = self.trace.last() {
            writeln!(f, "wave  stage                    PUs")?;
            for ArrayStep { wave, stage, lanes, .. } in &self.trace {
                writeln!(f, "{wave:>4}  {:21} {lanes:>6}", stage.name())?;
            }
            writeln!(f, "steps: {}, waves: {}", self.trace.len(), last.wave)?;
        }
        for Clash { path, types: [left, right], kind, cost } in &self.clashes {
            writeln!(f, "{kind} clash at {path}: `{left}` and `{right}`, cost {cost}")?;
        }
        match &self.result {
            Ok(matrix) if self.clashes.is_empty() => write!(f, "{matrix}"),
            Ok(matrix) => write!(f, "cost at the root: {}\n{matrix}", self.cost),
            Err(why) => writeln!(f, "the values do not unify: {why}"),
        }
    }
}

const OVERFLOW: &str = "a type constraint keeps unfolding";

/// Where and why the unification of two values on the heap has failed.
pub(crate) fn failure_text(
    unifier: &Unifier<'_>,
    sides: [infimum_machine::Address; 2],
    spelling: Spelling<'_>,
) -> String {
    let place =
        |at| place(unifier.signature.hierarchy, sides.into_iter().find_map(|side| unifier.path_to(side, at)));
    match unifier.failure() {
        Failure::Clash { at, types } => clash_text(&place(at), types.map(spelling)),
        Failure::Cycle(at) => cycle_text(&place(at)),
        Failure::Unexpanded(_) | Failure::Overflow => OVERFLOW.into(),
    }
}

fn place(hierarchy: &Hierarchy, path: Option<Vec<FeatureId>>) -> String {
    match path.as_deref() {
        Some([]) => "at the top".into(),
        Some(path) => format!("at {}", hierarchy.path_text(path)),
        None => "in the constraint of a type".into(),
    }
}

fn clash_text(place: &str, [left, right]: [String; 2]) -> String {
    format!("{place}, `{left}` and `{right}` have no common subtype")
}

fn cycle_text(place: &str) -> String {
    format!("the value {place} would contain itself")
}
