//! Adding types to a store's hierarchy, between runs.
//!
//! Types keep their numbers. Features keep their slots too, until a type inherits two that share one; then
//! all slots are given out again, and what is stored has to follow.

use super::atom::is_header;
use super::{Atom, Record, Store};
use crate::{Address, Cell, Constraints, Failed, FeatureId, Hierarchy, Signature, Structure, TypeId};

/// Why a type cannot be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeError {
    /// It would be a second most general common subtype.
    SecondGlb {
        /// Two of its supertypes.
        of: [TypeId; 2],
        /// The one that they have.
        first: TypeId,
    },
    /// It would have more than [`Cell::MAX_WIDTH`] features.
    TooManyFeatures,
    /// There would be more than [`Atom::MAX_TYPES`] types.
    TooManyTypes,
}

/// The slots that features had before they were given out again.
pub struct Relayout(Hierarchy);

impl Relayout {
    /// Moves the values of a record to their new slots.
    pub fn apply(&self, hierarchy: &Hierarchy, record: &mut Record) {
        record.0 = self.moved(hierarchy, &record.0).into();
    }

    fn moved(&self, hierarchy: &Hierarchy, cells: &[Cell]) -> Vec<Cell> {
        if !is_header(cells[0]) {
            return cells.to_vec();
        }
        let (mut places, mut moved, mut at) = (vec![None; cells.len()], Vec::new(), 0);
        while let Some(header) = cells.get(at) {
            let (start, width) = (moved.len(), hierarchy.row(header.ty()).len());
            moved.resize(start + 1 + width, Cell::ABSENT);
            (places[at], moved[start]) = (Some(start), Cell::header(header.ty(), width));
            for (slot, &feature) in self.0.row(header.ty()).iter().enumerate().take(header.width()) {
                if let Some(new) = hierarchy.slot(header.ty(), feature) {
                    (places[at + 1 + slot], moved[start + 1 + new]) =
                        (Some(start + 1 + new), cells[at + 1 + slot]);
                }
            }
            at += 1 + header.width();
        }
        for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.is_reference()) {
            if let (Some(from), Some(to)) = (places[at], places[cell.follow(at)]) {
                moved[from] = Cell::relative(from, to);
            }
        }
        moved
    }
}

impl Cell {
    /// A reference between the cells with these two indices.
    pub fn relative(from: usize, to: usize) -> Self {
        Self::reference((from * size_of::<Self>()) as u32, (to * size_of::<Self>()) as u32)
    }
}

impl Store {
    /// Replaces the types of a new store by those of a grammar.
    pub fn adopt(&mut self, grammar: Signature<'_>) -> Result<(), Failed> {
        let cells = self
            .import_cells(grammar.hierarchy, &grammar.constraints.cells, |ty| grammar.hierarchy.text(ty))?;
        self.constraints = Constraints { cells: cells.into(), spans: grammar.constraints.spans.clone() };
        self.hierarchy = grammar.hierarchy.clone();
        self.is_stale = true;
        Ok(())
    }

    /// Says which types are above strings, integers and floats.
    pub fn set_literal_types(&mut self, string: TypeId, integer: TypeId, float: TypeId) {
        (self.hierarchy.string, self.memory.mode.number_types, self.is_stale) =
            (string, [integer, float], true);
    }

    /// Adds a type that introduces features of these names, which get the next ids. If it has any features,
    /// [`Store::define`] must follow. The names serve listings, and are changed if they are taken.
    pub fn add_type(
        &mut self,
        name: &str,
        parents: &[TypeId],
        features: &[&str],
    ) -> Result<(TypeId, Option<Relayout>), TypeError> {
        let hierarchy = &mut self.hierarchy;
        if hierarchy.type_count() == Atom::MAX_TYPES {
            return Err(TypeError::TooManyTypes);
        }
        let is_above = |&ty: &TypeId| parents.iter().any(|&parent| hierarchy.subsumes(ty, parent));
        let latest = parents.iter().map(|parent| parent.index()).max().unwrap_or(0);
        let ancestors: Vec<TypeId> = hierarchy.types().take(latest + 1).filter(is_above).collect();
        for (at, &left) in ancestors.iter().enumerate().filter(|_| parents.len() > 1) {
            for &right in &ancestors[..at] {
                if let Some(first) =
                    hierarchy.glb(left, right).filter(|glb| ancestors.binary_search(glb).is_err())
                {
                    return Err(TypeError::SecondGlb { of: [right, left], first });
                }
            }
        }
        let ty = hierarchy.push_type(&ancestors);
        let mut relayout = None;
        if !hierarchy.push_row(parents, features.len()) {
            let old = Hierarchy {
                rows: hierarchy.rows.clone(),
                slots: hierarchy.slots.clone(),
                ..Hierarchy::default()
            };
            let mut introducers = vec![Vec::new(); hierarchy.features.len()];
            for bearer in hierarchy.types() {
                for feature in old.features_of(bearer) {
                    let known: &mut Vec<TypeId> = &mut introducers[feature.index()];
                    if !known.iter().any(|&above| hierarchy.subsumes(above, bearer)) {
                        known.push(bearer);
                    }
                }
            }
            introducers.extend(features.iter().map(|_| vec![ty]));
            if hierarchy.lay_out(&introducers).is_err() {
                hierarchy.pop_type(&ancestors);
                return Err(TypeError::TooManyFeatures);
            }
            relayout = Some(Relayout(old));
        }
        let add = |names: &mut crate::Names, name: &str| {
            let number = names.len();
            if names.intern(name) != number {
                names.intern(&format!("{name}\n{number}"));
            }
        };
        add(&mut hierarchy.names, name);
        features.iter().for_each(|name| add(&mut hierarchy.feature_names, name));
        hierarchy.bodies.push(if hierarchy.row(ty).is_empty() { hierarchy.bodies[0] } else { ty.0 });
        self.constraints.spans.edit(|spans| spans.resize(spans.len().max(ty.index() + 1), [0, 0]));
        if let Some(relayout) = &relayout {
            let old = std::mem::replace(&mut self.constraints, Constraints::new(hierarchy));
            for constraint in hierarchy.types().filter_map(|ty| old.get(ty)) {
                self.constraints.define(Structure(&relayout.moved(hierarchy, constraint.0)));
            }
            hierarchy.bodies =
                hierarchy.types().map(|ty| if hierarchy.row(ty).is_empty() { 0 } else { ty.0 }).collect();
        }
        self.is_stale |= parents.len() > 1;
        Ok((ty, relayout))
    }

    /// A node of the type that was added last, with nothing in its slots, to build its constraint from.
    pub fn blank(&mut self, ty: TypeId) -> Result<Address, Failed> {
        let width = self.hierarchy.row(ty).len();
        let node = Address(self.allocate(1 + width)?);
        self.put(node.0, Cell::header(ty, width).pointed_to());
        (0..width).for_each(|slot| self.put(node.slot(slot).0, Cell::ABSENT));
        Ok(node)
    }

    /// Makes a value the constraint of its type.
    pub fn define(&mut self, value: Address) -> Result<(), Failed> {
        let record = self.record(value)?;
        if is_header(record.0[0]) {
            self.constraints.define(Structure(&record.0));
        }
        Ok(())
    }

    /// Has [wakes](Store::take_wakes) made for the type that was added last.
    pub fn watch(&mut self, ty: TypeId) {
        (self.memory.mode.watched[ty.index()], self.is_stale) = (true, true);
    }

    /// Whether wakes are made for a type.
    pub fn is_watched(&self, ty: TypeId) -> bool {
        self.memory.mode.is_watched(ty)
    }

    /// Whether the constraint of a type does no more than give types or strings to its features.
    pub fn is_flat(&self, ty: TypeId) -> bool {
        self.constraints.get(ty).is_none_or(|Structure(cells)| cells[1..].iter().all(|cell| cell.is_plain()))
    }

    /// The type or the literal that the constraint of a type gives one of its features.
    pub fn restriction(&self, ty: TypeId, feature: FeatureId) -> Atom {
        let value = self.constraints.get(ty).zip(self.hierarchy.slot(ty, feature));
        value.map_or(Atom::TOP, |(Structure(cells), slot)| {
            Atom::of_cell(cells[cells[1 + slot].follow(1 + slot)])
        })
    }
}
