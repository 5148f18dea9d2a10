//! Answers as text for people, as JSON lines, and as [`html`].
//!
//! ```
//! use infimum::{Engine, Grammar, Options, format};
//!
//! let answer = Grammar::open("starter", Engine::Jit)?.parser().parse("I sleep", &Options::default());
//! assert!(format::json(1, "I sleep", &answer).starts_with(r#"{"id":1,"input":"I sleep","status":"ok""#));
//! assert!(format::tree(&answer.results[0].derivation).starts_with("subj-head\n├─ i  \"I\"\n"));
//! # Ok::<(), infimum::Error>(())
//! ```

mod graph;
pub mod html;
mod picture;

use std::fmt::Write;

pub use graph::mrs_svg;
use infimum_mrs::dmrs::Dmrs;
use infimum_mrs::{json, simple};
pub use infimum_text::write_yy as yy;
pub use picture::{OutlineNode, escape_markup, outline_svg, tree_svg};
use serde::Serialize;

use crate::explain::headline;
use crate::frames::{self, Analysis};
use crate::robust::{Phrase, Violation};
use crate::{Answer, Derivation, Reading, Status};

/// What to show of each reading beyond its derivation and its SimpleMRS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extras {
    /// In JSON, the MRS as an object.
    pub mrs_json: bool,
    /// The DMRS.
    pub dmrs: bool,
    /// In JSON, the cost and the violations even of a reading that has none.
    pub costs: bool,
}

#[derive(Serialize)]
struct Line<'a, R> {
    id: u64,
    input: &'a str,
    status: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    word: Option<&'a str>,
    readings: usize,
    results: Vec<R>,
}

#[derive(Serialize)]
struct JsonResult<'a, M, D> {
    derivation: String,
    mrs: String,
    score: f64,
    root: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    violations: Option<Vec<serde_json::Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mrs_json: Option<M>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dmrs: Option<D>,
    #[serde(flatten)]
    analysis: Option<&'a Analysis>,
}

/// One line of JSON, with its line end.
pub fn json(id: u64, input: &str, answer: &Answer) -> String {
    json_with(id, input, answer, Extras::default())
}

/// As [`json()`], with more about each reading.
pub fn json_with(id: u64, input: &str, answer: &Answer, extras: Extras) -> String {
    json_with_frames(id, input, answer, extras, &[])
}

/// As [`json_with`], with the case frames of each reading.
pub fn json_with_frames(
    id: u64,
    input: &str,
    answer: &Answer,
    extras: Extras,
    analyses: &[Analysis],
) -> String {
    let mut analyses = analyses.iter();
    let shows_costs = extras.costs || answer.is_relaxed;
    let results = answer.results.iter().map(|reading| JsonResult {
        derivation: reading.derivation.udf(),
        mrs: simple::line(&reading.mrs),
        score: (reading.derivation.score * 1e6).round() / 1e6,
        root: &reading.root,
        cost: shows_costs.then_some(reading.cost),
        violations: shows_costs.then(|| reading.violations.iter().map(violation_json).collect()),
        mrs_json: extras.mrs_json.then(|| json::mrs(&reading.mrs)),
        dmrs: extras.dmrs.then(|| json::dmrs(&Dmrs::from(&reading.mrs))),
        analysis: analyses.next(),
    });
    let (limit, word) = match &answer.status {
        Status::Limit { limit, .. } => (Some(limit.name()), None),
        Status::LexicalGap { word, .. } => (None, Some(word.as_str())),
        _ => (None, None),
    };
    let (status, message) = (answer.status.name(), answer.status.message());
    let line = Line {
        id,
        input,
        status,
        message,
        limit,
        word,
        readings: answer.readings,
        results: results.collect(),
    };
    serde_json::to_string(&line).expect("the line has only strings for keys") + "\n"
}

pub(crate) fn violation_json(violation: &Violation) -> serde_json::Value {
    let Violation { kind, rule, path, types, origins, phrase, cost, .. } = violation;
    let words = |Phrase { span, characters, text, .. }: &Phrase| serde_json::json!({"span": span, "characters": characters, "text": text});
    let origins = origins.iter().map(|origin| {
        let origin = origin.as_ref()?;
        Some(serde_json::json!({"name": origin.name, "path": origin.path, "words": origin.phrase.as_ref().map(words)}))
    });
    serde_json::json!({
        "rule": rule, "path": path, "types": types, "span": phrase.span, "kind": kind, "cost": cost,
        "words": violation.culprits().into_iter().map(words).collect::<Vec<_>>(),
        "origins": origins.collect::<Vec<_>>(),
    })
}

/// How parsing went, in one line.
fn verdict(answer: &Answer) -> String {
    let relaxed = if answer.is_relaxed { "no strict reading; " } else { "" };
    match (&answer.status, answer.readings) {
        (Status::Parsed, 1) => format!("{relaxed}1 reading"),
        (Status::Parsed, readings) => format!("{relaxed}{readings} readings"),
        (status, _) => {
            let message = status.message().map_or(String::new(), |text| format!(": {text}"));
            status.name().replace('-', " ") + &message
        }
    }
}

fn reading_title(number: usize, reading: &Reading) -> String {
    let score = Some(reading.derivation.score).filter(|&score| score != 0.0);
    let score = score.map_or(String::new(), |score| format!(", score {score:.3}"));
    let cost = if reading.cost > 0.0 { format!(", cost {}", reading.cost) } else { String::new() };
    format!("Reading {number} ({}{cost}{score})", reading.root)
}

/// The tokens under a node, with blanks between them.
pub(crate) fn words(derivation: &Derivation) -> String {
    let (mut words, mut pending) = (Vec::new(), vec![derivation]);
    while let Some(node) = pending.pop() {
        words.extend(node.form());
        pending.extend(node.daughters().iter().rev());
    }
    words.join(" ")
}

/// The input, then each reading as a tree and an indented MRS.
pub fn text(input: &str, answer: &Answer) -> String {
    text_with(input, answer, Extras::default())
}

/// As [`text`], with more about each reading.
pub fn text_with(input: &str, answer: &Answer, extras: Extras) -> String {
    text_with_frames(input, answer, extras, &[])
}

/// As [`text_with`], with the case frames of each reading.
pub fn text_with_frames(input: &str, answer: &Answer, extras: Extras, analyses: &[Analysis]) -> String {
    let mut out = format!("{input}\n{}\n", verdict(answer));
    for (number, reading) in (1..).zip(&answer.results) {
        let _ = writeln!(out, "\n{}", reading_title(number, reading));
        for violation @ Violation { rule, path, types, .. } in &reading.violations {
            let detail = format!(" ({rule}, {path}: {})", types.join(" and "));
            let _ = writeln!(out, "! {}{}", headline(violation), if rule.is_empty() { "" } else { &detail });
        }
        out.push_str(&tree(&reading.derivation));
        let _ = writeln!(out, "\n{}", simple::indented(&reading.mrs));
        if extras.dmrs {
            let _ = writeln!(out, "\n{}", Dmrs::from(&reading.mrs));
        }
        if let Some(analysis) = analyses.get(number - 1) {
            let _ = write!(out, "\nFrames (fit {})\n{}", analysis.fit, frames::text(analysis));
        }
    }
    out + "\n"
}

/// A tree of labels on one line, as [incr tsdb()] stores it: `("S" ("NP" ("Kim")) ("VP" ("sleeps")))`.
pub fn labelled_tree(derivation: &Derivation) -> String {
    // `None` closes a bracket.
    let (mut out, mut pending) = (String::new(), vec![Some(derivation)]);
    while let Some(entry) = pending.pop() {
        let Some(node) = entry else {
            out.push(')');
            continue;
        };
        out.push_str(if out.is_empty() { "(" } else { " (" });
        simple::push_quoted(&mut out, node.label.as_deref().unwrap_or("?"));
        if let Some(form) = node.form() {
            out.push_str(" (");
            simple::push_quoted(&mut out, &form);
            out.push(')');
        }
        pending.push(None);
        pending.extend(node.daughters().iter().rev().map(Some));
    }
    out
}

/// A tree with a line for each node: its label, its rule or entry, and an entry's words.
pub fn tree(derivation: &Derivation) -> String {
    let (mut out, mut pending) = (String::new(), vec![(derivation, String::new(), "", "")]);
    while let Some((node, indent, branch, continuation)) = pending.pop() {
        let label = node
            .label
            .as_ref()
            .filter(|label| *label != "?")
            .map_or(String::new(), |label| format!("{label}  "));
        let form = node.form().map_or(String::new(), |form| format!("  \"{form}\""));
        let _ = writeln!(out, "{indent}{branch}{label}{}{form}", node.name);
        for (at, daughter) in node.daughters().iter().rev().enumerate() {
            let (branch, below) = if at == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            pending.push((daughter, format!("{indent}{continuation}"), branch, below));
        }
    }
    out
}
