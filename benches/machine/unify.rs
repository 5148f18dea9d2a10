//! Unifications a second, by the depth and width of the structures.

use infimum::{Engine, Grammar, Source};
use infimum_machine::{Heap, Pool, TypeId};

use crate::{Outcome, ROUNDS, time};

const WIDTHS: [usize; 3] = [1, 2, 4];
/// About this many nodes are unified for each measurement.
const WORK: usize = 2_000_000;

/// A full tree. Its leaves have a type that meets the other side's only in a common subtype.
fn tree(depth: usize, width: usize, leaf: &str) -> String {
    match depth {
        0 => leaf.into(),
        _ => format!(
            "[ {} ]",
            (0..width)
                .map(|arc| format!("F{arc} {}", tree(depth - 1, width, leaf)))
                .collect::<Vec<_>>()
                .join(", ")
        ),
    }
}

fn grammar(depth: usize, width: usize) -> Result<Grammar, infimum::Error> {
    let config = "grammar-top := \"types.tdl\". orth-path := STEM. semantics-path := TREE.";
    let types = format!(
        ":begin :type. string := *top*. semarg := *top*. left := *top*. right := *top*. both := left & right.
         node := *top* & {}. sign := *top* & [ STEM *top*, TREE *top* ].
         one := sign & [ TREE {} ].\n other := sign & [ TREE {} ].\n :end :type.",
        tree(1, width, "*top*"),
        tree(depth, width, "left"),
        tree(depth, width, "right"),
    );
    let files = [("config.tdl", config.to_owned()), ("types.tdl", types)]
        .map(|(name, text)| (name.into(), text.into()));
    Grammar::compile(Source::from_files("config.tdl", files), Engine::Interpreter)
}

/// One unification loads both trees, merges them and copies the result out.
fn rate(depth: usize, width: usize) -> Result<f64, Box<dyn std::error::Error>> {
    let grammar = grammar(depth, width)?;
    let (signature, mut heap, mut pool) = (grammar.compiled().signature(), Heap::default(), Pool::default());
    let [one, other] = ["one", "other"].map(|name| {
        let mut unifier = heap.start(signature);
        let sign = unifier.leaf(signature.hierarchy.find(name).unwrap_or(TypeId::TOP)).ok()?;
        let tree = unifier.get(sign, signature.hierarchy.find_feature("TREE")?).ok()??;
        Some(pool.add(unifier.copy(tree)))
    });
    let (one, other) =
        one.zip(other).map(|(one, other)| (pool.get(one), pool.get(other))).ok_or("no trees")?;
    let count = WORK / one.size();
    let mut unify = || {
        let mut unifier = heap.start(signature);
        let (left, right) = (unifier.load(one)?, unifier.load(other)?);
        unifier.unify(left, right).map(|()| std::hint::black_box(unifier.copy(left)).size())
    };
    assert_eq!(unify(), Ok(one.size()));
    let least = (0..ROUNDS)
        .map(|_| time(|| (0..count).filter_map(|_| unify().ok()).count()).0)
        .min()
        .unwrap_or_default();
    Ok(count as f64 / least.as_secs_f64())
}

pub fn run() -> Outcome {
    println!("depth\t{}", WIDTHS.map(|width| format!("width {width}")).join("\t"));
    for depth in 1..=7 {
        let rates = WIDTHS.iter().map(|&width| Ok(format!("{:.0}", rate(depth, width)?)));
        println!("{depth}\t{}", rates.collect::<Result<Vec<_>, Box<dyn std::error::Error>>>()?.join("\t"));
    }
    Ok(())
}
