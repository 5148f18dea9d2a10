//! Finds the sentences of a corpus whose frames are nearest to those of a question.

use std::num::NonZero;
use std::sync::atomic::Ordering;

use infimum_frames::{Analysis, Query};
use serde::{Deserialize, Serialize};

use super::Framer;
use crate::corpus::{self, Input, Item, invisible};
use crate::format::Provenance;
use crate::{Error, Grammar, Options, Parser, Status, mrs};

/// Of a parsed sentence, so many readings are compared.
const MAX_READINGS: usize = 64;

/// A search. The corpus is read once, and only the hits are kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// What finds the frames.
    pub framer: Framer,
    /// The most hits to return.
    pub hits: usize,
    /// The number of threads.
    pub threads: NonZero<usize>,
    /// The limits for parsing, and the flag that ends the search.
    pub options: Options,
}

/// A sentence that is near the question.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Hit {
    /// Its `id` in the corpus.
    pub id: u64,
    /// The id that its corpus gives it; see [`Item::source_id`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_id: Option<String>,
    /// The sentence.
    pub input: String,
    /// See [`Query::similarity`].
    pub similarity: f64,
    /// The frames of the reading that fits best.
    #[serde(flatten)]
    pub analysis: Analysis,
}

/// A line from `parse --format json`.
#[derive(Deserialize)]
struct Parsed {
    id: u64,
    source_id: Option<String>,
    input: String,
    results: Vec<ParsedReading>,
}

#[derive(Deserialize)]
struct ParsedReading {
    mrs: String,
    #[serde(default)]
    score: f64,
}

impl Search {
    /// For ten hits, on one thread.
    pub fn new(framer: Framer) -> Self {
        Self { framer, hits: 10, threads: NonZero::<usize>::MIN, options: Options::default() }
    }

    /// The nearest sentences, best first. The grammar parses the question, and the lines of the corpus that are
    /// not from `parse --format json`. Sentences without a frame are left out.
    pub fn run(&self, grammar: &Grammar, question: &str, mut corpus: Input) -> Result<Vec<Hit>, Error> {
        grammar.check_options(&self.options)?;
        corpus.keep_answers();
        let mut asked = Err(Status::NoParse);
        let inputs = [Ok(Item::new(0, question))].into_iter();
        corpus::run(
            grammar,
            1,
            inputs,
            |parser, item| self.parse(grammar, parser, item),
            |found| {
                asked = found.map(|hit| hit.analysis);
                Ok(())
            },
        )?;
        let asked = asked.map_err(|status| {
            let cause = status.message().unwrap_or("it has no reading");
            Error::Other(format!("the grammar cannot parse the query: {cause}"))
        })?;
        let query = Query::new(self.framer.memory(), &asked)
            .ok_or_else(|| Error::Other("the query has no verb to search for".into()))?;
        let name = corpus.path().map_or("the corpus".into(), |path| path.display().to_string());
        let mut hits: Vec<Hit> = Vec::new();
        let work = |parser: &mut _, item: Item| {
            let hit = match item.text.trim_start().starts_with("{\"") {
                true => {
                    self.read(&item).map_err(|cause| Error::Other(format!("{name}:{}: {cause}", item.id)))?
                }
                false => self.parse(grammar, parser, item).ok(),
            };
            let similarity = |hit: &Hit| (query.similarity(&hit.analysis) * 1e3).round() / 1e3;
            Ok(hit
                .filter(|it| !it.analysis.frames.is_empty())
                .map(|it| Hit { similarity: similarity(&it), ..it }))
        };
        corpus::run(grammar, self.threads.get(), corpus, work, |hit: Result<Option<Hit>, Error>| {
            if self.options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(Error::Other("the search was interrupted".into()));
            }
            if let Some(hit) = hit? {
                hits.insert(hits.partition_point(|known| known.similarity >= hit.similarity), hit);
                hits.truncate(self.hits);
            }
            Ok(())
        })?;
        Ok(hits)
    }

    fn parse<'g>(
        &self,
        grammar: &'g Grammar,
        parser: &mut Parser<'g>,
        mut item: Item,
    ) -> Result<Hit, Status> {
        let mut options = self.options.clone();
        options.results = 1;
        invisible::respell(grammar, &mut item.text, &options);
        let parse = |options: &Options| item.parse(grammar, parser, options);
        let (answer, mut analyses) = self.framer.parse_by(grammar, &item.text, &options, parse);
        let analysis = analyses.pop().ok_or(answer.status)?;
        Ok(Hit { id: item.id, source_id: item.source_id, input: item.text, similarity: 0.0, analysis })
    }

    fn read(&self, item: &Item) -> Result<Option<Hit>, String> {
        if let Some(fault) = &item.fault {
            return Err(format!("{}; parse the corpus with -n", fault.message().unwrap_or_default()));
        }
        let Parsed { id, source_id, input, results } = serde_json::from_str(&item.text)
            .map_err(|cause| format!("expected a line from `parse --format json`: {cause}"))?;
        let mut best: Option<(f64, Analysis)> = None;
        for reading in results.iter().take(MAX_READINGS) {
            let mrs =
                mrs::simple::read(&reading.mrs).map_err(|cause| format!("an MRS cannot be read: {cause}"))?;
            let analysis = self.framer.memory().analyse(&mrs, &input);
            if best.as_ref().is_none_or(|(merit, _)| analysis.fit + reading.score > *merit) {
                best = Some((analysis.fit + reading.score, analysis));
            }
        }
        Ok(best.map(|(_, analysis)| Hit { id, source_id, input, similarity: 0.0, analysis }))
    }
}

impl Hit {
    /// The similarity, the id and the sentence, and below them the frames.
    pub fn text(&self) -> String {
        let frames: String =
            super::text(&self.analysis).lines().map(|line| format!("      {line}\n")).collect();
        let prefix = Provenance { source_id: self.source_id.as_deref(), offsets: None }.prefix();
        format!("{:.2}  {}: {prefix}{}\n{frames}", self.similarity, self.id, self.input)
    }
}
