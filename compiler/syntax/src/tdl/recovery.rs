//! Explains a syntax error and finds the next statement.
//!
//! The token at which the parser stops is often not the mistake, so the explanation draws on what the scanner has seen:
//! the open brackets, and quoted text that has swallowed the start of a statement.

use super::scanner::{Lexeme, Scanner, starts_statement};
use super::token::Token;
use crate::diagnostics::Diagnostic;
use crate::sources::Span;

/// What the parser would have taken, in the words of its grammar.
pub type Expected = Vec<String>;

/// Explains why the parser stopped at the current token, and moves to the next statement.
pub fn recover(scanner: &mut Scanner, expected: &Expected) -> Diagnostic {
    let (previous, found) = (scanner.previous, scanner.current);
    let bracket = scanner.brackets.iter().rfind(|bracket| bracket.span != found.span).copied();
    let is_mismatched = scanner.mismatched_bracket == Some(found.span);
    if let Some((quoted, next_statement)) = runaway_before(scanner) {
        scanner.seek(next_statement);
        return unclosed_quote(scanner, quoted);
    }
    let skipped = skip_statement(scanner);
    let is_on_the_same_line =
        |quoted: &Span| !scanner.slice(Span { end: quoted.start, ..found.span }).contains('\n');
    if let Some(quoted) = skipped.runaway.filter(is_on_the_same_line) {
        return unclosed_quote(scanner, quoted);
    }
    if matches!(previous.token, Token::String | Token::Regex) && scanner.slice(previous.span).contains('\n') {
        return unclosed_quote(scanner, previous.span);
    }
    if let Some(unsupported) = skipped.unsupported {
        return unsupported_operator(unsupported);
    }
    let next_statement = scanner.offset();
    // The parser may have taken the name of the next definition as part of this one.
    let place = if next_statement == previous.span.range().start { previous.span } else { found.span };
    let has_run_on = next_statement == place.range().start;
    let is_last_dot = found.token == Token::Dot && skipped.count <= 2;
    match bracket {
        Some(bracket) if has_run_on || is_last_dot || is_mismatched => {
            Diagnostic::error(format!("this `{}` is not closed", scanner.slice(bracket.span)))
                .at(bracket.span, "opened here")
                .at(place, format!("expected `{}` before this", closing(bracket.token)))
        }
        None if has_run_on => {
            let may_end = expected.iter().any(|terminal| terminal == "\".\"") && place == found.span;
            Diagnostic::error("a statement does not end in a dot")
                .at(place, if may_end { "expected `.` before this" } else { "the next one starts here" })
        }
        _ => Diagnostic::error(format!("unexpected {}", describe(scanner, found)))
            .at(found.span, format!("expected {}", alternatives(expected))),
    }
}

/// Two unclosed quotes can make one text of the definitions between them without causing a syntax error.
/// This warns of a docstring that ends where the next definition's would begin.
pub fn suspect_docstring(scanner: &Scanner) -> Option<Diagnostic> {
    let docstring = scanner.docstrings.iter().copied().find(|&docstring| {
        scanner.slice(docstring).trim_end_matches('"').trim_ascii_end().ends_with('&')
            && swallowed_statement(scanner, docstring).is_some()
    })?;
    Some(
        Diagnostic::warning("this docstring seems to run into another definition")
            .at(docstring, "it starts here")
            .at(Span { start: docstring.end - 3, ..docstring }, "and ends here"),
    )
}

/// What was passed on the way to the next statement.
pub struct Skipped {
    count: usize,
    /// Quoted text that is not closed before the next statement.
    runaway: Option<Span>,
    unsupported: Option<Lexeme>,
}

/// Moves from the current token to the start of the next statement.
pub fn skip_statement(scanner: &mut Scanner) -> Skipped {
    let mut skipped = Skipped { count: 0, runaway: None, unsupported: None };
    let next_statement = loop {
        let (previous, Lexeme { token, span }) = (scanner.previous, scanner.current);
        match token {
            Token::End => break scanner.text.len(),
            Token::Define | Token::Add if previous.token == Token::Name => break previous.span.range().start,
            Token::Keyword if starts_statement(scanner.slice(span)) => break span.range().start,
            Token::Default | Token::Disjunction => _ = skipped.unsupported.get_or_insert(scanner.current),
            Token::String | Token::TopString | Token::Regex | Token::Unclosed => {
                let swallowed = swallowed_statement(scanner, span);
                if swallowed.is_some() || token == Token::Unclosed {
                    skipped.runaway = Some(span);
                    break swallowed.unwrap_or(span.range().end);
                }
            }
            _ => {}
        }
        skipped.count += 1;
        scanner.advance();
    };
    scanner.seek(next_statement);
    skipped
}

/// Quoted text just before the current token that holds the start of a statement, and where that starts.
fn runaway_before(scanner: &Scanner) -> Option<(Span, usize)> {
    let previous = Some(scanner.previous)
        .filter(|it| matches!(it.token, Token::String | Token::TopString | Token::Regex));
    let mut candidates =
        scanner.docstrings.last().copied().into_iter().chain(previous.map(|previous| previous.span));
    candidates.find_map(|quoted| Some((quoted, swallowed_statement(scanner, quoted)?)))
}

/// The offset of the first line within `quoted` that starts like a statement.
fn swallowed_statement(scanner: &Scanner, quoted: Span) -> Option<usize> {
    let mut line_starts =
        scanner.slice(quoted).match_indices('\n').map(|(offset, _)| quoted.range().start + offset + 1);
    line_starts.find(|&start| starts_statement(scanner.text[start..].trim_start_matches([' ', '\t'])))
}

fn unclosed_quote(scanner: &Scanner, quoted: Span) -> Diagnostic {
    let (what, closing) = match scanner.slice(quoted).as_bytes() {
        [b'"', b'"', b'"', ..] => ("docstring", "\"\"\""),
        [b'^', ..] => ("regular expression", "$"),
        _ => ("string", "\""),
    };
    Diagnostic::error(format!("a {what} is not closed"))
        .at(quoted, format!("a closing `{closing}` is missing"))
}

fn unsupported_operator(operator: Lexeme) -> Diagnostic {
    let (message, remedy) = match operator.token {
        Token::Default => ("default values are not supported", "state the value in each subtype that has it"),
        _ => ("disjunction is not supported", "use a common supertype of the alternatives"),
    };
    Diagnostic::error(message).at(operator.span, remedy)
}

fn closing(opening: Token) -> &'static str {
    match opening {
        Token::OpenStructure => "]",
        Token::OpenList => ">",
        _ => "!>",
    }
}

fn describe(scanner: &Scanner, found: Lexeme) -> String {
    const LONGEST_QUOTATION: usize = 60;
    let text = scanner.slice(found.span).lines().next().unwrap_or_default();
    format!("`{}`", &text[..text.floor_char_boundary(LONGEST_QUOTATION)])
}

fn alternatives(expected: &Expected) -> String {
    let has = |terminal: &str| expected.iter().any(|known| known.trim_matches('"') == terminal);
    let mut words = Vec::new();
    if has("Tag") {
        words.push("a value".to_owned());
    } else if has("Name") {
        words.push("a feature".to_owned());
    }
    let marks = ["&", ",", "]", ">", "!>", "...", "."].into_iter().filter(|mark| has(mark));
    // Beside a value, a dot would only continue a path.
    words.extend(marks.filter(|&mark| mark != "." || !has("Tag")).map(|mark| format!("`{mark}`")));
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}
