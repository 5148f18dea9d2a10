//! A thread's scratch space, where structures are unified destructively.
//!
//! Inputs are loaded by copying their bytes, so the originals never change, two uses of one structure
//! cannot become one by accident, and a failure is undone by starting over.

mod copy;
mod fuzzy;
pub(crate) mod memory;
pub(crate) mod mode;
mod search;
mod unify;

pub use copy::Restrictor;
pub use fuzzy::{Clash, Register};
pub(crate) use memory::Memory;
pub(crate) use unify::Postponer;

use crate::{Cell, FeatureId, Signature, Structure, TypeId};
use memory::CELL;

/// A place in the heap. It stays valid through unifications, until the heap is started over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Address(pub(crate) u32);

impl Address {
    /// Where the first structure is loaded.
    pub const FIRST: Self = Self(0);

    /// In a structure that was loaded at this address, the address of one of its nodes.
    pub fn of(self, node: crate::Node<'_>) -> Self {
        Self(self.0 + node.place() as u32 * CELL)
    }

    /// The place of a slot of the node whose header is here.
    #[inline]
    pub(crate) fn slot(self, slot: usize) -> Self {
        Self(self.0.wrapping_add((1 + slot as u32) * CELL))
    }
}

/// An operation failed; [`Unifier::failure`] says why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failed;

/// Why an operation failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Two types have no common subtype.
    Clash {
        /// Where they met.
        at: Address,
        /// The two types.
        types: [TypeId; 2],
    },
    /// The constraint of this type is needed and has not been expanded.
    Unexpanded(TypeId),
    /// The node at this address contains itself.
    Cycle(Address),
    /// The heap is full, as when a constraint unfolds without end.
    Overflow,
}

/// The memory behind a [`Unifier`]. It serves one hierarchy.
pub struct Heap {
    memory: Box<Memory>,
    visits: Vec<u8>,
    failure: Failure,
    overflowed: bool,
}

impl Default for Heap {
    fn default() -> Self {
        Self {
            memory: bytemuck::zeroed_box(),
            visits: Vec::new(),
            failure: Failure::Overflow,
            overflowed: false,
        }
    }
}

impl Heap {
    /// Empties the heap and starts work under this signature.
    #[inline]
    pub fn start<'a>(&'a mut self, signature: Signature<'a>) -> Unifier<'a> {
        self.memory.top = 0;
        Unifier { heap: self, signature }
    }

    /// Goes on with the work that the heap holds.
    pub fn resume<'a>(&'a mut self, signature: Signature<'a>) -> Unifier<'a> {
        Unifier { heap: self, signature }
    }

    /// Whether anything has failed for lack of room since this was last asked. Such a failure says nothing
    /// about the structures, so results that rest on it are incomplete.
    pub fn take_overflow(&mut self) -> bool {
        std::mem::take(&mut self.overflowed)
    }
}

/// A heap in use.
pub struct Unifier<'a> {
    heap: &'a mut Heap,
    /// The types and constraints in force.
    pub signature: Signature<'a>,
}

impl Unifier<'_> {
    /// Why the last operation that failed did so.
    pub fn failure(&self) -> Failure {
        self.heap.failure
    }

    /// Copies a structure in and returns its root.
    #[inline]
    pub fn load(&mut self, structure: Structure<'_>) -> Result<Address, Failed> {
        self.heap.memory.load(structure.0).map(Address).ok_or_else(|| self.fail(Failure::Overflow))
    }

    /// A new value of this type.
    pub fn leaf(&mut self, ty: TypeId) -> Result<Address, Failed> {
        self.load(Structure(&[Cell::leaf(ty).shared()]))
    }

    /// A node of this type with nothing in its slots, from which the type's constraint is built.
    pub fn bare_node(&mut self, ty: TypeId) -> Result<Address, Failed> {
        self.node(ty, self.signature.hierarchy.row(ty).len())
    }

    /// An untyped node with these values, at most 255, in its slots. It lets several roots travel as one
    /// structure. `None` leaves a slot unconstrained.
    pub fn tuple(&mut self, values: &[Option<Address>]) -> Result<Address, Failed> {
        assert!(values.len() <= Cell::MAX_WIDTH);
        let tuple = self.node(TypeId::TOP, values.len())?;
        for (slot, value) in values.iter().enumerate() {
            if let Some((target, cell)) = value.map(|value| self.resolve(value)) {
                self.heap.memory.point(tuple.slot(slot).0, target.0, cell);
            }
        }
        Ok(tuple)
    }

    /// The type of a value.
    #[inline]
    pub fn type_at(&self, address: Address) -> TypeId {
        self.resolve(address).1.ty()
    }

    /// The one address that all addresses of this value lead to at present.
    #[inline]
    pub fn identity(&self, address: Address) -> Address {
        self.resolve(address).0
    }

    /// The value in a slot, if there is such a slot. A leaf is expanded first.
    #[inline]
    pub fn slot(&mut self, address: Address, slot: usize) -> Result<Option<Address>, Failed> {
        let node = self.expand(address)?;
        Ok((slot < self.heap.memory.get(node.0).width()).then(|| self.bind(node.slot(slot))))
    }

    /// The value of a feature, if the type has it.
    #[inline]
    pub fn get(&mut self, address: Address, feature: FeatureId) -> Result<Option<Address>, Failed> {
        match self.signature.hierarchy.slot(self.type_at(address), feature) {
            Some(slot) => self.slot(address, slot),
            None => Ok(None),
        }
    }

    /// The value at the end of a path, if there is one.
    pub fn at(&mut self, mut address: Address, path: &[FeatureId]) -> Result<Option<Address>, Failed> {
        for &feature in path {
            let Some(next) = self.get(address, feature)? else { return Ok(None) };
            address = next;
        }
        Ok(Some(address))
    }

    /// The value of a feature. If the type lacks it, the type is lowered until it has it.
    #[inline]
    pub fn require(&mut self, address: Address, feature: FeatureId) -> Result<Address, Failed> {
        if let Some(value) = self.get(address, feature)? {
            return Ok(value);
        }
        let feature = self.signature.hierarchy.features[feature.index()];
        self.constrain(address, feature.introducer)?;
        let types = [self.type_at(address); 2];
        self.slot(address, feature.slot as usize)?
            .ok_or_else(|| self.fail(Failure::Clash { at: address, types }))
    }

    /// The value at the end of a path, with types lowered on the way as by [`Unifier::require`].
    pub fn require_path(&mut self, address: Address, path: &[FeatureId]) -> Result<Address, Failed> {
        path.iter().try_fold(address, |address, &feature| self.require(address, feature))
    }

    /// Replaces a value by a leaf of this type, whatever it was.
    pub fn overwrite(&mut self, address: Address, ty: TypeId) {
        let (at, _) = self.resolve(address);
        self.heap.memory.set(at.0, Cell::leaf(ty).shared());
    }

    /// Marks a slot as one that is pointed to, so that a merge of its node leaves a reference behind.
    #[inline]
    pub(crate) fn bind(&mut self, slot: Address) -> Address {
        self.heap.memory.set(slot.0, self.heap.memory.get(slot.0).shared());
        slot
    }

    /// Returns the header of a value, replacing a leaf by its type's constraint. A leaf of a type without
    /// features stays as it is.
    #[inline]
    pub(crate) fn expand(&mut self, address: Address) -> Result<Address, Failed> {
        let (at, cell) = self.resolve(address);
        if cell.is_node() || self.signature.hierarchy.row(cell.ty()).is_empty() {
            return Ok(at);
        }
        self.expand_leaf(at, cell.ty())
    }

    /// Replaces the leaf here, whose type has features, by its constraint. Returns the header.
    #[inline]
    pub(crate) fn expand_leaf(&mut self, at: Address, ty: TypeId) -> Result<Address, Failed> {
        let node = self.heap.memory.instance(&self.signature, ty).map_err(|failure| self.fail(failure))?;
        self.heap.memory.set(at.0, Cell::reference(at.0, node));
        Ok(Address(node))
    }

    /// Follows references to a header or a leaf.
    #[inline]
    pub(crate) fn resolve(&self, address: Address) -> (Address, Cell) {
        let (at, cell) = self.heap.memory.resolve(address.0);
        (Address(at), cell)
    }

    /// The memory, for native code.
    #[inline]
    pub(crate) fn memory(&mut self) -> &mut Memory {
        &mut self.heap.memory
    }

    fn node(&mut self, ty: TypeId, width: usize) -> Result<Address, Failed> {
        let at = self.heap.memory.allocate(1 + width).ok_or_else(|| self.fail(Failure::Overflow))?;
        self.heap.memory.cells[memory::index(at)..][..=width].fill(Cell::ABSENT);
        self.heap.memory.set(at, Cell::header(ty, width));
        Ok(Address(at))
    }

    #[inline]
    fn fail(&mut self, failure: Failure) -> Failed {
        self.heap.overflowed |= failure == Failure::Overflow;
        self.heap.failure = failure;
        Failed
    }
}
