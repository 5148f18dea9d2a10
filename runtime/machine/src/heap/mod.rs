//! A thread's scratch space, where structures are unified destructively.
//!
//! Inputs are loaded by copying their bytes, so the originals never change, two uses of one structure
//! cannot become one by accident, and a failure is undone by starting over.

mod copy;
mod search;
mod unify;

pub use copy::Restrictor;

use crate::{Cell, FeatureId, Signature, Structure, TypeId};

/// The heap's size in cells. Pages that are never touched cost nothing.
const CAPACITY: usize = 1 << 24;
/// Vector loads and stores may run this far past the last cell in use.
const SLACK: usize = 512;
const GLB_CACHE_BITS: u32 = 13;

/// A place in the heap. It stays valid through unifications, until the heap is started over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address(pub(crate) u32);

impl Address {
    /// Where the first structure is loaded.
    pub const FIRST: Self = Self(0);

    /// In a structure that was loaded at this address, the address of one of its nodes.
    pub fn of(self, node: crate::Node<'_>) -> Self {
        Self::new(self.index() + node.place())
    }

    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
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
    cells: Box<[Cell; CAPACITY]>,
    top: usize,
    /// Pairs that have yet to be unified, or the stack of a search.
    pending: Vec<(u32, u32)>,
    /// For a copy: the slots that are yet to be filled, and where their values are.
    destinations: Box<[u32; CAPACITY]>,
    sources: Box<[u32; CAPACITY]>,
    visits: Vec<u8>,
    glb_cache: Box<[u64; 1 << GLB_CACHE_BITS]>,
    failure: Failure,
    overflowed: bool,
}

impl Default for Heap {
    fn default() -> Self {
        Self {
            cells: bytemuck::zeroed_box(),
            top: 0,
            pending: Vec::new(),
            destinations: bytemuck::zeroed_box(),
            sources: bytemuck::zeroed_box(),
            visits: Vec::new(),
            glb_cache: bytemuck::zeroed_box(),
            failure: Failure::Overflow,
            overflowed: false,
        }
    }
}

impl Heap {
    /// Empties the heap and starts work under this signature.
    #[inline]
    pub fn start<'a>(&'a mut self, signature: Signature<'a>) -> Unifier<'a> {
        self.top = 0;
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
        let at = self.allocate(structure.size())?;
        self.heap.cells[at..at + structure.size()].copy_from_slice(structure.0);
        Ok(Address::new(at))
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
        for (at, value) in (tuple.index() + 1..).zip(values) {
            if let Some(value) = value {
                let (target, _) = self.resolve(value.index());
                self.point(at, target);
            }
        }
        Ok(tuple)
    }

    /// The type of a value.
    #[inline]
    pub fn type_at(&self, address: Address) -> TypeId {
        self.resolve(address.index()).1.ty()
    }

    /// The one address that all addresses of this value lead to at present.
    #[inline]
    pub fn identity(&self, address: Address) -> Address {
        Address::new(self.resolve(address.index()).0)
    }

    /// The number of slots written out at an address: 0 for a leaf.
    pub fn width_at(&self, address: Address) -> usize {
        self.resolve(address.index()).1.width()
    }

    /// The value in a slot, if there is such a slot. A leaf is expanded first.
    #[inline]
    pub fn slot(&mut self, address: Address, slot: usize) -> Result<Option<Address>, Failed> {
        let node = self.expand(address.index())?;
        Ok((slot < self.heap.cells[node].width()).then(|| self.bind(node + 1 + slot)))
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
        let (at, _) = self.resolve(address.index());
        self.heap.cells[at] = Cell::leaf(ty).shared();
    }

    /// Marks a slot as one that is pointed to, so that a merge of its node leaves a reference behind.
    #[inline]
    pub(crate) fn bind(&mut self, slot: usize) -> Address {
        self.heap.cells[slot] = self.heap.cells[slot].shared();
        Address::new(slot)
    }

    /// Lowers a value to `ty` and expands it. Returns its header.
    #[inline]
    pub(crate) fn enter(&mut self, at: usize, ty: TypeId) -> Result<usize, Failed> {
        self.constrain(Address::new(at), ty)?;
        self.expand(at)
    }

    /// Returns the header of a value, replacing a leaf by its type's constraint. A leaf of a type without
    /// features stays as it is.
    #[inline]
    pub(crate) fn expand(&mut self, at: usize) -> Result<usize, Failed> {
        let (at, cell) = self.resolve(at);
        if cell.width() > 0 || self.signature.hierarchy.row(cell.ty()).is_empty() {
            return Ok(at);
        }
        let node = self.instance(cell.ty())?;
        self.heap.cells[at] = Cell::reference(at, node);
        Ok(node)
    }

    /// Follows references to a header or a leaf.
    #[inline]
    pub(crate) fn resolve(&self, at: usize) -> (usize, Cell) {
        let mut at = self.heap.cells[at].follow(at);
        loop {
            let cell = self.heap.cells[at];
            if !cell.is_reference() {
                return (at, cell);
            }
            at = cell.target(at);
        }
    }

    /// The first cell, for native code.
    pub(crate) fn base(&mut self) -> *mut Cell {
        self.heap.cells.as_mut_ptr()
    }

    /// Makes `from` a reference to the header or leaf at `to`.
    #[inline]
    fn point(&mut self, from: usize, to: usize) {
        if self.heap.cells[to].width() == 0 {
            self.bind(to);
        }
        self.heap.cells[from] = Cell::reference(from, to);
    }

    fn node(&mut self, ty: TypeId, width: usize) -> Result<Address, Failed> {
        let at = self.allocate(1 + width)?;
        self.heap.cells[at] = Cell::header(ty, width);
        self.heap.cells[at + 1..at + 1 + width].fill(Cell::ABSENT);
        Ok(Address::new(at))
    }

    /// A fresh copy of the constraint of a type that has features.
    #[inline]
    fn instance(&mut self, ty: TypeId) -> Result<usize, Failed> {
        match self.signature.constraints.get(ty) {
            Some(constraint) => Ok(self.load(constraint)?.index()),
            None => Err(self.fail(Failure::Unexpanded(ty))),
        }
    }

    #[inline]
    fn allocate(&mut self, cells: usize) -> Result<usize, Failed> {
        let at = self.heap.top;
        // A copy is never larger than what it copies, so half of the heap is kept for it.
        if at + cells > CAPACITY / 2 - SLACK {
            self.heap.overflowed = true;
            return Err(self.fail(Failure::Overflow));
        }
        self.heap.top += cells;
        Ok(at)
    }

    #[inline]
    fn fail(&mut self, failure: Failure) -> Failed {
        self.heap.failure = failure;
        self.heap.pending.clear();
        Failed
    }
}
