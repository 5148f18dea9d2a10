//! The abstract machine: typed feature structures, their unifier, and the marker-passing instruction set.
//!
//! A [`Hierarchy`] and its [`Constraints`] are fixed per grammar and shared. Structures rest in a [`Pool`]
//! as flat arrays of cells. To work on them, a thread loads them into its [`Heap`], unifies destructively
//! and copies the result out once. The [`code`] module compiles that work, and the filters before it, to
//! programs that an interpreter or native code runs.

mod cell;
pub mod clauses;
pub mod code;
mod description;
mod growth;
mod heap;
mod hierarchy;
pub mod image;
mod multiple;
mod names;
mod structure;
mod subsumption;
mod table;

pub use cell::{Cell, FeatureId, TypeId};
pub use description::Step;
pub use heap::{Address, Clash, Failed, Failure, Heap, Register, Restrictor, Unifier};
pub use hierarchy::{Band, Feature, Hierarchy};
pub use multiple::{ArrayStep, Multiple, Refusal, Stage};
pub use names::Names;
pub use structure::{Constraints, Node, OwnedStructure, Pool, Signature, Structure, StructureId};
pub use subsumption::Subsumption;
pub use table::Table;
