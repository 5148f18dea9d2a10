//! Duda's full tree, as a PU array with a lane for each family.
//!
//! All lanes have the same edges: the paths on which the families differ most. Where Duda has a flag for an
//! edge, a lane has one bit of sixteen, which stands for its value there or for the lack of one. The probe has
//! the bits of the values that the pattern admits. One marker program, the same for every pattern, unmarks
//! each lane whose bit is missing from the probe on some edge. With more than sixteen values on an edge some
//! share a bit, which lets more lanes through, and never fewer.

use std::collections::VecDeque;

use infimum_grammar::{FeaturePath, Grammar};
use infimum_jit::Jit;
use infimum_machine::code::native::Native;
use infimum_machine::code::{
    Engine, Frame, Instruction, Marker, Module, Path, Program, ProgramId, PuArray, Shape,
};
use infimum_machine::{FeatureId, Hierarchy, Node, Signature, TypeId};
use rustc_hash::FxHashMap;

use crate::families::{Families, place_of, placeholder};
use crate::pattern::{ABSENT, Condition};

const MAX_EDGES: usize = 128;
/// The edges are chosen among this many of the shortest paths, by their values in this many families.
const PATHS_TRIED: usize = 2000;
const FAMILIES_TRIED: usize = 256;
/// The program asks whether any lane is left after this many edges.
const EDGES_BETWEEN_TESTS: usize = 8;

pub(crate) struct Tree {
    edges: Vec<Edge>,
    array: PuArray,
    module: Module,
    program: ProgramId,
    native: Option<Native>,
}

struct Edge {
    path: FeaturePath,
    /// The bit of each value. One placeholder stands for all.
    bits: FxHashMap<TypeId, u16>,
}

impl Tree {
    /// The program is interpreted if there is no `jit`, or if that cannot compile it.
    pub fn new(grammar: &Grammar, all: &Families, jit: Option<&Jit>) -> Self {
        let (signature, hierarchy) = (grammar.signature(), &grammar.hierarchy);
        let roots: Vec<_> = all.families.iter().map(|family| all.signs.get(family.sign).root()).collect();
        let paths = choose_paths(signature, &roots);
        let mut edges: Vec<_> =
            paths.into_iter().map(|path| Edge { path, bits: FxHashMap::default() }).collect();
        let (shape, mut array) = (Shape { paths: edges.len(), markers: 1 }, PuArray::default());
        array.reset(shape);
        for (lane, root) in roots.iter().enumerate() {
            let code = |Edge { path, bits }: &mut Edge| {
                let next = 1 << (bits.len() % u16::BITS as usize);
                *bits.entry(value(root.at(signature, path))).or_insert(next)
            };
            array.push(&edges.iter_mut().map(code).collect::<Vec<_>>());
            array.mark(lane, &[1]);
        }
        let mut module = Module::default();
        let program = module.add(search_program(shape));
        let native =
            jit.and_then(|jit| jit.load(&jit.compile(&module, hierarchy).ok()?, &module, hierarchy).ok());
        Self { edges, array, module, program, native }
    }

    /// By family, whether its items may meet the conditions.
    pub fn survivors(&self, hierarchy: &Hierarchy, conditions: &[Condition]) -> Vec<bool> {
        let codes = self.edges.iter().map(|edge| {
            let own = conditions.iter().filter(|condition| condition.path == edge.path);
            own.fold(!0, |code, condition| code & edge.admitted(hierarchy, condition))
        });
        let (codes, mut survivors) = (codes.collect::<Vec<u16>>(), vec![false; self.array.lanes()]);
        let mut engine = Engine::new(&self.module, self.native.as_ref());
        engine.search(self.program, &self.array, &codes, |lane| survivors[lane] = true);
        survivors
    }
}

impl Edge {
    fn admitted(&self, hierarchy: &Hierarchy, condition: &Condition) -> u16 {
        let admits = |value: TypeId| {
            condition.admits(hierarchy, value)
                || place_of(value).is_some() && hierarchy.is_string(condition.ty)
        };
        self.bits.iter().filter(|&(&value, _)| admits(value)).fold(0, |code, (_, bit)| code | bit)
    }
}

fn value(node: Option<Node<'_>>) -> TypeId {
    node.map_or(ABSENT, |node| place_of(node.ty()).map_or(node.ty(), |_| placeholder(0)))
}

fn search_program(shape: Shape) -> Program {
    let mut instructions = vec![Instruction::Select { marker: Marker(0) }];
    for edge in 0..shape.paths {
        instructions.extend((edge > 0 && edge % EDGES_BETWEEN_TESTS == 0).then_some(Instruction::Test {}));
        instructions.push(Instruction::GlbSearch { lanes: Path(edge as u16), probe: Path(edge as u16) });
    }
    instructions.push(Instruction::BackPropagate {});
    Program { name: "lexicon".into(), frame: Frame::Search(shape), registers: 0, instructions }
}

/// The paths that tell the most families apart, those first that do it best for their length.
fn choose_paths(signature: Signature<'_>, roots: &[Node<'_>]) -> Vec<FeaturePath> {
    let sample: Vec<_> = roots.iter().copied().step_by(roots.len().div_ceil(FAMILIES_TRIED).max(1)).collect();
    let (size, mut tried) = (sample.len(), Vec::new());
    let mut queue = VecDeque::from([(FeaturePath::new(), sample)]);
    while let Some((path, nodes)) = queue.pop_front().filter(|_| tried.len() < PATHS_TRIED) {
        let mut values: Vec<_> = nodes.iter().map(|&node| value(Some(node))).collect();
        values.sort_unstable();
        let alike: usize = values.chunk_by(PartialEq::eq).map(|run| run.len().pow(2)).sum();
        let differing_pairs = size.pow(2) - alike - (size - nodes.len()).pow(2);
        values.dedup();
        let mut features: Vec<FeatureId> =
            values.iter().flat_map(|&ty| signature.hierarchy.features_of(ty)).collect();
        features.sort_unstable();
        features.dedup();
        for feature in features {
            let below = nodes.iter().filter_map(|node| node.get(signature, feature));
            queue.push_back(([&path[..], &[feature]].concat(), below.collect()));
        }
        tried.push((differing_pairs, path));
    }
    tried.retain(|&(differing_pairs, _)| differing_pairs > 0);
    tried.sort_by_key(|(differing_pairs, path)| std::cmp::Reverse(differing_pairs / (1 + path.len())));
    tried.into_iter().take(MAX_EDGES).map(|(_, path)| path).collect()
}
