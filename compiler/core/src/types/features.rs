//! Which types have which features.

use infimum_machine::{Cell, FeatureId, Hierarchy, TypeId};
use infimum_syntax::{Definition, Diagnostic, Span, Symbol, Tdl, Term};

use super::graph::{Declared, top_level};
use crate::input::{Input, path_names};

/// ACE meets the features of these paths first, and prints roles in the order in which it met them.
const EARLY_PATHS: [&str; 9] = [
    "orth-path",
    "lex-carg-path",
    "lex-pred-path",
    "token-form-path",
    "token-from-path",
    "token-to-path",
    "token-id-path",
    "token-postags-path",
    "token-posprobs-path",
];

/// Numbers the features and names them in the hierarchy. Returns the id for each symbol.
pub fn number(
    input: &Input<'_>,
    tdl: &Tdl,
    declared: &Declared<'_>,
    hierarchy: &mut Hierarchy,
) -> Vec<FeatureId> {
    let early = EARLY_PATHS.iter().flat_map(|key| input.words(key)).flat_map(|word| path_names(&word.text));
    let met = early.filter_map(|name| tdl.features.get(name)).chain(features_as_expanded(declared));
    for name in tdl.features.iter().take(5).chain(met.map(|symbol| tdl.features.text(symbol))) {
        hierarchy.feature_names.intern(name);
    }
    tdl.features.iter().map(|name| FeatureId::new(hierarchy.feature_names.intern(name))).collect()
}

/// The features in the definitions of types, where a type that is named is read before going on.
fn features_as_expanded(declared: &Declared<'_>) -> Vec<Symbol> {
    let (mut features, mut unread) = (Vec::new(), declared.definitions.clone());
    for first in 0..unread.len() {
        let mut stack = Vec::from_iter(unread[first].take().map(|definition| definition.terms.iter()));
        while let Some(terms) = stack.last_mut() {
            match terms.next() {
                Some(&(Term::Push(feature), _)) => features.push(feature),
                Some((Term::Type(name), _)) => {
                    let named = declared.by_symbol[name.0 as usize].and_then(|ty| unread[ty as usize].take());
                    stack.extend(named.map(|definition| definition.terms.iter()));
                }
                Some(_) => {}
                None => _ = stack.pop(),
            }
        }
    }
    features
}

/// Fills in the hierarchy's features, rows and slots. `false` if some type has too many features.
pub fn lay_out(
    input: &mut Input<'_>,
    hierarchy: &mut Hierarchy,
    definitions: &[Option<&Definition>],
    ids: &[FeatureId],
) -> bool {
    let introducers = introducers(input, hierarchy, definitions, ids);
    let types: Vec<Vec<TypeId>> =
        introducers.iter().map(|found| found.iter().map(|&(ty, _)| ty).collect()).collect();
    let Err(feature) = hierarchy.lay_out(&types) else { return true };
    let message = format!("a type can have at most {} features", Cell::MAX_WIDTH);
    let span = introducers[feature.index()][0].1;
    input.out.push(Diagnostic::error(message).at(span, "there is no room for this one"));
    false
}

/// For each feature, the most general types that have it at their top. There should be one.
fn introducers(
    input: &mut Input<'_>,
    hierarchy: &Hierarchy,
    definitions: &[Option<&Definition>],
    ids: &[FeatureId],
) -> Vec<Vec<(TypeId, Span)>> {
    let mut found: Vec<Vec<(TypeId, Span)>> = vec![Vec::new(); hierarchy.feature_names.len()];
    for (ty, definition) in hierarchy.types().zip(definitions) {
        for (term, span) in definition.iter().flat_map(|definition| top_level(definition)) {
            let (Term::Push(symbol) | Term::PushAgain(symbol)) = term else { continue };
            let feature = ids[symbol.0 as usize];
            let earlier = &mut found[feature.index()];
            if earlier.iter().any(|&(other, _)| hierarchy.subsumes(other, ty)) {
                continue;
            }
            if let Some(&(other, other_span)) = earlier.first() {
                let (name, first, second) =
                    (hierarchy.feature_name(feature), hierarchy.text(other), hierarchy.text(ty));
                let diagnostic = Diagnostic::warning(format!("the feature {name} is introduced twice"))
                    .at(span, format!("by `{second}` here"))
                    .at(other_span, format!("and by `{first}` here"))
                    .note(format!("a value with {name} and no type is taken to be `{first}`; move {name} to a common supertype"));
                input.out.push(diagnostic);
            }
            earlier.push((ty, span));
        }
    }
    found
}
