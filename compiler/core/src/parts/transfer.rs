//! MRS transfer rules: the idiom rules and the clean-up rules.

use infimum_grammar::semantics::{Layout, RuleParts, Transfer, TransferRule};
use infimum_grammar::{FeaturePath, Lists};
use infimum_machine::{Address, Cell, Failed, FeatureId, TypeId, Unifier};
use infimum_semantics::Extractor;
use infimum_syntax::{Definition, Diagnostic, Term};
use infimum_text::Regex;

use crate::Compilation;
use crate::types::Mode;

const PARTS: [&str; 4] = ["INPUT", "CONTEXT", "FILTER", "OUTPUT"];
/// A predicate that starts with this is a regular expression.
const REGEX_MARK: char = '~';

pub fn transfer(c: &mut Compilation<'_>, layout: &Layout, definitions: &[Definition]) -> Transfer {
    let rules = definitions.iter().filter_map(|definition| rule(c, layout, definition));
    let (rules, keys): (Vec<_>, Vec<_>) = rules.unzip();
    let mut index: Vec<[u32; 2]> = keys.iter().zip(0..).map(|(key, number)| [key.0, number]).collect();
    index.sort_unstable();
    Transfer { rules, index: index.into() }
}

/// The rule, and its key in the index.
fn rule(c: &mut Compilation<'_>, layout: &Layout, definition: &Definition) -> Option<(TransferRule, TypeId)> {
    let fault = |why: String| {
        Diagnostic::error(format!("`{}` is no transfer rule", definition.spelling)).at(definition.span, why)
    };
    let (lists, parts) = (c.types.lists, PARTS.map(|part| c.types.feature(part)));
    let flags = ["FLAGS.EQUAL", "FLAGS.SUBSUME", "FLAGS.OPTIONAL"].map(|path| c.find_path(path));
    let (bare, overrides) = split_overrides(c, definition, parts[3]);
    let mut expanded = c.types.expand(&bare, Mode::Instance, c.input.out)?;
    let (unifier, root) = (&mut expanded.unifier, expanded.root);
    let parts = parts.map(|part| unifier.get(root, part?).ok()?);
    if let Some(missing) = parts.iter().position(Option::is_none) {
        c.input.out.push(fault(format!("it has no {}", PARTS[missing])));
        return None;
    }
    let [equal, subsume, optional] = flags.map(|path| unifier.at(root, &path?).ok()?);
    let optional =
        optional.is_some_and(|flag| unifier.signature.hierarchy.text(unifier.type_at(flag)) == "+");
    let mut gather = || {
        let mut slots = Vec::new();
        for part in parts.into_iter().flatten() {
            slots.push(description(unifier, layout, &lists, part)?);
        }
        slots.extend([list_tuple(unifier, &lists, equal)?, list_tuple(unifier, &lists, subsume)?]);
        let overridden = overrides.iter().map(|(path, _)| unifier.require_path(root, path));
        let overridden = overridden.collect::<Result<Vec<_>, _>>()?;
        slots.push(tuple(unifier, &overridden)?);
        tuple(unifier, &slots)
    };
    let Ok(whole) = gather() else {
        c.input.out.push(fault(format!("a part of it has more than {} items", Cell::MAX_WIDTH)));
        return None;
    };
    expanded.root = whole;
    let structure = c.structures.add(expanded.finish());
    let (parts, signature) = (RuleParts::of(c.structures.get(structure).root()), c.types.signature());
    let (mut key, mut regexes) = (None, Vec::new());
    for (part, is_needed) in [(parts.input, true), (parts.context, true), (parts.filter, false)] {
        let predicates =
            part.predications.children().filter_map(|item| item.get(signature, layout.predicate?));
        for predicate in predicates.filter(|predicate| signature.hierarchy.is_string(predicate.ty())) {
            let text = signature.hierarchy.text(predicate.ty());
            match text.strip_prefix(REGEX_MARK).map(Regex::anywhere) {
                None => key = key.or(is_needed.then_some(predicate.ty())),
                Some(Ok(regex)) => regexes.push((predicate.place(), regex)),
                Some(Err(error)) => {
                    let message = format!("in the rule `{}`: {error}", definition.spelling);
                    let place = super::mapping::place_of(c, definition, predicate.ty());
                    c.input.out.push(Diagnostic::error(message).at(place, "here"));
                }
            }
        }
    }
    let (name, overrides) = (definition.spelling.to_string(), overrides.iter().map(|&(_, ty)| ty).collect());
    Some((TransferRule { name, structure, optional, overrides, regexes }, key.unwrap_or(TypeId::TOP)))
}

/// The types that a rule itself gives to values in its output replace those that were matched, so they are
/// taken out of the definition, each with its path. A value that it only tags is listed with the top type.
fn split_overrides(
    c: &Compilation<'_>,
    definition: &Definition,
    output: Option<FeatureId>,
) -> (Definition, Vec<(FeaturePath, TypeId)>) {
    let (types, mut bare) = (&c.types, definition.clone());
    let (mut path, mut overrides) = (Vec::new(), Vec::new());
    bare.terms.retain(|&(term, _)| {
        let ty = match term {
            Term::Push(name) | Term::PushAgain(name) => {
                path.push(types.introduced(name));
                None
            }
            Term::Pop => {
                path.pop();
                None
            }
            Term::Type(name) => types.named(name),
            Term::String(text) => types.hierarchy.find_string(types.tdl.strings.text(text)),
            Term::Tag(_) => Some(TypeId::TOP),
            Term::Regex(_) | Term::List(_) => None,
        };
        // The types of the lists and of their items say which features there are.
        let is_value = |path: &FeaturePath| {
            let item = path.iter().position(|&feature| feature == types.lists.first);
            item.map_or(path.len() > 2 && !path.contains(&types.lists.start), |item| item + 1 < path.len())
        };
        let place = ty.filter(|_| path.first() == Some(&output)).and_then(|_| path.iter().copied().collect());
        let found = place.filter(is_value).zip(ty);
        let stays = found.is_none() || matches!(term, Term::Tag(_));
        overrides.extend(found);
        stays
    });
    (bare, overrides)
}

/// The tuple for one part of a rule.
fn description(
    unifier: &mut Unifier<'_>,
    layout: &Layout,
    lists: &Lists,
    part: Address,
) -> Result<Address, Failed> {
    // Reading the MRS writes out all its predications and variables.
    Extractor::new(layout, lists, unifier).mrs(part)?;
    let [hook, predications, constraints] = [&layout.hook, &layout.predications, &layout.handle_constraints]
        .map(|path| unifier.at(part, path.as_ref()?).ok()?);
    let [top, index] =
        [layout.top, layout.index].map(|feature| unifier.get(hook.unwrap_or(part), feature?).ok()?);
    let items = [list_tuple(unifier, lists, predications)?, list_tuple(unifier, lists, constraints)?];
    unifier.tuple(&[top, index, Some(items[0]), Some(items[1])])
}

fn list_tuple(unifier: &mut Unifier<'_>, lists: &Lists, list: Option<Address>) -> Result<Address, Failed> {
    let items = list.map_or(Ok(Vec::new()), |list| lists.items(unifier, list))?;
    tuple(unifier, &items)
}

fn tuple(unifier: &mut Unifier<'_>, values: &[Address]) -> Result<Address, Failed> {
    let values: Vec<_> = values.iter().copied().map(Some).collect();
    if values.len() > Cell::MAX_WIDTH { Err(Failed) } else { unifier.tuple(&values) }
}
