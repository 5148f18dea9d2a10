//! Reads a variable property mapping, which renames the sorts and properties of the variables in an MRS.

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::lines::trimmed_lines;
use crate::sources::{FileId, Sources, Span};

/// The part of a mapping that applies when parsing.
#[derive(Clone, Debug, Default)]
pub struct Vpm {
    /// The rules before the first header, which map the sort of a variable. Each has one cell on either side.
    pub sorts: Vec<Rule>,
    /// The sections, which map its properties.
    pub sections: Vec<Section>,
}

/// A header `A.B C : X Y` and the rules under it, which have as many cells on either side as the header.
#[derive(Clone, Debug)]
pub struct Section {
    /// The dotted paths in the grammar.
    pub left: Vec<String>,
    /// The names of the properties in the output.
    pub right: Vec<String>,
    /// The rules, in order.
    pub rules: Vec<Rule>,
    /// The place of the header.
    pub span: Span,
}

/// A line that maps values. Cells are as written: `*`, `!`, `[e]` or a name.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The values in the grammar.
    pub left: Vec<String>,
    /// The values in the output.
    pub right: Vec<String>,
    /// Whether it matches by equal names and not by subsumption.
    pub exact: bool,
    /// The place of the line.
    pub span: Span,
}

const OPERATORS: [&str; 7] = [":", "<>", ">>", "<<", "==", "=>", "<="];

/// Reads a mapping.
pub fn read(file: FileId, sources: &Sources, out: &mut Diagnostics) -> Vpm {
    sources.check_encoding(file, out);
    let mut vpm = Vpm::default();
    for (line, span) in trimmed_lines(file, sources) {
        let words: Vec<_> = line.split(';').next().unwrap_or_default().split_ascii_whitespace().collect();
        if words.is_empty() {
            continue;
        }
        let Some(middle) = (1..words.len() - 1).find(|&index| OPERATORS.contains(&words[index])) else {
            out.push(
                Diagnostic::error("this line is neither a header nor a rule")
                    .at(span, "expected words, an operator and more words, with blanks between them")
                    .note("a header has `:`, and a rule has `<>`, `>>`, `<<`, `==`, `=>` or `<=`"),
            );
            continue;
        };
        let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect();
        let (left, right) = (owned(&words[..middle]), owned(&words[middle + 1..]));
        match words[middle] {
            ":" => vpm.sections.push(Section { left, right, rules: Vec::new(), span }),
            operator => vpm.add(Rule { left, right, exact: operator.contains('='), span }, operator, out),
        }
    }
    vpm
}

impl Vpm {
    fn add(&mut self, rule: Rule, operator: &str, out: &mut Diagnostics) {
        let (rules, (left, right), header) = match self.sections.last_mut() {
            Some(Section { left, right, rules, span }) => (rules, (left.len(), right.len()), Some(*span)),
            None => (&mut self.sorts, (1, 1), None),
        };
        if (rule.left.len(), rule.right.len()) != (left, right) {
            let error = Diagnostic::error("this rule has the wrong number of values")
                .at(rule.span, format!("expected {left} on the left and {right} on the right"));
            return out.push(match header {
                Some(header) => error.at(header, "as in this header"),
                None => error.note("the rules before the first header map the sort of a variable"),
            });
        }
        if operator == "<=" {
            out.push_once(
                Diagnostic::warning("a rule with `<=` also applies when parsing")
                    .at(rule.span, "read as `==`, as in ACE")
                    .note("write `<<` for a rule that applies only when generating"),
            );
        }
        if operator != "<<" {
            rules.push(rule);
        }
    }
}
