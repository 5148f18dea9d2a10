//! How a grammar makes tokens, and where things are in them.

use infimum_machine::{Address, Failed, Restrictor, TypeId, Unifier};
use infimum_text::{Repp, Tagger};
use serde::{Deserialize, Serialize};

use crate::mapping::Mapping;
use crate::strings::{Strings, escape};
use crate::{FeaturePath, Lists};

/// How a grammar makes tokens.
#[derive(Serialize, Deserialize)]
pub struct Tokenizer {
    /// Splits text.
    pub repp: Repp,
    /// Gives tokens their parts of speech.
    pub tagger: Option<Tagger>,
    /// Present if tokens have feature structures.
    pub layout: Option<TokenLayout>,
    /// The token-mapping rules.
    pub mapping: Mapping,
}

/// Where things are in a token's feature structure, and where tokens go in an entry.
#[derive(Debug, Serialize, Deserialize)]
pub struct TokenLayout {
    /// The type of tokens.
    pub ty: TypeId,
    /// The text.
    pub form: FeaturePath,
    /// The first character.
    pub from: Option<FeaturePath>,
    /// The end character.
    pub to: Option<FeaturePath>,
    /// A difference list of ids.
    pub id: Option<FeaturePath>,
    /// A list of tags.
    pub tags: Option<FeaturePath>,
    /// A list of their probabilities.
    pub probabilities: Option<FeaturePath>,
    /// In an entry, the list of its tokens.
    pub entry_tokens: Option<FeaturePath>,
    /// In an entry, its last token.
    pub entry_last_token: Option<FeaturePath>,
    /// The features, such as character positions, that no entry or lexical rule can object to. Tokens that
    /// differ only there have the same lexical analyses.
    pub incidental: Restrictor,
}

impl TokenLayout {
    /// Builds the feature structure of a token.
    pub fn describe(
        &self,
        unifier: &mut Unifier<'_>,
        strings: &mut Strings<'_>,
        lists: &Lists,
        token: &infimum_text::Token,
    ) -> Result<Address, Failed> {
        let root = unifier.leaf(self.ty)?;
        let (from, to) = (token.from.to_string(), token.to.to_string());
        for (path, text) in
            [(Some(&self.form), &token.form), (self.from.as_ref(), &from), (self.to.as_ref(), &to)]
        {
            if let Some(path) = path {
                let place = unifier.require_path(root, path)?;
                unifier.constrain(place, strings.intern(&escape(text)))?;
            }
        }
        if let Some(path) = &self.id {
            let ids = unifier.require_path(root, path)?;
            let (list, last) = (unifier.require(ids, lists.start)?, unifier.require(ids, lists.last)?);
            let (id, rest) = lists.split(unifier, list)?;
            unifier.constrain(id, strings.intern(&token.id.to_string()))?;
            unifier.unify(rest, last)?;
        }
        let interned =
            token.tags.iter().map(|(tag, probability)| (strings.intern(tag), strings.intern(probability)));
        let (tags, probabilities): (Vec<_>, Vec<_>) = interned.unzip();
        for (path, items) in [(&self.tags, tags), (&self.probabilities, probabilities)] {
            if let Some(path) = path {
                let list = unifier.require_path(root, path)?;
                lists.fill(unifier, list, &items)?;
            }
        }
        Ok(root)
    }
}
