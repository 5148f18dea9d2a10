//! Showing values, and unifying them with each other or with the daughters of a rule.

use infimum::unification::{Spelling, Unification, failure_text};
use infimum::{Error, Matrix, robust};
use infimum_grammar::{Grammar, Rule};
use infimum_machine::{Failed, Heap, Pool, Structure};

use super::commands::first_word;
use super::operands::{self, Operand};
use super::session::{Session, stopped};
use super::unknown;

/// `:show`.
pub fn show(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let grammar = session.grammar.compiled();
    with_values(session, &[text], |values, spelling, _| {
        Matrix::new(grammar, values[0].root(), spelling).to_string()
    })
}

/// `:unify`.
pub fn unify(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let (flag, rest) = Some(first_word(text))
        .filter(|(flag, _)| matches!(*flag, "--trace" | "--fuzzy"))
        .unwrap_or(("", text));
    let (grammar, texts) = (session.grammar, operands::split(rest));
    if texts.len() < 2 {
        return Err(Error::Other("expected two or more values, with `;` between them".into()));
    }
    with_values(session, &texts, |values, spelling, heap| {
        if flag == "--fuzzy" {
            return Unification::fuzzy(grammar, values, &robust::default_costs(), spelling).to_string();
        }
        match Unification::multiple(grammar, values, spelling) {
            traced if flag == "--trace" => traced.to_string(),
            Unification { result: Ok(matrix), .. } => matrix.to_string(),
            // Taking them in turn shows which one does not fit.
            _ => in_turn(grammar.compiled(), heap, None, values, spelling),
        }
    })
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
    with_values(session, &values, |values, spelling, heap| {
        in_turn(grammar, heap, Some(rule), values, spelling)
    })
}

/// Finds the values that the texts name, and hands them to `work`.
fn with_values(
    session: &mut Session<'_>,
    texts: &[&str],
    work: impl FnOnce(&[Structure<'_>], Spelling<'_>, &mut Heap) -> String,
) -> Result<String, Error> {
    let (grammar, mut pool, mut values) = (session.grammar.compiled(), Pool::default(), Vec::new());
    let needs_chart = texts.iter().any(|text| operands::edge_number(text).is_some());
    let sentence = if needs_chart { session.last_sentence()? } else { String::new() };
    let mut chart = session.parser.inspect(&sentence, &session.options).map_err(stopped)?;
    for text in texts {
        let operand = Operand::read(text, grammar, &mut session.descriptions, &mut chart, &mut pool)?;
        let mut unifier = session.heap.start(grammar.signature());
        let value = operand.load(&mut unifier, &pool);
        let value = value.map_err(|Failed| Error::Other("the value is too large for the heap".into()))?;
        let value = value.ok_or_else(|| {
            let (value, path) = (operands::split_path(text).0, grammar.hierarchy.path_text(&operand.path));
            Error::Other(format!("`{value}` has no value at {path}"))
        })?;
        values.push(pool.add(unifier.copy(value)));
    }
    let values: Vec<_> = values.into_iter().map(|value| pool.get(value)).collect();
    Ok(work(&values, &|ty| chart.spelling(ty), &mut session.heap))
}

/// The mother of the rule over these daughters, or without a rule their unification; or the first that fails.
fn in_turn(
    grammar: &Grammar,
    heap: &mut Heap,
    rule: Option<&Rule>,
    values: &[Structure<'_>],
    spelling: Spelling<'_>,
) -> String {
    let mut unifier = heap.start(grammar.signature());
    let mut load = || {
        let values = values.iter().map(|&value| unifier.load(value)).collect::<Result<Vec<_>, _>>()?;
        let Some(rule) = rule else { return Ok((vec![values[0]; 1 + values.len()], values)) };
        let tuple = unifier.load(grammar.structures.get(rule.structure))?;
        let slots = (0..=rule.arity).map(|slot| unifier.slot(tuple, slot)?.ok_or(Failed));
        Ok::<_, Failed>((slots.collect::<Result<_, _>>()?, values))
    };
    let Ok((places, values)) = load() else { return "the values are too large for the heap\n".into() };
    for (number, (&place, &value)) in (1..).zip(places[1..].iter().zip(&values)) {
        if unifier.unify(place, value).and_then(|()| unifier.check_cycles(place)).is_err() {
            let role = if rule.is_some() { "daughter" } else { "value" };
            return format!(
                "{role} {number} does not unify: {}\n",
                failure_text(&unifier, [place, value], spelling)
            );
        }
    }
    let result = match rule {
        Some(_) => unifier.copy_restricted(places[0], &grammar.deleted),
        None => unifier.copy(places[0]),
    };
    Matrix::new(grammar, result.root(), spelling).to_string()
}
