//! The heap's memory, in one block, so that the inner loops need a single base register.
//!
//! A place in the heap is an offset in bytes, as is the distance in a reference. Every index is masked to
//! its array's size. That never changes a valid index, and it leaves the compiler no bounds to check.

use bytemuck::{Pod, Zeroable};
use wide::i32x8;

use super::mode::{Mode, Parsing};
use crate::Cell;
use crate::code::MAX_HOLES;

/// The heap's size in cells. Pages that are never touched cost nothing.
pub const CAPACITY: usize = 1 << 23;
/// The size of a cell.
pub const CELL: u32 = size_of::<Cell>() as u32;
/// A node's slots, and vectors of them, may run this many cells past the last masked index.
pub const SLACK: usize = 512;
pub const CACHE_LINES: usize = 1 << 12;

/// What is known of the GLB of two types.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Line {
    /// The two types.
    pub key: u64,
    /// For a value of each type: the GLB as a leaf, with all width bits set if a node needs more than a
    /// change of type to satisfy the GLB's constraint.
    pub results: [u32; 2],
}

#[derive(Zeroable)]
#[repr(C)]
pub struct Memory<M = Parsing, const ROOM: usize = { CAPACITY + SLACK }> {
    /// First, so that native code reaches a cell from the address of the whole.
    pub cells: [Cell; ROOM],
    /// The value for each hole of a rule's mother.
    pub connected: [u32; MAX_HOLES],
    pub cache: [Line; CACHE_LINES],
    /// Pairs of places that wait: to be unified, to be copied from and to, or to be searched.
    pub firsts: [u32; ROOM],
    pub seconds: [u32; ROOM],
    /// The end of the cells in use.
    pub top: u32,
    pub mode: M,
}

/// For each byte: the offsets of the cells that its set bits stand for, and their number.
static SET_BITS: ([[i32; 8]; 256], [u8; 256]) = {
    let mut table = ([[0; 8]; 256], [0; 256]);
    let mut at = 0;
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            table.0[byte][table.1[byte] as usize] = bit as i32 * CELL as i32;
            table.1[byte] += 1;
        }
        at += 1;
    }
    table
};

/// For each number of slots, a bit for each of the first eight.
static FIRST_EIGHT: [u8; 256] = {
    let mut table = [0xff; 256];
    let mut count = 0;
    while count < 8 {
        table[count] = (1 << count) - 1;
        count += 1;
    }
    table
};

/// A bit for each of the first eight of this many slots.
#[inline(always)]
pub fn first_eight(count: u32) -> u32 {
    FIRST_EIGHT[count as u8 as usize].into()
}

/// A bit for each of the cells that has this flag.
#[inline(always)]
pub fn flagged(cells: i32x8, flag: u32) -> u32 {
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
        (at / CELL) as usize % Self::CAPACITY
    }

    #[inline(always)]
    pub fn get(&self, at: u32) -> Cell {
        self.cells[Self::index(at)]
    }

    #[inline(always)]
    pub fn set(&mut self, at: u32, cell: Cell) {
        self.cells[Self::index(at)] = self.mode.overwrite(at, self.cells[Self::index(at)], cell);
    }

    #[inline(always)]
    pub fn eight(&self, at: u32) -> i32x8 {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.cells[Self::index(at)..][..8]))
    }

    #[inline(always)]
    pub fn set_eight(&mut self, at: u32, cells: i32x8) {
        self.cells[Self::index(at)..][..8].copy_from_slice(bytemuck::cast_slice(&cells.to_array()));
    }

    /// Follows references to a header or a leaf.
    #[inline(always)]
    pub fn resolve(&self, at: u32) -> (u32, Cell) {
        let first = self.get(at);
        let mut at = std::hint::select_unpredictable(first.is_reference(), first.destination(at), at);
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

    /// Of the eight pairs of cells from `first` and `second` on, adds those whose bits are set.
    #[inline(always)]
    pub fn push_chosen(&mut self, count: &mut usize, first: u32, second: u32, bits: u32) {
        let offsets = i32x8::from_array(SET_BITS.0[bits as u8 as usize]);
        for (list, start) in [(&mut self.firsts, first), (&mut self.seconds, second)] {
            let places = (offsets + i32x8::splat(start as i32)).to_array();
            list[*count % Self::CAPACITY..][..8].copy_from_slice(bytemuck::cast_slice(&places));
        }
        *count += SET_BITS.1[bits as u8 as usize] as usize;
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
