//! The conventions of native clause programs, and the calls into and out of them.
//!
//! Native programs jump to each other through a table of entry points, with the address of the heap, its top
//! and the first arguments in registers. Where the table has no code, or when the fuel is used up, they store
//! those, and return to [`Store::run_native`].

#![allow(unsafe_code)]

use std::any::Any;
use std::mem::offset_of;
use std::ops::Range;

use super::control::{ClauseMemory, Control};
use super::{Atom, Mark, Operator, Store};
use crate::code::Target;
use crate::{Address, Failed, TypeId};

/// The words of a frame before its inputs: the target and the frame before.
pub const FRAME_WORDS: usize = 2;
/// The words of a choice point before its inputs: the target, the choice point before, the frame, the top
/// of the heap and the length of the trail.
pub const CHOICE_WORDS: usize = 5;
/// The fuel that native code starts with. A program that may need more is left to the interpreter.
pub const FUEL: i32 = 1 << 18;

const CONTROL: usize = offset_of!(ClauseMemory, mode);
/// The place of the heap's top, counted from the heap's address, as are the following.
pub const TOP: usize = offset_of!(ClauseMemory, top);
/// The number of entries in the trail.
pub const TRAILED: usize = CONTROL + offset_of!(Control, trailed);
/// The trail: pairs of a place and the cell that was there.
pub const TRAIL: usize = CONTROL + offset_of!(Control, trail);
/// The end of the latest frame, in words.
pub const FRAME: usize = CONTROL + offset_of!(Control, frame);
/// The end of the latest choice point, in words.
pub const CHOICE: usize = CONTROL + offset_of!(Control, choice);
/// The stack.
pub const STACK: usize = CONTROL + offset_of!(Control, stack);
/// The target that is being jumped to.
pub const NEXT: usize = CONTROL + offset_of!(Control, next);
/// The fuel that is left.
pub const FUEL_LEFT: usize = CONTROL + offset_of!(Control, fuel);
/// A word that native code may use as it likes.
pub const RESULT: usize = CONTROL + offset_of!(Control, result);
/// What a program that may retreat has started with: the frame, the choice point, the top and the trail's length.
pub const START: usize = CONTROL + offset_of!(Control, start);
/// Is set by a program that retreats.
pub const RETREATED: usize = CONTROL + offset_of!(Control, retreated);
/// By string, the cell of its length.
pub const STRING_LENGTHS: usize = CONTROL + offset_of!(Control, string_lengths);
/// The lines of [`entries`](super::entries).
pub const ENTRIES: usize = CONTROL + offset_of!(Control, entries);
/// The arguments.
pub const ARGUMENTS: usize = CONTROL + offset_of!(Control, arguments);

/// The stamps are cleared when they pass this. It is low enough for tests to get there.
const LAST_EPOCH: u32 = 1 << 28;
/// Memory for a copier to use as it likes, eight bytes for each cell that the heap can have.
pub const SCRATCH: Range<usize> = offset_of!(ClauseMemory, firsts)..offset_of!(ClauseMemory, top);
/// At this distance from a value, a copier notes where its copy is: the *epoch* of the run plus the offset in the
/// result. What earlier runs have noted is less than the epoch.
pub const STAMPS: usize = CONTROL + offset_of!(Control, stamps);
/// A copy that reaches this place is given up. There is room beyond it for all that one more node leads to.
pub const COPY_END: usize = super::record::END as usize;

const _: () = assert!(size_of::<ClauseMemory>() <= i32::MAX as usize);

/// What a [`Service`] returns when it fails.
pub const FAILED: u32 = 0;
/// What it returns when something is exhausted. Native code must then return at once.
pub const ABORTED: u32 = 1;
/// What it returns when it succeeds and has no result.
pub const SUCCEEDED: u32 = 2;

/// A function that native code calls with the heap's address and three words. The heap's top is in memory.
pub type Service = unsafe extern "C" fn(*mut u8, u32, u32, u32) -> u32;

/// # Safety
///
/// `heap` is what [`Store::run_native`] has given to the code that is calling.
#[inline(always)]
unsafe fn store_of<'a>(heap: *mut u8) -> &'a mut Store {
    // SAFETY: by the caller's promise the heap knows its store, which nothing else touches meanwhile.
    unsafe { &mut *std::ptr::with_exposed_provenance_mut((*heap.cast::<ClauseMemory>()).mode.store) }
}

macro_rules! services {
    ($($(#[$doc:meta])* $name:ident($store:ident, $first:ident, $second:ident, $third:ident) $body:block)*) => {$(
        $(#[$doc])*
        ///
        /// # Safety
        ///
        /// `heap` is what [`Store::run_native`] has given to the code that is calling.
        pub unsafe extern "C" fn $name(heap: *mut u8, $first: u32, $second: u32, $third: u32) -> u32 {
            // SAFETY: by the caller's promise.
            let $store = unsafe { store_of(heap) };
            let outcome: Result<u32, Failed> = $body;
            $store.exhausted = $store.exhausted();
            if $store.exhausted.is_some() { ABORTED } else { outcome.unwrap_or(FAILED) }
        }
    )*};
}

services! {
    /// Unifies two values.
    unify(store, left, right, _unused) { store.unify(Address(left), Address(right)).map(|()| SUCCEEDED) }
    /// Unifies a value with an atom.
    constrain(store, value, atom, _unused) { store.constrain(Address(value), Atom(atom)).map(|()| SUCCEEDED) }
    /// Lowers a value to a type and expands it. Returns the place of its header.
    enter(store, value, ty, _unused) { store.enter(Address(value), TypeId(ty)).map(|header| header.0) }
    /// Makes the value that this line of [`entries`](super::entries) has a record for. Returns its place.
    recall(store, line, _second, _third) { store.recall_entry(line as usize).map(|value| value.0) }
    /// Applies the operator with this number to two headers or leaves. Returns the result, if it has one.
    operate(store, left, right, operator) {
        let [left, right] = [left, right].map(Atom::of_bits);
        match Operator::ALL[operator as usize] {
            operator if operator.compares() => store.check(left, operator, right).map(|()| SUCCEEDED),
            operator => store.compute(left, operator, right).map(Atom::bits),
        }
    }
}

/// Takes the heap's address, the place of a header, and the [epoch](STAMPS).
pub type CopierEntry = unsafe extern "C" fn(*mut u8, usize, usize);

/// Native code that copies a value, and whatever keeps it mapped.
pub(super) struct Copier {
    entry: CopierEntry,
    /// The highest stamp that there may be.
    latest: u32,
    /// No value from this place on has a stamp.
    stamped: u32,
    _memory: Box<dyn Any>,
}

impl Copier {
    /// Copies the node whose header is here to the heap's top, which is not past [`COPY_END`].
    #[inline]
    pub(super) fn run(&mut self, memory: &mut ClauseMemory, root: u32) {
        let start = memory.top;
        assert!(start as usize <= COPY_END);
        self.stamped = self.stamped.max(start);
        if self.latest > LAST_EPOCH {
            memory.mode.stamps[..ClauseMemory::index(self.stamped)].fill(0);
            self.latest = 0;
        }
        // SAFETY: by the promise to `set_copier`; the heap is well-formed, the place is that of a header, and all
        // stamps are below the epoch.
        unsafe { (self.entry)(std::ptr::from_mut(memory).cast(), root as usize, self.latest as usize + 1) }
        self.latest += memory.top - start;
    }
}

impl Store {
    /// Has copies made by native code from now on.
    ///
    /// # Safety
    ///
    /// As long as `memory` lives, `entry` does what [`Store::copy`] does. The store is used only as programs use it,
    /// with addresses that are still valid.
    pub unsafe fn set_copier(&mut self, entry: CopierEntry, memory: Box<dyn Any>) {
        let (latest, stamped) = self.copier.as_ref().map_or((0, 0), |old| (old.latest, old.stamped));
        self.copier = Some(Copier { entry, latest, stamped, _memory: memory });
    }

    /// Runs native code from a target on, and returns the target at which it has stopped.
    ///
    /// # Safety
    ///
    /// `start` takes the heap's address and does what the interpreter would do from the target at [`NEXT`], for
    /// verified programs that keep the heap well-formed. Before each program it takes from the fuel the most
    /// cells, trail entries or stack words that the program can use.
    #[inline]
    pub unsafe fn run_native(&mut self, target: Target, start: unsafe extern "C" fn(*mut u8)) -> Target {
        if self.exhausted().is_some() {
            return target;
        }
        (self.memory.mode.next, self.memory.mode.fuel) = (target.0, FUEL);
        self.memory.mode.store = std::ptr::from_mut(self).expose_provenance();
        // SAFETY: by the caller's promise. Nothing is exhausted, so each area has more room than the fuel.
        unsafe { start((&raw mut *self.memory).cast()) };
        self.clock += (FUEL - self.memory.mode.fuel) as usize;
        Target(self.memory.mode.next)
    }

    /// Whether native code has met a case that it has no code for. If so, the program's run is undone, and is for
    /// the interpreter to do.
    #[inline]
    pub fn take_retreat(&mut self) -> bool {
        let control = &mut self.memory.mode;
        if control.retreated == 0 {
            return false;
        }
        let [frame, choice, top, trail] = control.start;
        (control.frame, control.choice, control.retreated) = (frame, choice, 0);
        self.undo(Mark { top, trail });
        true
    }
}
