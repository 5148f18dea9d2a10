//! Answers and trees as text for people.

use std::fmt::Write;

use infimum_mrs::dmrs::Dmrs;
use infimum_mrs::simple;

use super::Extras;
use crate::explain::headline;
use crate::frames::{self, Analysis};
use crate::robust::Violation;
use crate::{Answer, Derivation, Reading, Status};

/// How parsing went, in one line.
pub(super) fn verdict(answer: &Answer) -> String {
    let relaxed = if answer.is_relaxed { "no strict reading; " } else { "" };
    let mut line = match (&answer.status, answer.readings) {
        (Status::Parsed, 1) => format!("{relaxed}1 reading"),
        (Status::Parsed, readings) => format!("{relaxed}{readings} readings"),
        (status, _) => {
            let message = status.message().map_or(String::new(), |text| format!(": {text}"));
            status.name().replace('-', " ") + &message
        }
    };
    if let Some(mode) = answer.pruned {
        let _ = write!(line, " (pruned: {})", mode.name());
    }
    if !answer.guessed.is_empty() {
        let _ = write!(line, " (guessed: {})", answer.guessed.join(", "));
    }
    line
}

pub(super) fn reading_title(number: usize, reading: &Reading) -> String {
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

/// As [`text()`], with more about each reading.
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
