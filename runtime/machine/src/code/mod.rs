//! Marker code: the instruction set, the PU arrays that it works on, and the two ways to run it.
//!
//! There are four kinds of [`Program`], one for each step that a new chart edge goes through:
//!
//! | kind | works on | finds |
//! |---|---|---|
//! | [`Kind::Read`] | one structure | its [`Probe`]: type codes at fixed paths, and the patterns that it may fit |
//! | [`Kind::Compare`] | a probe and a [`PuArray`] | the lanes that may subsume it, or that it may subsume |
//! | [`Kind::Search`] | a probe and a [`PuArray`] | the lanes that may be its sister in one rule |
//! | [`Kind::Merge`] | the daughters, on the heap | the mother |
//!
//! The first three only ever rule out what cannot succeed. [`Engine`] runs programs, by interpretation or
//! through the entry points that a JIT has given it.

mod engine;
mod instruction;
mod interpreter;
mod merger;
pub mod native;
mod pu;
mod verifier;

pub use engine::Engine;
pub use instruction::{
    Daughter, Hole, In, Instruction, Kind, Label, Marker, Offset, Operand, Out, Path, Skip, Slot, Target,
    Word,
};
pub use pu::{LANES, Probe, PuArray};
pub(crate) use verifier::{Verdict, ensure};
pub use verifier::{VerifyError, verify};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::{Hierarchy, Pool, StructureId, Table, TypeId, id};

/// The most daughters that a rule can have.
pub const MAX_DAUGHTERS: usize = 16;
/// The most slots of a mother that can take their values from daughters.
pub const MAX_HOLES: usize = 1 << 20;
/// The most registers in the program for a constraint.
pub const MAX_CONSTRAINT_REGISTERS: usize = 32;

id! {
    /// A program of a [`Module`].
    ProgramId
}

/// All the marker code of a grammar.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Module {
    /// The programs.
    pub programs: Vec<Program>,
    /// The mothers that merge programs build.
    pub templates: Pool,
    /// By type, the program for its constraint; empty if there are none.
    pub shortcuts: Table<Shortcut>,
}

/// The program that gives a node the constraint of a type.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Shortcut {
    /// What the node must be already; the most general type where there is no program.
    pub base: TypeId,
    /// A program with a [`Frame::Constraint`] as wide as a node of that type.
    pub program: ProgramId,
}

impl Shortcut {
    /// Whether there is a program for nodes that have had this type.
    #[inline(always)]
    fn serves(&self, hierarchy: &Hierarchy, old: TypeId) -> bool {
        self.base != TypeId::TOP && hierarchy.subsumes(self.base, old)
    }
}

impl Module {
    /// Adds a program.
    pub fn add(&mut self, program: Program) -> ProgramId {
        self.programs.push(program);
        ProgramId::new(self.programs.len() - 1)
    }
}

/// A straight run of instructions.
#[derive(Debug, Serialize, Deserialize)]
pub struct Program {
    /// What it was compiled from.
    pub name: String,
    /// Its kind, and the tables that go with that.
    pub frame: Frame,
    /// The number of address registers.
    pub registers: usize,
    /// The code.
    pub instructions: Vec<Instruction>,
}

/// What a program works on.
#[derive(Debug, Serialize, Deserialize)]
pub enum Frame {
    /// Register 0 starts at the structure's root.
    Read(Sieve),
    /// PU arrays of this shape.
    Compare(Shape),
    /// PU arrays of this shape.
    Search(Shape),
    /// A rule.
    Merge {
        /// The number of daughters.
        daughters: usize,
        /// The number of slots in the top node of each.
        width: usize,
        /// The mother, with placeholders in the slots where the daughters' values go.
        template: StructureId,
        /// The places of those slots in the template.
        holes: Vec<u32>,
    },
    /// The constraint of a type. The node that gets it is the one daughter, and nothing is built.
    Constraint {
        /// The number of slots in the node.
        width: usize,
    },
}

impl Frame {
    /// The kind of program.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Read(_) => Kind::Read,
            Self::Compare(_) => Kind::Compare,
            Self::Search(_) => Kind::Search,
            Self::Merge { .. } | Self::Constraint { .. } => Kind::Merge,
        }
    }
}

/// The size of a [`PuArray`]'s lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    /// The number of paths, each with a type code.
    pub paths: usize,
    /// The number of marker bits.
    pub markers: usize,
}

/// The tables by which a read program turns types into codes and marker bits.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Sieve {
    /// The number of paths.
    pub paths: usize,
    /// The number of 64-bit words in a set of markers; even, to fill vectors.
    pub words: usize,
    /// The number of classes: types in one class fit the same patterns.
    pub classes: usize,
    /// The slots of LIST, LAST and REST, for `measure`.
    pub list_slots: [u8; 3],
    /// The types that stand for a difference list of no item and of one.
    pub lengths: [TypeId; 2],
    /// By folded type: its code and its class. The codes of compatible types share a bit, and a
    /// subtype's code has no bit that its supertypes' lack.
    pub types: Table<[u16; 2]>,
    /// By path and class, where a set starts in `masks`.
    pub rows: Table<u16>,
    /// Sets of the markers that survive.
    pub masks: Table<u64>,
    /// The tables of `suppose`, each with a code for every folded type.
    pub supposed: Table<u16>,
}

/// The numbers of the set bits, in ascending order.
#[inline]
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(at, &word)| bits(word).map(move |bit| at * 64 + bit))
}

/// The numbers of the set bits of one word, in ascending order.
#[inline]
pub fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
