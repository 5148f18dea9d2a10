//! What tells one run from another, so that only the same one is continued: its settings and its items.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Input, InputFormat, Item, Job};
use crate::frames::Framer;
use crate::robust::{Cost, Robust};
use crate::{Error, Grammar, Options, Prune};

/// Settings that the checkpoints of earlier releases lack, and that were off in their runs.
const LATER_FLAGS: &[&str] =
    &["--robust", "--frames, --memory or --rerank", "--prune", "the guide", "--model", "--guess-words"];

impl Job {
    /// All that decides the answers, apart from the limits.
    pub(super) fn settings(&self, grammar: &Grammar, gzip: bool) -> Result<BTreeMap<String, String>, Error> {
        let Options { results, count, yy, yy_rules, roots, robust, prune, guess_words, .. } = &self.options;
        let hash = |digest: Option<u64>| digest.map(|digest| format!("{digest:016x}")).unwrap_or_default();
        let uses_guide = prune.is_some() || *guess_words;
        let settings = [
            ("the grammar", format!("{:016x}", grammar.digest()?)),
            ("--format", format!("{:?}", self.format).to_lowercase()),
            ("-n", results.to_string()),
            ("--count", count.to_string()),
            ("--yy", yy.to_string()),
            ("--yy-rules", yy_rules.to_string()),
            ("--roots", roots.iter().flatten().map(|root| format!("{root} ")).collect()),
            ("--no-normalize", (!self.normalize).to_string()),
            ("--mrs-json", self.extras.mrs_json.to_string()),
            ("--dmrs", self.extras.dmrs.to_string()),
            ("--frames, --memory or --rerank", self.frames.as_ref().map(Framer::setting).unwrap_or_default()),
            ("--robust", robust.as_ref().map(robust_setting).unwrap_or_default()),
            ("--prune", prune.map(Prune::name).unwrap_or_default().to_owned()),
            ("--guess-words", if *guess_words { "true".into() } else { String::new() }),
            ("the guide", hash(grammar.guide_digest().filter(|_| uses_guide))),
            ("--model", hash(grammar.model_digest())),
            ("--gzip", gzip.to_string()),
        ];
        Ok(settings.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    /// The limits, named as the settings are.
    pub(super) fn limits(&self) -> BTreeMap<String, String> {
        let Options { timeout, max_memory, max_words, robust, .. } = &self.options;
        let limits = [
            ("--timeout", timeout.map_or("none".into(), |time| time.as_secs_f64().to_string())),
            ("--max-memory", (max_memory >> 20).to_string()),
            ("--max-words", max_words.to_string()),
            ("--max-effort", robust.as_ref().map(|robust| robust.max_effort.to_string()).unwrap_or_default()),
        ];
        limits.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }
}

/// The highest cost, and a hash of all costs.
fn robust_setting(robust: &Robust) -> String {
    let number = |cost: Option<Cost>| cost.map_or(0.0, Cost::number);
    let prices = robust
        .costs
        .prices
        .iter()
        .map(|price| format!("{} {} {}\n", price.path.join("."), number(price.cost), price.kind));
    let paradigms = robust.costs.paradigms.iter().map(|forms| forms.join(" ") + "\n");
    let costs = prices.chain(paradigms).collect::<String>() + &number(robust.costs.inflection).to_string();
    format!("{} {:016x}", robust.max_cost.number(), xxh3_64_with_seed(costs.as_bytes(), 0))
}

/// The name of a stored setting that has another value now.
pub(super) fn changed_setting<'a>(
    old: &'a BTreeMap<String, String>,
    new: &'a BTreeMap<String, String>,
) -> Option<&'a str> {
    let added = || {
        new.iter().find(|&(name, value)| {
            LATER_FLAGS.contains(&name.as_str()) && !old.contains_key(name) && !value.is_empty()
        })
    };
    old.iter()
        .find(|&(name, value)| new.get(name) != Some(value))
        .or_else(added)
        .map(|(name, _)| name.as_str())
}

/// What to add to a refusal, since a run may be from a release that read every file as lines.
pub(super) fn format_remark(input: &Input) -> String {
    match input.format() {
        None | Some(InputFormat::Lines) => String::new(),
        Some(format) => {
            format!(" (it is read as {format} now; if that run read lines, give --input-format lines)")
        }
    }
}

pub(super) fn digest(item: &Item) -> u64 {
    let mut digest = xxh3_64_with_seed(item.text.as_bytes(), item.id);
    if let Some(source_id) = &item.source_id {
        digest = xxh3_64_with_seed(source_id.as_bytes(), digest);
    }
    if let Some(offsets) = &item.offsets {
        digest = chain(chain(digest, offsets.start), offsets.end);
    }
    digest
}

pub(super) fn chain(before: u64, digest: u64) -> u64 {
    xxh3_64_with_seed(&digest.to_le_bytes(), before)
}
