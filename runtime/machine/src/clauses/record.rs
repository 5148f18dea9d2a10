//! Copies of values, on the heap and outside it.
//!
//! The copy is the parser's, breadth-first with forwarding references, but the original must live on: the
//! references are trailed, and undone at the end.

use std::hint::select_unpredictable;

use super::atom::{is_header, is_number};
use super::control::{ClauseMemory, LIMIT, SIZE};
use super::{Atom, Store};
use crate::heap::memory::{CELL, first_eight, flagged};
use crate::{Address, Cell, Failed, Failure, Hierarchy, Structure};

/// A value that is kept outside the heap, with its root first.
#[derive(Clone, Debug)]
pub struct Record(pub(super) Box<[Cell]>);

impl Record {
    /// The size in bytes.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl Store {
    /// A new value that is like this one and shares nothing with it.
    pub fn copy(&mut self, address: Address) -> Result<Address, Failed> {
        let memory = &mut *self.memory;
        let (start, trailed, (at, cell)) = (memory.top, memory.mode.trailed, memory.resolve(address.0));
        if !is_header(cell) {
            return self.leaf(Atom::of_cell(cell));
        }
        let (mut progress, mut next) = (Progress { end: start, queued: 0, trailed }, 0);
        progress.copy_node(memory, at, cell);
        while next < progress.queued && ((progress.end / CELL) as usize) < LIMIT {
            let (value, slot) = memory.pair(next);
            let (at, cell) = memory.resolve(value);
            next += 1;
            let is_copied = at >= start;
            if is_header(cell) & !is_copied {
                memory.cells[ClauseMemory::index(slot)] = Cell::reference(slot, progress.end);
                progress.copy_node(memory, at, cell);
            } else {
                // The slot points to the copy that there is, or else takes the leaf and is pointed to.
                let (from, to) = select_unpredictable(is_copied, (slot, at), (at, slot));
                let leaf = select_unpredictable(is_number(cell), cell, cell.unshared());
                memory.cells[ClauseMemory::index(to)] =
                    select_unpredictable(is_copied, cell.pointed_to(), leaf);
                memory.cells[ClauseMemory::index(from)] = Cell::reference(from, to);
                progress.trail(memory, at, cell, !is_copied);
            }
        }
        (memory.top, memory.mode.trailed) = (progress.end, progress.trailed);
        self.exhausted = self.exhausted();
        self.memory.untrail(trailed);
        if next < progress.queued { Err(self.fail(Failure::Overflow)) } else { Ok(Address(start)) }
    }

    /// A copy of a value that backtracking leaves alone.
    pub fn record(&mut self, address: Address) -> Result<Record, Failed> {
        let start = self.copy(address)?.0;
        let end = std::mem::replace(&mut self.memory.top, start);
        Ok(Record(self.memory.cells[(start / CELL) as usize..(end / CELL) as usize].into()))
    }

    /// A new value from a record.
    pub fn recall(&mut self, record: &Record) -> Result<Address, Failed> {
        self.memory.load(&record.0).map(Address).ok_or_else(|| self.fail(Failure::Overflow))
    }

    /// A record of a structure of the grammar that this store has [adopted](Store::adopt).
    pub fn import(&mut self, grammar: &Hierarchy, structure: Structure<'_>) -> Result<Record, Failed> {
        let mut cells = self.import_cells(grammar, structure.0)?;
        cells[0] = cells[0].pointed_to();
        Ok(Record(cells.into()))
    }

    /// The cells, with this store's numbers for the grammar's strings.
    pub(super) fn import_cells(&mut self, grammar: &Hierarchy, cells: &[Cell]) -> Result<Vec<Cell>, Failed> {
        let import = |&cell: &Cell| match !cell.is_reference() && grammar.is_string(cell.ty()) {
            true => self.string(grammar.text(cell.ty()).as_bytes()).map(|atom| cell.retyped(Cell(atom.0))),
            false => Ok(cell),
        };
        cells.iter().map(import).collect()
    }
}

/// The ends of the copy, of its queue and of the trail.
struct Progress {
    end: u32,
    queued: usize,
    trailed: u32,
}

impl Progress {
    /// Copies a node, and queues the slots of the copy that need more than their bits.
    #[inline(always)]
    fn copy_node(&mut self, memory: &mut ClauseMemory, at: u32, header: Cell) {
        let (copy, mut slots) = (self.end, header.width() as u32);
        self.end += (1 + slots) * CELL;
        memory.cells[ClauseMemory::index(copy)] = header;
        memory.cells[ClauseMemory::index(at)] = Cell::reference(at, copy);
        self.trail(memory, at, header, true);
        let (mut from, mut to) = (at + CELL, copy + CELL);
        loop {
            let cells = memory.eight(from);
            memory.set_eight(to, cells);
            memory.push_chosen(&mut self.queued, from, to, flagged(cells, Cell::SHARED) & first_eight(slots));
            if slots <= 8 {
                return;
            }
            (from, to, slots) = (from + 8 * CELL, to + 8 * CELL, slots - 8);
        }
    }

    #[inline(always)]
    fn trail(&mut self, memory: &mut ClauseMemory, at: u32, old: Cell, has_changed: bool) {
        memory.mode.trail[self.trailed as usize % SIZE] = [at, old.0];
        self.trailed += u32::from(has_changed);
    }
}
