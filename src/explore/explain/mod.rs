//! Why a sentence has no reading.
//!
//! ```
//! use infimum::{Engine, Grammar, Options, explain};
//!
//! let grammar = Grammar::open("english", Engine::Jit)?;
//! let explanation = explain::explain(&grammar, "John want to attend the conference.", &Options::default())?;
//! let fault = &explanation.diagnoses[0].faults[0];
//! assert_eq!(fault.headline(), "agreement clash between `John` and `want`");
//! println!("{explanation}");
//! # Ok::<(), infimum::Error>(())
//! ```

mod wording;

pub(crate) use wording::{blamed, headline, quoted_headline};

use crate::robust::{Robust, Violation, default_costs};
use crate::{Descriptions, Error, Grammar, Options, Reading, Status};

/// The most readings that are looked at, the most diagnoses that are drawn from them, and the most spellings
/// that are offered.
const READINGS: usize = 8;
const DIAGNOSES: usize = 3;
const SPELLINGS: usize = 5;

/// What is wrong with a sentence. Its `Display` is the text for people.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The sentence.
    pub input: String,
    /// How strict parsing has gone, or the limit that has stopped the search for faults.
    pub status: Status,
    /// Its best reading, if it has one as it stands.
    pub reading: Option<Reading>,
    /// The ways to account for it, the cheapest first.
    pub diagnoses: Vec<Diagnosis>,
    is_lattice: bool,
}

/// Faults that together keep the sentence from a reading.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The best reading that overlooks them, or a cover of fragments.
    pub reading: Reading,
    /// One for each of its violations.
    pub faults: Vec<Fault>,
}

/// A violation, with what the grammar's sources and lexicon add to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The violation.
    pub violation: Violation,
    /// For each of its types, the line that gives it.
    pub lines: Vec<Option<Line>>,
    /// For an unknown word, known ones that are spelled nearly like it.
    pub spellings: Vec<String>,
}

/// A line of the grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The file and the number of the line.
    pub location: String,
    /// The text there.
    pub text: String,
    /// How it gives the type, and in which definition.
    pub how: String,
}

/// Explains a sentence. Without [`Options::robust`], the default costs are used. The search is never pruned.
/// Very long inputs need a thread with [`Parser::STACK_BYTES`](crate::Parser::STACK_BYTES) of stack.
pub fn explain(grammar: &Grammar, sentence: &str, options: &Options) -> Result<Explanation, Error> {
    let (mut parser, mut options) = (grammar.parser(), options.clone());
    let robust = options.robust.take().unwrap_or_else(|| Robust::new(default_costs()));
    (options.results, options.count, options.labels) = (1, false, true);
    options.prune = None;
    let strict = parser.parse(sentence, &options);
    let mut explanation = Explanation {
        input: sentence.to_owned(),
        status: strict.status,
        reading: strict.results.into_iter().next(),
        diagnoses: Vec::new(),
        is_lattice: options.yy,
    };
    if !matches!(explanation.status, Status::NoParse | Status::LexicalGap { .. }) {
        return Ok(explanation);
    }
    (options.results, options.robust) = (READINGS, Some(robust));
    let answer = parser.parse(sentence, &options);
    if answer.status != Status::Parsed {
        explanation.status = answer.status;
    }
    let readings = distinct(answer.results);
    let origins =
        readings.iter().flat_map(|reading| &reading.violations).flat_map(|one| one.origins.iter().flatten());
    let questions: Vec<_> = origins.map(|origin| (origin.name.as_str(), origin.path.as_str())).collect();
    let mut places = Descriptions::new(grammar).origins_in_instances(&questions)?.into_iter();
    for reading in readings {
        let mut fault = |violation: &Violation| {
            let lines = violation.origins.iter().map(|origin| {
                let (place, how) = origin.as_ref().and_then(|_| places.next()?)?;
                Some(Line { location: place.location, text: place.text, how })
            });
            let is_unknown = violation.kind == Violation::UNKNOWN_WORD;
            let spellings = is_unknown.then(|| parser.near_spellings(&violation.phrase.text, SPELLINGS));
            Fault {
                violation: violation.clone(),
                lines: lines.collect(),
                spellings: spellings.unwrap_or_default(),
            }
        };
        let mut faults: Vec<_> = reading.violations.iter().map(&mut fault).collect();
        // Beside an unknown word, breaks say nothing.
        if faults.iter().any(|fault| fault.violation.kind == Violation::UNKNOWN_WORD) {
            faults.retain(|fault| fault.violation.kind == Violation::UNKNOWN_WORD);
        }
        explanation.diagnoses.push(Diagnosis { reading, faults });
    }
    Ok(explanation)
}

/// The first readings that blame different words, without those that only add to an earlier one's faults.
fn distinct(readings: Vec<Reading>) -> Vec<Reading> {
    let mut kept: Vec<Reading> = Vec::new();
    for reading in readings {
        let is_among = |old: &Violation| {
            reading
                .violations
                .iter()
                .any(|new| headline(new) == headline(old) && new.culprits() == old.culprits())
        };
        if kept.len() < DIAGNOSES && !kept.iter().any(|earlier| earlier.violations.iter().all(is_among)) {
            kept.push(reading);
        }
    }
    kept
}
