//! Prints diagnostics with the source lines that they point at.
//!
//! ariadne is given only the line of each label, so the cost does not depend on the size of the file.

use std::fmt;
use std::ops::Range;

use ariadne::{Color, Config, FnCache, Report, ReportKind, Source};

use crate::diagnostics::{Diagnostic, Diagnostics, Severity};
use crate::sources::{Sources, Span, normalise};

impl Diagnostics {
    /// Prints the diagnostics that are at least as severe as `least`.
    pub fn render(&self, sources: &Sources, least: Severity, colour: bool) -> String {
        let shown = self.iter().filter(|diagnostic| diagnostic.severity >= least);
        shown.map(|diagnostic| diagnostic.render(sources, colour)).collect()
    }
}

impl Diagnostic {
    /// Prints the message, the source lines and the notes.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let (kind, primary_colour) = match self.severity {
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
            Severity::Error => (ReportKind::Error, Color::Red),
        };
        let places: Vec<_> = self.labels.iter().map(|label| Excerpt::around(label.span, sources)).collect();
        let Some(primary) = places.first() else {
            let notes: String = self.notes.iter().map(|note| format!("   Note: {note}\n")).collect();
            return format!("{kind}: {}\n{notes}", self.message);
        };
        let config = Config::default().with_color(colour);
        let mut report = Report::build(kind, primary.clone()).with_config(config).with_message(&self.message);
        for (index, (label, place)) in self.labels.iter().zip(&places).enumerate() {
            let colour = if index == 0 { primary_colour } else { Color::Blue };
            let label = ariadne::Label::new(place.clone()).with_message(&label.text);
            report.add_label(label.with_color(colour).with_order(index as i32));
        }
        report.with_notes(&self.notes);
        let excerpts = places.iter().map(|(excerpt, _)| (excerpt.clone(), excerpt.source(sources))).collect();
        let cache =
            FnCache::new(|_: &Excerpt| Err("every excerpt is given beforehand")).with_sources(excerpts);
        let mut output = Vec::new();
        report.finish().write(cache, &mut output).expect("writing to memory does not fail");
        String::from_utf8_lossy(&output).lines().map(without_line_number).collect()
    }
}

/// In its margin ariadne numbers every excerpt as line 1. The true number is in the heading above.
fn without_line_number(line: &str) -> String {
    let line = line.trim_end();
    match line.split_once('│').and_then(|(margin, rest)| Some((margin.strip_suffix("1 ")?, rest))) {
        Some((margin, rest)) => format!("{margin}  │{rest}\n"),
        None => format!("{line}\n"),
    }
}

/// A line of a file, or a part of a very long one, in which columns then count from the start of the part.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
struct Excerpt {
    path: String,
    span: Span,
}

impl Excerpt {
    /// The excerpt in which `span` starts, and the characters of the excerpt that `span` covers.
    fn around(span: Span, sources: &Sources) -> (Excerpt, Range<usize>) {
        const CONTEXT: usize = 200;
        let text = sources.text(span.file);
        let start = text.floor_char_boundary(span.start as usize);
        let line = sources.line_range(Span::new(span.file, start..start));
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line.start);
        let to = text.floor_char_boundary(start + CONTEXT).min(line.end);
        let end = text.floor_char_boundary(span.end as usize).clamp(start, to);
        let path = normalise(sources.path(span.file)).display().to_string();
        let column = |offset: usize| text[from..offset].chars().count();
        (Excerpt { path, span: Span::new(span.file, from..to) }, column(start)..column(end))
    }

    /// Blanks out what a terminal would act on. A final blank lets a label follow the text.
    fn source(&self, sources: &Sources) -> Source {
        let is_unprintable =
            |it: char| it != '\t' && it.is_control() || matches!(it, '\u{2028}' | '\u{2029}');
        let text = sources.text(self.span.file)[self.span.range()].replace(is_unprintable, " ");
        Source::from(text + " ").with_display_line_offset(sources.line(self.span) as usize - 1)
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.path)
    }
}
