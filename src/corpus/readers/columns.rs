//! Finds from the first rows of a table its separator, its header, and the columns of the text and the id.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::boundaries::ends_with_stop;
use super::rows::{NO_SEPARATOR, Row, SEPARATORS};
use super::{Source, names};
use crate::Error;
use crate::corpus::{InputOptions, invisible};

/// So many rows that are not empty decide, unless they take up more lines than this.
const SAMPLE_ROWS: usize = 100;
const SAMPLE_LINES: usize = 20_000;
/// The most rows above a header.
const MAX_TITLE_ROWS: usize = 20;
/// A column whose values recur more often holds labels.
const ROWS_PER_REPEATED_ID: usize = 10;

pub(super) struct Columns {
    pub separator: char,
    pub header: Option<Row>,
    pub width: usize,
    pub text: usize,
    pub id: Option<usize>,
}

/// The first rows that are not empty, as they are with one separator.
struct Sample {
    separator: char,
    rows: Vec<Row>,
}

impl Columns {
    /// Leaves the source at the first row of data. An empty file has no columns.
    pub fn find(
        source: &mut Source,
        usual_separator: char,
        options: &InputOptions,
    ) -> Result<Option<Self>, Error> {
        let Sample { separator, mut rows } = match declared_separator(source) {
            Some(separator) => Sample::peek(source, separator, options),
            None => Sample::peek_best(source, usual_separator, options),
        };
        if rows.is_empty() {
            return Ok(None);
        }
        let named_header = named_header(&rows, options);
        let top = named_header.unwrap_or_else(|| title_rows(&rows));
        let title: Vec<_> = rows.drain(..top).collect();
        let header = (named_header.is_some() || starts_with_header(&rows)).then(|| rows.remove(0));
        let width =
            header.as_ref().map_or_else(|| commonest_width(&rows, separator), |header| header.cells.len());
        let mut columns = Self { separator, header, width, text: 0, id: None };
        columns.choose(source, &rows, options)?;
        if let Some(first) = title.first() {
            let top_line = columns.header.as_ref().or(rows.first()).map_or(first.line, |row| row.line);
            source.note(format_args!("the table starts at line {top_line}; what is above it is not parsed"));
        }
        if let Some(last) = columns.header.as_ref().or(title.last()) {
            while source.peek(0).is_some_and(|line| line.number < last.line) {
                source.skip(1);
            }
            source.skip(last.height);
        }
        Ok(Some(columns))
    }

    fn choose(&mut self, source: &Source, rows: &[Row], options: &InputOptions) -> Result<(), Error> {
        let given = |field: &Option<String>| field.as_ref().map(|name| self.given(source, name)).transpose();
        let given_text = given(&options.text_field)?;
        let given_id = given(&options.id_field)?;
        let named_text = given_text.or_else(|| self.named_text(rows));
        self.text = named_text.unwrap_or_else(|| {
            let others = (0..self.width).filter(|&column| Some(column) != given_id);
            others
                .min_by_key(|&column| (Reverse(wordiness(rows, column)), holds_ids(rows, column)))
                .unwrap_or(0)
        });
        self.id = given_id.or_else(|| self.usual_id(rows));
        if named_text.is_none() && (self.width > 1 || self.header.is_some()) {
            let id = self.id.map(|id| format!(" and the id from {}", self.describe(id))).unwrap_or_default();
            let header = match &self.header {
                Some(header) => format!("line {} is read as the header", header.line),
                None => "there seems to be no header".to_owned(),
            };
            source.note(format_args!(
                "{header}; the text is taken from {}{id}; --text-field and --id-field choose others",
                self.describe(self.text)
            ));
        }
        Ok(())
    }

    /// The column that the user has named or numbered.
    fn given(&self, source: &Source, name: &str) -> Result<usize, Error> {
        let named = self.header.as_ref().and_then(|header| names::find(name, header.cells()));
        let numbered = name.parse::<usize>().ok().filter(|number| (1..=self.width).contains(number));
        named.or(numbered.map(|number| number - 1)).ok_or_else(|| {
            let known = match &self.header {
                Some(header) => format!("line {} names {}", header.line, names::list(header.cells())),
                None => format!("the table has no header, so give a number from 1 to {}", self.width),
            };
            source.error(format_args!("there is no column `{name}`; {known}"))
        })
    }

    /// A column with a usual name, unless it has no words: `sentence` may just number them.
    fn named_text(&self, rows: &[Row]) -> Option<usize> {
        let header = self.header.as_ref()?;
        let is_wordless = |column| rows.iter().all(|row| names::could_be_id(row.cell(column)));
        let names = header.cells().enumerate().map(|(at, name)| if is_wordless(at) { "" } else { name });
        names::find_text(names).or_else(|| names::find_text(header.cells()))
    }

    fn usual_id(&self, rows: &[Row]) -> Option<usize> {
        let mut others = (0..self.width).filter(|&column| column != self.text);
        let Some(header) = &self.header else { return others.find(|&column| holds_ids(rows, column)) };
        let names = header.cells().enumerate().map(|(at, name)| if at == self.text { "" } else { name });
        // Data frames write their index first, without a name.
        let is_first_unknown = header.cell(0).is_empty() || names::find_text(header.cells()).is_none();
        names::find_id(names)
            .or_else(|| (self.text > 0 && is_first_unknown && holds_ids(rows, 0)).then_some(0))
    }

    fn describe(&self, column: usize) -> String {
        match self.header.as_ref().map(|header| header.cell(column)).filter(|name| !name.is_empty()) {
            Some(name) => format!("the column `{name}`"),
            None => format!("column {}", column + 1),
        }
    }
}

impl Sample {
    /// It ends at a header that leaves nothing to find out, so that a pipe gets its first answer at once.
    fn peek(source: &mut Source, separator: char, options: &InputOptions) -> Self {
        let mut rows = Vec::new();
        let mut distance = 0;
        while rows.len() < SAMPLE_ROWS && distance < SAMPLE_LINES {
            let Some(row) = Row::peek(source, distance, separator) else { break };
            distance += row.height;
            let is_decisive =
                rows.len() <= MAX_TITLE_ROWS && row.cells.len() == 2 && names_both(&row, options);
            if row.filled() > 0 && !row.is_code_fence() {
                rows.push(row);
            }
            if is_decisive {
                break;
            }
        }
        Self { separator, rows }
    }

    /// With the separator that gives a header, or else with the one that divides most rows.
    fn peek_best(source: &mut Source, usual_separator: char, options: &InputOptions) -> Self {
        let mut samples = Vec::new();
        let mut separators = SEPARATORS;
        separators.sort_by_cached_key(|&separator| {
            let starts_with_names =
                Row::peek(source, 0, separator).is_some_and(|row| names_both(&row, options));
            (!starts_with_names, separator != usual_separator)
        });
        for separator in separators {
            let sample = Self::peek(source, separator, options);
            if sample.has_wide_header(options) {
                return sample;
            }
            samples.push(sample);
        }
        let rarity = |sample: &Self| SEPARATORS.iter().position(|&separator| separator == sample.separator);
        let tables = samples.into_iter().filter(|sample| sample.is_table());
        let best = tables.min_by_key(|sample| (sample.rows.len() - sample.divided_rows(), rarity(sample)));
        best.unwrap_or_else(|| Self::peek(source, NO_SEPARATOR, options))
    }

    /// Whether a header has several cells, and is not just a sentence with a comma.
    fn has_wide_header(&self, options: &InputOptions) -> bool {
        let Some(at) = named_header(&self.rows, options) else { return false };
        let table = &self.rows[at..];
        let wide_rows = table.iter().filter(|row| row.cells.len() > 1).count();
        table[0].cells.len() > 1 && (names_both(&table[0], options) || is_most(wide_rows, table.len()))
    }

    fn is_table(&self) -> bool {
        is_most(self.divided_rows(), self.rows.len() - title_rows(&self.rows))
    }

    /// The rows in which the separator is not just punctuation, which a blank would follow.
    fn divided_rows(&self) -> usize {
        let is_divided = |row: &&Row| match row.cells.as_slice() {
            [first, second, ..] if row.problem.is_none() => {
                !is_punctuation(self.separator, second) || names::could_be_id(first)
            }
            _ => false,
        };
        self.rows.iter().filter(is_divided).count()
    }
}

/// Takes a first line such as `sep=;`, which Excel reads and writes.
fn declared_separator(source: &mut Source) -> Option<char> {
    while source.peek(0).is_some_and(|line| line.fault.is_none() && invisible::trim(&line.text).is_empty()) {
        source.skip(1);
    }
    let line = source.peek(0)?.text.trim_start_matches('"');
    let (_, declared) = line.split_once('=').filter(|(key, _)| key.eq_ignore_ascii_case("sep"))?;
    let separator = declared.chars().next()?;
    let is_alone = declared.chars().all(|letter| [separator, '"', ' '].contains(&letter));
    is_alone.then(|| source.skip(1))?;
    Some(separator)
}

fn names_text(row: &Row, options: &InputOptions) -> bool {
    let given = options.text_field.as_ref().and_then(|name| names::find(name, row.cells()));
    let usual = || names::find_text(row.cells()).filter(|&column| names::could_be_name(row.cell(column)));
    let is_word = |column: &usize| row.cell(*column).parse::<usize>().is_err();
    given.filter(is_word).or_else(usual).is_some()
}

fn names_both(row: &Row, options: &InputOptions) -> bool {
    let given = options.id_field.as_ref().and_then(|name| names::find(name, row.cells()));
    names_text(row, options) && given.or_else(|| names::find_id(row.cells())).is_some() && !has_data(row)
}

/// The row that names the text's column. It names the id's too, or else must look like a header in other ways: a
/// title may be `Sentences`, and a row of data may have the genre `text`.
fn named_header(rows: &[Row], options: &InputOptions) -> Option<usize> {
    let mut candidates = 0..rows.len().min(MAX_TITLE_ROWS + 1);
    let with_id = candidates.clone().find(|&at| names_both(&rows[at], options));
    with_id.or_else(|| candidates.find(|&at| names_text(&rows[at], options) && could_be_header(rows, at)))
}

/// Whether a row starts with a number or has a sentence. A survey's header may have questions beside its id.
fn has_data(row: &Row) -> bool {
    let is_question = |cell: &str| cell.ends_with('?') && names::find_id(row.cells()).is_some();
    let is_sentence = |cell: &str| ends_with_stop(cell) && !names::could_be_name(cell) && !is_question(cell);
    row.cell(0).parse::<u64>().is_ok() || row.cells().any(is_sentence)
}

fn could_be_header(rows: &[Row], at: usize) -> bool {
    let row = &rows[at];
    let has_one_column = !is_most(rows.iter().filter(|other| other.filled() > 1).count(), rows.len());
    let is_title = |above: &Row| {
        let is_lone_title = has_one_column && at == 1 && !ends_with_stop(above.cell(0));
        above.filled() < row.filled() || above.is_comment() || is_lone_title
    };
    let is_as_wide_as_table = row.filled() > 1 || has_one_column || row.cell(0).is_empty();
    !has_data(row) && is_as_wide_as_table && rows[..at].iter().all(is_title)
}

/// The number of rows above a table that are comments, or have only a first cell where the table has more.
fn title_rows(rows: &[Row]) -> usize {
    let full: Vec<_> = rows.iter().filter(|row| row.filled() > 1 && !row.is_comment()).collect();
    let starts_with_text = full.last().is_some_and(|row| row.cell(0).contains(' '));
    let is_title = |row: &&Row| {
        let first = row.cell(0);
        let is_data =
            first.is_empty() || names::could_be_id(first) || starts_with_text && ends_with_stop(first);
        row.is_comment() || row.filled() == 1 && !is_data
    };
    let titles = rows.iter().take_while(is_title).count();
    if titles <= MAX_TITLE_ROWS && is_most(full.len(), rows.len() - titles) { titles } else { 0 }
}

/// Whether the first row has only names, above a column of ids or of sentences.
fn starts_with_header(rows: &[Row]) -> bool {
    let [first, rest @ ..] = rows else { return false };
    let is_sentence = |cell: &str| !names::could_be_name(cell) && cell.contains(' ');
    let stands_out = |column: usize| {
        let cells = || rest.iter().map(|row| row.cell(column));
        let is_above_ids = is_most(cells().filter(|cell| names::could_be_id(cell)).count(), rest.len());
        let is_above_sentences = is_most(cells().filter(|cell| is_sentence(cell)).count(), rest.len());
        let name = first.cell(column);
        !name.is_empty() && (is_above_ids || is_above_sentences && !name.contains(' '))
    };
    let has_only_names = first.cells().all(names::could_be_name) && !names::could_be_id(first.cell(0));
    has_only_names && (0..first.cells.len()).any(stands_out)
}

fn is_most(part: usize, whole: usize) -> bool {
    2 * part > whole
}

/// Commas that only punctuate do not count, so that a text without its quotes is an error and is not cut short.
fn commonest_width(rows: &[Row], separator: char) -> usize {
    let width = |row: &Row| {
        let is_tight = |cell: &&String| !is_punctuation(separator, cell);
        let has_padded_cells = row.cells.get(1).is_some_and(|second| !is_tight(&second));
        if has_padded_cells { row.cells.len() } else { 1 + row.cells.iter().skip(1).filter(is_tight).count() }
    };
    let widths: Vec<_> = rows.iter().map(width).collect();
    let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
    widths.iter().copied().max_by_key(|&width| (count(width), width > 1, Reverse(width))).unwrap_or(1)
}

/// Whether the separator before a cell could be a comma or a semicolon in a sentence.
fn is_punctuation(separator: char, cell: &str) -> bool {
    matches!(separator, ',' | ';') && cell.starts_with(' ')
}

fn wordiness(rows: &[Row], column: usize) -> usize {
    rows.iter().map(|row| names::wordiness(row.cell(column))).sum()
}

/// Whether its cells are mostly single words, and hardly ever the same. Beyond the first column they must also
/// have digits, and not be fractions.
fn holds_ids(rows: &[Row], column: usize) -> bool {
    let is_id = |cell: &&str| match column {
        0 => !cell.is_empty() && !cell.contains(char::is_whitespace),
        _ => names::could_be_id(cell) && !cell.contains(['.', ',']),
    };
    let ids: Vec<_> = rows.iter().map(|row| row.cell(column)).filter(is_id).collect();
    let repeated = ids.len() - ids.iter().collect::<HashSet<_>>().len();
    is_most(ids.len(), rows.len()) && repeated * ROWS_PER_REPEATED_ID <= ids.len()
}
