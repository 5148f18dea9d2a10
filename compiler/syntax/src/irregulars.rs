//! Reads tables of irregular forms, whose lines are `form RULE stem`.

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::lines::trimmed_lines;
use crate::sources::{FileId, Sources, Span};

/// A form that a lexical rule gives a stem in place of the regular one.
#[derive(Clone, Debug)]
pub struct Irregular {
    /// The inflected form, as written.
    pub form: String,
    /// The name of the rule, as written.
    pub rule: String,
    /// The stem, as written.
    pub stem: String,
    /// The place of the line.
    pub span: Span,
}

/// Reads a table. Lines that start with `;` or `"` are skipped: the LKB wants the table to be one Lisp string.
pub fn read(file: FileId, sources: &Sources, out: &mut Diagnostics) -> Vec<Irregular> {
    sources.check_encoding(file, out);
    let mut irregulars = Vec::new();
    for (line, span) in trimmed_lines(file, sources) {
        if line.is_empty() || line.starts_with([';', '"']) {
            continue;
        }
        let mut words = line.split_ascii_whitespace().map(str::to_owned);
        let (Some(form), Some(rule), Some(stem)) = (words.next(), words.next(), words.next()) else {
            out.push_once(Diagnostic::warning("this line is not `form RULE stem`").at(span, "it is ignored"));
            continue;
        };
        if words.next().is_some_and(|word| !word.starts_with(';')) {
            out.push_once(
                Diagnostic::warning("this line holds more than `form RULE stem`")
                    .at(span, "only the first three words are read"),
            );
        }
        irregulars.push(Irregular { form, rule, stem, span });
    }
    irregulars
}
