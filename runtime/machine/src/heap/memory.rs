//! The heap's memory, in one block, so that the inner loops need a single base register.
//!
//! A place in the heap is an offset in bytes, as is the distance in a reference. Every index is masked to
//! its array's size. That never changes a valid index, and it leaves the compiler no bounds to check.

use bytemuck::{Pod, Zeroable};
use wide::i32x4;

use super::mode::{Mode, Parsing};
use crate::code::MAX_HOLES;
use crate::{Cell, TypeId};

/// The heap's size in cells. Pages that are never touched cost nothing.
pub const CAPACITY: usize = 1 << 23;
/// The size of a cell.
pub const CELL: u32 = size_of::<Cell>() as u32;
/// A node's slots, and vectors of them, may run this many cells past the last masked index.
pub const SLACK: usize = 512;
pub const CACHE_LINES: usize = 1 << 15;

/// What becomes of a value of one type when it meets another.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Line {
    /// What the line's place does not say of the two types. It is never 0.
    pub key: u32,
    /// Their GLB as a leaf, with all width bits set if a node needs more than a change of type to satisfy the
    /// GLB's constraint.
    pub result: Cell,
}

impl Line {
    /// The number of bits in a line's place.
    pub const BITS: u32 = CACHE_LINES.ilog2();
    /// The top bits of the other type's product with this are where its lines start.
    pub const FACTOR: u32 = 0x9e37_79b9;

    /// The key and the place of the line for a value's type and another. Related types have close ids, so those that
    /// one type often meets share a few lines of the processor's cache.
    #[inline(always)]
    pub(crate) fn locate(own: TypeId, other: TypeId) -> (u32, usize) {
        let start = other.0.wrapping_mul(Self::FACTOR) >> (u32::BITS - Self::BITS);
        (!(other.0 << Cell::TYPE_SHIFT | own.0 >> Self::BITS), (start + own.0) as usize % CACHE_LINES)
    }
}

#[derive(Zeroable)]
#[repr(C)]
pub struct Memory<M = Parsing, const ROOM: usize = { CAPACITY + SLACK }> {
    /// First, so that native code reaches a cell from the address of the whole.
    pub cells: [Cell; ROOM],
    /// Where native merge programs find what they call.
    pub port: [usize; 5],
    /// For each hole of a rule's mother, the low half of its value's address.
    pub connected: [u32; MAX_HOLES],
    pub cache: [Line; CACHE_LINES],
    /// The keys of pairs of types that have no GLB.
    pub clashes: [u32; CACHE_LINES],
    /// Pairs of places that wait: to be unified, to be copied from and to, or to be searched.
    pub firsts: [u32; ROOM],
    pub seconds: [u32; ROOM],
    /// The end of the cells in use.
    pub top: u32,
    pub mode: M,
}

/// Slots are worked on in groups of this many, which are one vector. Most nodes have no more.
pub const GROUP: u32 = 4;

/// Some of the slots in a group.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Choice {
    /// The distance of each from the cell before the group.
    pub offsets: [i32; GROUP as usize],
    /// By slot, [`Cell::SHARED`] for those that are chosen.
    pub flags: [i32; GROUP as usize],
    /// What they take up in a list of places.
    pub bytes: usize,
}

/// What the work on groups looks up.
#[repr(C)]
pub struct GroupTables {
    /// By a bit for each slot.
    pub choices: [Choice; 1 << GROUP],
    /// By a number of slots, a bit for each that is in their first group.
    pub inside: [u32; Cell::MAX_WIDTH + 1],
}

pub const GROUP_TABLES: &GroupTables = &{
    let mut tables =
        GroupTables { choices: [Choice { offsets: [0; _], flags: [0; _], bytes: 0 }; _], inside: [0xf; _] };
    let mut at = 0;
    while at < 16 * 4 {
        let (choice, bit) = (&mut tables.choices[at / 4], at % 4);
        if (at / 4) >> bit & 1 == 1 {
            choice.offsets[choice.bytes / CELL as usize] = (1 + bit as i32) * CELL as i32;
            choice.flags[bit] = Cell::SHARED as i32;
            choice.bytes += CELL as usize;
        }
        tables.inside[bit] = (1 << bit) - 1;
        at += 1;
    }
    tables
};

/// A bit for each of so many slots that is in their first group.
#[inline(always)]
pub fn first_group(slots: u32) -> u32 {
    GROUP_TABLES.inside[slots as u8 as usize]
}

/// A bit for each of the cells that has this flag.
#[inline(always)]
pub fn flagged(cells: i32x4, flag: u32) -> u32 {
    (cells << flag.leading_zeros()).to_bitmask()
}

#[inline(always)]
pub fn index(at: u32) -> usize {
    <Memory>::index(at)
}

impl<M: Mode, const ROOM: usize> Memory<M, ROOM> {
    pub const CAPACITY: usize = ROOM - SLACK;

    #[inline(always)]
    pub fn index(at: u32) -> usize {
        Self::offset(at) / CELL as usize
    }

    #[inline(always)]
    fn offset(at: u32) -> usize {
        at as usize & ((Self::CAPACITY - 1) * CELL as usize)
    }

    /// The cells from here on, as many as a `T` holds.
    #[inline(always)]
    fn read<T: Pod>(&self, at: u32) -> T {
        bytemuck::pod_read_unaligned(&bytemuck::cast_slice(&self.cells)[Self::offset(at)..][..size_of::<T>()])
    }

    /// Sets one or more cells, which is never undone.
    #[inline(always)]
    pub fn put<T: Pod>(&mut self, at: u32, cells: T) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.cells);
        bytes[Self::offset(at)..][..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&cells));
    }

    #[inline(always)]
    pub fn get(&self, at: u32) -> Cell {
        self.read(at)
    }

    #[inline(always)]
    pub fn set(&mut self, at: u32, cell: Cell) {
        let cell = self.mode.overwrite(at, self.get(at), cell);
        self.put(at, cell);
    }

    /// The group of slots from here on.
    #[inline(always)]
    pub fn group(&self, at: u32) -> i32x4 {
        self.read(at)
    }

    /// Follows references to a header or a leaf.
    #[inline(always)]
    pub fn resolve(&self, mut at: u32) -> (u32, Cell) {
        loop {
            let cell = self.get(at);
            if !cell.is_reference() {
                return (at, cell);
            }
            at = cell.destination(at);
        }
    }

    /// Makes `from` a reference to the header or leaf `cell` at `to`.
    #[inline(always)]
    pub fn point(&mut self, from: u32, to: u32, cell: Cell) {
        self.set(to, cell.pointed_to());
        self.set(from, Cell::reference(from, to));
    }

    #[inline(always)]
    pub fn pair(&self, number: usize) -> (u32, u32) {
        (self.firsts[number % Self::CAPACITY], self.seconds[number % Self::CAPACITY])
    }

    /// Adds a pair after the first `count`.
    #[inline(always)]
    pub fn push(&mut self, count: &mut usize, first: u32, second: u32) {
        (self.firsts[*count % Self::CAPACITY], self.seconds[*count % Self::CAPACITY]) = (first, second);
        *count += 1;
    }

    /// Of the pairs of cells in the groups after `first` and `second`, adds those whose bits are set.
    #[inline(always)]
    pub fn push_chosen(&mut self, count: &mut usize, first: u32, second: u32, bits: u32) -> &'static Choice {
        let choice = &GROUP_TABLES.choices[bits as usize % 16];
        for (list, start) in [(&mut self.firsts, first), (&mut self.seconds, second)] {
            let places = (i32x4::from_array(choice.offsets) + i32x4::splat(start as i32)).to_array();
            list[*count % Self::CAPACITY..][..GROUP as usize].copy_from_slice(bytemuck::cast_slice(&places));
        }
        *count += choice.bytes / CELL as usize;
        choice
    }

    /// Room for this many cells, outside the part that the mode reserves.
    #[inline(always)]
    pub fn allocate(&mut self, cells: usize) -> Option<u32> {
        let at = self.top;
        self.top = (Self::index(at) + cells <= Self::CAPACITY - Self::CAPACITY / M::RESERVED_PART - SLACK)
            .then(|| at + cells as u32 * CELL)?;
        Some(at)
    }

    #[inline(always)]
    pub fn load(&mut self, cells: &[Cell]) -> Option<u32> {
        let at = self.allocate(cells.len())?;
        self.cells[Self::index(at)..][..cells.len()].copy_from_slice(cells);
        Some(at)
    }
}
