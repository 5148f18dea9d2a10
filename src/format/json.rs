//! Answers as JSON lines, which `docs/formats.md` describes.

use infimum_mrs::dmrs::Dmrs;
use infimum_mrs::{json, simple};
use serde::Serialize;

use super::{Extras, Provenance};
use crate::frames::Analysis;
use crate::robust::{Phrase, Violation};
use crate::{Answer, Prune, Status};

#[derive(Serialize)]
struct Line<'a, R> {
    id: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_id: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offsets: Option<[u64; 2]>,
    input: &'a str,
    status: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    word: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pruned: Option<&'a str>,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    guessed: &'a [String],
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
    json_with_provenance(id, Provenance::default(), input, answer, extras, analyses)
}

pub(crate) fn json_with_provenance(
    id: u64,
    provenance: Provenance<'_>,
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
        source_id: provenance.source_id,
        offsets: provenance.offsets.map(|offsets| [offsets.start, offsets.end]),
        input,
        status,
        message,
        limit,
        word,
        pruned: answer.pruned.map(Prune::name),
        guessed: &answer.guessed,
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
