//! Copies of values, on the heap and outside it.
//!
//! The copy is breadth-first with forwarding references, as the parser's is, but the original must live on: the
//! places of the references are listed, and at the end they get their cells back from the copy.

use std::ops::Range;
use std::rc::Rc;

use super::atom::{is_header, is_number};
use super::bag::Piece;
use super::control::{ClauseMemory, LIMIT, SIZE};
use super::{Atom, Copies, Store};
use crate::heap::memory::CELL;
use crate::{Address, Cell, Failed, Failure, FeatureId, Hierarchy, Structure, TypeId};

/// A value that is kept outside the heap, with its root first.
#[derive(Clone, Debug)]
pub struct Record(pub(super) Rc<Vec<Cell>>);

impl Store {
    /// A new value that is like this one and shares nothing with it.
    pub fn copy(&mut self, address: Address) -> Result<Address, Failed> {
        let start = self.memory.top;
        if let Some(gap) = self.copy_around_piece(address)? {
            self.memory.cells.copy_within(cells(self.piece.start, self.piece.bytes), cells(gap, 0).start);
        }
        Ok(Address(start))
    }

    /// Copies a value to the heap's top. If the latest piece is a part of it, its cells are left out, and the place
    /// of the gap is returned.
    #[inline]
    fn copy_around_piece(&mut self, address: Address) -> Result<Option<u32>, Failed> {
        let (start, (at, cell)) = (self.memory.top, self.memory.resolve(address.0));
        if !is_header(cell) {
            return self.leaf(Atom::of_cell(cell)).map(|_| None);
        }
        let (is_intact, mut whole) = (self.is_piece_intact(), Whole { piece: self.piece, copy: None });
        match &mut self.copier {
            _ if start >= END => {}
            _ if is_intact => copy(&mut self.memory, at, cell, &mut whole),
            Some(copier) => copier.run(&mut self.memory, at),
            None => {
                copy(&mut self.memory, at, cell, &mut ());
                self.copies.note(&self.memory.cells[cells(start, self.memory.top.min(END) - start)]);
            }
        }
        if self.memory.top < END { Ok(whole.copy) } else { Err(self.fail(Failure::Overflow)) }
    }

    /// What has been copied without native code.
    #[inline]
    pub fn copies(&self) -> &Copies {
        &self.copies
    }

    /// The cells of a copy, in three parts. The heap stays as it is.
    pub(super) fn copy_cells(&mut self, address: Address) -> Result<[&[Cell]; 3], Failed> {
        let (start, gap) = (self.memory.top, self.copy_around_piece(address)?);
        let end = std::mem::replace(&mut self.memory.top, start);
        let (gap, bytes) = gap.map_or((end, 0), |gap| (gap, self.piece.bytes));
        let parts = [(start, gap - start), (self.piece.start, bytes), (gap + bytes, end - gap - bytes)];
        Ok(parts.map(|(start, bytes)| &self.memory.cells[cells(start, bytes)]))
    }

    /// A copy of a value that backtracking leaves alone.
    pub fn record(&mut self, address: Address) -> Result<Record, Failed> {
        self.copy_cells(address).map(|parts| Record(parts.concat().into()))
    }

    /// A new value from a record.
    #[inline]
    pub fn recall(&mut self, record: &Record) -> Result<Address, Failed> {
        self.load_piece(&record.0)
    }

    /// The value of a feature of a record's root, if that is a leaf.
    #[inline]
    pub fn leaf_in(&self, record: &Record, feature: FeatureId) -> Option<Atom> {
        let slot = self.hierarchy.features[feature.index()].slot as usize;
        record.0.get(1 + slot).filter(|cell| !cell.is_reference()).map(|&leaf| Atom::of_cell(leaf))
    }

    /// A new value from a structure of the grammar that this store has [adopted](Store::adopt). `text` spells its strings.
    pub fn import<'t>(
        &mut self,
        grammar: &Hierarchy,
        structure: Structure<'_>,
        text: impl Fn(TypeId) -> &'t str,
    ) -> Result<Address, Failed> {
        let mut cells = self.import_cells(grammar, structure.0, text)?;
        cells[0] = cells[0].pointed_to();
        self.load_piece(&cells)
    }

    /// The cells, with this store's numbers for the grammar's strings.
    pub(super) fn import_cells<'t>(
        &mut self,
        grammar: &Hierarchy,
        cells: &[Cell],
        text: impl Fn(TypeId) -> &'t str,
    ) -> Result<Vec<Cell>, Failed> {
        let import = |&cell: &Cell| match !cell.is_reference() && grammar.is_string(cell.ty()) {
            true => self.string(text(cell.ty()).as_bytes()).map(|atom| cell.retyped(Cell(atom.0))),
            false => Ok(cell),
        };
        cells.iter().map(import).collect()
    }
}

/// The end of the heap's part that a copy may take.
pub(super) const END: u32 = LIMIT as u32 * CELL;

/// The indices of so many bytes of cells from a place on.
fn cells(start: u32, bytes: u32) -> Range<usize> {
    (start / CELL) as usize..((start + bytes) / CELL) as usize
}

/// Knows the parts of the heap that are copied as they are.
trait Bulk {
    /// The copy of a place in such a part. For a part that is met for the first time, room is left at `end`.
    fn copy_of(&mut self, _at: u32, _end: &mut u32) -> Option<u32> {
        None
    }

    /// The first place from here on that is not in the copy of such a part.
    fn pass(&self, at: u32) -> u32 {
        at
    }
}

impl Bulk for () {}

/// A piece that is intact, and where its copy starts.
struct Whole {
    piece: Piece,
    copy: Option<u32>,
}

impl Bulk for Whole {
    /// The piece is of no use unless it is first reached at its root.
    #[inline(always)]
    fn copy_of(&mut self, at: u32, end: &mut u32) -> Option<u32> {
        let (offset, bytes) = (at.wrapping_sub(self.piece.start), self.piece.bytes);
        if offset >= bytes {
            return None;
        } else if self.copy.is_none() && offset == 0 && *end + bytes < END {
            (self.copy, *end) = (Some(*end), *end + bytes);
        } else if self.copy.is_none() {
            self.piece.bytes = 0;
        }
        self.copy.map(|copy| copy + offset)
    }

    #[inline(always)]
    fn pass(&self, at: u32) -> u32 {
        if self.copy == Some(at) { at + self.piece.bytes } else { at }
    }
}

/// Copies a node and all below it to the heap's top. Where that reaches [`END`], it gives up.
///
/// The heap's first list has the nodes that have been reached, in the order of their copies, and its second the leaves.
#[inline(never)]
fn copy(memory: &mut ClauseMemory, root: u32, header: Cell, bulk: &mut impl Bulk) {
    let start = memory.top;
    let (mut end, mut slot, mut nodes, mut done, mut leaves) = (start, start, 0, 0, 0);
    let start_node = |memory: &mut ClauseMemory, nodes: &mut usize, end: &mut u32, at: u32, header: Cell| {
        memory.put(*end, header);
        memory.put(at, Cell::reference(at, *end));
        memory.firsts[*nodes % SIZE] = at;
        (*nodes, *end) = (*nodes + 1, *end + CELL + (header.0 & Cell::WIDTH_BITS));
    };
    if bulk.copy_of(root, &mut end).is_none() {
        start_node(memory, &mut nodes, &mut end, root, header);
    }
    while done < nodes && end < END {
        slot = bulk.pass(slot);
        let (mut from, last) = (memory.firsts[done % SIZE], slot + (memory.get(slot).0 & Cell::WIDTH_BITS));
        while slot != last {
            (from, slot) = (from + CELL, slot + CELL);
            let plain = memory.get(from);
            if plain.is_plain() {
                memory.put(slot, plain);
                continue;
            }
            let (at, cell) = memory.resolve(from);
            if let Some(copy) = if at >= start { Some(at) } else { bulk.copy_of(at, &mut end) } {
                memory.put(copy, cell.pointed_to());
                memory.put(slot, Cell::reference(slot, copy));
            } else if is_header(cell) {
                memory.put(slot, Cell::reference(slot, end));
                start_node(memory, &mut nodes, &mut end, at, cell);
            } else {
                memory.put(slot, if is_number(cell) { cell } else { cell.unshared() });
                memory.put(at, Cell::reference(at, slot));
                memory.seconds[leaves % SIZE] = at;
                leaves += 1;
            }
        }
        (slot, done) = (slot + CELL, done + 1);
    }
    for number in 0..nodes {
        let at = memory.firsts[number % SIZE];
        memory.put(at, memory.get(memory.get(at).destination(at)));
    }
    for number in 0..leaves {
        let at = memory.seconds[number % SIZE];
        memory.put(at, memory.get(memory.get(at).destination(at)).shared());
    }
    memory.top = end;
}
