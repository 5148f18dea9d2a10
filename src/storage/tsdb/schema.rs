//! The tables of a profile and their columns, and the encoding of rows.

use std::fmt::{Display, Write};

pub const FILE: &str = "relations";

#[derive(Clone)]
pub struct Schema {
    /// The whole file, with its comments.
    pub text: String,
    pub tables: Vec<Table>,
}

#[derive(Clone)]
pub struct Table {
    pub name: String,
    columns: Vec<Column>,
}

#[derive(Clone)]
struct Column {
    name: String,
    /// The type and the flags.
    declaration: String,
}

impl Schema {
    /// The schema of a profile that is made from text.
    pub fn standard() -> Self {
        Self::read(include_str!("relations").to_owned()).expect("the bundled schema is well-formed")
    }

    /// The schema, or the number of a line that makes no sense.
    pub fn read(text: String) -> Result<Self, usize> {
        let mut tables: Vec<Table> = Vec::new();
        for (number, line) in (1_usize..).zip(text.lines()) {
            let line = line.split('#').next().unwrap_or_default().trim();
            let is_name = |name: &&str| {
                !name.is_empty()
                    && name.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter))
            };
            if let Some(name) = line.strip_suffix(':').filter(is_name) {
                tables.push(Table { name: name.to_owned(), columns: Vec::new() });
            } else if !line.is_empty() {
                let (name, declaration) = line.split_once(char::is_whitespace).ok_or(number)?;
                let column = Column { name: name.to_owned(), declaration: declaration.trim().to_owned() };
                tables.last_mut().ok_or(number)?.columns.push(column);
            }
        }
        Ok(Self { text, tables })
    }

    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == name)
    }

    /// The table with the name of this one, which is added if there is none.
    pub fn ensure(&mut self, table: &Table) -> Table {
        if let Some(own) = self.table(&table.name) {
            return own.clone();
        }
        let _ = writeln!(self.text, "\n{}:", table.name);
        self.text
            .extend(table.columns.iter().map(|column| format!("  {} {}\n", column.name, column.declaration)));
        self.tables.push(table.clone());
        table.clone()
    }
}

impl Table {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// Whether its rows are about one run of a parser, and not about the items.
    pub fn belongs_to_run(&self) -> bool {
        self.column("run-id").or(self.column("parse-id")).is_some()
    }

    /// A row with its line end. Values for columns that the table lacks are left out.
    pub fn row(&self, values: &[(&str, &dyn Display)]) -> String {
        let cell = |column: &Column| match values.iter().find(|(name, _)| *name == column.name) {
            Some((_, value)) => escape(&value.to_string()),
            None if column.declaration.starts_with(":integer") => "-1".to_owned(),
            None => String::new(),
        };
        self.columns.iter().map(cell).collect::<Vec<_>>().join("@") + "\n"
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('@', "\\s").replace('\n', "\\n")
}

/// The value in a cell. A backslash that escapes nothing stands for itself.
pub fn unescape(cell: &str) -> String {
    let parts = cell.split("\\\\").map(|part| part.replace("\\s", "@").replace("\\n", "\n"));
    parts.collect::<Vec<_>>().join("\\")
}
