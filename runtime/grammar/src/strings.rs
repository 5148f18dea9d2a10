//! Strings as types: the grammar's own, and those that inputs bring.

use std::borrow::Cow;
use std::hash::BuildHasher;

use infimum_machine::{Hierarchy, Names, TypeId};
use rustc_hash::FxBuildHasher;

const CLASSES: usize = Hierarchy::STRING_CLASSES;

/// Gives equal text equal types. The filters see a string's class, which is the end of its id. Here that
/// comes from the text alone, so the work for an input does not depend on the inputs before it.
pub struct Strings<'g> {
    hierarchy: &'g Hierarchy,
    classes: [Names; CLASSES],
}

impl<'g> Strings<'g> {
    /// Only the grammar's own so far.
    pub fn new(hierarchy: &'g Hierarchy) -> Self {
        Self { hierarchy, classes: Default::default() }
    }

    /// The string with this text, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> TypeId {
        self.hierarchy.find_string(text).unwrap_or_else(|| {
            let class = FxBuildHasher.hash_one(text) as usize % CLASSES;
            TypeId::new(
                self.hierarchy.first_free_string() + self.classes[class].intern(text) * CLASSES + class,
            )
        })
    }

    /// The text of a string, or the name of another type.
    pub fn text(&self, ty: TypeId) -> &str {
        match ty.index().checked_sub(self.hierarchy.first_free_string()) {
            Some(number) => self.classes[number % CLASSES].text(number / CLASSES),
            None => self.hierarchy.text(ty),
        }
    }

    /// A type or a string as TDL writes it.
    pub fn spelling(&self, ty: TypeId) -> String {
        self.string(ty).map_or_else(|| self.text(ty).to_owned(), |text| format!("\"{text}\""))
    }

    /// The text, if the type is a string.
    pub fn string(&self, ty: TypeId) -> Option<&str> {
        self.hierarchy.is_string(ty).then(|| self.text(ty))
    }

    /// How many ids have been used up.
    pub fn used(&self) -> usize {
        self.classes.iter().map(Names::len).max().unwrap_or(0) * CLASSES
    }
}

/// A token's text as the string that TDL would write for it: with a backslash before quotes and backslashes.
pub fn escape(text: &str) -> Cow<'_, str> {
    match text.contains(['"', '\\']) {
        true => text.replace('\\', "\\\\").replace('"', "\\\"").into(),
        false => text.into(),
    }
}

/// The text that a string stands for. Only before a quote or a backslash is a backslash an escape.
pub fn unescape(string: &str) -> Cow<'_, str> {
    match string.contains('\\') {
        true => {
            string.split("\\\\").map(|part| part.replace("\\\"", "\"")).collect::<Vec<_>>().join("\\").into()
        }
        false => string.into(),
    }
}
