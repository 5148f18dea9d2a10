//! Answers as one self-contained HTML page: a [`head`], and then a section for each input.
//!
//! The page needs no end, so it can be written as a stream and resumed. It has no script, its policy forbids
//! loading anything, and all text from grammars and inputs is escaped.

use std::collections::BTreeMap;
use std::fmt::Write;

use infimum_mrs::simple;
use infimum_parser::EdgeSummary;

use super::text::{reading_title, verdict, words};
use super::{Provenance, escape_markup as escape, mrs_svg, tree_svg};
use crate::explain::{Explanation, Line, blamed, quoted_headline};
use crate::frames::{self, Analysis};
use crate::robust::Violation;
use crate::{Answer, Derivation, Matrix, Options, Parser, Reading};

/// The number of readings that a page shows of an input, unless another is asked for.
pub const RESULTS: usize = 5;
/// The most edges that are listed for one span, and the most tokens of an input whose chart is shown.
const MAX_LISTED_EDGES: usize = 40;
const MAX_CHART_TOKENS: u32 = 60;
/// The levels of a feature structure that are unfolded at first.
const OPEN_LEVELS: usize = 3;

/// The start of a page.
pub fn head() -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>Infimum</title>\n<style>\n{}</style>\n",
        include_str!("page.css")
    )
}

/// The section for an input, with any case frames and what [`chart`] has made of it. Feature structures are shown if the answer has
/// them: that of each reading, and for the first those of all nodes.
pub fn section(id: u64, input: &str, answer: &Answer, analyses: &[Analysis], chart: &str) -> String {
    section_with_provenance(id, Provenance::default(), input, answer, analyses, chart)
}

pub(crate) fn section_with_provenance(
    id: u64,
    provenance: Provenance<'_>,
    input: &str,
    answer: &Answer,
    analyses: &[Analysis],
    chart: &str,
) -> String {
    let label = escape(format!("{id} {}", provenance.prefix()).trim_end());
    let violations = answer.results.first().into_iter().flat_map(|best| &best.violations);
    let mut out = format!(
        "<section id=\"item-{id}\">\n<h2><span class=\"id\">{label}</span> {}</h2>\n",
        marked(input, violations)
    );
    let _ = writeln!(out, "<p class=\"note\">{}</p>", escape(&verdict(answer)));
    for (number, own) in (1..).zip(&answer.results) {
        let frames = analyses
            .get(number - 1)
            .map(|analysis| format!("<pre>{}</pre>", escape(&frames::text(analysis))));
        let notes: String = own.violations.iter().map(|one| violation(one, &[], &[])).chain(frames).collect();
        out += &reading(number, own, &notes);
    }
    out + chart + "</section>\n"
}

/// The section for an explanation, with what [`chart`] has made of its input.
pub fn explanation(explanation: &Explanation, chart: &str) -> String {
    let faults = explanation.diagnoses.first().into_iter().flat_map(|best| &best.faults);
    let input = marked(&explanation.input, faults.map(|fault| &fault.violation));
    let mut out =
        format!("<section>\n<h2>{input}</h2>\n<p class=\"note\">{}</p>\n", escape(explanation.verdict()));
    out.extend(explanation.reading.iter().map(|strict| reading(1, strict, "")));
    for (number, diagnosis) in (1..).zip(&explanation.diagnoses) {
        let faults =
            diagnosis.faults.iter().map(|fault| violation(&fault.violation, &fault.lines, &fault.spellings));
        out += &reading(number, &diagnosis.reading, &faults.collect::<String>());
    }
    out + chart + "</section>\n"
}

/// The strict chart of an input, as a table with a column for each start and a row for each length. It is empty
/// if there is no chart, or a limit stops it.
pub fn chart(parser: &mut Parser<'_>, input: &str, options: &Options) -> String {
    let Ok(chart) = parser.inspect(input, options) else { return String::new() };
    let mut spans = BTreeMap::<(u32, u32), Vec<(usize, &EdgeSummary)>>::new();
    for (number, edge) in chart.edges().iter().enumerate() {
        spans.entry((edge.start, edge.end)).or_default().push((number, edge));
    }
    let last = spans.keys().map(|&(_, end)| end).max().unwrap_or(0);
    let title = format!("Chart: {} edges", chart.edges().len());
    if last == 0 {
        return String::new();
    } else if last > MAX_CHART_TOKENS {
        return part(&title, false, &format!("<p>It is shown for up to {MAX_CHART_TOKENS} tokens.</p>"));
    }
    let mut table = String::from("<div class=\"scroll\"><table class=\"chart\">\n<tr><th>");
    for start in 0..last {
        let word = spans.get(&(start, start + 1)).map_or("…", |edges| &edges[0].1.text);
        let _ = write!(table, "<th>{}", escape(word));
    }
    for length in 1..=last {
        let _ = write!(table, "\n<tr><th>{length}");
        for start in 0..=last - length {
            table += &spans
                .get(&(start, start + length))
                .map_or("<td class=\"span\">".into(), |edges| cell(edges));
        }
    }
    part(&title, false, &(table + "</table></div>"))
}

fn cell(edges: &[(usize, &EdgeSummary)]) -> String {
    let text = escape(&edges[0].1.text);
    let mut out =
        format!("<td class=\"span filled\" title=\"{text}\"><details><summary>{}</summary>", edges.len());
    for (number, edge) in edges.iter().take(MAX_LISTED_EDGES) {
        let daughters: String = edge.daughters.iter().map(|daughter| format!(" @{daughter}")).collect();
        let _ = write!(out, "@{number} {}{daughters}<br>", escape(&edge.names.join(" + ")));
    }
    out + if edges.len() > MAX_LISTED_EDGES { "…</details>" } else { "</details>" }
}

/// Something that can be folded away. The title is text, and the contents are HTML.
fn part(title: &str, is_open: bool, contents: &str) -> String {
    let open = if is_open { " open" } else { "" };
    format!("<details class=\"part\"{open}><summary>{}</summary>\n{contents}</details>\n", escape(title))
}

/// The input with the words at fault marked.
fn marked<'a>(input: &str, violations: impl Iterator<Item = &'a Violation>) -> String {
    let letters: Vec<_> = input.chars().zip(blamed(input, violations)).collect();
    let run = |run: &[(char, bool)]| {
        let text = escape(&run.iter().map(|&(letter, _)| letter).collect::<String>());
        if run[0].1 { format!("<mark>{text}</mark>") } else { text }
    };
    letters.chunk_by(|a, b| a.1 == b.1).map(run).collect()
}

fn reading(number: usize, reading: &Reading, notes: &str) -> String {
    let (tree, graph) = (tree_svg(&reading.derivation), mrs_svg(&reading.mrs));
    let mut out = format!(
        "{notes}<div class=\"pictures\"><div class=\"scroll\">{tree}</div>\n<div class=\"scroll\">{graph}</div></div>\n"
    );
    out += &part("MRS", false, &format!("<pre>{}</pre>", escape(&simple::indented(&reading.mrs))));
    let (mut signs, mut pending): (_, Vec<&Derivation>) = (String::new(), vec![&reading.derivation]);
    while let Some(node) = pending.pop() {
        if let Some(sign) = &node.sign {
            signs += &part(&format!("{}: {}", node.name, words(node)), false, &matrix(sign));
        }
        pending.extend(node.daughters().iter().rev().filter(|_| number == 1));
    }
    if !signs.is_empty() {
        out += &part("Feature structures", false, &signs);
    }
    part(&reading_title(number, reading), number == 1, &out)
}

fn violation(violation: &Violation, lines: &[Option<Line>], spellings: &[String]) -> String {
    let code = |text: &str| format!("<code>{}</code>", escape(text));
    let mut out =
        format!("<div class=\"violation\"><b>{}</b><table>", escape(&quoted_headline(violation, ['“', '”'])));
    if !spellings.is_empty() {
        let _ = write!(out, "<tr><th>near<td>{}", code(&spellings.join(", ")));
    }
    if !violation.rule.is_empty() {
        let _ =
            write!(out, "<tr><th>rule<td>{}<tr><th>path<td>{}", code(&violation.rule), code(&violation.path));
    }
    for (at, (ty, origin)) in violation.types.iter().zip(&violation.origins).enumerate() {
        let _ = write!(out, "<tr><th>type<td>{}", code(ty));
        if let Some(origin) = origin {
            let words = origin.phrase.as_ref().map(|phrase| format!("<i>{}</i> by ", escape(&phrase.text)));
            let _ = write!(out, ", from {}{}", words.unwrap_or_default(), code(&origin.name));
        }
        if let Some(Some(Line { location, text, .. })) = lines.get(at) {
            let _ = write!(
                out,
                " <span class=\"note\">{}</span><pre>{}</pre>",
                escape(location),
                escape(text.trim())
            );
        }
    }
    out + "</table></div>\n"
}

fn matrix(matrix: &Matrix) -> String {
    let mut out = String::from("<div class=\"matrix\">");
    for (at, row) in matrix.rows.iter().enumerate() {
        let tag = row.tag.map_or(String::new(), |tag| format!("<u>{tag}</u> "));
        let text = format!(
            "<b>{}</b> {tag}{}",
            escape(&row.feature),
            escape(row.value.as_deref().unwrap_or_default())
        );
        let next = matrix.rows.get(at + 1).map_or(0, |next| next.depth);
        let open = if row.depth < OPEN_LEVELS { " open" } else { "" };
        let _ = match next > row.depth {
            true => write!(out, "<details{open}><summary>{text}</summary>"),
            false => write!(out, "<div>{text}</div>{}", "</details>".repeat(row.depth - next)),
        };
    }
    out + "</div>"
}
