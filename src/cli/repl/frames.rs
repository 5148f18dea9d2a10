//! Case frames and functional structures.

use std::fmt::Write;
use std::path::Path;

use infimum::corpus::{Input, InputOptions};
use infimum::frames::{self, Analysis, Argument, Clause, Found, Framer, Hit, Search, Structure};
use infimum::{Error, Reading};

use super::commands::first_word;
use super::sentences::MAX_COUNTED;
use super::session::{Session, stopped};

/// The readings that `:frames` lists.
const MAX_LISTED: usize = 10;

/// `:frames`: the readings by their fit, under the numbers that `:tree` knows them by.
pub fn frames(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    if !text.is_empty() {
        session.set_sentence(text);
    }
    let (ranked, mut out) = (ranked(session)?, String::new());
    for (number, _, analysis) in ranked.iter().take(MAX_LISTED) {
        let _ = writeln!(out, "reading {number}, fit {}", analysis.fit);
        out.extend(frames::text(analysis).lines().map(|line| format!("  {line}\n")));
    }
    out.extend((ranked.len() > MAX_LISTED).then(|| format!("and {} more\n", ranked.len() - MAX_LISTED)));
    Ok(out)
}

/// `:fill`.
pub fn fill(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let (verb, rest) = first_word(text);
    let mut clause = Clause::new(verb, Vec::new());
    for word in rest.split_whitespace() {
        match word.split_once('=') {
            Some((function, head)) => {
                clause.arguments.push(Argument::new(function.parse().map_err(frames::failure)?, head))
            }
            None if word == "passive" => clause.passive = true,
            None => return Err(Error::Other(format!("expected FUNCTION=HEAD or `passive`, not `{word}`"))),
        }
    }
    let (framer, mut out) = (framer(session), String::new());
    let assignment = framer.memory().assign(&clause);
    for (Argument { head, .. }, role) in clause.arguments.iter().zip(&assignment.roles) {
        let role =
            role.as_ref().map_or("no role".into(), |role| format!("{} ({:.2})", role.name, role.strength));
        let kinds: Vec<_> = framer.memory().features(head).into_iter().map(|(kind, _)| kind).collect();
        let _ = writeln!(
            out,
            "{head}: {role}; {}",
            if kinds.is_empty() { "unknown".into() } else { kinds.join(" ") }
        );
    }
    out.extend(assignment.missing.iter().map(|role| format!("{role} is missing\n")));
    Ok(format!("{out}class: {}\n", assignment.class.as_deref().unwrap_or("none")))
}

/// `:fstructure`: what paths retrieve from the vector of the reading that fits best.
pub fn structure(session: &mut Session<'_>, path: &str) -> Result<String, Error> {
    let structure = encoded(session)?;
    let found = structure.below(path);
    Ok(if found.is_empty() { "nothing\n".into() } else { equations(found) })
}

/// `:fuse`: the sum of that vector and another.
pub fn fuse(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let added: Structure = text.parse().map_err(frames::failure)?;
    let sum = encoded(session)?.merge(&added);
    Ok(equations(added.below("").into_iter().map(|(path, _)| (path, sum.get(path))).collect()))
}

/// `:search`.
pub fn search(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let (corpus, question) = quoted.unwrap_or_else(|| first_word(text));
    if question.trim().is_empty() {
        return Err(Error::Other("expected :search CORPUS QUERY".into()));
    }
    let mut search = Search::new(framer(session));
    search.options = session.options.clone();
    let corpus = Input::open_with(corpus, &InputOptions::default())?;
    let notes = corpus.notes();
    let hits = search.run(session.grammar, question.trim(), corpus)?;
    let mut out: String = notes.take().iter().map(|note| format!("note: {note}\n")).collect();
    if hits.is_empty() {
        out += "no sentence has a frame\n";
    }
    out.extend(hits.iter().map(Hit::text));
    Ok(out)
}

/// `:open`.
pub fn open(session: &mut Session<'_>, path: &str) -> Result<String, Error> {
    let opened = crate::cli::frames::framer(Some(Path::new(path.trim_matches('"'))))?;
    Ok(format!("{}\n", session.framer.insert(opened).memory().sizes()))
}

fn framer(session: &mut Session<'_>) -> Framer {
    session.framer.get_or_insert_with(Framer::bundled).clone()
}

/// The readings of the last sentence, best first, with their numbers in the grammar's order.
fn ranked(session: &mut Session<'_>) -> Result<Vec<(usize, Reading, Analysis)>, Error> {
    let (sentence, framer) = (session.last_sentence()?, framer(session));
    session.options.results = MAX_COUNTED;
    let answer = session.parser.parse(&sentence, &session.options);
    if answer.results.is_empty() {
        return Err(stopped(answer.status));
    }
    let order = framer.rank(&answer.results, &sentence);
    Ok(order.into_iter().map(|(at, analysis)| (at + 1, answer.results[at].clone(), analysis)).collect())
}

fn encoded(session: &mut Session<'_>) -> Result<Structure, Error> {
    let (_, reading, analysis) = &ranked(session)?[0];
    Ok(Structure::of_reading(&reading.mrs, analysis))
}

fn equations(found: Vec<(&str, Found)>) -> String {
    found.iter().map(|(path, found)| format!("{path} = {found}\n")).collect()
}
