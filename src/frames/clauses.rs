//! Clauses as JSON lines: `{"verb", "arguments": [{"function", "head", "role"}]}`.

use std::path::Path;

use infimum_frames::{Argument, Clause, Memory};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::Error;
use crate::corpus::{Input, Item};

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `verb` and `arguments`")]
struct Line {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Value>,
    verb: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    passive: Option<bool>,
    arguments: Vec<Entry>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `function` and `head`")]
struct Entry {
    function: String,
    head: Value,
    role: Option<String>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl Line {
    fn read(item: &Item) -> Result<(Self, Clause), String> {
        if let Some(fault) = &item.fault {
            return Err(fault.message().unwrap_or_default().to_owned());
        }
        let line: Self = serde_json::from_str(&item.text).map_err(|cause| {
            let cause = cause.to_string().replace(" at line 1 column", " at column");
            format!("expected a clause as one line of JSON: {cause}")
        })?;
        let argument = |Entry { function, head, role, .. }: &Entry| {
            let head = match head {
                Value::String(head) => head.clone(),
                Value::Number(number) => number.to_string(),
                other => return Err(format!("expected a word as `head`, not {other}")),
            };
            let mut argument = Argument::new(function.parse().map_err(|cause| format!("{cause}"))?, head);
            argument.role = role.clone().filter(|role| !role.is_empty());
            Ok(argument)
        };
        let mut clause =
            Clause::new(&line.verb, line.arguments.iter().map(argument).collect::<Result<_, _>>()?);
        clause.passive = line.passive == Some(true);
        Ok((line, clause))
    }
}

/// The clauses of a file, which may be gzipped. Blank lines are skipped.
pub fn read_clauses(path: impl AsRef<Path>) -> Result<Vec<Clause>, Error> {
    let (path, mut clauses) = (path.as_ref(), Vec::new());
    for item in Input::open(path, None)? {
        let item = item?;
        if !item.is_blank() {
            clauses.push(Line::read(&item).map_err(at(path, &item))?.1);
        }
    }
    Ok(clauses)
}

/// A clause's line with each argument's `role` and `strength`, and its `missing` cases. A role that it had is not
/// looked at, and all other fields are kept. An error names `source` and the item's line.
pub fn assign_line(memory: &Memory, source: &Path, item: &Item) -> Result<String, Error> {
    let (mut line, clause) = Line::read(item).map_err(at(source, item))?;
    let assignment = memory.assign(&clause);
    for (entry, role) in line.arguments.iter_mut().zip(assignment.roles) {
        entry.others.insert("strength".into(), role.as_ref().map_or(0.0, |role| role.strength).into());
        entry.role = role.map(|role| role.name);
    }
    line.others.insert("missing".into(), assignment.missing.into());
    Ok(serde_json::to_string(&line).expect("the line has only strings for keys") + "\n")
}

fn at(source: &Path, item: &Item) -> impl FnOnce(String) -> Error {
    move |cause| Error::Other(format!("{}:{}: {cause}", source.display(), item.id))
}
