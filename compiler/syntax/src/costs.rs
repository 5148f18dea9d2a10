//! Reads the costs of robust parsing.
//!
//! A line is `PATH COST KIND`, `:inflection COST`, `:forms WORD WORD...` or `:version 1`. A cost is a number or `forbidden`, and the
//! kind, which may be left out, is the rest of the line. A semicolon starts a comment.

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::lines::trimmed_lines;
use crate::sources::{FileId, Sources, Span};

/// The version of the format that this release reads.
const VERSION: u32 = 1;
const COSTS: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// What a line says. A cost of `None` is `forbidden`.
#[derive(Clone, Debug)]
pub enum Line<'a> {
    /// The cost of a clash.
    Clash {
        /// The features.
        path: Vec<&'a str>,
        /// Where they stand.
        span: Span,
        /// The cost.
        cost: Option<f64>,
        /// What to call the clash; by default, the path.
        kind: &'a str,
    },
    /// The cost of another inflection.
    Inflection(Option<f64>),
    /// Words that count as inflections of each other.
    Forms(Vec<&'a str>),
}

/// Reads all lines that are sound.
pub fn read<'a>(file: FileId, sources: &'a Sources, out: &mut Diagnostics) -> Vec<Line<'a>> {
    sources.check_encoding(file, out);
    let mut lines = Vec::new();
    for (text, span) in trimmed_lines(file, sources) {
        let text = text.split(';').next().unwrap_or_default().trim_end();
        match line(text, span) {
            Ok(line) => lines.extend(line),
            Err(diagnostic) => out.push(diagnostic),
        }
    }
    lines
}

fn line(text: &str, whole: Span) -> Result<Option<Line<'_>>, Diagnostic> {
    let span = |start: usize, word: &str| {
        Span::new(whole.file, whole.range().start + start..whole.range().start + start + word.len())
    };
    let (subject, rest) = first_word(text);
    let (number, kind) = first_word(rest);
    let (place, number_place) = (span(0, subject), span(text.len() - rest.len(), number));
    let path: Vec<&str> = match subject {
        "" => return Ok(None),
        ":version" if number.parse().is_ok_and(|version| (1..=VERSION).contains(&version)) => {
            return Ok(None);
        }
        ":version" => {
            let error = Diagnostic::error(format!("this release reads costs of version {VERSION}"));
            return Err(error.at(span(0, text), "another version"));
        }
        ":forms" if kind.is_empty() => {
            return Err(Diagnostic::error("expected two or more words").at(place, "after this"));
        }
        ":forms" => return Ok(Some(Line::Forms(rest.split_whitespace().collect()))),
        ":inflection" => Vec::new(),
        _ if subject.starts_with(':') => {
            let error = Diagnostic::error(format!("there is no setting `{subject}`")).at(place, "unknown");
            return Err(error.suggest(subject, [":forms", ":inflection", ":version"]));
        }
        _ => subject.split('.').collect(),
    };
    if path.contains(&"") {
        return Err(Diagnostic::error("a feature is missing in this path").at(place, "here"));
    }
    let cost = number.parse().ok().filter(|cost| COSTS.contains(cost));
    if cost.is_none() && !number.eq_ignore_ascii_case("forbidden") {
        let message = format!("expected a cost from {} to {}, or `forbidden`", COSTS.start(), COSTS.end());
        let error = match number {
            "" => Diagnostic::error(message).at(place, "after this"),
            _ => Diagnostic::error(message).at(number_place, "this is neither"),
        };
        return Err(error.note("a line is written `HEAD.CASE 1.5 case`"));
    }
    let kind = if kind.is_empty() { subject } else { kind };
    Ok(Some(if path.is_empty() {
        Line::Inflection(cost)
    } else {
        Line::Clash { path, span: place, cost, kind }
    }))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}
