//! Feature structures at rest, and reading them.

use std::hash::BuildHasher;

use serde::{Deserialize, Serialize};
use wide::u32x8;

use crate::{Cell, FeatureId, Hierarchy, Table, TypeId, id};

/// A finished feature structure: its root comes first, and each reference leads in one step to a header or
/// a shared leaf among its own cells. Only the heap makes them.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Structure<'a>(pub(crate) &'a [Cell]);

impl PartialEq for Structure<'_> {
    /// As numbers, which are compared in bulk.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        bytemuck::cast_slice::<_, u32>(self.0) == bytemuck::cast_slice::<_, u32>(other.0)
    }
}

impl<'a> Structure<'a> {
    /// The top node.
    #[inline]
    pub fn root(self) -> Node<'a> {
        Node { cells: self.0, at: 0 }
    }

    /// The number of cells.
    pub fn size(self) -> usize {
        self.0.len()
    }

    /// The memory of the cells.
    pub fn bytes(self) -> usize {
        size_of_val(self.0)
    }

    /// A hash of the cells.
    #[inline]
    pub fn fingerprint(self) -> u64 {
        let (vectors, rest) = bytemuck::cast_slice::<_, u32>(self.0).as_chunks::<8>();
        // Sums of sums, as in Fletcher's checksum, depend on the order and need no multiplication.
        let sums = vectors.iter().fold([u32x8::ZERO; 3], |[first, second, third], &cells| {
            [first + u32x8::from_array(cells), second + first, third + second]
        });
        let [first, second, third] = sums;
        let mixed: [u64; 4] = bytemuck::cast(
            first + (second << 7_u32 | second >> 25_u32) + (third << 22_u32 | third >> 10_u32),
        );
        let last = rest.iter().fold(0, |sum: u64, &cell| sum.rotate_left(9) ^ u64::from(cell));
        rustc_hash::FxBuildHasher.hash_one((mixed[0], mixed[1], mixed[2], mixed[3], last))
    }

    /// The highest id among its types.
    pub fn last_type(self) -> TypeId {
        Cell(self.0.iter().map(|cell| if cell.is_reference() { 0 } else { cell.0 }).max().unwrap_or(0)).ty()
    }

    /// A copy with other ids for its strings from `first` on.
    pub fn renamed(self, first: TypeId, mut rename: impl FnMut(TypeId) -> TypeId) -> OwnedStructure {
        let (mut cells, least): (Box<[Cell]>, _) = (self.0.into(), Cell::leaf(first).0);
        let is_meant = |cell: &Cell| !cell.is_reference() & (cell.0 >= least);
        for group in
            cells.chunks_mut(16).filter(|group| group.iter().fold(false, |any, cell| any | is_meant(cell)))
        {
            for cell in group.iter_mut().filter(|cell| is_meant(cell)) {
                *cell = cell.retyped(Cell::leaf(rename(cell.ty())));
            }
        }
        OwnedStructure(cells)
    }

    /// The type of every node and leaf that is written out, in no useful order.
    pub fn types(self) -> impl Iterator<Item = TypeId> + 'a {
        self.0.iter().filter(|cell| !cell.is_reference()).map(|cell| cell.ty())
    }
}

/// A [`Structure`] with memory of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OwnedStructure(Box<[Cell]>);

impl From<Structure<'_>> for OwnedStructure {
    fn from(structure: Structure<'_>) -> Self {
        Self(structure.0.into())
    }
}

impl OwnedStructure {
    /// The structure.
    #[inline]
    pub fn get(&self) -> Structure<'_> {
        Structure(&self.0)
    }
}

/// A node or leaf of a [`Structure`].
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub(crate) cells: &'a [Cell],
    pub(crate) at: usize,
}

impl<'a> Node<'a> {
    /// The type.
    #[inline]
    pub fn ty(self) -> TypeId {
        self.cells[self.at].ty()
    }

    /// The number of slots that are written out: 0 for a leaf.
    #[inline]
    pub fn width(self) -> usize {
        self.cells[self.at].width()
    }

    /// Tells this node from the others of its structure.
    #[inline]
    pub fn place(self) -> usize {
        self.at
    }

    /// The value in a slot that is written out.
    #[inline]
    pub fn child(self, slot: usize) -> Option<Self> {
        let at = self.at + 1 + slot;
        (slot < self.width()).then(|| Self { cells: self.cells, at: self.cells[at].follow(at) })
    }

    /// For a difference list whose LIST, LAST and REST are in these slots: whether it has no item or one.
    /// No value can be both, for then the list would be its own rest.
    #[inline]
    pub fn length(self, [list, last, rest]: [u8; 3]) -> Option<usize> {
        let (list, last) = (self.child(list.into())?, self.child(last.into())?);
        if list.at == last.at { Some(0) } else { (list.child(rest.into())?.at == last.at).then_some(1) }
    }

    /// Where a slot of this node is among the cells of its structure.
    pub fn slot_place(self, slot: usize) -> usize {
        self.at + 1 + slot
    }

    /// The values in all slots that are written out.
    pub fn children(self) -> impl Iterator<Item = Self> {
        (0..self.width()).filter_map(move |slot| self.child(slot))
    }

    /// This node, or for a leaf the top of its type's constraint.
    #[inline]
    pub fn opened(self, constraints: &'a Constraints) -> Self {
        if self.width() > 0 { self } else { constraints.get(self.ty()).map_or(self, Structure::root) }
    }

    /// The value of a feature, if the type has it.
    #[inline]
    pub fn get(self, signature: Signature<'a>, feature: FeatureId) -> Option<Self> {
        let slot = signature.hierarchy.slot(self.ty(), feature)?;
        self.opened(signature.constraints).child(slot)
    }

    /// The value at the end of a path of slots, if there is one.
    pub fn at_slots(self, constraints: &'a Constraints, slots: &[u8]) -> Option<Self> {
        slots.iter().try_fold(self, |node, &slot| node.opened(constraints).child(slot.into()))
    }

    /// The value at the end of a path, if there is one.
    pub fn at(self, signature: Signature<'a>, path: &[FeatureId]) -> Option<Self> {
        path.iter().try_fold(self, |node, &feature| node.get(signature, feature))
    }
}

id! {
    /// A structure in a [`Pool`].
    StructureId
}

/// Structures, end to end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pool {
    cells: Table<Cell>,
    /// Start and length.
    spans: Table<[u32; 2]>,
}

impl Pool {
    /// Keeps a copy of the structure.
    #[inline]
    pub fn add(&mut self, structure: Structure<'_>) -> StructureId {
        let start = u32::try_from(self.cells.len()).expect("memory limits keep a pool under 16 GB");
        self.cells.edit(|cells| cells.extend_from_slice(structure.0));
        self.spans.push([start, structure.size() as u32]);
        StructureId::new(self.spans.len() - 1)
    }

    /// A structure that was added.
    #[inline]
    pub fn get(&self, id: StructureId) -> Structure<'_> {
        let [start, length] = self.spans[id.index()];
        Structure(&self.cells[start as usize..][..length as usize])
    }

    /// Forgets the structure that was added last.
    pub fn pop(&mut self) {
        if let Some([start, _]) = self.spans.edit(Vec::pop) {
            self.cells.edit(|cells| cells.truncate(start as usize));
        }
    }

    /// Forgets all structures and keeps the memory.
    pub fn clear(&mut self) {
        self.cells.edit(Vec::clear);
        self.spans.edit(Vec::clear);
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.spans)
    }
}

/// The expanded constraint of each type that has features.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Constraints {
    /// Starts with a lone leaf, where the spans of types without a constraint point.
    pub(crate) cells: Table<Cell>,
    /// Start and length, by folded type.
    pub(crate) spans: Table<[u32; 2]>,
}

impl Constraints {
    /// No constraints yet.
    pub fn new(hierarchy: &Hierarchy) -> Self {
        Self { cells: vec![Cell::ABSENT].into(), spans: vec![[0, 0]; hierarchy.folded_count()].into() }
    }

    /// Sets the constraint of the type of the structure's root. A leaf needs none.
    pub fn define(&mut self, structure: Structure<'_>) {
        if structure.root().width() == 0 {
            return;
        }
        let span = [self.cells.len() as u32, structure.size() as u32];
        self.cells.edit(|cells| cells.extend_from_slice(structure.0));
        self.spans.edit(|spans| spans[structure.root().ty().index()] = span);
    }

    /// The table for [`Hierarchy::bodies`].
    pub fn bodies(&self, hierarchy: &Hierarchy) -> Table<u32> {
        let mut first_with = rustc_hash::FxHashMap::<&[u32], u32>::default();
        let body =
            |ty: TypeId| self.get(ty).map_or(&[][..], |constraint| bytemuck::cast_slice(&constraint.0[1..]));
        hierarchy.types().map(|ty| *first_with.entry(body(ty)).or_insert(ty.0)).collect()
    }

    /// The constraint, unless the type has no features or is not yet expanded.
    #[inline]
    pub fn get(&self, ty: TypeId) -> Option<Structure<'_>> {
        let &[start, length] = self.spans.get(ty.index())?;
        (length > 0).then(|| Structure(&self.cells[start as usize..][..length as usize]))
    }
}

/// What gives a structure its meaning.
#[derive(Clone, Copy, Debug)]
pub struct Signature<'a> {
    /// The types and features.
    pub hierarchy: &'a Hierarchy,
    /// What each leaf stands for.
    pub constraints: &'a Constraints,
}
