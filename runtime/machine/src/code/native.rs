//! The calling conventions of native code, and the calls into it.
//!
//! Native code holds no absolute address: all that it needs comes through its arguments, so it can be
//! stored in an image and mapped anywhere. It calls [`Services`] for GLBs that are not in the cache, and for the
//! constraints of types.

#![allow(unsafe_code)]

use std::any::Any;
use std::mem::{offset_of, transmute};
use std::ops::Range;

use super::merger::Merger;
use super::{LANES, Module, Probe, ProgramId, PuArray, Sieve};
use crate::heap::memory::{CELL, GROUP_TABLES};
pub use crate::heap::memory::{Choice, GroupTables, Line};
use crate::heap::{Memory, Postponer};
use crate::{Address, Cell, Failed, Failure, Signature, Structure};

/// The tables that a read program looks things up in.
#[repr(C)]
pub struct ReadTables {
    /// [`Sieve::types`].
    pub types: *const [u16; 2],
    /// [`Sieve::rows`].
    pub rows: *const u16,
    /// [`Sieve::masks`].
    pub masks: *const u64,
    /// [`Sieve::supposed`].
    pub supposed: *const u16,
    /// By folded type, the start and the length of its constraint in `constraints`. For a type without
    /// features, a leaf stands at that start.
    pub spans: *const [u32; 2],
    /// The cells of the constraints.
    pub constraints: *const Cell,
}

/// Takes [`Services::merger`], a place and a plain leaf or a second place, and returns 0 on failure.
type Service = extern "C" fn(&mut Merger<'_, '_>, usize, usize) -> usize;

/// What merge code calls for work that it does not do itself, and finds at its *port*.
#[repr(C)]
#[expect(private_interfaces, reason = "only native code calls the services")]
pub struct Services {
    /// Unifies a value with the type of a leaf.
    pub add_new: Service,
    /// As `add_new`, and expands the value. Returns the address of its header.
    pub enter: Service,
    /// Expands the leaf at a place, which is also given. Returns the address of its header.
    pub expand: Service,
    /// Unifies two values.
    pub unify: Service,
    /// The application of a rule that is going on.
    pub merger: *mut (),
}

/// The distance in bytes from the heap's first cell to the port. A place in the heap is such a distance too.
pub const PORT: usize = offset_of!(Memory, port);
/// At this distance from the port, a merge program leaves the low half of the address of each hole's value.
pub const CONNECTED: usize = offset_of!(Memory, connected) - PORT;
/// The distance in bytes from the heap's first cell to the cache of [`Line`]s.
pub const CACHE: usize = offset_of!(Memory, cache);
/// The distances in bytes from the heap's first cell to the two lists of a copy's queue: places of values, and the
/// slots that they go into.
pub const FIRSTS: usize = offset_of!(Memory, firsts);
/// See [`FIRSTS`].
pub const SECONDS: usize = offset_of!(Memory, seconds);
const _: () = assert!(size_of::<Services>() == CONNECTED);

/// Tables, root, codes, markers.
type Read = unsafe extern "C" fn(*const ReadTables, *const Cell, *mut u16, *mut u64);
/// Blocks, their number (at least 1), the probe's codes, room for an entry a block; returns the entries.
type Search = unsafe extern "C" fn(*const u8, usize, *const u16, *mut u32) -> usize;
/// The block of the first lane, that lane, the end of the lanes (at least one), their rows, the probe's codes, room for
/// an entry a lane; returns the entries. Each is a lane times 4, plus 1 if it is above and 2 if it is below.
type Compare = unsafe extern "C" fn(*const u8, usize, usize, *const u16, *const u16, *mut u32) -> usize;
/// The port, and the place of each daughter; returns 0 on failure.
type Merge = unsafe extern "C" fn(*mut Services, *const Address) -> u32;
/// The heap, the tables, the start and the end of the copy so far, the length of its queue; returns its end.
type Build = unsafe extern "C" fn(*mut Memory, *const GroupTables, usize, usize, usize) -> usize;
/// Returns 0 if it has stopped at a step.
type Unify = unsafe extern "C" fn(*mut Memory, *const GroupTables, *mut Walk) -> u32;

/// How far a unification has got.
#[repr(C)]
pub struct Walk {
    /// The number of pairs that have been taken from the list.
    pub done: usize,
    /// The number of pairs that have been put on it.
    pub waiting: usize,
    /// What native code has stopped at: the places of a pair and 0, or the places before two groups of slots and the
    /// bytes from there to the end of the nodes.
    pub step: [u32; 3],
    /// [`Hierarchy::bodies`](crate::Hierarchy::bodies).
    pub bodies: *const u32,
}

/// An entry point for each program of a module, and for each routine that merge programs share.
pub struct Native {
    entries: Vec<usize>,
    /// The address of the module's programs, which tells it from other modules.
    programs: usize,
    _memory: Box<dyn Any + Send + Sync>,
}

impl Native {
    /// The number of routines: one copies a mother out, and one unifies.
    pub const ROUTINES: usize = 2;

    /// Takes entry points, in the order of the programs and then of the routines, and whatever keeps their memory mapped.
    ///
    /// # Safety
    ///
    /// The module has passed the verifier and does not change from here on. Each entry is code for this
    /// processor that does what the interpreter does for that program, under the convention for its kind.
    pub unsafe fn new(module: &Module, entries: &[*const u8], memory: Box<dyn Any + Send + Sync>) -> Self {
        assert_eq!(entries.len(), module.programs.len() + Self::ROUTINES);
        let entries = entries.iter().map(|entry| entry.expose_provenance()).collect();
        Self { entries, programs: module.programs.as_ptr().addr(), _memory: memory }
    }

    pub(super) fn is_for(&self, module: &Module) -> bool {
        self.programs == module.programs.as_ptr().addr()
            && self.entries.len() == module.programs.len() + Self::ROUTINES
    }

    #[inline]
    fn entry(&self, id: ProgramId) -> *const u8 {
        std::ptr::with_exposed_provenance(self.entries[id.index()])
    }

    #[inline]
    pub(super) fn read(
        &self,
        id: ProgramId,
        sieve: &Sieve,
        signature: Signature<'_>,
        structure: Structure<'_>,
        probe: &mut Probe,
    ) {
        let constraints = signature.constraints;
        assert_eq!(constraints.spans.len(), sieve.types.len());
        let tables = ReadTables {
            types: sieve.types.as_ptr(),
            rows: sieve.rows.as_ptr(),
            masks: sieve.masks.as_ptr(),
            supposed: sieve.supposed.as_ptr(),
            spans: constraints.spans.as_ptr(),
            constraints: constraints.cells.as_ptr(),
        };
        // SAFETY: the engine has checked the program's kind and sized the probe for the sieve. The code
        // checks widths, references stay within their structure, and folded types index both type tables.
        unsafe {
            let read = transmute::<*const u8, Read>(self.entry(id));
            read(&tables, structure.0.as_ptr(), probe.codes.as_mut_ptr(), probe.markers.as_mut_ptr());
        }
    }

    #[inline]
    pub(super) fn search<'f>(
        &self,
        id: ProgramId,
        array: &PuArray,
        codes: &[u16],
        found: &'f mut Vec<u32>,
    ) -> &'f [u32] {
        let blocks = array.lanes().div_ceil(LANES);
        if blocks == 0 {
            return &[];
        }
        if found.len() < blocks {
            found.resize(blocks * 2, 0);
        }
        // SAFETY: the engine has checked the kind, the array's shape and the number of codes; `found` has
        // room for an entry from each block.
        let count = unsafe {
            let search = transmute::<*const u8, Search>(self.entry(id));
            search(array.vectors.as_ptr().cast(), blocks, codes.as_ptr(), found.as_mut_ptr())
        };
        &found[..count]
    }

    #[inline]
    pub(super) fn compare<'f>(
        &self,
        id: ProgramId,
        (array, lanes): (&PuArray, Range<usize>),
        rows: &[u16],
        codes: &[u16],
        found: &'f mut Vec<u32>,
    ) -> &'f [u32] {
        if found.len() < lanes.len() {
            found.resize(lanes.len() * 2, 0);
        }
        let block = array.vectors[lanes.start / LANES * array.shape.block_vectors()..].as_ptr().cast();
        // SAFETY: the engine has checked the kind, the array's shape, the lanes and the number of codes and rows;
        // `found` has room for an entry from each lane.
        let count = unsafe {
            let compare = transmute::<*const u8, Compare>(self.entry(id));
            compare(block, lanes.start, lanes.end, rows.as_ptr(), codes.as_ptr(), found.as_mut_ptr())
        };
        &found[..count]
    }

    #[inline]
    pub(super) fn merge(
        &self,
        id: ProgramId,
        merger: &mut Merger<'_, '_>,
        daughters: &[Address],
    ) -> Result<(), Failed> {
        let port: *mut Services = std::ptr::from_mut(merger.unifier.memory()).wrapping_byte_add(PORT).cast();
        // SAFETY: the port is a field of the memory that has the size and the alignment of the services. The engine
        // has checked the kind and the daughters' number and width, and the verifier the holes and the width of a
        // constraint's node. The code follows references among the cells in use, which never move, and only reaches
        // the slots that a node of the type that it has established has.
        let outcome = unsafe {
            port.write(Services { add_new, enter, expand, unify, merger: std::ptr::from_mut(merger).cast() });
            transmute::<*const u8, Merge>(self.entry(id))(port, daughters.as_ptr())
        };
        if outcome == 0 { Err(Failed) } else { Ok(()) }
    }

    /// Completes the copy that lies from `start` to the heap's top, whose holes are queued. Returns its end.
    #[inline]
    pub(crate) fn build(&self, memory: &mut Memory, start: u32, queued: usize) -> u32 {
        let (entry, top) = (self.routine(0), memory.top);
        // SAFETY: a merge program has just connected each hole to a cell in use, and references lead only to such
        // cells. Each is copied at most once, so the copy fits the half of the heap that is kept for it, and the queue
        // its lists. A group runs past their ends by less than the slack.
        unsafe {
            transmute::<*const u8, Build>(entry)(memory, GROUP_TABLES, start as usize, top as usize, queued)
                as u32
        }
    }

    /// As [`Memory::unify`], for two values that a merge program has reached.
    #[inline]
    pub(super) fn unify(
        &self,
        memory: &mut Memory,
        signature: &Signature<'_>,
        (left, right): (u32, u32),
        later: &mut impl Postponer,
    ) -> Result<(), Failure> {
        let hierarchy = signature.hierarchy;
        assert_eq!(hierarchy.bodies.len(), hierarchy.type_count());
        let mut walk = Walk { done: 0, waiting: 0, step: [0; 3], bodies: hierarchy.bodies.as_ptr() };
        memory.push(&mut walk.waiting, left, right);
        // SAFETY: the list and all references lead only to cells in use. A slot joins the list at most once, when its
        // node goes, so the list has room. Only the types of nodes and their subtypes are looked up in `bodies`.
        while unsafe { transmute::<*const u8, Unify>(self.routine(1))(memory, GROUP_TABLES, &mut walk) } == 0
        {
            take_step(memory, signature, &mut walk, later)?;
        }
        Ok(())
    }

    #[inline]
    fn routine(&self, number: usize) -> *const u8 {
        self.entry(ProgramId::new(self.entries.len() - Self::ROUTINES + number))
    }
}

#[inline(never)]
fn take_step(
    memory: &mut Memory,
    signature: &Signature<'_>,
    walk: &mut Walk,
    later: &mut impl Postponer,
) -> Result<(), Failure> {
    match walk.step {
        [left, right, 0] => memory.join(signature, (left, right), &mut walk.waiting, later),
        [stays, goes, bytes] => {
            memory.merge(signature, (stays, goes), bytes / CELL, &mut walk.waiting, later)
        }
    }
}

extern "C" fn add_new(merger: &mut Merger<'_, '_>, at: usize, leaf: usize) -> usize {
    merger.constrain_in_full(Address(at as u32), Cell(leaf as u32).ty()).is_ok().into()
}

extern "C" fn enter(merger: &mut Merger<'_, '_>, at: usize, leaf: usize) -> usize {
    merger.enter_in_full(Address(at as u32), Cell(leaf as u32).ty()).map_or(0, |node| address(merger, node))
}

extern "C" fn expand(merger: &mut Merger<'_, '_>, at: usize, leaf: usize) -> usize {
    merger
        .unifier
        .expand_leaf(Address(at as u32), Cell(leaf as u32).ty())
        .map_or(0, |node| address(merger, node))
}

extern "C" fn unify(merger: &mut Merger<'_, '_>, left: usize, right: usize) -> usize {
    merger.unify_in_full(Address(left as u32), Address(right as u32)).is_ok().into()
}

#[inline(always)]
fn address(merger: &mut Merger<'_, '_>, node: Address) -> usize {
    std::ptr::from_mut(merger.unifier.memory()).expose_provenance() + node.0 as usize
}
