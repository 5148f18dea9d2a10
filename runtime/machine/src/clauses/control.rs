//! What the heap has beside its cells when it runs clauses, and what the unifier does differently then.
//!
//! Every change to a cell is trailed, whatever its age. That costs one store, and spares choice points and
//! `try` from keeping a boundary up to date.

use bytemuck::Zeroable;

use super::atom::is_number;
use super::{Atom, Value, entries};
use crate::heap::memory::{Memory, SLACK};
use crate::heap::mode::{Mode, Resolved};
use crate::{Address, Cell, Failure, Signature, TypeId};

/// The most values that a call, a frame or a choice point can take.
pub const MAX_ARGUMENTS: usize = 1 << 16;
/// The most targets that a store can tell apart.
pub const MAX_TARGETS: usize = 1 << 22;
/// The size of the heap, of the trail and of the stack, each in its own units.
pub(super) const SIZE: usize = 1 << 26;
/// How much of each may be in use when limits are checked. The rest is for what happens between two checks.
pub(super) const LIMIT: usize = SIZE - SIZE / Control::RESERVED_PART - SLACK;
pub(super) const MAX_WAKES: usize = 1 << 20;
/// The place of the cell that counts the pending wakes, so that backtracking takes them back.
pub(super) const WAKE_COUNT: u32 = 0;
/// The place of the cell that counts the [pieces](super::bag::Piece), for the same reason.
pub(super) const PIECE_NUMBER: u32 = 4;

pub(super) type ClauseMemory = Memory<Control, { SIZE + SLACK }>;

/// A state of the heap to come back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub(super) top: u32,
    pub(super) trail: u32,
}

/// A value has got a type that is watched.
#[derive(Clone, Copy, Debug)]
pub struct Wake {
    /// The value.
    pub at: Address,
    /// The type.
    pub new: TypeId,
    /// Two types that it had before.
    pub old: [TypeId; 2],
}

#[derive(Zeroable)]
#[repr(C)]
pub struct Control {
    /// The number of entries in the trail.
    pub trailed: u32,
    /// The end of the latest frame in the stack.
    pub frame: u32,
    /// The end of the latest choice point in the stack.
    pub choice: u32,
    /// The target that native code is going to.
    pub next: u32,
    /// How many more cells, trail entries or stack words native code may use before limits are checked.
    pub fuel: i32,
    /// What a function that native code has called gives back.
    pub result: i32,
    /// The frame, the choice point, the heap's top and the trail's length that a program which may retreat has
    /// started with.
    pub start: [u32; 4],
    /// Not 0 if native code has retreated.
    pub retreated: u32,
    /// The address of the store, while native code runs.
    pub store: usize,
    /// The types above integers and above floats.
    pub number_types: [TypeId; 2],
    pub entries: [entries::Line; entries::LINES],
    pub arguments: [u32; MAX_ARGUMENTS],
    pub watched: [bool; Atom::MAX_TYPES],
    /// By string, as an integer.
    pub string_lengths: [u32; Atom::MAX_STRINGS],
    pub wakes: [[u32; 4]; MAX_WAKES],
    /// Places, and what they held.
    pub trail: [[u32; 2]; SIZE],
    pub stack: [u32; SIZE],
    /// For each cell, what a native copier has last noted of it.
    pub stamps: [u32; SIZE],
}

impl Control {
    pub fn is_watched(&self, ty: TypeId) -> bool {
        self.watched.get(ty.index()) == Some(&true)
    }

    pub fn number_type(&self, number: Cell) -> TypeId {
        self.number_types[usize::from(matches!(Atom(number.0).value(), Value::Float(_)))]
    }
}

impl<const ROOM: usize> Memory<Control, ROOM> {
    pub(super) fn wake_count(&self) -> usize {
        (self.get(WAKE_COUNT).0 >> 2) as usize
    }

    pub(super) fn add_wake(&mut self, at: u32, new: TypeId, old: [TypeId; 2]) {
        let count = self.wake_count();
        self.mode.wakes[count % MAX_WAKES] = [at, new.0, old[0].0, old[1].0];
        self.set(WAKE_COUNT, Cell((count as u32 + 1) << 2));
        self.set(at, self.get(at).pointed_to());
    }

    /// Restores the cells that have changed since the trail had this many entries.
    #[inline]
    pub(super) fn untrail(&mut self, entries: u32) {
        for entry in (entries..self.mode.trailed).rev() {
            let [at, old] = self.mode.trail[entry as usize % SIZE];
            self.put(at, Cell(old));
        }
        self.mode.trailed = entries;
    }
}

impl Mode for Control {
    const RESERVED_PART: usize = 8;

    #[inline(always)]
    fn overwrite(&mut self, at: u32, old: Cell, new: Cell) -> Cell {
        let new = Cell(new.0 | old.0 & Cell::SHARED);
        self.trail[self.trailed as usize % SIZE] = [at, old.0];
        self.trailed += u32::from(new != old);
        new
    }

    /// A pair that makes a watched type is kept out of the cache, so that it always comes here.
    #[inline(never)]
    fn find_glb<const ROOM: usize>(
        memory: &mut Memory<Self, ROOM>,
        signature: &Signature<'_>,
        at: u32,
        left: TypeId,
        right: TypeId,
    ) -> Option<Cell> {
        let glb = memory.search_glb(signature.hierarchy, left, right)?;
        if !memory.mode.is_watched(glb) || glb == left || glb == right {
            return Some(memory.learn_glb(signature.hierarchy, [left, right], glb));
        }
        memory.add_wake(at, glb, [left, right]);
        let width = if signature.hierarchy.row(glb).is_empty() { 0 } else { Cell::MAX_WIDTH };
        Some(Cell::header(glb, width))
    }

    #[inline(always)]
    fn is_number(cell: Cell) -> bool {
        is_number(cell)
    }

    #[inline(always)]
    fn lower_number<const ROOM: usize>(
        memory: &Memory<Self, ROOM>,
        signature: &Signature<'_>,
        at: u32,
        number: Cell,
        ty: TypeId,
    ) -> Result<(), Failure> {
        let own = memory.mode.number_type(number);
        match ty == own || ty == TypeId::TOP || signature.hierarchy.subsumes(ty, own) {
            true => Ok(()),
            false => Err(Failure::Clash { at: Address(at), types: [own, ty] }),
        }
    }

    #[inline(always)]
    fn join_number<const ROOM: usize>(
        memory: &mut Memory<Self, ROOM>,
        signature: &Signature<'_>,
        left: Resolved,
        right: Resolved,
    ) -> Result<(), Failure> {
        let (stays, goes) = if is_number(left.1) { (left, right) } else { (right, left) };
        if !is_number(goes.1) {
            Self::lower_number(memory, signature, stays.0, stays.1, goes.1.ty())?;
        } else if goes.1 != stays.1 {
            return Err(Failure::Clash {
                at: Address(stays.0),
                types: [memory.mode.number_type(stays.1); 2],
            });
        }
        if goes.0 != stays.0 {
            memory.set(goes.0, Cell::reference(goes.0, stays.0));
        }
        Ok(())
    }
}
