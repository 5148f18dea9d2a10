//! The code that unifies two values of known types.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use infimum_machine::clauses::native::FUEL_LEFT;
use infimum_machine::clauses::{Atom, Store};
use infimum_machine::code::{In, Out, Slot};
use infimum_machine::{Cell, FeatureId, Hierarchy, TypeId};

use super::glue::WORD;
use super::translation::Translation;
use super::unifier::{LEFT, RIGHT, WAITING};
use crate::emit::offset;

/// One of the two values.
#[derive(Clone, Copy)]
pub struct Side {
    register: In,
    /// For a literal, this only tells its kind.
    bits: u32,
    atom: Atom,
    is_node: bool,
}

/// How two values unify.
pub enum Plan {
    Clash,
    /// The first says all that the second's type does, and stays.
    Absorb(Side, Side),
    /// Both give way to a new value of this type, whose constraint only gives types to its features.
    Promote(TypeId, [Side; 2]),
}

impl Plan {
    pub const SHARED_CODES: usize = 3;

    /// The number of the plan's code, if that is the same for any types: for a clash, and for a leaf that goes.
    pub fn shared_code(&self) -> Option<usize> {
        match self {
            Self::Clash => Some(0),
            Self::Absorb(_, goes) if !goes.is_node => Some(1 + goes.register.index()),
            _ => None,
        }
    }

    /// The plan for a key. `None` where constraints have more to say, or have goals.
    pub fn new(store: &Store, key: u64) -> Option<Self> {
        let [left, right] = [(LEFT, key as u32), (RIGHT, (key >> 32) as u32)].map(|(register, bits)| Side {
            register,
            bits,
            atom: Atom::of_bits(bits),
            is_node: bits & Cell::SHARED == 0,
        });
        // Equal literals never get here.
        let glb = store.glb(left.atom, right.atom).filter(|_| left.atom.ty().or(right.atom.ty()).is_some());
        let Some(glb) = glb else { return Some(Self::Clash) };
        for (stays, goes) in [(left, right), (right, left)] {
            if stays.atom == glb && (stays.is_node || !goes.is_node) {
                return Some(Self::Absorb(stays, goes));
            }
        }
        glb.ty()
            .filter(|&ty| store.is_flat(ty) && !store.is_watched(ty))
            .map(|ty| Self::Promote(ty, [left, right]))
    }
}

/// A slot: the place of its node, and its distance from there.
type Place = (Value, usize);

impl Translation<'_, '_> {
    pub(super) fn unify_by(&mut self, plan: &Plan) {
        match *plan {
            Plan::Clash => _ = self.e.ins().jump(self.backtrack, &[]),
            Plan::Absorb(stays, goes) => self.absorb(stays, goes),
            Plan::Promote(ty, sides) => self.promote(ty, sides),
        }
        self.end_unification();
    }

    fn absorb(&mut self, stays: Side, goes: Side) {
        let (store, node) = (self.store, self.get(stays.register));
        let row = self.row(goes);
        self.pay(row.len());
        self.forward(goes, node);
        for (slot, &feature) in row.iter().enumerate().filter(|&(_, &feature)| feature != Hierarchy::GAP) {
            let implied = store.restriction(store.type_of(stays.atom), feature);
            self.merge_slot((node, offset(Slot(slot as u8))), implied, goes, feature, true);
        }
        self.go_on_at(self.links.pairs.next.get());
    }

    fn promote(&mut self, ty: TypeId, sides: [Side; 2]) {
        let store = self.store;
        let row = if sides.iter().any(|side| side.is_node) { store.hierarchy().row(ty) } else { &[] };
        self.pay(1 + 2 * row.len());
        let node = self.e.use_var(self.top);
        let (top, address) =
            (self.e.ins().iadd_imm_s(node, ((1 + row.len()) * WORD) as i64), self.address(node));
        self.e.def_var(self.top, top);
        let header = self.cell(if row.is_empty() {
            Atom::of_type(ty).bits()
        } else {
            Cell::header(ty, row.len()).bits()
        });
        self.e.store_word(header, address, 0);
        sides.into_iter().for_each(|side| self.forward(side, node));
        for (slot, &feature) in row.iter().enumerate() {
            let place = (node, offset(Slot(slot as u8)));
            let implied = if feature == Hierarchy::GAP { Atom::TOP } else { store.restriction(ty, feature) };
            let mut sources: Vec<Side> = sides
                .into_iter()
                .filter(|&side| feature != Hierarchy::GAP && self.row(side).contains(&feature))
                .collect();
            let first = sources
                .iter()
                .position(|side| store.restriction(store.type_of(side.atom), feature) == implied);
            let cell = match first.map(|at| sources.remove(at)) {
                Some(source) => {
                    let source = self.get(source.register);
                    let given = self.slot((source, place.1));
                    self.moved(given, source, node)
                }
                None => self.cell(implied.leaf(false).bits()),
            };
            self.e.store_word(cell, address, place.1);
            sources.into_iter().for_each(|source| self.merge_slot(place, implied, source, feature, false));
        }
        self.go_on_at(self.links.pairs.next.get());
    }

    /// Moves what the slot of a node that goes says into the slot of one that stays, whose type gives it
    /// `implied`. What takes more than a look at the two cells waits.
    fn merge_slot(&mut self, kept: Place, implied: Atom, goes: Side, feature: FeatureId, is_old: bool) {
        let (source, done) = (self.get(goes.register), self.e.create_block());
        let (given, default) =
            (self.slot((source, kept.1)), self.store.restriction(self.store.type_of(goes.atom), feature));
        let plain = default.ty().map(|_| i64::from(default.leaf(false).bits()));
        if let Some(plain) = plain {
            let says_nothing = self.e.ins().icmp_imm_u(IntCC::Equal, given, plain);
            self.leave_if(says_nothing, done);
        }
        let (old, place) = (self.slot(kept), self.e.ins().iadd_imm_s(kept.0, kept.1 as i64));
        if let Some(plain) = plain.filter(|_| implied == default) {
            let (is_open, taken) = (self.e.ins().icmp_imm_u(IntCC::Equal, old, plain), self.e.create_block());
            self.e.continue_if(is_open, taken);
            let cell = self.moved(given, source, kept.0);
            if is_old {
                self.overwrite((place, old), cell);
            } else {
                let address = self.address(kept.0);
                self.e.store_word(cell, address, kept.1);
            }
            self.e.ins().jump(done, &[]);
            self.e.switch_to_block(taken);
        }
        let waiting = self.get(WAITING);
        for (at, (node, cell)) in [(kept.0, old), (source, given)].into_iter().enumerate() {
            let (address, shared) =
                (self.address(node), self.e.ins().bor_imm_u(cell, i64::from(Cell::SHARED)));
            self.e.store_word(shared, address, kept.1);
            let place = self.e.ins().iadd_imm_s(node, kept.1 as i64);
            self.e.store_word(place, waiting, at * WORD);
        }
        let waiting = self.e.ins().iadd_imm_s(waiting, 2 * WORD as i64);
        self.set(Out(WAITING.0), waiting);
        self.e.fall_into(done);
    }

    /// The cell that gives the same slot of the node `to` the value that `cell` gives it in the node `from`.
    fn moved(&mut self, cell: Value, from: Value, to: Value) -> Value {
        let (distance, to_itself) =
            (self.e.ins().isub(from, to), self.e.constant(i64::from(Cell::REFERENCE | Cell::SHARED)));
        let [is_reference, is_shared] =
            [Cell::REFERENCE, Cell::SHARED].map(|flag| self.e.ins().band_imm_u(cell, i64::from(flag)));
        let reference = self.e.ins().select(is_reference, cell, to_itself);
        let reference = self.e.ins().iadd(reference, distance);
        self.e.ins().select(is_shared, reference, cell)
    }

    fn slot(&mut self, (node, offset): Place) -> Value {
        let address = self.address(node);
        self.e.load_cell(address, offset)
    }

    /// Makes a value, which is no literal, a reference.
    fn forward(&mut self, side: Side, to: Value) {
        let place = self.get(side.register);
        let old = if side.is_node { self.cell(side.bits) } else { self.slot((place, 0)) };
        self.point((place, old), to);
    }

    /// Takes fuel for so many cells, slots and waiting pairs, or else leaves the pair to the machine's unifier.
    fn pay(&mut self, size: usize) {
        let (fuel, empty, paid) =
            (self.e.load_cell(self.heap, FUEL_LEFT), self.cold_block(), self.e.create_block());
        let fuel = self.e.ins().iadd_imm_s(fuel, -(2 + size as i64));
        let is_empty = self.e.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
        self.e.ins().brif(is_empty, empty, &[], paid, &[]);
        self.e.switch_to_block(empty);
        self.go_on_at(self.links.pairs.general);
        self.e.switch_to_block(paid);
        self.e.store_word(fuel, self.heap, FUEL_LEFT);
    }
}

impl<'t> Translation<'t, '_> {
    /// The features in the slots that a value has.
    fn row(&self, side: Side) -> &'t [FeatureId] {
        if side.is_node { self.store.hierarchy().row(self.store.type_of(side.atom)) } else { &[] }
    }
}
