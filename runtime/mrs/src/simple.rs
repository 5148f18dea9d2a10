//! The SimpleMRS format, laid out as ACE does it.

use std::fmt::Write;

pub use crate::read::read;
use crate::{Constraint, Mrs, Predication, Symbol, Value, VariableId};

/// The MRS on one line.
pub fn line(mrs: &Mrs) -> String {
    write(mrs, " ", "  ")
}

/// The MRS with a line for each part and each predication.
pub fn indented(mrs: &Mrs) -> String {
    write(mrs, "\n  ", "\n          ")
}

/// The MRS with a line for each part and each predication, indented as by ACE's `-f`.
pub fn broken(mrs: &Mrs) -> String {
    write(mrs, "\n", "\n ")
}

/// Appends the text in quotes, with quotes and backslashes escaped.
pub fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    let mut start = 0;
    for at in memchr::memchr2_iter(b'"', b'\\', text.as_bytes()) {
        out.push_str(&text[start..at]);
        out.push('\\');
        start = at;
    }
    out.push_str(&text[start..]);
    out.push('"');
}

fn write(mrs: &Mrs, between_parts: &str, between_predications: &str) -> String {
    let out = String::with_capacity(128 * (1 + mrs.predications.len()));
    let mut writer = Writer { mrs, out, mentioned: vec![false; mrs.variables.len()] };
    writer.push("[");
    let mut gap = " ";
    for (name, variable) in [("LTOP: ", mrs.top), ("INDEX: ", mrs.index)] {
        if let Some(variable) = variable {
            writer.push(gap).push(name).variable(variable);
            gap = between_parts;
        }
    }
    writer.push(gap).push("RELS: <");
    for (at, predication) in mrs.predications.iter().enumerate() {
        writer.push(if at == 0 { " " } else { between_predications }).predication(predication);
    }
    writer.push(" >").push(between_parts).push("HCONS: <").constraints(&mrs.handle_constraints);
    if let Some(constraints) = &mrs.individual_constraints {
        writer.push(between_parts).push("ICONS: <").constraints(constraints);
    }
    writer.push(" ]");
    writer.out
}

struct Writer<'a> {
    mrs: &'a Mrs,
    out: String,
    /// Properties are written at a variable's first mention.
    mentioned: Vec<bool>,
}

impl Writer<'_> {
    fn push(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    fn symbol(&mut self, symbol: &Symbol) {
        if symbol.quoted { push_quoted(&mut self.out, &symbol.text) } else { self.out.push_str(&symbol.text) }
    }

    fn variable(&mut self, id: VariableId) -> &mut Self {
        let variable = &self.mrs[id];
        self.push(&variable.sort);
        let _ = write!(self.out, "{}", variable.number);
        if !std::mem::replace(&mut self.mentioned[id.0], true) && !variable.properties.is_empty() {
            self.push(" [ ").push(&variable.sort);
            for (name, value) in &variable.properties {
                self.push(" ").push(name).push(": ").push(value);
            }
            self.push(" ]");
        }
        self
    }

    fn predication(&mut self, predication: &Predication) {
        self.push("[ ").symbol(&predication.predicate);
        let _ = write!(self.out, "<{}:{}>", predication.span.0, predication.span.1);
        if let Some(label) = predication.label {
            self.push(" LBL: ").variable(label);
        }
        for (role, value) in &predication.arguments {
            self.push(" ").push(role).push(": ");
            match value {
                Value::Variable(variable) => _ = self.variable(*variable),
                Value::Constant(constant) => self.symbol(constant),
            }
        }
        self.push(" ]");
    }

    fn constraints(&mut self, constraints: &[Constraint]) {
        for constraint in constraints {
            self.push(" ").variable(constraint.left);
            self.push(" ").push(&constraint.relation).push(" ").variable(constraint.right);
        }
        self.push(" >");
    }
}
