//! Making, reading and unifying the values of clauses.

use std::fmt;
use std::rc::Rc;

use bytemuck::Zeroable;
use rustc_hash::FxHashMap;

use super::atom::{is_header, is_number};
use super::bag::Piece;
use super::control::{ClauseMemory, LIMIT, MAX_WAKES, PIECE_NUMBER, WAKE_COUNT};
use super::native::Copier;
use super::{Atom, Copies, Mark, Operator, Record, Value, Wake};
use crate::heap::memory::CELL;
use crate::{Address, Cell, Constraints, Failed, Failure, FeatureId, Hierarchy, Signature, TypeId};

/// The most bytes that all strings together may have.
const MAX_STRING_BYTES: usize = 1 << 30;

/// What there is no more room in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// The heap, or its trail.
    Heap,
    /// The stack of frames and choice points.
    Stack,
    /// The table of strings.
    Strings,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let megabytes = (LIMIT * CELL as usize).div_ceil(1 << 20);
        match self {
            Self::Heap => write!(f, "the heap is full ({megabytes} MB)"),
            Self::Stack => write!(f, "the stack is full ({megabytes} MB)"),
            Self::Strings => f.write_str("the table of strings is full"),
        }
    }
}

/// The slots of a node.
#[derive(Clone, Copy, Debug)]
pub struct Slots(pub(super) Address);

/// The state of a machine that runs clauses. After a failure, only backtracking makes the heap usable again.
pub struct Store {
    pub(super) memory: Box<ClauseMemory>,
    pub(super) hierarchy: Hierarchy,
    pub(super) constraints: Constraints,
    pub(super) registers: Vec<u32>,
    pub(super) piece: Piece,
    pub(super) copier: Option<Copier>,
    pub(super) copies: Copies,
    /// The work that observed and native programs have done, in instructions.
    pub(super) clock: usize,
    pub(super) complaint: Option<(Atom, Operator, Atom)>,
    pub(super) exhausted: Option<Exhausted>,
    /// Whether the hierarchy has changed since the caches were filled.
    pub(super) is_stale: bool,
    /// The record for each line of [`entries`](super::entries) that needs one. It is empty while all lines are.
    pub(super) entries: Vec<Option<Record>>,
    strings: Vec<Rc<[u8]>>,
    string_numbers: FxHashMap<Rc<[u8]>, usize>,
    string_bytes: usize,
}

impl Store {
    /// A store with only the most general type. `None` if the system refuses the address space.
    pub fn new(top_name: &str) -> Option<Self> {
        let mut hierarchy =
            Hierarchy { rows: vec![0, 0].into(), bodies: vec![0].into(), ..Hierarchy::default() };
        hierarchy.push_type(&[]);
        hierarchy.names.intern(top_name);
        let mut store = Self {
            memory: bytemuck::try_zeroed_box().ok()?,
            constraints: Constraints::new(&hierarchy),
            hierarchy,
            registers: Vec::new(),
            piece: Piece::default(),
            copier: None,
            copies: Copies::default(),
            clock: 0,
            complaint: None,
            exhausted: None,
            is_stale: false,
            entries: Vec::new(),
            strings: Vec::new(),
            string_numbers: FxHashMap::default(),
            string_bytes: 0,
        };
        store.clear();
        Some(store)
    }

    /// Empties the heap and the stack.
    pub fn clear(&mut self) {
        self.forget_entries();
        let memory = &mut *self.memory;
        if std::mem::take(&mut self.is_stale) {
            memory.cache.fill(Zeroable::zeroed());
            memory.clashes.fill(Zeroable::zeroed());
        }
        memory.cells[..2].fill(Cell::ABSENT);
        (memory.top, self.piece) = (PIECE_NUMBER + CELL, Piece::default());
        (memory.mode.trailed, memory.mode.frame, memory.mode.choice) = (0, 0, 0);
        (self.exhausted, self.complaint) = (None, None);
    }

    /// The types and features.
    pub fn hierarchy(&self) -> &Hierarchy {
        &self.hierarchy
    }

    /// What has run out, if anything has. Nothing that has happened since then means anything.
    #[inline]
    pub fn exhausted(&self) -> Option<Exhausted> {
        let control = &self.memory.mode;
        if control.frame.max(control.choice) as usize > LIMIT {
            return Some(Exhausted::Stack);
        }
        let is_full = (self.memory.top / CELL).max(control.trailed) as usize > LIMIT;
        self.exhausted.or(is_full.then_some(Exhausted::Heap))
    }

    /// The string with these bytes.
    pub fn string(&mut self, bytes: &[u8]) -> Result<Atom, Failed> {
        if let Some(&number) = self.string_numbers.get(bytes) {
            return Ok(Atom::string(number));
        }
        if self.strings.len() == Atom::MAX_STRINGS || self.string_bytes + bytes.len() > MAX_STRING_BYTES {
            self.exhausted = Some(Exhausted::Strings);
            return Err(Failed);
        }
        self.string_bytes += bytes.len();
        self.memory.mode.string_lengths[self.strings.len()] = Atom::integer(bytes.len() as i32).0;
        self.strings.push(bytes.into());
        self.string_numbers.insert(self.strings[self.strings.len() - 1].clone(), self.strings.len() - 1);
        Ok(Atom::string(self.strings.len() - 1))
    }

    /// The bytes of the string with this number.
    #[inline]
    pub fn bytes(&self, number: usize) -> &[u8] {
        &self.strings[number]
    }

    /// The type itself, or the type above a literal.
    #[inline]
    pub fn type_of(&self, atom: Atom) -> TypeId {
        match atom.value() {
            Value::Type(ty) => ty,
            Value::String(_) => self.hierarchy.string,
            _ => self.memory.mode.number_type(Cell(atom.0)),
        }
    }

    /// Whether `specific` is `general` or lies below it.
    #[inline]
    pub fn subsumes(&self, general: Atom, specific: Atom) -> bool {
        general == specific
            || general.ty().is_some_and(|ty| self.hierarchy.subsumes(ty, self.type_of(specific)))
    }

    /// The greatest lower bound.
    #[inline]
    pub fn glb(&self, left: Atom, right: Atom) -> Option<Atom> {
        match (left.ty(), right.ty()) {
            (Some(left), Some(right)) => self.hierarchy.glb(left, right).map(Atom::of_type),
            (None, _) => self.subsumes(right, left).then_some(left),
            _ => self.subsumes(left, right).then_some(right),
        }
    }

    /// A new value.
    #[inline]
    pub fn leaf(&mut self, atom: Atom) -> Result<Address, Failed> {
        let at = self.allocate(1)?;
        self.put(at, Cell(atom.0));
        Ok(Address(at))
    }

    /// The type or the literal of a value.
    #[inline]
    pub fn atom(&self, address: Address) -> Atom {
        Atom::of_cell(self.memory.resolve(address.0).1)
    }

    /// The one address that all addresses of this value lead to at present.
    #[inline]
    pub fn identity(&self, address: Address) -> Address {
        Address(self.memory.resolve(address.0).0)
    }

    /// Whether the value has slots of its own.
    pub fn is_expanded(&self, address: Address) -> bool {
        is_header(self.memory.resolve(address.0).1)
    }

    /// The value of a feature, if the node has it and is expanded.
    #[inline]
    pub fn peek(&mut self, address: Address, feature: FeatureId) -> Option<Address> {
        let (at, cell) = self.memory.resolve(address.0);
        let slot = self.hierarchy.slot(cell.ty(), feature).filter(|_| is_header(cell))?;
        Some(self.bind(Address(at), slot))
    }

    /// A value's slots, which it gets if it is a leaf whose type has features.
    #[inline]
    pub fn slots(&mut self, address: Address) -> Result<Slots, Failed> {
        let (at, cell) = self.memory.resolve(address.0);
        if is_header(cell) || self.hierarchy.row(cell.ty()).is_empty() {
            return Ok(Slots(Address(at)));
        }
        self.expand(Address(at), cell.ty()).map(Slots)
    }

    /// The value of a feature that the slots' type has. After a unification, which may have merged their node with
    /// another, only the values that were taken before can be taken again.
    #[inline]
    pub fn value(&mut self, slots: Slots, feature: FeatureId) -> Address {
        self.bind(slots.0, self.hierarchy.features[feature.index()].slot as usize)
    }

    /// The type or the literal of [`Store::value`].
    #[inline]
    pub fn atom_in(&self, slots: Slots, feature: FeatureId) -> Atom {
        self.atom(slots.0.slot(self.hierarchy.features[feature.index()].slot as usize))
    }

    /// The value of a feature. The type is lowered until it has it.
    #[inline]
    pub fn require(&mut self, address: Address, feature: FeatureId) -> Result<Address, Failed> {
        self.peek(address, feature).map_or_else(|| self.require_in_full(address, feature), Ok)
    }

    fn require_in_full(&mut self, address: Address, feature: FeatureId) -> Result<Address, Failed> {
        let known = self.hierarchy.features[feature.index()];
        let own = self.type_of(self.atom(address));
        let ty = if self.hierarchy.slot(own, feature).is_some() { own } else { known.introducer };
        let node = self.enter(address, ty)?;
        Ok(self.bind(node, known.slot as usize))
    }

    /// Unifies two values.
    #[inline]
    pub fn unify(&mut self, left: Address, right: Address) -> Result<(), Failed> {
        let ((goes, cell), stays) = (self.memory.resolve(left.0), self.identity(right).0);
        if cell.0 == Atom::TOP.0 && goes != stays {
            self.memory.set(goes, Cell::reference(goes, stays));
            return Ok(());
        }
        let signature = Signature { hierarchy: &self.hierarchy, constraints: &self.constraints };
        self.memory.unify(&signature, left.0, right.0, &mut ()).map_err(|failure| self.fail(failure))
    }

    /// Unifies a value with a type or a literal.
    #[inline]
    pub fn constrain(&mut self, address: Address, atom: Atom) -> Result<(), Failed> {
        let (at, cell) = self.memory.resolve(address.0);
        if is_number(Cell(atom.0)) {
            let fits = cell.0 == Atom::TOP.0 || self.subsumes(Atom::of_cell(cell), atom);
            return fits.then(|| self.memory.set(at, Cell(atom.0))).ok_or(Failed);
        }
        let signature = Signature { hierarchy: &self.hierarchy, constraints: &self.constraints };
        let (memory, ty) = (&mut *self.memory, Cell(atom.0).ty());
        if memory.mode.is_watched(ty) && !is_number(cell) && !self.hierarchy.subsumes(ty, cell.ty()) {
            memory.add_wake(at, ty, [cell.ty(); 2]);
        }
        let outcome = memory.start_constraining(&signature, at, ty, &mut ()).and_then(|rest| {
            rest.map_or(Ok(()), |(constraint, node)| memory.unify(&signature, constraint, node, &mut ()))
        });
        outcome.map_err(|failure| self.fail(failure))
    }

    /// Lowers a value to a type that has features, and expands it. Returns its header.
    #[inline]
    pub(super) fn enter(&mut self, address: Address, ty: TypeId) -> Result<Address, Failed> {
        self.constrain(address, Atom::of_type(ty))?;
        let (at, cell) = self.memory.resolve(address.0);
        if is_header(cell) { Ok(Address(at)) } else { self.expand(Address(at), cell.ty()) }
    }

    /// Replaces the leaf here, whose type has features, by its constraint. Returns the header.
    fn expand(&mut self, Address(at): Address, ty: TypeId) -> Result<Address, Failed> {
        let signature = Signature { hierarchy: &self.hierarchy, constraints: &self.constraints };
        let node = self.memory.instance(&signature, ty).map_err(|failure| self.fail(failure))?;
        self.memory.set(at, Cell::reference(at, node));
        Ok(Address(node))
    }

    /// Gives an expanded node another value for a feature. Other arcs to the old value keep it.
    pub fn replace(&mut self, address: Address, feature: FeatureId, value: Address) -> Result<(), Failed> {
        let (old, header) = self.memory.resolve(address.0);
        let replaced =
            self.hierarchy.slot(header.ty(), feature).filter(|_| is_header(header)).ok_or(Failed)?;
        let new = Address(self.allocate(1 + header.width())?);
        self.put(new.0, header);
        for slot in 0..header.width() {
            let value = if slot == replaced { value } else { self.bind(Address(old), slot) };
            self.put(new.slot(slot).0, Cell::reference(new.slot(slot).0, value.0));
        }
        self.memory.set(old, Cell::reference(old, new.0));
        Ok(())
    }

    /// The present state of the heap.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { top: self.memory.top, trail: self.memory.mode.trailed }
    }

    /// Goes back to an earlier state of the heap.
    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        self.exhausted = self.exhausted();
        self.memory.untrail(mark.trail);
        self.memory.top = mark.top;
    }

    /// Whether a value has got a watched type since the wakes were last taken.
    #[inline]
    pub fn has_wakes(&self) -> bool {
        self.memory.wake_count() > 0
    }

    /// The values that have got a watched type, in order.
    pub fn take_wakes(&mut self) -> Vec<Wake> {
        let Some(wakes) = self.memory.mode.wakes[..MAX_WAKES].get(..self.memory.wake_count()) else {
            self.exhausted = Some(Exhausted::Heap);
            return Vec::new();
        };
        let wake = |&[at, new, left, right]: &[u32; 4]| Wake {
            at: Address(at),
            new: TypeId(new),
            old: [TypeId(left), TypeId(right)],
        };
        let wakes = wakes.iter().map(wake).collect();
        self.memory.set(WAKE_COUNT, Cell::ABSENT);
        wakes
    }

    /// The value in a slot of the node whose header is here. A leaf in the slot becomes a shared one, which
    /// need not be undone.
    #[inline]
    pub(super) fn bind(&mut self, node: Address, slot: usize) -> Address {
        let at = node.slot(slot).0;
        self.put(at, self.memory.get(at).shared());
        self.identity(Address(at))
    }

    /// Sets a cell without trailing it.
    #[inline(always)]
    pub(super) fn put(&mut self, at: u32, cell: Cell) {
        self.memory.put(at, cell);
    }

    #[inline]
    pub(super) fn allocate(&mut self, cells: usize) -> Result<u32, Failed> {
        self.memory.allocate(cells).ok_or_else(|| self.fail(Failure::Overflow))
    }

    #[inline]
    pub(super) fn fail(&mut self, failure: Failure) -> Failed {
        if failure == Failure::Overflow {
            self.exhausted = Some(Exhausted::Heap);
        }
        Failed
    }
}
