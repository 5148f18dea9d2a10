//! Reads a maximum entropy model for ranking parses.
//!
//! A feature is a line such as `(12) [1 (2) ^ subj-head noun "cat"] 0.37 {1 1 1 1} [0 1]`: an index; in brackets the
//! template, the number of ancestors, the ancestors, the node and its daughters; then the weight and some counts.

use std::borrow::Cow;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::lines::trimmed_lines;
use crate::sources::{FileId, Sources};

/// A local tree with some of its ancestors, and what it adds to the score of a derivation.
#[derive(Clone, Debug)]
pub struct Feature<'a> {
    /// The rules above the node, outermost first. `^` stands above the top of the derivation.
    pub ancestors: Vec<&'a str>,
    /// A rule or a lexical type.
    pub node: &'a str,
    /// The daughters. A leaf keeps its quotes, but backslashes in it are resolved.
    pub daughters: Vec<Cow<'a, str>>,
    /// The weight.
    pub weight: f32,
}

/// Reads the features of templates 1 and 2, which describe local trees. Others are skipped.
pub fn read<'a>(file: FileId, sources: &'a Sources, out: &mut Diagnostics) -> Vec<Feature<'a>> {
    sources.check_encoding(file, out);
    let mut features = Vec::new();
    for (line, span) in trimmed_lines(file, sources).filter(|(line, _)| line.starts_with('(')) {
        let template_and_rest = line.split_once('[').and_then(|(_, rest)| rest.split_once(' '));
        let feature = match template_and_rest {
            Some(("1" | "2", rest)) => feature(rest),
            Some(_) => continue,
            None => None,
        };
        match feature {
            Some(feature) => features.push(feature),
            None => out.push_once(
                Diagnostic::warning("this feature of the model is malformed")
                    .at(span, "it is ignored")
                    .note("a feature is written `(0) [1 (0) rule daughter daughter] 0.5`"),
            ),
        }
    }
    features
}

/// Reads what follows the template.
fn feature(mut rest: &str) -> Option<Feature<'_>> {
    let ancestor_count: usize = next_word(&mut rest)?.strip_prefix('(')?.strip_suffix(')')?.parse().ok()?;
    let ancestors = (0..ancestor_count).map(|_| next_word(&mut rest)).collect::<Option<_>>()?;
    let node = next_word(&mut rest)?;
    let daughters = std::iter::from_fn(|| next_word(&mut rest)).map(unescape).collect();
    let weight: f32 = rest.strip_prefix(']')?.split_ascii_whitespace().next()?.parse().ok()?;
    weight.is_finite().then_some(Feature { ancestors, node, daughters, weight })
}

/// Takes the next word before the closing bracket.
fn next_word<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let text = rest.trim_ascii_start();
    let (mut quoted, mut escaped) = (false, false);
    let length = text.bytes().position(|byte| {
        let is_end = !quoted && !escaped && matches!(byte, b' ' | b'\t' | b']');
        quoted ^= byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        is_end
    })?;
    *rest = &text[length..];
    (length > 0).then(|| &text[..length])
}

fn unescape(word: &str) -> Cow<'_, str> {
    if !word.contains('\\') {
        return Cow::Borrowed(word);
    }
    let mut characters = word.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|it| if it == '\\' { characters.next() } else { Some(it) })
    })
    .collect()
}
