//! Corpora and their items, from paths and from Python's strings.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use infimum::corpus::{self, Input, InputFormat, InputOptions, Notes};
use infimum::{Error, Status};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::{
    Bound, PyAny, PyAnyMethods, PyResult, PyStringMethods, PyTypeMethods, Python, pyclass, pymethods,
};
use pyo3::types::PyString;

use crate::errors::exception;
use crate::threads::lock;

/// What messages call a corpus that is given as strings.
const GIVEN: &str = "the corpus";

/// A sentence that `read_corpus` has found. The parser takes it in place of a string.
#[pyclass(frozen, module = "infimum")]
pub struct Item(corpus::Item);

#[pymethods]
impl Item {
    /// Its place in the corpus, from 1, or its `i-id` in a profile.
    #[getter]
    fn id(&self) -> u64 {
        self.0.id
    }

    /// The sentence.
    #[getter]
    fn text(&self) -> &str {
        &self.0.text
    }

    /// The id that a table, JSON lines or CoNLL-U give it.
    #[getter]
    fn source_id(&self) -> Option<&str> {
        self.0.source_id.as_deref()
    }

    /// In prose, its first character in the whole text and the one after its last.
    #[getter]
    fn offsets(&self) -> Option<(u64, u64)> {
        self.0.offsets.as_ref().map(|offsets| (offsets.start, offsets.end))
    }

    /// Why it could not be read, with its line.
    #[getter]
    fn fault(&self) -> Option<&str> {
        self.0.fault.as_ref().and_then(Status::message)
    }

    fn __repr__(&self) -> String {
        format!("<Item {}: {:?}>", self.0.id, self.0.text)
    }
}

/// The items for an iterable of strings or of items.
pub fn items(texts: &Bound<'_, PyAny>, first_id: u64) -> PyResult<Vec<corpus::Item>> {
    (first_id..).zip(texts.try_iter()?).map(|(id, text)| item(id, &text?)).collect()
}

/// A string that is no Unicode gets an error for its answer, as such a line does. An item keeps its own id.
pub fn item(id: u64, text: &Bound<'_, PyAny>) -> PyResult<corpus::Item> {
    if let Ok(item) = text.cast::<Item>() {
        return Ok(item.get().0.clone());
    }
    let text = string(id, text)?;
    Ok(text.to_cow().map(|text| corpus::Item::new(id, &text)).unwrap_or_else(|_| {
        let mut item = corpus::Item::new(id, &text.to_string_lossy());
        item.fault = Some(Status::Error("the text has a lone surrogate; was it decoded wrongly?".into()));
        item
    }))
}

fn string<'a, 'py>(id: u64, text: &'a Bound<'py, PyAny>) -> PyResult<&'a Bound<'py, PyString>> {
    match text.cast::<PyString>() {
        Ok(text) => Ok(text),
        Err(_) => Err(PyTypeError::new_err(format!("sentence {id} is {}, not str", text.get_type().name()?))),
    }
}

/// The bytes of a file that has these strings for its lines. A lone surrogate stays undecodable.
fn joined_lines(lines: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    let mut bytes = Vec::new();
    for (number, line) in (1..).zip(lines.try_iter()?) {
        let line = line?;
        let encoded = string(number, &line)?.call_method1("encode", ("utf-8", "surrogatepass"))?;
        let encoded: &[u8] = encoded.extract()?;
        bytes.extend_from_slice(encoded);
        if !encoded.ends_with(b"\n") && !encoded.ends_with(b"\r") {
            bytes.push(b'\n');
        }
    }
    Ok(bytes)
}

/// A corpus that can be read any number of times.
#[pyclass(frozen, module = "infimum._native")]
pub struct Corpus {
    contents: Contents,
    options: InputOptions,
    /// Those of the first reading, which the others would repeat.
    notes: OnceLock<Notes>,
}

enum Contents {
    File(PathBuf),
    Text(Arc<[u8]>),
    Items(Arc<[corpus::Item]>),
}

#[pymethods]
impl Corpus {
    #[new]
    fn new(
        corpus: &Bound<'_, PyAny>,
        input_format: Option<&str>,
        text_field: Option<String>,
        id_field: Option<String>,
        encoding: Option<&str>,
    ) -> PyResult<Self> {
        let wrong = |name: &str, cause: Error| PyValueError::new_err(format!("{name}: {cause}"));
        let mut options = InputOptions::default();
        options.format = input_format.map(str::parse).transpose().map_err(|it| wrong("input_format", it))?;
        options.encoding = encoding.map(str::parse).transpose().map_err(|it| wrong("encoding", it))?;
        options.text_field = text_field;
        options.id_field = id_field;
        let is_path = corpus.is_instance_of::<PyString>() || corpus.hasattr("__fspath__")?;
        let name = if is_path { corpus.extract()? } else { PathBuf::from(GIVEN) };
        let format = options.format_of(&name).map_err(|it| wrong("text_field or id_field", it))?;
        let contents = if is_path {
            Contents::File(name)
        } else if format == InputFormat::Lines {
            Contents::Items(items(corpus, 1)?.into())
        } else {
            options.encoding = None;
            Contents::Text(joined_lines(corpus)?.into())
        };
        Ok(Self { contents, options, notes: OnceLock::new() })
    }

    /// The notes that have arrived since the last call.
    fn notes(&self) -> Vec<String> {
        self.notes.get().map(Notes::take).unwrap_or_default()
    }

    fn read(&self, py: Python<'_>) -> PyResult<Reader> {
        py.detach(|| self.open()).map(|input| Reader(Mutex::new(input))).map_err(exception)
    }
}

impl Corpus {
    pub fn open(&self) -> Result<Input, Error> {
        let input = match &self.contents {
            Contents::File(path) => Input::open_with(path, &self.options)?,
            Contents::Text(bytes) => {
                Input::from_reader_with(GIVEN, Cursor::new(Arc::clone(bytes)), &self.options)?
            }
            Contents::Items(items) => {
                let items = Arc::clone(items);
                Input::from_items((0..items.len()).map(move |at| items[at].clone()))
            }
        };
        self.notes.get_or_init(|| input.notes());
        Ok(input)
    }
}

/// One reading of a corpus.
#[pyclass(frozen, module = "infimum._native")]
pub struct Reader(Mutex<Input>);

#[pymethods]
impl Reader {
    fn next_item(&self, py: Python<'_>) -> PyResult<Option<Item>> {
        let item = py.detach(|| lock(&self.0).next()).transpose().map_err(exception)?;
        Ok(item.map(Item))
    }
}
