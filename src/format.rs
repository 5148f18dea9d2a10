//! Answers as text for people, and as JSON lines.

use std::fmt::Write;

use infimum_mrs::simple;
use serde::Serialize;

use crate::{Answer, Derivation, Status};

#[derive(Serialize)]
struct Line<'a> {
    id: u64,
    input: &'a str,
    status: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    readings: usize,
    results: Vec<JsonResult<'a>>,
}

#[derive(Serialize)]
struct JsonResult<'a> {
    derivation: String,
    mrs: String,
    score: f64,
    root: &'a str,
}

/// One line of JSON, with its line end.
pub fn json(id: u64, input: &str, answer: &Answer) -> String {
    let results = answer.results.iter().map(|reading| JsonResult {
        derivation: reading.derivation.udf(),
        mrs: simple::line(&reading.mrs),
        score: (reading.derivation.score * 1e6).round() / 1e6,
        root: &reading.root,
    });
    let (status, message) = (answer.status.name(), answer.status.message());
    let line = Line { id, input, status, message, readings: answer.readings, results: results.collect() };
    serde_json::to_string(&line).expect("the line has only strings for keys") + "\n"
}

/// The input, then each reading as a tree and an indented MRS.
pub fn text(input: &str, answer: &Answer) -> String {
    let mut out = format!("{input}\n");
    let _ = match (&answer.status, answer.readings) {
        (Status::Parsed, 1) => writeln!(out, "1 reading"),
        (Status::Parsed, readings) => writeln!(out, "{readings} readings"),
        (status, _) => writeln!(
            out,
            "{}{}",
            status.name().replace('-', " "),
            status.message().map_or(String::new(), |text| format!(": {text}"))
        ),
    };
    for (number, reading) in (1..).zip(&answer.results) {
        let score = Some(reading.derivation.score)
            .filter(|&score| score != 0.0)
            .map_or(String::new(), |score| format!(", score {score:.3}"));
        let _ = writeln!(out, "\nReading {number} ({}{score})", reading.root);
        out.push_str(&tree(&reading.derivation));
        let _ = writeln!(out, "\n{}", simple::indented(&reading.mrs));
    }
    out + "\n"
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
