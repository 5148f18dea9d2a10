//! The type hierarchy, and the places in the sources that things come from.

use infimum::{Error, Place};
use infimum_grammar::Rule;
use infimum_machine::{Hierarchy, TypeId};

use super::session::Session;
use super::{operands, unification, unknown};

/// The most names in one list.
const MAX_LISTED: usize = 40;

/// `:type`.
pub fn describe(session: &mut Session<'_>, name: &str) -> Result<String, Error> {
    let hierarchy = &session.grammar.compiled().hierarchy;
    let ty = find(hierarchy, name)?;
    let above = hierarchy.types().rev().filter(|&other| other != ty && hierarchy.subsumes(other, ty));
    let parents = nearest(above, |near, far| hierarchy.subsumes(far, near));
    let children = nearest(hierarchy.below(ty).skip(1), |near, far| hierarchy.subsumes(near, far));
    let names = |types: Vec<TypeId>| list(types.into_iter().map(|ty| hierarchy.text(ty)));
    let features = list(hierarchy.features_of(ty).map(|feature| hierarchy.feature_name(feature)));
    Ok(format!("parents   {}\nchildren  {}\nfeatures  {features}\n", names(parents), names(children)))
}

/// `:glb`.
pub fn glb(session: &mut Session<'_>, names: &str) -> Result<String, Error> {
    let (hierarchy, mut glb) = (&session.grammar.compiled().hierarchy, TypeId::TOP);
    for name in names.split_whitespace() {
        let Some(lower) = hierarchy.glb(glb, find(hierarchy, name)?) else {
            return Ok(format!("`{}` and `{name}` have no common subtype\n", hierarchy.text(glb)));
        };
        glb = lower;
    }
    Ok(format!("{}\n", hierarchy.text(glb)))
}

/// `:source`.
pub fn source(session: &mut Session<'_>, name: &str) -> Result<String, Error> {
    let (grammar, name) = (session.grammar.compiled(), name.trim_start_matches('@'));
    match session.descriptions.definition(name)? {
        Some(Place { location, text }) => Ok(format!("{location}\n{text}\n")),
        None if grammar.hierarchy.find(name).is_some() => Ok(format!("`{name}` is made by the compiler\n")),
        None => {
            let lexicon = &grammar.words.lexicon;
            let instances = lexicon.entries().map(|entry| lexicon.name(entry));
            let instances = instances.chain(grammar.rules.iter().map(|rule| rule.name.as_str()));
            Err(unknown("definition of", name, grammar.hierarchy.names.iter().chain(instances)))
        }
    }
}

/// `:why`.
pub fn why(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let (value, Some(path)) = operands::split_path(text) else {
        return Err(Error::Other("expected :why VALUE at PATH".into()));
    };
    if operands::edge_number(text).is_some() {
        return Err(Error::Other("an edge has no source; ask about its rule or its entry".into()));
    }
    // This reports all that can be wrong with the value or the path.
    unification::show(session, text)?;
    let origin = match value.strip_prefix('@') {
        Some(name) => {
            let grammar = session.grammar.compiled();
            let daughter =
                name.rsplit_once('/').filter(|(rule, _)| operands::find_rule(grammar, rule).is_some());
            match daughter.and_then(|(rule, slot)| Some((rule, slot.parse::<usize>().ok()?))) {
                Some((rule, slot)) => {
                    session.descriptions.origin_in_instance(rule, &Rule::path_text(slot, path))
                }
                None => session.descriptions.origin_in_instance(name, path),
            }
        }
        None => session.descriptions.origin(value, path),
    };
    Ok(match origin? {
        Some((Place { location, text }, how)) => format!("{how}\n{location}\n{text}\n"),
        None => "no one term gives this value\n".into(),
    })
}

fn find(hierarchy: &Hierarchy, name: &str) -> Result<TypeId, Error> {
    hierarchy.find(name).ok_or_else(|| unknown("type", name, hierarchy.names.iter()))
}

/// Those types that no earlier one hides.
fn nearest(types: impl Iterator<Item = TypeId>, hides: impl Fn(TypeId, TypeId) -> bool) -> Vec<TypeId> {
    let mut nearest = Vec::new();
    for ty in types {
        if !nearest.iter().any(|&near| hides(near, ty)) {
            nearest.push(ty);
        }
    }
    nearest
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    match names.len() {
        0 => "(none)".into(),
        1..=MAX_LISTED => names.join(" "),
        count => format!("{} and {} more", names[..MAX_LISTED].join(" "), count - MAX_LISTED),
    }
}
