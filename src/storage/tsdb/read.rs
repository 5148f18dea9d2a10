//! Reads the tables of a profile, row by row.

use std::path::{Path, PathBuf};

use super::schema::{self, Schema};
use crate::corpus::Encoding;
use crate::corpus::lines::{Content, Lines};
use crate::{Error, Status};

#[derive(Clone)]
pub struct Profile {
    folder: PathBuf,
    encoding: Option<Encoding>,
    pub(super) schema: Schema,
}

impl Profile {
    pub fn open(folder: &Path, encoding: Option<Encoding>) -> Result<Self, Error> {
        let path = folder.join(schema::FILE);
        if !path.is_file() {
            return Err(Error::Other(format!(
                "{} is a folder, but no [incr tsdb()] profile: it has no file `relations`",
                folder.display()
            )));
        }
        let text = Lines::open(&path, Content::Text, encoding)?.map(|line| Ok(line?.text + "\n"));
        let schema = Schema::read(text.collect::<Result<_, Error>>()?).map_err(|line| {
            Error::Other(format!(
                "{}:{line}: expected `table:`, or after that `column :type`",
                path.display()
            ))
        })?;
        Ok(Self { folder: folder.to_owned(), encoding, schema })
    }

    /// The file of a table. Of a plain and a gzipped one, the newer counts.
    pub fn file(&self, table: &str) -> Option<PathBuf> {
        let files = [format!("{table}.gz"), table.to_owned()].map(|name| self.folder.join(name));
        let dated = files.into_iter().filter_map(|file| Some((file.metadata().ok()?.modified().ok(), file)));
        dated.max_by_key(|&(modified, _)| modified).map(|(_, file)| file)
    }

    /// The id, the text and the judgement of each item.
    pub fn items(&self) -> Result<Rows<3>, Error> {
        self.rows("item", ["i-id", "i-input", "i-wf"], 2)
    }

    /// Whether a table has anything in it.
    pub fn has_rows(&self, table: &str) -> bool {
        self.rows(table, [], 0).is_ok_and(|mut rows| rows.next().is_some())
    }

    /// Some columns of a table. All but the first `required` are empty if the table lacks them.
    pub fn rows<const N: usize>(
        &self,
        name: &str,
        columns: [&str; N],
        required: usize,
    ) -> Result<Rows<N>, Error> {
        let lacks =
            |what: String| Error::Other(format!("the profile {} has no {what}", self.folder.display()));
        let table = self.schema.table(name).ok_or_else(|| lacks(format!("table `{name}` in `relations`")))?;
        if let Some(column) = columns[..required].iter().find(|column| table.column(column).is_none()) {
            return Err(lacks(format!("column `{column}` in the table `{name}`")));
        }
        let file = self.file(name).ok_or_else(|| lacks(format!("file `{name}` or `{name}.gz`")))?;
        let lines = Lines::open(&file, Content::Rows, self.encoding)?;
        Ok(Rows { lines, width: table.width(), columns: columns.map(|column| table.column(column)) })
    }
}

pub struct Rows<const N: usize> {
    lines: Lines,
    width: usize,
    columns: [Option<usize>; N],
}

pub struct Row<const N: usize> {
    pub values: [String; N],
    /// Why the values are not what the file holds.
    pub fault: Option<Status>,
}

impl<const N: usize> Rows<N> {
    /// The number in a cell of the last row.
    pub fn number(&self, value: &str) -> Result<u64, Error> {
        value
            .trim()
            .parse()
            .map_err(|_| self.lines.error(format!("expected a number from 0 up, found `{value}`")))
    }
}

impl<const N: usize> Iterator for Rows<N> {
    type Item = Result<Row<N>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let line = self.lines.find(|line| !line.as_ref().is_ok_and(|line| line.text.trim().is_empty()))?;
        Some(line.and_then(|line| {
            let cells: Vec<&str> = line.text.split('@').collect();
            if cells.len() != self.width {
                return Err(self.lines.error(format!(
                    "the row has {} columns and `relations` gives {}; an `@` in a value is written `\\s`",
                    cells.len(),
                    self.width
                )));
            }
            let values = self.columns.map(|at| at.map_or(String::new(), |at| schema::unescape(cells[at])));
            Ok(Row { values, fault: line.fault })
        }))
    }
}
