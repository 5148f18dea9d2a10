//! Copies of values, on the heap and outside it.
//!
//! The copy is the parser's, breadth-first with forwarding references, but the original must live on: the
//! references are trailed, and undone at the end.

use super::atom::{is_header, is_number};
use super::control::{ClauseMemory, LIMIT};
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
        let (mut end, mut queued, mut next) = (start, 0, 0);
        copy_node(memory, at, cell, &mut end, &mut queued);
        while next < queued && ((end / CELL) as usize) < LIMIT {
            let (value, slot) = memory.pair(next);
            let (at, cell) = memory.resolve(value);
            next += 1;
            memory.cells[ClauseMemory::index(slot)] = if at >= start {
                memory.cells[ClauseMemory::index(at)] = cell.pointed_to();
                Cell::reference(slot, at)
            } else if is_header(cell) {
                let copy = end;
                copy_node(memory, at, cell, &mut end, &mut queued);
                Cell::reference(slot, copy)
            } else {
                memory.set(at, Cell::reference(at, slot));
                if is_number(cell) { cell } else { cell.unshared() }
            };
        }
        memory.top = end;
        self.exhausted = self.exhausted();
        self.memory.untrail(trailed);
        if next < queued { Err(self.fail(Failure::Overflow)) } else { Ok(Address(start)) }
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

/// Copies a node to `end`, and queues the slots of the copy that need more than their bits.
#[inline(always)]
fn copy_node(memory: &mut ClauseMemory, at: u32, header: Cell, end: &mut u32, queued: &mut usize) {
    let (copy, mut slots) = (*end, header.width() as u32);
    *end += (1 + slots) * CELL;
    memory.cells[ClauseMemory::index(copy)] = header;
    let (mut from, mut to) = (at + CELL, copy + CELL);
    loop {
        let cells = memory.eight(from);
        memory.set_eight(to, cells);
        memory.push_chosen(queued, from, to, flagged(cells, Cell::SHARED) & first_eight(slots));
        if slots <= 8 {
            return memory.set(at, Cell::reference(at, copy));
        }
        (from, to, slots) = (from + 8 * CELL, to + 8 * CELL, slots - 8);
    }
}
