//! Random hierarchies, descriptions and grammars, as TDL.

use std::fmt::Write;

use fastrand::Rng;
use infimum::{Engine, Grammar, Source};

pub const ATOMS: usize = 14;
pub const WORDS: [&str; 4] = ["a", "b", "c", "d"];

const CONFIG: &str = "grammar-top := \"grammar.tdl\".
orth-path := STEM.
semantics-path := CONT.
parsing-roots := root.
deleted-daughters := ARGS.
parsing-packing-restrictor := STEM HIDDEN.
";

/// `left` and `right` meet in a type with a constraint of its own, and `plain-list` says something of items
/// only once it has one. Both are cases that filters must not get wrong.
const BASE: &str = "string := *top*. semarg := *top*. atom := *top*.
list := *top*. cons := list & [ FIRST *top*, REST list ]. null := list.
plain-list := list. plain-cons := plain-list & cons & [ FIRST t1, REST plain-list ]. plain-null := plain-list & null.
diff-list := *top* & [ LIST list, LAST list ].
empty-diff-list := diff-list & [ LIST #items, LAST #items ].
node := *top* & [ A atom, B atom ].
left := node & [ L *top* ]. right := node & [ R *top* ].
both := left & right & [ A #a, B #a ].
bool := *top*. + := bool. - := bool.
sign := *top* & [ STEM list, CONT *top*, ARGS list, RAISED bool, X node, Y node, HIDDEN node, ITEMS list, GAP diff-list ].
word := sign & [ RAISED - ]. phrase := sign. marked := sign & [ X.A t0 ]. marked-phrase := phrase & marked & [ Y left ].
";

/// For each of `count` types, the earlier ones that are its parents.
pub fn hierarchy(random: &mut Rng, count: usize) -> Vec<Vec<usize>> {
    let parents = |ty: usize| {
        if ty < 3 { Vec::new() } else { (0..random.usize(1..4)).map(|_| random.usize(0..ty)).collect() }
    };
    (0..count).map(parents).collect()
}

/// A hierarchy in which many types have no common subtype.
pub fn sparse_hierarchy(random: &mut Rng) -> Vec<Vec<usize>> {
    let mut parents = hierarchy(random, ATOMS);
    parents.iter_mut().take(ATOMS - 2).for_each(|parents| parents.truncate(1));
    parents
}

/// The base types, and these under `atom` as `t0`, `t1` and so on.
pub fn types(parents: &[Vec<usize>]) -> String {
    let mut text = format!(":begin :type.\n{BASE}");
    for (ty, parents) in parents.iter().enumerate() {
        let parents: String = parents.iter().map(|parent| format!(" & t{parent}")).collect();
        writeln!(text, "t{ty} := atom{parents}.").unwrap();
    }
    text + ":end :type.\n"
}

fn atom(random: &mut Rng) -> String {
    match random.usize(0..6) {
        0..3 => format!("t{}", random.usize(0..ATOMS / 2)),
        3 => "atom".into(),
        _ => format!("#atom{}", random.usize(0..3)),
    }
}

/// A description of a `node`.
pub fn node(random: &mut Rng, depth: usize) -> String {
    match random.usize(0..if depth == 0 { 6 } else { 10 }) {
        0 => ["node", "left", "right"][random.usize(0..3)].into(),
        1 | 2 => format!("#node{}", random.usize(0..3)),
        3 => format!("[ A {} ]", atom(random)),
        4 => format!("[ B {} ]", atom(random)),
        5 => format!("[ A {}, B {} ]", atom(random), atom(random)),
        6 | 7 => format!("[ L {} ]", node(random, depth - 1)),
        _ => format!("[ R {}, A {} ]", node(random, depth - 1), atom(random)),
    }
}

/// Some features of a sign.
fn sign(random: &mut Rng) -> String {
    let items = ["< >", "plain-list", "#items", "< t1 >", "< t2, ... >", "< #atom0 . #items >"];
    let gaps =
        ["<! !>", "empty-diff-list", "<! t0 !>", "#gap", "[ LIST #gap1, LAST #gap2 ]", "[ LIST #gap2 ]"];
    let features = [
        format!("X {}", node(random, 1)),
        format!("Y {}", node(random, 2)),
        format!("HIDDEN {}", node(random, 0)),
        format!("ITEMS {}", random.choice(items).unwrap()),
        format!("GAP {}", random.choice(gaps).unwrap()),
    ];
    format!("[ {} ]", features.into_iter().filter(|_| random.usize(0..5) < 3).collect::<Vec<_>>().join(", "))
}

pub fn compile(tdl: &str, engine: Engine) -> Option<Grammar> {
    let files = [("config.tdl", CONFIG), ("grammar.tdl", tdl)].map(|(name, text)| (name.into(), text.into()));
    Grammar::compile(Source::from_files("config.tdl", files), engine).ok()
}

/// A grammar with rules of one to three daughters. Unary rules do not feed each other.
pub fn grammar(random: &mut Rng) -> String {
    let parents = hierarchy(random, ATOMS);
    grammar_over(random, &parents)
}

/// A grammar in which a `node` has so many more features before its own.
pub fn with_wider_nodes(tdl: &str, padding: usize) -> String {
    let features: String = (0..padding).map(|number| format!(" & [ P{number} atom ]")).collect();
    tdl.replace("\nnode := *top*", &format!("\npadded := *top*{features}. node := padded"))
}

/// As [`grammar`], with a given hierarchy.
pub fn grammar_over(random: &mut Rng, parents: &[Vec<usize>]) -> String {
    let mut text = types(parents) + ":begin :instance :status lex-entry.\n";
    for (number, word) in WORDS.iter().cycle().take(7).enumerate() {
        writeln!(text, "entry{number} := word & [ STEM < \"{word}\" > ] & {}.", sign(random)).unwrap();
    }
    text += ":end :instance.\n:begin :instance :status rule.\n";
    for (number, arity) in [1, 1, 2, 2, 2, 2, 3].into_iter().enumerate() {
        let mut daughter = |_| {
            format!(
                "{} & {}",
                random.choice(["sign", "sign", "sign", "marked", "word"]).unwrap(),
                sign(random)
            )
        };
        let daughters = (0..arity).map(&mut daughter).collect::<Vec<_>>().join(", ");
        let (raised, below) = if arity == 1 { ("+", "[ RAISED - ] & ") } else { ("-", "") };
        writeln!(
            text,
            "rule{number} := phrase & [ RAISED {raised}, ARGS < {below}{daughters} > ] & {}.",
            sign(random)
        )
        .unwrap();
    }
    text + ":end :instance.\n:begin :instance.\nroot := phrase & [ X [ A t0 ], Y [ L node ] ].\n:end :instance.\n"
}
