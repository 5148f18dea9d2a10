//! Parsing inputs that have no reading: what may be violated, and what a reading has violated.
//!
//! ```
//! use infimum::robust::{self, Robust};
//! use infimum::{Engine, Grammar, Options};
//!
//! let grammar = Grammar::open("english", Engine::Jit)?;
//! let mut options = Options::default();
//! options.robust = Some(Robust::new(robust::default_costs()));
//! let answer = grammar.parser().parse("Them sleep.", &options);
//! let best = &answer.results[0];
//! assert_eq!((best.cost, best.violations[0].kind.as_str()), (1.0, "case"));
//! # Ok::<(), infimum::Error>(())
//! ```

use std::path::Path;

pub use infimum_parser::robust::{Cost, Costs, Origin, Phrase, Price, Robust, Violation};
use infimum_syntax::costs::{self, Line};
use infimum_syntax::{Diagnostic, Diagnostics, Sources};

use crate::{Error, Grammar, Report, Source};

/// The costs in `stdlib/costs.txt`, for grammars that follow DELPH-IN conventions.
pub fn default_costs() -> Costs {
    let mut sources = Sources::from_memory([]);
    let file = sources.add_text(Path::new("costs.txt"), include_str!("../stdlib/costs.txt"));
    collect(costs::read(file, &sources, &mut Diagnostics::default()))
}

/// The costs in a file. The report warns of features that the grammar lacks.
pub fn read_costs(path: impl AsRef<Path>, grammar: &Grammar) -> Result<(Costs, Report), Error> {
    costs_in(Sources::from_disk(), path.as_ref(), grammar)
}

/// As [`read_costs`], for the contents of a file that is not at hand.
pub fn parse_costs(
    name: impl AsRef<Path>,
    contents: Vec<u8>,
    grammar: &Grammar,
) -> Result<(Costs, Report), Error> {
    costs_in(Sources::from_memory([(name.as_ref().to_owned(), contents)]), name.as_ref(), grammar)
}

fn costs_in(mut files: Sources, path: &Path, grammar: &Grammar) -> Result<(Costs, Report), Error> {
    let mut diagnostics = Diagnostics::default();
    let file = files.open(path).map_err(|cause| Error::Other(cause.to_string()))?;
    let (lines, hierarchy) = (costs::read(file, &files, &mut diagnostics), &grammar.compiled().hierarchy);
    for line in &lines {
        if let Line::Clash { path, span, .. } = line
            && let Some(name) = path.iter().find(|name| hierarchy.find_feature(name).is_none())
        {
            let warning = Diagnostic::warning(format!("the grammar has no feature {name}"));
            diagnostics.push(
                warning.at(*span, "this line is ignored").suggest(name, hierarchy.feature_names.iter()),
            );
        }
    }
    let costs = collect(lines);
    let report = Report { source: Source { config: path.to_owned(), files }, diagnostics };
    if report.errors() > 0 { Err(Error::Grammar(Box::new(report))) } else { Ok((costs, report)) }
}

fn collect(lines: Vec<Line<'_>>) -> Costs {
    let mut costs = Costs::default();
    let owned = |words: Vec<&str>| words.into_iter().map(str::to_owned).collect();
    for line in lines {
        match line {
            Line::Clash { path, cost, kind, .. } => {
                costs.prices.push(Price {
                    path: owned(path),
                    cost: cost.and_then(Cost::new),
                    kind: kind.to_owned(),
                });
            }
            Line::Inflection(cost) => costs.inflection = cost.and_then(Cost::new),
            Line::Forms(forms) => costs.paradigms.push(owned(forms)),
        }
    }
    costs
}
