//! Lists of copies, and the latest copy that has come onto the heap in one piece.
//!
//! Such a piece refers to nothing outside itself. As long as nothing in it has changed, a copy of it is its bytes.
//! That spares the answers of a `findall` a second traversal when they are stored.

use super::control::{PIECE_NUMBER, SIZE};
use super::{Atom, Store};
use crate::heap::memory::CELL;
use crate::{Address, Cell, Failed, Failure, FeatureId, TypeId};

/// A smaller piece is not worth remembering.
const LEAST_PIECE: usize = 32;
/// The cells of a list's node in a bag: a header, the item and the rest.
const LINK: usize = 3;
const KEPT_CELLS: usize = 1 << 20;

/// Copies of values, kept outside the heap and laid out as the list of them.
#[derive(Debug, Default)]
pub struct Bag {
    cells: Vec<Cell>,
    /// Where the node for each item starts.
    links: Vec<u32>,
}

impl Bag {
    /// Empties the bag, and keeps its memory unless that is much.
    pub fn clear(&mut self) {
        self.cells.clear();
        self.cells.shrink_to(KEPT_CELLS);
        self.links.clear();
        self.links.shrink_to(KEPT_CELLS);
    }

    /// The size in bytes.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.links)
    }
}

/// The types and features that lists are made of.
#[derive(Clone, Copy, Debug)]
pub struct ListShape {
    /// A list with a first item.
    pub cons: TypeId,
    /// That item.
    pub head: FeatureId,
    /// The rest.
    pub tail: FeatureId,
}

/// Cells of the heap, with their root first, that referred to nothing else when the trail was so long.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub start: u32,
    pub bytes: u32,
    trailed: u32,
    /// What the cell at [`PIECE_NUMBER`] holds until backtracking takes the piece back.
    number: Cell,
}

impl Store {
    /// Adds a copy of a value to a bag.
    pub fn collect(&mut self, bag: &mut Bag, address: Address) -> Result<(), Failed> {
        let link = bag.cells.len();
        let parts = self.copy_cells(address)?;
        bag.links.push(link as u32);
        match parts {
            [&[leaf], ..] => bag.cells.extend([Cell::ABSENT, leaf, Cell::ABSENT]),
            _ => {
                bag.cells.extend([Cell::ABSENT, Cell::relative(1, LINK), Cell::ABSENT]);
                parts
                    .iter()
                    .filter(|part| !part.is_empty())
                    .for_each(|part| bag.cells.extend_from_slice(part));
            }
        }
        Ok(())
    }

    /// The list of the values in a bag, which goes on with `rest`.
    pub fn pour(&mut self, bag: &mut Bag, shape: ListShape, rest: Address) -> Result<Address, Failed> {
        let Some(&last) = bag.links.last() else { return Ok(rest) };
        let ListShape { cons, head, tail } = shape;
        let any_list = self.restriction(cons, tail);
        let is_plain = self.hierarchy.row(cons) == [head, tail]
            && self.is_flat(cons)
            && self.restriction(cons, head) == Atom::TOP
            && self.subsumes(any_list, Atom::of_type(cons))
            && !self.is_watched(cons);
        if !is_plain {
            let start = Address(self.load(&bag.cells)?);
            let items = bag.links.iter().map(|&link| self.bind(Address(start.0 + link * CELL), 0));
            let items: Vec<Address> = items.collect();
            return self.list(&items, shape, rest);
        }
        for (&link, next) in bag.links.iter().zip(bag.links.iter().skip(1).chain([&last])) {
            bag.cells[link as usize] = Cell::header(cons, LINK - 1);
            bag.cells[link as usize + 2] = Cell::relative(link as usize + 2, *next as usize);
        }
        // If the rest is a list's leaf, it gives way to one that is like it, and the piece stays as it is.
        let is_leaf = !self.is_expanded(rest) && self.subsumes(any_list, self.atom(rest));
        bag.cells[last as usize + 2] = if is_leaf { self.atom(rest) } else { any_list }.leaf(true);
        let list = self.load_piece(&bag.cells)?;
        self.unify(rest, Address(list.0 + last * CELL).slot(1))?;
        Ok(list)
    }

    /// The list of some values, which goes on with `rest`.
    pub fn list(
        &mut self,
        items: &[Address],
        shape: ListShape,
        mut rest: Address,
    ) -> Result<Address, Failed> {
        for &item in items.iter().rev() {
            let list = self.leaf(Atom::of_type(shape.cons))?;
            for (feature, value) in [(shape.head, item), (shape.tail, rest)] {
                let slot = self.require(list, feature)?;
                self.unify(slot, value)?;
            }
            rest = list;
        }
        Ok(rest)
    }

    #[inline]
    pub(super) fn load(&mut self, cells: &[Cell]) -> Result<u32, Failed> {
        self.memory.load(cells).ok_or_else(|| self.fail(Failure::Overflow))
    }

    /// Puts a copy that has its root first onto the heap.
    #[inline]
    pub(super) fn load_piece(&mut self, cells: &[Cell]) -> Result<Address, Failed> {
        let start = self.load(cells)?;
        if cells.len() >= LEAST_PIECE {
            // Numbers only grow along the trail, so backtracking cannot bring this one back.
            let number = Cell(self.memory.get(PIECE_NUMBER).0 + CELL);
            self.memory.set(PIECE_NUMBER, number);
            self.piece =
                Piece { start, bytes: cells.len() as u32 * CELL, trailed: self.memory.mode.trailed, number };
        }
        Ok(Address(start))
    }

    /// Whether the latest piece is still there and as it was, as far as that is quickly seen.
    pub(super) fn is_piece_intact(&self) -> bool {
        let (piece, control) = (self.piece, &self.memory.mode);
        let is_inside =
            |entry: u32| control.trail[entry as usize % SIZE][0].wrapping_sub(piece.start) < piece.bytes;
        self.memory.get(PIECE_NUMBER) == piece.number
            && control.trailed.wrapping_sub(piece.trailed) <= piece.bytes / CELL
            && !(piece.trailed..control.trailed).any(is_inside)
    }
}
