//! The type hierarchy, closed under greatest lower bounds, and the features of each type.
//!
//! Each type has a bit set of its descendants. Types are numbered so that supertypes come first, hence the
//! GLB of two types is the first bit that their sets share. The numbering also keeps descendants close
//! together, and only the band of words between a set's first and last bit is stored.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::{FeatureId, Names, Table, TypeId};

/// Where a type's descendants are stored. The first word is the one that holds the type's own bit.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Band {
    /// The place of the first word in [`Hierarchy::descendants`].
    pub start: u32,
    /// The number of words.
    pub words: u32,
}

/// What is fixed about a feature.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Feature {
    /// The most general type that has it.
    pub introducer: TypeId,
    /// Its slot, which is the same in every type that has it, or `u32::MAX` if none does.
    pub slot: u32,
}

/// Types, strings and features.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hierarchy {
    /// The names of the types.
    pub names: Names,
    /// Each type's band of `descendants`.
    pub bands: Table<Band>,
    /// The bit sets, end to end.
    pub descendants: Table<u64>,
    /// The type above all strings.
    pub string: TypeId,
    /// The strings of the grammar, from [`Hierarchy::first_string`] on.
    pub strings: Names,
    /// The names of the features.
    pub feature_names: Names,
    /// Each feature's introducer and slot.
    pub features: Table<Feature>,
    /// Where each type's row of `slots` starts, and where the last one ends.
    pub rows: Table<u32>,
    /// For each type and slot, the feature there, or [`Hierarchy::GAP`].
    pub slots: Table<FeatureId>,
    /// By type, a number that types share if their constraints differ only in the top type. It is empty
    /// until the constraints are known.
    pub bodies: Table<u32>,
}

impl Hierarchy {
    /// Fills a slot that a type does not use.
    pub const GAP: FeatureId = FeatureId(u32::MAX);
    /// Tables that are indexed by type sort all strings into this many classes, by their last bits.
    pub const STRING_CLASSES: usize = 16;

    /// The number of types, without strings.
    #[inline]
    pub fn type_count(&self) -> usize {
        self.bands.len()
    }

    /// All types, supertypes first.
    pub fn types(&self) -> impl DoubleEndedIterator<Item = TypeId> + use<> {
        (0..self.type_count()).map(TypeId::new)
    }

    /// The id of the first string.
    #[inline]
    pub fn first_string(&self) -> usize {
        self.type_count().next_multiple_of(Self::STRING_CLASSES)
    }

    /// The first id that is free for strings made while parsing.
    pub fn first_free_string(&self) -> usize {
        (self.first_string() + self.strings.len()).next_multiple_of(Self::STRING_CLASSES)
    }

    /// The length of a table that [`Hierarchy::fold`] indexes.
    pub fn folded_count(&self) -> usize {
        self.first_string() + Self::STRING_CLASSES
    }

    /// A type's own number, or the number of a string's class.
    #[inline]
    pub fn fold(&self, ty: TypeId) -> usize {
        ty.index().min(self.first_string() + ty.index() % Self::STRING_CLASSES)
    }

    /// Whether the id is that of a string.
    #[inline]
    pub fn is_string(&self, ty: TypeId) -> bool {
        ty.index() >= self.type_count()
    }

    /// The type of this name, in any case.
    pub fn find(&self, name: &str) -> Option<TypeId> {
        self.names.find(name).or_else(|| self.names.find(&name.to_ascii_lowercase())).map(TypeId::new)
    }

    /// The string with this text, if the grammar has it.
    pub fn find_string(&self, text: &str) -> Option<TypeId> {
        self.strings.find(text).map(|number| TypeId::new(self.first_string() + number))
    }

    /// The feature of this name, in any case.
    pub fn find_feature(&self, name: &str) -> Option<FeatureId> {
        let folded = || self.feature_names.iter().position(|known| known.eq_ignore_ascii_case(name));
        self.feature_names.find(name).or_else(folded).map(FeatureId::new)
    }

    /// The name of a type, or the text of one of the grammar's strings.
    pub fn text(&self, ty: TypeId) -> &str {
        match self.is_string(ty) {
            true => self.strings.text(ty.index() - self.first_string()),
            false => self.names.text(ty.index()),
        }
    }

    /// A type or one of the grammar's strings, as TDL writes it.
    pub fn spelling(&self, ty: TypeId) -> String {
        if self.is_string(ty) { format!("\"{}\"", self.text(ty)) } else { self.text(ty).to_owned() }
    }

    /// The name of a feature.
    pub fn feature_name(&self, feature: FeatureId) -> &str {
        self.feature_names.text(feature.index())
    }

    /// The names of some features, with dots between them.
    pub fn path_text(&self, path: &[FeatureId]) -> String {
        path.iter().map(|&feature| self.feature_name(feature)).collect::<Vec<_>>().join(".")
    }

    /// Whether `specific` is `general` or lies below it.
    #[inline(always)]
    pub fn subsumes(&self, general: TypeId, specific: TypeId) -> bool {
        if general == specific {
            return true;
        }
        let Some(band) = self.bands.get(general.index()) else { return false };
        let bit = if self.is_string(specific) { self.string } else { specific }.index();
        let word = (bit / 64).wrapping_sub(general.index() / 64);
        word < band.words as usize && self.descendants[band.start as usize + word] >> (bit % 64) & 1 != 0
    }

    /// Whether the two types are known to have the same constraint below the top.
    #[inline]
    pub fn says_the_same(&self, left: TypeId, right: TypeId) -> bool {
        left == right
            || self.bodies.get(left.index()).is_some_and(|body| self.bodies.get(right.index()) == Some(body))
    }

    /// The greatest lower bound.
    pub fn glb(&self, left: TypeId, right: TypeId) -> Option<TypeId> {
        let (early, late) = (left.min(right), left.max(right));
        if self.subsumes(early, late) {
            return Some(late);
        }
        if self.is_string(late) {
            return None;
        }
        let first_word = late.index() / 64;
        let overlap = self.band(early).get(first_word - early.index() / 64..)?;
        let shared = overlap.iter().zip(self.band(late)).map(|(a, b)| a & b);
        let (word, bits) = shared.enumerate().find(|(_, bits)| *bits != 0)?;
        Some(TypeId::new((first_word + word) * 64 + bits.trailing_zeros() as usize))
    }

    /// The least upper bound, which closure under GLBs makes unique.
    pub fn common_supertype(&self, left: TypeId, right: TypeId) -> TypeId {
        let mut earlier = (0..self.type_count().min(left.min(right).index() + 1)).rev().map(TypeId::new);
        earlier.find(|&ty| self.subsumes(ty, left) && self.subsumes(ty, right)).unwrap_or(TypeId::TOP)
    }

    /// The type itself and all types below it, without strings.
    pub fn below(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        let first = ty.index() / 64 * 64;
        crate::code::ones(self.band(ty)).map(move |bit| TypeId::new(first + bit))
    }

    fn band(&self, ty: TypeId) -> &[u64] {
        let band = self.bands[ty.index()];
        &self.descendants[band.start as usize..][..band.words as usize]
    }

    /// The feature in each slot of a node of this type.
    #[inline]
    pub fn row(&self, ty: TypeId) -> &[FeatureId] {
        match self.rows.get(ty.index()..ty.index() + 2) {
            Some(&[start, end]) => &self.slots[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The features of a type, in slot order.
    pub fn features_of(&self, ty: TypeId) -> impl Iterator<Item = FeatureId> {
        self.row(ty).iter().copied().filter(|&feature| feature != Self::GAP)
    }

    /// The slot of the feature, if the type has it.
    #[inline]
    pub fn slot(&self, ty: TypeId, feature: FeatureId) -> Option<usize> {
        let slot = self.features.get(feature.index())?.slot as usize;
        (self.row(ty).get(slot) == Some(&feature)).then_some(slot)
    }
}
