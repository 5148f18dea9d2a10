//! The tokeniser, the tagger and the layout of tokens.

use infimum_grammar::FeaturePath;
use infimum_grammar::mapping::Mapping;
use infimum_grammar::tokens::{TokenLayout, Tokenizer};
use infimum_machine::{FeatureId, Restrictor, TypeId};
use infimum_syntax::{Definition, Diagnostic, Severity, Status, Term};
use infimum_text::{Repp, Tagger};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mapping;
use crate::Compilation;

pub fn tokenizer(c: &mut Compilation<'_>) -> Tokenizer {
    let modules = c.input.files("preprocessor-modules", Severity::Error);
    let main = c.input.file("preprocessor", Severity::Error);
    let repp = main.map_or_else(Repp::on_blanks, |main| {
        infimum_syntax::repp::read(main, &modules, c.input.sources, c.input.out)
    });
    let layout = c.input.is_on("token-mapping", false).then(|| layout(c)).flatten();
    let mapping =
        if layout.is_some() { mapping::mapping(c, Status::TokenMapping) } else { Mapping::default() };
    Tokenizer { repp, tagger: tagger(c), layout, mapping }
}

fn tagger(c: &mut Compilation<'_>) -> Option<Tagger> {
    if !c.input.is_on("english-pos-tagger", false) {
        return None;
    }
    if c.input.words("post-model-path").is_empty() {
        let diagnostic =
            Diagnostic::warning("the tagger stays off, because `post-model-path` names no model");
        c.input.out.push(diagnostic.at(c.input.place("english-pos-tagger"), "turned on here"));
    }
    infimum_syntax::tagger::read(
        c.input.file("post-model-path", Severity::Warning)?,
        c.input.sources,
        c.input.out,
    )
}

fn layout(c: &mut Compilation<'_>) -> Option<TokenLayout> {
    let (ty, form) = (c.configured_type("token-type", "token"), c.required_path("token-form-path"));
    let keys = ["from", "to", "id", "postags", "posprobs"];
    let [from, to, id, tags, probabilities] = keys.map(|key| c.path(&format!("token-{key}-path"), ""));
    let (entry_tokens, entry_last_token) =
        (c.path("lexicon-tokens-path", ""), c.path("lexicon-last-token-path", ""));
    let (ty, form) = (ty?, form?);
    let incidental = incidental_features(c, ty, id.as_ref());
    let incidental = Restrictor::new(&c.types.hierarchy, &incidental);
    Some(TokenLayout {
        ty,
        form,
        from,
        to,
        id,
        tags,
        probabilities,
        entry_tokens,
        entry_last_token,
        incidental,
    })
}

/// The features of tokens whose values nothing after token mapping can tell apart.
///
/// Those are the ids, and features with strings for values, provided that no later definition gives a value
/// to the feature, or to any feature that it shares a tag with, directly or through others.
fn incidental_features(c: &mut Compilation<'_>, token: TypeId, id: Option<&FeaturePath>) -> Vec<FeatureId> {
    let input = c.path("lattice-mapping-input-path", "+INPUT").and_then(|path| path.first().copied());
    let (types, hierarchy) = (&c.types, &c.types.hierarchy);
    let filter_types = types.with_status(Status::LexicalFiltering).flat_map(crate::types::top_level);
    let filter_types: Vec<TypeId> = filter_types
        .filter_map(|(term, _)| if let Term::Type(name) = term { types.named(name) } else { None })
        .collect();
    let comes_later = |definition: &&Definition| match (definition.status, types.named(definition.name)) {
        (Status::Type, Some(ty)) => {
            input.and_then(|input| hierarchy.slot(ty, input)).is_none()
                || filter_types.iter().any(|&filter| hierarchy.subsumes(ty, filter))
        }
        (status, _) => !matches!(
            status,
            Status::TokenMapping | Status::PostGeneration | Status::Other | Status::Instance
        ),
    };
    let (mut tested, mut links) = (vec![false; hierarchy.features.len()], FxHashSet::default());
    let (mut path, mut tags) = (Vec::new(), FxHashMap::default());
    for definition in types.tdl.definitions.iter().filter(comes_later) {
        tags.clear();
        for &(term, _) in &definition.terms {
            let last: Option<FeatureId> = path.last().copied().flatten();
            let says_something = match term {
                Term::Push(name) | Term::PushAgain(name) => {
                    path.push(types.introduced(name));
                    true
                }
                Term::Pop => path.pop().is_none(),
                Term::Tag(tag) => {
                    links.extend(last.map(|last| (*tags.entry(tag).or_insert(last), last)));
                    false
                }
                Term::Type(name) => last.is_some_and(|last| {
                    types.named(name) != Some(crate::lower::default_value(types.signature(), last))
                }),
                Term::String(_) | Term::Regex(_) | Term::List(_) => true,
            };
            last.iter().for_each(|last| tested[last.index()] |= says_something);
        }
    }
    while let Some(&(a, b)) = links.iter().find(|(a, b)| tested[a.index()] != tested[b.index()]) {
        (tested[a.index()], tested[b.index()]) = (true, true);
    }
    let (mut features, mut pending, mut seen) = (Vec::new(), vec![token], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        for feature in hierarchy.features_of(ty).filter(|&feature| seen.insert(feature)) {
            let value = crate::lower::default_value(types.signature(), feature);
            if !tested[feature.index()]
                && (value == hierarchy.string || id.and_then(|id| id.last()) == Some(&feature))
            {
                features.push(feature);
            }
            pending.push(value);
        }
    }
    features
}
