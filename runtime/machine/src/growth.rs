//! Giving features their slots, and adding types to a hierarchy that is in use.
//!
//! A feature has the same slot in every type, so native code reaches it at a fixed offset and two nodes
//! merge slot by slot. Features that no type has together share a slot.

use crate::{Band, Cell, Feature, FeatureId, Hierarchy, TypeId};

impl Hierarchy {
    /// Fills in the features, rows and slots, given the most general types that have each feature. The
    /// error is a feature for which some type has no room; nothing has changed then.
    pub fn lay_out(&mut self, introducers: &[Vec<TypeId>]) -> Result<(), FeatureId> {
        let mut order: Vec<usize> =
            (0..introducers.len()).filter(|&feature| !introducers[feature].is_empty()).collect();
        order.sort_by_key(|&feature| introducers[feature][0]);
        let mut features = vec![Feature { introducer: TypeId::TOP, slot: u32::MAX }; introducers.len()];
        let mut rows: Vec<Vec<FeatureId>> = vec![Vec::new(); self.type_count()];
        for feature in order {
            let bearers: Vec<TypeId> = introducers[feature].iter().flat_map(|&ty| self.below(ty)).collect();
            let is_free = |&slot: &usize| {
                bearers.iter().all(|ty| rows[ty.index()].get(slot).is_none_or(|&taken| taken == Self::GAP))
            };
            let slot = (0..Cell::MAX_WIDTH).find(is_free).ok_or(FeatureId::new(feature))?;
            features[feature] = Feature { introducer: introducers[feature][0], slot: slot as u32 };
            for ty in bearers {
                let row = &mut rows[ty.index()];
                row.resize(row.len().max(slot + 1), Self::GAP);
                row[slot] = FeatureId::new(feature);
            }
        }
        let ends = rows.iter().scan(0, |end, row| {
            *end += row.len() as u32;
            Some(*end)
        });
        self.rows = std::iter::once(0).chain(ends).collect();
        (self.features, self.slots) = (features.into(), rows.concat().into());
        Ok(())
    }

    /// The type itself and all types above it, supertypes first.
    pub fn above(&self, ty: TypeId) -> impl DoubleEndedIterator<Item = TypeId> {
        (0..=ty.index()).map(TypeId::new).filter(move |&other| self.subsumes(other, ty))
    }

    /// Adds a type below the given ones, which include all their own supertypes. It has no row yet.
    pub(crate) fn push_type(&mut self, ancestors: &[TypeId]) -> TypeId {
        let ty = TypeId::new(self.type_count());
        self.bands.push(Band::default());
        self.bands.edit(|bands| {
            self.descendants.edit(|bits| {
                for &above in ancestors.iter().chain([&ty]) {
                    let (band, word) = (&mut bands[above.index()], ty.index() / 64 - above.index() / 64);
                    if word >= band.words as usize {
                        let start = bits.len();
                        bits.extend_from_within(band.start as usize..(band.start + band.words) as usize);
                        bits.resize(start + word + 1, 0);
                        *band = Band { start: start as u32, words: word as u32 + 1 };
                    }
                    bits[band.start as usize + word] |= 1 << (ty.index() % 64);
                }
            })
        });
        ty
    }

    /// Takes back the last [`Hierarchy::push_type`].
    pub(crate) fn pop_type(&mut self, ancestors: &[TypeId]) {
        self.bands.edit(Vec::pop);
        let ty = self.type_count();
        for above in ancestors {
            let word = self.bands[above.index()].start as usize + ty / 64 - above.index() / 64;
            self.descendants.edit(|bits| bits[word] &= !(1 << (ty % 64)));
        }
    }

    /// Gives the last type the features of its parents and some new ones. `false`, with nothing changed, if
    /// they do not fit without moving features to other slots.
    pub(crate) fn push_row(&mut self, parents: &[TypeId], new_features: usize) -> bool {
        let mut row = Vec::new();
        for feature in parents.iter().flat_map(|&parent| self.features_of(parent)) {
            let slot = self.features[feature.index()].slot as usize;
            row.resize(row.len().max(slot + 1), Self::GAP);
            if ![Self::GAP, feature].contains(&std::mem::replace(&mut row[slot], feature)) {
                return false;
            }
        }
        let is_free = |&slot: &usize| row.get(slot).is_none_or(|&taken| taken == Self::GAP);
        let free: Vec<usize> = (0..Cell::MAX_WIDTH).filter(is_free).take(new_features).collect();
        if free.len() < new_features {
            return false;
        }
        for slot in free {
            row.resize(row.len().max(slot + 1), Self::GAP);
            row[slot] = FeatureId::new(self.features.len());
            self.features.push(Feature { introducer: TypeId::new(self.type_count() - 1), slot: slot as u32 });
        }
        self.slots.edit(|slots| slots.extend(row));
        self.rows.push(self.slots.len() as u32);
        true
    }
}
