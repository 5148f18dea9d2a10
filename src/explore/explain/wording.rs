//! Explanations in words, and as JSON.

use std::fmt;

use serde_json::json;
use unicode_width::UnicodeWidthChar;

use super::{Diagnosis, Explanation, Fault, Line};
use crate::robust::{Origin, Violation};
use crate::{Reading, format};

/// What is wrong with which words, in one line.
pub(crate) fn headline(violation: &Violation) -> String {
    quoted_headline(violation, ['`'; 2])
}

/// The same with other marks around the words.
pub(crate) fn quoted_headline(violation: &Violation, [open, close]: [char; 2]) -> String {
    let (Violation { kind, types, phrase, .. }, culprits) = (violation, violation.culprits());
    match (kind.as_str(), &culprits[..]) {
        (Violation::UNKNOWN_WORD, _) => format!("unknown word {open}{}{close}", phrase.text),
        (Violation::INFLECTION, _) => {
            let form = types.last().and_then(|form| form.strip_prefix('"')?.strip_suffix('"'));
            format!(
                "wrong inflection of {open}{}{close}: {open}{}{close} would fit",
                phrase.text,
                form.unwrap_or_default()
            )
        }
        (Violation::BREAK, _) => match &violation.daughters[..] {
            [left, right] => {
                format!("no rule joins {open}{}{close} and {open}{}{close}", left.text, right.text)
            }
            _ => format!("{open}{}{close} is no whole sentence", phrase.text),
        },
        (_, [left, right]) => {
            format!("{kind} clash between {open}{}{close} and {open}{}{close}", left.text, right.text)
        }
        _ => format!("{kind} clash at {open}{}{close}", culprits[0].text),
    }
}

/// For each character of the input, whether one of the violations blames it.
pub(crate) fn blamed<'a>(input: &str, violations: impl Iterator<Item = &'a Violation>) -> Vec<bool> {
    let mut blamed = vec![false; input.chars().count()];
    for [from, to] in violations.flat_map(Violation::culprits).filter_map(|phrase| phrase.characters) {
        blamed.iter_mut().take(to).skip(from).for_each(|character| *character = true);
    }
    blamed
}

impl Fault {
    /// What is wrong with which words, in one line.
    pub fn headline(&self) -> String {
        headline(&self.violation)
    }

    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Violation { kind, rule, path, types, origins, .. } = &self.violation;
        writeln!(f, "{}", self.headline())?;
        if !self.spellings.is_empty() {
            let spellings: Vec<_> = self.spellings.iter().map(|form| format!("`{form}`")).collect();
            writeln!(f, "  did you mean {}?", spellings.join(", "))?;
        }
        if rule.is_empty() || kind == Violation::INFLECTION {
            return Ok(());
        }
        let nearest = if kind == Violation::BREAK { ", which comes nearest" } else { "" };
        writeln!(f, "  rule  {rule}{nearest}\n  path  {path}")?;
        for ((ty, origin), line) in types.iter().zip(origins).zip(&self.lines) {
            match origin {
                Some(Origin { name, phrase: Some(phrase), .. }) => {
                    writeln!(f, "  type  {ty}, from `{}` by {name}", phrase.text)
                }
                Some(Origin { name, .. }) => writeln!(f, "  type  {ty}, from {name}"),
                None => writeln!(f, "  type  {ty}"),
            }?;
            if let Some(Line { location, text, how }) = line {
                writeln!(f, "          {location}: {how}")?;
                text.lines().try_for_each(|text| writeln!(f, "          │ {}", text.trim()))?;
            }
        }
        Ok(())
    }
}

impl Explanation {
    /// The outcome in one line.
    pub fn verdict(&self) -> &str {
        match self.status.message() {
            Some(message) => message,
            None if self.reading.is_some() => "The sentence has a reading.",
            None if self.diagnoses.is_empty() => "The sentence has no words.",
            None => "The sentence has no reading.",
        }
    }

    /// One line of JSON, with its line end.
    pub fn json(&self) -> String {
        let fault = |fault: &Fault| {
            let lines = fault.lines.iter().map(|line| {
                line.as_ref().map(
                    |Line { location, text, how }| json!({"location": location, "text": text, "how": how}),
                )
            });
            let mut object = format::violation_json(&fault.violation);
            object["headline"] = fault.headline().into();
            object["lines"] = json!(lines.collect::<Vec<_>>());
            object["spellings"] = json!(fault.spellings);
            object
        };
        let diagnoses = self.diagnoses.iter().map(|Diagnosis { reading, faults }| {
            json!({"cost": reading.cost, "root": reading.root, "faults": faults.iter().map(fault).collect::<Vec<_>>()})
        });
        let (status, message) = (self.status.name(), self.status.message());
        let diagnoses: Vec<_> = diagnoses.collect();
        format!(
            "{}\n",
            json!({"input": self.input, "status": status, "message": message, "diagnoses": diagnoses})
        )
    }

    /// The input, and carets under the words of a fault.
    fn underline(&self, f: &mut fmt::Formatter<'_>, fault: &Fault) -> fmt::Result {
        let blamed = blamed(&self.input, [&fault.violation].into_iter());
        if self.is_lattice || !blamed.contains(&true) {
            return Ok(());
        }
        let line: String =
            self.input.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        let under = |(letter, blamed): (char, bool)| {
            if blamed { "^" } else { " " }.repeat(letter.width().unwrap_or(1))
        };
        writeln!(f, "{line}\n{}", line.chars().zip(blamed).map(under).collect::<String>().trim_end())
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.verdict())?;
        if let Some(Reading { root, derivation, .. }) = &self.reading {
            write!(f, "\nThe best one satisfies {root}:\n{}", format::tree(derivation))?;
        }
        for (number, Diagnosis { reading, faults }) in self.diagnoses.iter().enumerate() {
            if reading.root == Reading::FRAGMENTS {
                let pieces: Vec<_> = reading.derivation.daughters().iter().map(format::words).collect();
                writeln!(f, "\nIt falls into these pieces: [{}]", pieces.join("] ["))?;
            } else {
                let start = if number == 0 { "It would have one at" } else { "Or at" };
                writeln!(f, "\n{start} a cost of {}:", reading.cost)?;
            }
            for fault in faults {
                writeln!(f)?;
                self.underline(f, fault)?;
                fault.write(f)?;
            }
        }
        Ok(())
    }
}
