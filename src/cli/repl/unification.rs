//! Showing values, and unifying them with each other or with the daughters of a rule.

use infimum::Error;
use infimum_machine::{Address, Failed, Failure, FeatureId, Hierarchy, Pool, TypeId, Unifier};
use infimum_parser::Rule;

use super::commands::first_word;
use super::matrix::matrix;
use super::operands::{self, Operand};
use super::session::{Session, stopped};
use super::unknown;

/// `:show`.
pub fn show(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    combine(session, None, &[text])
}

/// `:unify`.
pub fn unify(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    match &operands::split(text)[..] {
        [_] => Err(Error::Other("expected two or more values, with `;` between them".into())),
        values => combine(session, None, values),
    }
}

/// `:apply`.
pub fn apply(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let (grammar, (name, rest)) = (session.grammar.compiled(), first_word(text));
    let rule = operands::find_rule(grammar, name.trim_start_matches('@'))
        .ok_or_else(|| unknown("rule", name, grammar.rules.iter().map(|rule| rule.name.as_str())))?;
    let values = operands::split(rest);
    if rest.is_empty() || values.len() != rule.arity {
        let message =
            format!("`{name}` needs a value for each daughter, with `;` between them; it has {}", rule.arity);
        return Err(Error::Other(message));
    }
    combine(session, Some(rule), &values)
}

/// The mother of the rule over these daughters, or without a rule their unification.
fn combine(session: &mut Session<'_>, rule: Option<&Rule>, texts: &[&str]) -> Result<String, Error> {
    let (grammar, mut pool) = (session.grammar.compiled(), Pool::default());
    let needs_chart = texts.iter().any(|text| operands::edge_number(text).is_some());
    let sentence = if needs_chart { session.last_sentence()? } else { String::new() };
    let mut chart = session.parser.inspect(&sentence, &session.options).map_err(stopped)?;
    let read = |text: &&str| Operand::read(text, grammar, &mut session.descriptions, &mut chart, &mut pool);
    let operands = texts.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    let spelling = |ty: TypeId| match grammar.hierarchy.is_string(ty) {
        true => format!("\"{}\"", chart.text(ty)),
        false => chart.text(ty).to_owned(),
    };
    let mut unifier = session.heap.start(grammar.signature());
    let too_large = |Failed| Error::Other("the values are too large for the heap".into());
    let load = |(operand, text): (&Operand, &&str)| {
        operand.load(&mut unifier, &pool).map_err(too_large)?.ok_or_else(|| {
            let (value, path) = (operands::split_path(text).0, path_text(&grammar.hierarchy, &operand.path));
            Error::Other(format!("`{value}` has no value at {path}"))
        })
    };
    let values = operands.iter().zip(texts).map(load).collect::<Result<Vec<_>, _>>()?;
    let mut places = vec![values[0]; 1 + values.len()];
    if let Some(rule) = rule {
        let tuple = unifier.load(grammar.structures.get(rule.structure)).map_err(too_large)?;
        let slots = (0..=rule.arity).map(|slot| unifier.slot(tuple, slot)?.ok_or(Failed));
        places = slots.collect::<Result<_, _>>().map_err(too_large)?;
    }
    for (number, (&place, &value)) in (1..).zip(places[1..].iter().zip(&values)) {
        if unifier.unify(place, value).and_then(|()| unifier.check_cycles(place)).is_err() {
            let role = if rule.is_some() { "daughter" } else { "value" };
            return Ok(format!(
                "{role} {number} does not unify: {}\n",
                explain(&unifier, [place, value], spelling)
            ));
        }
    }
    let result = match rule {
        Some(_) => unifier.copy_restricted(places[0], &grammar.deleted),
        None => unifier.copy(places[0]),
    };
    Ok(matrix(grammar, result.root(), spelling))
}

/// Where and why the unification of two values has failed.
fn explain(unifier: &Unifier<'_>, sides: [Address; 2], spelling: impl Fn(TypeId) -> String) -> String {
    let place = |at| match sides.into_iter().find_map(|side| unifier.path_to(side, at)) {
        Some(path) => format!("at {}", path_text(unifier.signature.hierarchy, &path)),
        None => "in the constraint of a type".into(),
    };
    match unifier.failure() {
        Failure::Clash { at, types } => {
            let [left, right] = types.map(spelling);
            format!("{}, `{left}` and `{right}` have no common subtype", place(at))
        }
        Failure::Cycle(at) => format!("the value {} would contain itself", place(at)),
        Failure::Unexpanded(_) | Failure::Overflow => "a type constraint keeps unfolding".into(),
    }
}

fn path_text(hierarchy: &Hierarchy, path: &[FeatureId]) -> String {
    let names: Vec<_> = path.iter().map(|&feature| hierarchy.feature_name(feature)).collect();
    if names.is_empty() { "the top".into() } else { names.join(".") }
}
