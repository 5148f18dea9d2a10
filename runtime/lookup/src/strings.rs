//! Ids for the strings that a grammar lacks.

use infimum_machine::{Hierarchy, Names, TypeId};

/// Strings beyond the grammar's own. Two tables give the same ids to different texts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings(Names);

impl Strings {
    pub fn intern(&mut self, hierarchy: &Hierarchy, text: &str) -> TypeId {
        let added = || TypeId::new(hierarchy.first_free_string() + self.0.intern(text));
        hierarchy.find_string(text).unwrap_or_else(added)
    }

    pub fn find(&self, hierarchy: &Hierarchy, text: &str) -> Option<TypeId> {
        let added = || self.0.find(text).map(|number| TypeId::new(hierarchy.first_free_string() + number));
        hierarchy.find_string(text).or_else(added)
    }

    pub fn text<'a>(&'a self, hierarchy: &'a Hierarchy, string: TypeId) -> &'a str {
        match string.index().checked_sub(hierarchy.first_free_string()) {
            Some(number) => self.0.text(number),
            None => hierarchy.text(string),
        }
    }

    /// The strings with blanks between them.
    pub fn join(&self, hierarchy: &Hierarchy, words: impl Iterator<Item = TypeId>) -> String {
        words.map(|word| self.text(hierarchy, word)).collect::<Vec<_>>().join(" ")
    }
}
