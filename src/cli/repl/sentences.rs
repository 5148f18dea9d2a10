//! The readings and the chart of a sentence.

use std::fmt::Write;

use infimum::{Error, Reading, Status, format, mrs};
use infimum_parser::EdgeSummary;

use super::session::{Session, stopped};

/// Readings are counted up to here.
pub const MAX_COUNTED: usize = 1000;

/// `:parse`: the number of readings, and the tree of the best.
pub fn parse(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let sentence = take_sentence(session, text)?;
    session.options.results = MAX_COUNTED;
    let answer = session.parser.parse(&sentence, &session.options);
    let mut heading = match (answer.status, answer.readings) {
        (Status::NoParse, _) => "no parse; :explain says why, and :chart shows what was built".into(),
        (Status::Parsed, 1) => "1 reading".into(),
        (Status::Parsed, MAX_COUNTED) => format!("at least {MAX_COUNTED} readings; the first:"),
        (Status::Parsed, readings) => format!("{readings} readings; the first:"),
        (status, _) => return Err(stopped(status)),
    };
    if let Some(mode) = answer.pruned {
        heading.insert_str(0, &format!("pruned ({}): ", mode.name()));
    }
    if !answer.guessed.is_empty() {
        heading.insert_str(0, &format!("guessed: {}\n", answer.guessed.join(", ")));
    }
    let best = answer.results.first().map(|reading| format::tree(&reading.derivation));
    Ok(heading + "\n" + &best.unwrap_or_default())
}

/// `:explain`.
pub fn explain(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    let sentence = take_sentence(session, text)?;
    Ok(infimum::explain::explain(session.grammar, &sentence, &session.options)?.to_string())
}

/// The sentence that is given, which becomes the last one, or else the last one.
fn take_sentence(session: &mut Session<'_>, text: &str) -> Result<String, Error> {
    if !text.is_empty() {
        session.set_sentence(text);
    }
    session.last_sentence()
}

/// `:tree`.
pub fn tree(session: &mut Session<'_>, number: &str) -> Result<String, Error> {
    Ok(format::tree(&reading(session, number)?.derivation))
}

/// `:mrs`.
pub fn mrs(session: &mut Session<'_>, number: &str) -> Result<String, Error> {
    Ok(mrs::simple::indented(&reading(session, number)?.mrs) + "\n")
}

fn reading(session: &mut Session<'_>, number: &str) -> Result<Reading, Error> {
    let wanted = if number.is_empty() { Some(1) } else { number.parse().ok().filter(|&number| number > 0) };
    let wanted =
        wanted.ok_or_else(|| Error::Other(format!("expected the number of a reading, not `{number}`")))?;
    session.options.results = wanted;
    let answer = session.parser.parse(&session.last_sentence()?, &session.options);
    answer.results.into_iter().nth(wanted - 1).ok_or_else(|| match answer.status {
        Status::Parsed | Status::NoParse => {
            Error::Other(format!("there is no reading {wanted}; the sentence has {}", answer.readings))
        }
        status => stopped(status),
    })
}

/// `:chart`.
pub fn chart(session: &mut Session<'_>, vertices: &str) -> Result<String, Error> {
    let span = match vertices.split_whitespace().map(str::parse).collect::<Vec<Result<u32, _>>>()[..] {
        [] => None,
        [Ok(start), Ok(end)] => Some((start, end)),
        _ => return Err(Error::Other(format!("expected the numbers of two vertices, not `{vertices}`"))),
    };
    let sentence = session.last_sentence()?;
    let chart = session.parser.inspect(&sentence, &session.options).map_err(stopped)?;
    let mut out = String::new();
    for (number, edge) in chart.edges().iter().enumerate() {
        let EdgeSummary { start, end, names, daughters, text, packed, .. } = edge;
        if span.is_none_or(|span| span == (*start, *end)) {
            let daughters: String = daughters.iter().map(|daughter| format!(" @{daughter}")).collect();
            let packed = if *packed > 0 { format!("  ({packed} more packed)") } else { String::new() };
            let _ = writeln!(
                out,
                "@{number:<4} {start}-{end}  {}{daughters}  \"{text}\"{packed}",
                names.join(" + ")
            );
        }
    }
    Ok(if out.is_empty() { "no edges\n".into() } else { out })
}
