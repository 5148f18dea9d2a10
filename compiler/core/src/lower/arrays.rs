//! Chooses the paths and codes of the chart's PU arrays, and makes the programs over them.

use std::collections::VecDeque;

use infimum_grammar::{Grammar, Rule, Syntax};
use infimum_machine::Node;
use infimum_machine::code::{Frame, Instruction, Marker, Module, Path, Program, Shape};
use rustc_hash::FxHashMap;

use super::paths::{SUPPOSED, supposition};
use super::sample_phrases::Sample;
use super::screen::{MAX_DEPTH, Screen};
use super::{Draft, Pattern, Reader, SlotPath, codes, sieve};

const MAX_PATHS: usize = 192;
/// A compare program asks whether any lane is left after this many paths.
const PATHS_BETWEEN_TESTS: usize = 16;

/// Completes the grammar's syntax. `children` has the types directly below each type.
pub fn arrays(grammar: &mut Grammar, draft: &Draft, children: &[Vec<u32>]) {
    let (syntax, signature) = (&grammar.syntax, grammar.chart_signature());
    let daughter =
        |rule: usize, place: usize| draft.categories.get(rule).root().child(place).expect("a daughter");
    let patterns = draft
        .places
        .iter()
        .map(|place| Pattern { node: daughter(place.rule, place.daughter), markers: place.markers.clone() });
    let patterns: Vec<_> = patterns.collect();
    let sisters: Vec<_> = syntax
        .joints
        .iter()
        .map(|joint| [0, 1].map(|side| daughter(joint.rule as usize, joint.before + side)))
        .collect();
    let shared: Vec<_> = sisters.iter().map(|&sisters| shared_values(sisters)).collect();
    let reader = Reader { signature, lists: grammar.lists };
    let mut screen = Screen::new(reader, &syntax.record, &patterns, syntax.marker_words());
    let sample = Sample::new(grammar, &mut screen, &shared);
    let mut paths = sample.choice.paths(&screen, MAX_PATHS);

    let codes = codes::codes(&grammar.hierarchy, children, &sample.rivals(&screen, &paths));
    // Most comparisons end after the first paths, whose codes then lie together.
    sample.sort_by_variety(reader, &mut paths);
    let read = sieve::read_program(
        "categories",
        reader,
        children,
        &paths,
        &patterns,
        syntax.marker_words(),
        Some(&codes),
    );
    grammar.module.programs[grammar.syntax.read.index()] = read;
    let phrasal = &grammar.rules[grammar.rules.len() - grammar.syntax.rules.len()..];
    add_array_programs(&mut grammar.module, &mut grammar.syntax, phrasal, &paths, &sisters);
}

/// The shortest paths in two sisters to the topmost values that they share.
fn shared_values([left, right]: [Node<'_>; 2]) -> Vec<[SlotPath; 2]> {
    let shortest = |top: Node<'_>, stop: &FxHashMap<usize, SlotPath>| {
        let (mut paths, mut queue) =
            (FxHashMap::from_iter([(top.place(), SlotPath::new())]), VecDeque::from([top]));
        while let Some(node) = queue.pop_front() {
            if stop.contains_key(&node.place()) || paths[&node.place()].len() == MAX_DEPTH {
                continue;
            }
            for (slot, value) in (0..SUPPOSED).zip(node.children()) {
                if !paths.contains_key(&value.place()) {
                    paths.insert(value.place(), [paths[&node.place()].as_slice(), &[slot]].concat());
                    queue.push_back(value);
                }
            }
        }
        paths
    };
    let in_left = shortest(left, &FxHashMap::default());
    let mut shared: Vec<_> = shortest(right, &in_left)
        .into_iter()
        .filter_map(|(place, path)| Some([in_left.get(&place)?.clone(), path]))
        .collect();
    shared.sort();
    shared
}

/// Adds the compare program, and for each joint the search over the paths that its sisters share.
fn add_array_programs(
    module: &mut Module,
    syntax: &mut Syntax,
    rules: &[Rule],
    paths: &[SlotPath],
    sisters: &[[Node<'_>; 2]],
) {
    let shape = Shape { paths: paths.len(), markers: syntax.joint_words() * 64 };
    let program = |name: String, frame, instructions| Program { name, frame, registers: 0, instructions };
    let mut instructions = Vec::new();
    for path in (0..paths.len()).filter(|&path| supposition(&paths[path]).is_none()) {
        instructions.extend((path > 0 && path % PATHS_BETWEEN_TESTS == 0).then_some(Instruction::Test {}));
        instructions.push(Instruction::Order { path: Path(path as u16) });
    }
    instructions.push(Instruction::BackPropagate {});
    (syntax.shape, syntax.compare) =
        (shape, module.add(program("packing".into(), Frame::Compare(shape), instructions)));
    let real: Vec<SlotPath> =
        paths.iter().map(|path| path.iter().copied().filter(|&slot| slot != SUPPOSED).collect()).collect();
    let is_real = |path: u16| paths[path as usize] == real[path as usize];
    for (marker, (joint, sisters)) in (0..).zip(syntax.joints.iter_mut().zip(sisters)) {
        // Two paths have one value if the same slots are left where the rule stops spelling them out.
        let [lefts, rights] =
            sisters.map(|sister| real.iter().map(|path| last_written(sister, path)).collect::<Vec<_>>());
        let mut instructions = vec![Instruction::Select { marker: Marker(marker) }, Instruction::Test {}];
        for (left, end) in (0..).zip(&lefts) {
            // Two lists that clash only if they have an item may well have none.
            let same = (0..)
                .zip(&rights)
                .filter(|&(right, other)| other == end && (is_real(left) || is_real(right)));
            instructions.extend(
                same.map(|(right, _)| Instruction::GlbSearch { lanes: Path(left), probe: Path(right) }),
            );
        }
        instructions.push(Instruction::BackPropagate {});
        let name = format!(
            "{}, daughters {} and {}",
            rules[joint.rule as usize].name,
            joint.before,
            joint.before + 1
        );
        joint.search = module.add(program(name, Frame::Search(shape), instructions));
    }
}

/// The place of the last value on a path that is written out, and the rest of the path.
fn last_written<'p>(mut node: Node<'_>, mut path: &'p [u8]) -> (usize, &'p [u8]) {
    while let Some((next, rest)) =
        path.split_first().and_then(|(&slot, rest)| Some((node.child(slot.into())?, rest)))
    {
        (node, path) = (next, rest);
    }
    (node.place(), path)
}
