//! TDL that a user gives beside a grammar, and questions that only the grammar's sources can answer.

use std::path::{Path, PathBuf};

use infimum_compiler::descriptions::{self, Fault, Subject};
use infimum_lookup::Pattern;
use infimum_machine::{Heap, Step, TypeId};
use infimum_syntax::{Diagnostic, Diagnostics, FileId, Severity, Sources, Span};

use crate::{Error, Grammar, Report, Source};

/// The name of a description in diagnostics, and of the file that it is read from.
const NAME: &str = "pattern";
const FILE: &str = "<pattern>";

/// Reads descriptions under one grammar. Its types belong to the runtime and may change between releases.
#[doc(hidden)]
pub struct Descriptions<'g> {
    grammar: &'g Grammar,
    heap: Heap,
}

/// A place in the sources of a grammar.
#[doc(hidden)]
pub struct Place {
    /// The file and the number of the line.
    pub location: String,
    /// The text there.
    pub text: String,
}

impl<'g> Descriptions<'g> {
    /// A reader for this grammar.
    pub fn new(grammar: &'g Grammar) -> Self {
        Self { grammar, heap: Heap::default() }
    }

    /// The pattern that the body of a TDL definition describes.
    pub fn pattern(&mut self, text: &str) -> Result<Pattern, Error> {
        Pattern::new(&self.grammar.compiled().hierarchy, |intern| self.steps(text, intern))
    }

    /// The steps of the body of a TDL definition. `intern` gives a text its string.
    pub fn steps(&mut self, text: &str, intern: &mut dyn FnMut(&str) -> TypeId) -> Result<Vec<Step>, Error> {
        let ((mut files, mut file), mut found) =
            (with_description(Vec::new(), text)?, Diagnostics::default());
        match descriptions::read(
            self.grammar.compiled(),
            file,
            &mut files,
            intern,
            &mut self.heap,
            &mut found,
        ) {
            Ok(steps) => return Ok(steps),
            Err(Fault::Syntax) => {}
            Err(Fault::Meaning) => {
                let (config, sources) = self.grammar.source_files()?;
                (files, file) = with_description(sources, text)?;
                descriptions::explain(&config, file, &mut files, &mut found);
            }
        }
        let mut diagnostics = Diagnostics::default();
        for diagnostic in found.iter().cloned() {
            // The notes of a warning say how a grammar is read in spite of it.
            let notes = if diagnostic.severity == Severity::Error { diagnostic.notes } else { Vec::new() };
            diagnostics.push(Diagnostic { severity: Severity::Error, notes, ..diagnostic });
        }
        if diagnostics.errors() == 0 {
            diagnostics.push(Diagnostic::error("this describes nothing").at(Span::new(file, 0..0), "here"));
        }
        Err(Error::Grammar(Box::new(Report { source: Source { config: FILE.into(), files }, diagnostics })))
    }

    /// The line that gives a path its value in a description, and how it does.
    pub fn origin(&self, text: &str, path: &str) -> Result<Option<(Place, String)>, Error> {
        let (config, sources) = self.grammar.source_files()?;
        let (mut files, file) = with_description(sources, text)?;
        let label = descriptions::origin(&config, Subject::File(file), path, &mut files);
        Ok(label.map(|label| (lines(&files, label.span), label.text)))
    }

    /// As [`Descriptions::origin`], for the entry or the rule with this name.
    pub fn origin_in_instance(&self, name: &str, path: &str) -> Result<Option<(Place, String)>, Error> {
        Ok(self.origins_in_instances(&[(name, path)])?.pop().flatten())
    }

    /// The same for several names and paths.
    pub fn origins_in_instances(
        &self,
        questions: &[(&str, &str)],
    ) -> Result<Vec<Option<(Place, String)>>, Error> {
        if questions.is_empty() {
            return Ok(Vec::new());
        }
        let (config, sources) = self.grammar.source_files()?;
        let mut files = Sources::from_memory(sources);
        let questions: Vec<_> = questions.iter().map(|&(name, path)| (Subject::Name(name), path)).collect();
        let labels = descriptions::origins(&config, &questions, &mut files).into_iter();
        Ok(labels.map(|label| label.map(|label| (lines(&files, label.span), label.text))).collect())
    }

    /// The lines that define a type or an instance, without its addenda.
    pub fn definition(&self, name: &str) -> Result<Option<Place>, Error> {
        let (config, sources) = self.grammar.source_files()?;
        let mut files = Sources::from_memory(sources);
        Ok(descriptions::definition(&config, name, &mut files).map(|definition| {
            let (head, text) = (definition.span, files.text(definition.span.file));
            let own = definition.terms.iter().map(|&(_, span)| span).filter(|span| span.file == head.file);
            // An addendum starts where a `:+` or another definition stands between two terms.
            let end = own.scan((head.end, 1), |(end, operators), span| {
                let between = text.get(*end as usize..span.start as usize).unwrap_or_default();
                let met = between.matches(":=").count() + between.matches(":+").count();
                *operators = usize::checked_sub(*operators, met)?;
                *end = span.end.max(*end);
                Some(*end)
            });
            lines(&files, Span { end: end.last().unwrap_or(head.end), ..head })
        }))
    }
}

/// The files, and one more that defines the description.
fn with_description(mut files: Vec<(PathBuf, Vec<u8>)>, text: &str) -> Result<(Sources, FileId), Error> {
    let body = text.trim();
    let body = body.strip_suffix('.').unwrap_or(body);
    if body.is_empty() {
        return Err(Error::Other("the description is empty".into()));
    }
    // A bare string would be read as a docstring.
    let start = if body.starts_with('"') { "string & " } else { "" };
    // A comment in the last line would hide the final dot.
    let gap = if body.contains(';') { "\n" } else { " " };
    files.push((FILE.into(), format!("{NAME} := {start}{body}{gap}.\n").into_bytes()));
    let mut sources = Sources::from_memory(files);
    let file = sources.open(Path::new(FILE)).map_err(|cause| Error::Other(cause.to_string()))?;
    Ok((sources, file))
}

/// The whole lines of a span.
fn lines(files: &Sources, span: Span) -> Place {
    let (text, range) = (files.text(span.file), span.range());
    let start = text[..range.start].rfind('\n').map_or(0, |before| before + 1);
    let end = text[range.end..].find('\n').map_or(text.len(), |length| range.end + length);
    let location =
        format!("{}:{}", infimum_syntax::normalise(files.path(span.file)).display(), files.line(span));
    Place { location, text: text[start..end].to_owned() }
}
