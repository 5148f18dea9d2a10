//! CSV and TSV: an item for each row that is not empty.

use super::columns::Columns;
use super::rows::Row;
use super::{Records, Source, inherit_fault, item, malformed};
use crate::Error;
use crate::corpus::{InputOptions, Item};

pub(super) struct Table {
    /// The separator that the format's name promises.
    usual_separator: char,
    options: InputOptions,
    /// Known once the start of the table has been seen.
    columns: Option<Columns>,
}

impl Table {
    pub fn new(usual_separator: char, options: &InputOptions) -> Self {
        Self { usual_separator, options: options.clone(), columns: None }
    }
}

impl Records for Table {
    fn read(&mut self, source: &mut Source) -> Result<Option<Item>, Error> {
        if self.columns.is_none() {
            self.columns = Columns::find(source, self.usual_separator, &self.options)?;
        }
        let Some(columns) = &self.columns else { return Ok(None) };
        while let Some(row) = Row::peek(source, 0, columns.separator) {
            source.skip(row.height);
            if holds_data(&row, columns) {
                return Ok(Some(row_item(row, columns)));
            }
        }
        Ok(None)
    }
}

/// Whether it is not empty, a comment, or the header again, as in files that have been joined.
fn holds_data(row: &Row, columns: &Columns) -> bool {
    let is_comment = columns.text > 0 && row.cells.len() == 1 && row.cell(0).starts_with('#');
    let is_header = columns.header.as_ref().is_some_and(|header| header.cells().eq(row.cells()));
    let lacks_id_and_text =
        columns.id.is_some_and(|id| row.cell(id).is_empty()) && row.cell(columns.text).is_empty();
    let is_empty = row.filled() == 0 || lacks_id_and_text && problem(row, columns).is_none();
    !(is_empty || is_comment || is_header || row.is_code_fence())
}

fn row_item(row: Row, columns: &Columns) -> Item {
    let mut found = item(row.cell(columns.text), columns.id.map(|column| row.cell(column)));
    if let Some(problem) = problem(&row, columns) {
        let record = row.cells.join(&columns.separator.to_string());
        let source_id = found.source_id.filter(|_| row.cells.len() > 1);
        found = Item { source_id, ..malformed(row.line, &record, &problem) };
    }
    inherit_fault(&mut found, row.fault);
    found
}

fn problem(row: &Row, columns: &Columns) -> Option<String> {
    let fields = row.cells.len();
    if let Some(problem) = row.problem {
        Some(problem.to_owned())
    } else if row.cells().skip(columns.width).any(|cell| !cell.is_empty()) {
        Some(format!(
            "the row has {fields} fields and the table has {}; put quotes around a field that contains {:?}",
            columns.width, columns.separator
        ))
    } else if fields <= columns.text {
        Some(format!("the row ends after field {fields}, and the text is in field {}", columns.text + 1))
    } else {
        None
    }
}
