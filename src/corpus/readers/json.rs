//! JSON lines: an item for each object or string.

use serde_json::{Map, Value};

use super::{Records, Source, inherit_fault, is_code_fence, item, malformed, names, whole_line};
use crate::corpus::{InputOptions, Item, invisible};
use crate::{Error, Status};

/// A field that the user has named must be in one of so many lines.
const SAMPLE_LINES: usize = 1000;
/// An indented object that is still open after so many bytes is taken to be cut off.
const MAX_OBJECT_BYTES: usize = 1 << 20;

type Object = Map<String, Value>;

pub(super) struct JsonLines {
    text_field: Option<String>,
    id_field: Option<String>,
    /// The key of the text in an object that has none of the usual ones.
    guessed_text: Option<String>,
    has_started: bool,
}

/// The text of one value, which is a line unless the file is indented.
#[derive(Clone)]
struct Record {
    line: u64,
    height: usize,
    text: String,
    fault: Option<Status>,
}

impl JsonLines {
    pub fn new(options: &InputOptions) -> Self {
        Self {
            text_field: options.text_field.clone(),
            id_field: options.id_field.clone(),
            guessed_text: None,
            has_started: false,
        }
    }

    /// Refuses a field that is not there, and guesses that of the text if it has no usual name.
    fn start(&mut self, source: &mut Source) -> Result<(), Error> {
        let Some(first) = peek_object(source, |_| true) else { return Ok(()) };
        for name in self.text_field.iter().chain(&self.id_field) {
            if peek_object(source, |object| field(object, name).is_some()).is_none() {
                let known = names::list(keys(&first));
                return Err(
                    source.error(format_args!("there is no field `{name}`; the first object has {known}"))
                );
            }
        }
        if self.text_field.is_none() && peek_object(source, |object| usual_text(object).is_some()).is_none() {
            let strings =
                first.iter().filter_map(|(key, value)| Some((key, names::wordiness(value.as_str()?))));
            let strings = strings.filter(|&(key, words)| words > 0 && Some(key) != self.id_field.as_ref());
            self.guessed_text = strings.max_by_key(|&(_, words)| words).map(|(key, _)| key.clone());
            if let Some(key) = &self.guessed_text {
                source
                    .note(format_args!("the text is taken from `{key}`; --text-field chooses another field"));
            }
        }
        Ok(())
    }

    fn record_item(&self, record: &Record) -> Item {
        let fail = |problem: &str| malformed(record.line, &record.text, problem);
        match record.value() {
            Ok(Value::String(text)) => item(&text, None),
            Ok(Value::Object(object)) => {
                let source_id = self.source_id(&object);
                match self.text(&object) {
                    Ok(text) => item(&text, source_id.as_deref()),
                    Err(problem) => Item { source_id, ..fail(&problem) },
                }
            }
            Ok(_) => fail("expected a JSON object or a string, one on each line"),
            Err(cause) => {
                let cause = cause.to_string().replace(" at line 1 column ", " at byte ");
                fail(&format!("it is not one JSON value ({cause})"))
            }
        }
    }

    fn text(&self, object: &Object) -> Result<String, String> {
        let name = self.text_field.as_deref().or(self.guessed_text.as_deref()).or_else(|| usual_text(object));
        let Some(name) = name else {
            return Err(format!(
                "none of {} is known as the text; give --text-field",
                names::list(keys(object))
            ));
        };
        let not_text = || format!("`{name}` is not a string or a list of words");
        match field(object, name).ok_or_else(|| format!("the object has no `{name}`"))? {
            Value::String(text) => Ok(text.clone()),
            Value::Null => Ok(String::new()),
            Value::Array(words) => {
                let words: Option<Vec<_>> = words.iter().map(Value::as_str).collect();
                Ok(words.ok_or_else(not_text)?.join(" "))
            }
            _ => Err(not_text()),
        }
    }

    fn source_id(&self, object: &Object) -> Option<String> {
        let usual = || keys(object).nth(names::find_id(keys(object))?);
        match field(object, self.id_field.as_deref().or_else(usual)?)? {
            Value::Null => None,
            Value::String(id) => Some(id.clone()),
            other => Some(other.to_string()),
        }
    }
}

impl Records for JsonLines {
    fn read(&mut self, source: &mut Source) -> Result<Option<Item>, Error> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.start(source)?;
        }
        while let Some(line) = source.peek(0) {
            let is_sentence = !line.text.trim_start().starts_with(['{', '"']);
            let is_raw = is_sentence || line.fault.is_some() || is_answer(&line.text);
            if source.keeps_answers && is_raw {
                return Ok(source.take().map(whole_line));
            }
            let Some(record) = Record::peek(source, 0) else { break };
            source.skip(record.height);
            if !record.is_filler() {
                let mut found = self.record_item(&record);
                inherit_fault(&mut found, record.fault);
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

impl Record {
    /// The line that is so far ahead, or all lines of an indented object that starts there.
    fn peek(source: &mut Source, distance: usize) -> Option<Self> {
        let line = source.peek(distance)?;
        let text = invisible::trim(&line.text).to_owned();
        let record = Self { line: line.number, height: 1, text, fault: line.fault.clone() };
        let closing = line.text.trim_end().strip_suffix('{').filter(|indent| indent.trim().is_empty());
        let whole =
            closing.map(|indent| format!("{indent}}}")).and_then(|end| record.up_to(source, distance, &end));
        Some(whole.unwrap_or(record))
    }

    /// With the lines that follow it, up to one that starts with `end`.
    fn up_to(&self, source: &mut Source, distance: usize, end: &str) -> Option<Self> {
        let mut record = self.clone();
        let start = end.replace('}', "{");
        while record.text.len() < MAX_OBJECT_BYTES {
            let line = source.peek(distance + record.height).filter(|line| !line.text.starts_with(&start))?;
            record.text.push(' ');
            record.text += line.text.trim();
            record.fault = record.fault.or_else(|| line.fault.clone());
            record.height += 1;
            if line.text.starts_with(end) {
                return Some(record);
            }
        }
        None
    }

    /// Whether it is empty, a comment, or a bracket around all records.
    fn is_filler(&self) -> bool {
        let text = self.text.as_str();
        matches!(text, "" | "[" | "]" | "[]")
            || text.starts_with("//")
            || text.starts_with('#')
            || is_code_fence(text)
    }

    fn value(&self) -> serde_json::Result<Value> {
        serde_json::from_str(self.text.strip_suffix(',').unwrap_or(&self.text))
    }
}

/// Whether a line is one from `parse --format json`.
pub(super) fn is_answer(line: &str) -> bool {
    line.trim_start().starts_with('{') && line.contains("\"input\":") && line.contains("\"results\":")
}

/// The first object in the lines ahead that passes a test.
fn peek_object(source: &mut Source, test: impl Fn(&Object) -> bool) -> Option<Object> {
    let mut distance = 0;
    while distance < SAMPLE_LINES {
        let record = Record::peek(source, distance)?;
        if let Ok(Value::Object(object)) = record.value()
            && test(&object)
        {
            return Some(object);
        }
        distance += record.height;
    }
    None
}

fn keys(object: &Object) -> impl Iterator<Item = &str> + Clone {
    object.keys().map(String::as_str)
}

/// The usual name that an object has for its text. A number under such a name only counts the sentences.
fn usual_text(object: &Object) -> Option<&str> {
    let mut candidates = object.iter().filter(|(_, value)| !value.is_number()).map(|(key, _)| key.as_str());
    let place = names::find_text(candidates.clone())?;
    candidates.nth(place)
}

/// The value of a key, or of a path such as `meta.id`.
fn field<'a>(object: &'a Object, name: &str) -> Option<&'a Value> {
    let nested = || {
        let (outer, inner) = name.split_once('.')?;
        field(object.get(outer)?.as_object()?, inner)
    };
    let similar = || object.values().nth(names::find(name, keys(object))?);
    object.get(name).or_else(nested).or_else(similar)
}
