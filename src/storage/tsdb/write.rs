//! Makes the rows and files of a profile from the answers of a run.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use infimum_mrs::simple;
use infimum_text::write_yy;

use super::Profile;
use super::schema::{self, Schema, Table};
use crate::corpus::{Item, Summary};
use crate::{Answer, Error, Grammar, Status, format};

const RUN_ID: u64 = 1;
/// The tables that hold the work of annotators.
const TREEBANK_TABLES: [&str; 3] = ["tree", "decision", "preference"];

pub struct ProfileWriter {
    /// The profile that the items come from, whose schema and item tables are kept.
    source: Option<Profile>,
    schema: Schema,
    item: Table,
    run: Table,
    parse: Table,
    result: Table,
    gzip: bool,
    start: SystemTime,
}

impl ProfileWriter {
    pub fn new(source: Option<&Profile>, gzip: bool) -> Self {
        let standard = Schema::standard();
        let mut schema = source.map_or(&standard, |source| &source.schema).clone();
        let [item, run, parse, result] = std::array::from_fn(|at| schema.ensure(&standard.tables[at]));
        Self { source: source.cloned(), schema, item, run, parse, result, gzip, start: SystemTime::now() }
    }

    /// Refuses to replace anything but an empty folder, or a profile that holds no more than a run can make.
    pub fn check_replaceable(folder: &Path) -> Result<(), Error> {
        let refuse = |reason: &str| {
            Err(Error::Other(format!("{} {reason}; choose another name for the output", folder.display())))
        };
        if !folder.is_dir() {
            return if folder.exists() { refuse("is a file, and a profile is a folder") } else { Ok(()) };
        }
        let old = Profile::open(folder, None).ok();
        for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
            let name = entry.map_err(Error::io(folder))?.file_name().to_string_lossy().into_owned();
            let table = name.strip_suffix(".gz").unwrap_or(&name);
            match old.as_ref().filter(|old| name == schema::FILE || old.schema.table(table).is_some()) {
                None => return refuse(&format!("holds `{name}`, which is no part of a profile")),
                Some(old) if TREEBANK_TABLES.contains(&table) && old.has_rows(table) => {
                    return refuse("holds a treebank, which a new run would lose");
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// The files that [`Self::rows`] has text for, in its order.
    pub fn growing_files(&self, folder: &Path) -> Vec<PathBuf> {
        let ending = if self.gzip { ".gz" } else { "" };
        self.growing_tables().map(|table| folder.join(format!("{}{ending}", table.name))).collect()
    }

    fn growing_tables(&self) -> impl Iterator<Item = &Table> {
        [&self.parse, &self.result].into_iter().chain(self.source.is_none().then_some(&self.item))
    }

    /// What an item adds to each growing file. A blank line of text is no item.
    pub fn rows(&self, item: &Item, answer: &Answer, time: Duration) -> Vec<String> {
        if self.source.is_none() && item.is_blank() {
            return Vec::new();
        }
        let (statistics, lattices, milliseconds) = (&answer.statistics, &answer.lattices, time.as_millis());
        let error = match &answer.status {
            Status::LexicalGap { message, .. } => format!("lexical gap: {message}"),
            other => other.message().unwrap_or_default().to_owned(),
        };
        let parse = self.parse.row(&[
            ("parse-id", &item.id),
            ("run-id", &RUN_ID),
            ("i-id", &item.id),
            ("ninputs", &lattices.initial.len()),
            ("p-input", &write_yy(&lattices.initial)),
            ("ntokens", &lattices.internal.len()),
            ("p-tokens", &write_yy(&lattices.internal)),
            ("readings", &answer.readings),
            ("total", &milliseconds),
            ("tcpu", &milliseconds),
            ("treal", &milliseconds),
            ("words", &statistics.lexical_edges),
            ("p-etasks", &statistics.attempts),
            ("p-stasks", &(statistics.attempts - statistics.failures)),
            ("pedges", &statistics.edges),
            ("error", &error),
            ("comment", &comment(answer)),
        ]);
        let results = answer.results.iter().enumerate().map(|(rank, reading)| {
            self.result.row(&[
                ("parse-id", &item.id),
                ("result-id", &rank),
                ("derivation", &reading.derivation.udf()),
                ("tree", &format::labelled_tree(&reading.derivation)),
                ("mrs", &simple::line(&reading.mrs)),
                ("flags", &format_args!("((:ascore . {:.6}))", reading.derivation.score)),
            ])
        });
        let own_item = self.source.is_none().then(|| {
            let words = item.text.split_whitespace().count();
            let offsets = item.offsets.as_ref().map(|it| format!("characters {}:{}", it.start, it.end));
            self.item.row(&[
                ("i-id", &item.id),
                ("i-origin", &item.source_id.as_deref().unwrap_or_default()),
                ("i-difficulty", &1),
                ("i-input", &item.text),
                ("i-wf", &1),
                ("i-length", &words),
                ("i-comment", &offsets.unwrap_or_default()),
            ])
        });
        [parse, results.collect()].into_iter().chain(own_item).collect()
    }

    /// Adds the schema and the tables that do not grow.
    pub fn finish(&self, folder: &Path, grammar: &Grammar, summary: &Summary) -> Result<(), Error> {
        write(&folder.join(schema::FILE), self.schema.text.as_bytes())?;
        for table in &self.schema.tables {
            if self.growing_tables().any(|growing| growing.name == table.name) {
                continue;
            }
            let kept = self.source.as_ref().filter(|_| !table.belongs_to_run());
            match kept.and_then(|source| source.file(&table.name)) {
                Some(file) => {
                    let contents = File::open(&file).map_err(Error::io(&file))?;
                    write(&folder.join(file.file_name().unwrap_or_default()), contents)?;
                }
                None if table.name == self.run.name => {
                    write(&folder.join(&table.name), self.run_row(grammar, summary).as_bytes())?;
                }
                None => write(&folder.join(&table.name), io::empty())?,
            }
        }
        Ok(())
    }

    fn run_row(&self, grammar: &Grammar, summary: &Summary) -> String {
        let sizes = grammar.sizes();
        self.run.row(&[
            ("run-id", &RUN_ID),
            ("application", &concat!("Infimum ", env!("CARGO_PKG_VERSION"))),
            ("grammar", &grammar.version()),
            ("avms", &sizes.types),
            ("lexicon", &sizes.entries),
            ("lrules", &sizes.lexical_rules),
            ("rules", &sizes.phrasal_rules),
            ("os", &std::env::consts::OS),
            ("start", &date(self.start)),
            ("end", &date(SystemTime::now())),
            ("items", &(summary.items - if self.source.is_none() { summary.blank } else { 0 })),
        ])
    }
}

/// How an answer was found, as the pairs that [incr tsdb()] keeps in the comment of a parse.
fn comment(answer: &Answer) -> String {
    let mut pairs = Vec::new();
    if let Some(mode) = answer.pruned {
        pairs.push(format!("(:pruned . \"{}\")", mode.name()));
    }
    if !answer.guessed.is_empty() {
        let mut words = String::new();
        simple::push_quoted(&mut words, &answer.guessed.join(" "));
        pairs.push(format!("(:guessed . {words})"));
    }
    pairs.join(" ")
}

fn write(path: &Path, mut contents: impl io::Read) -> Result<(), Error> {
    let written = File::create(path).and_then(|mut file| {
        io::copy(&mut contents, &mut file)?;
        file.flush().and_then(|()| file.sync_data())
    });
    written.map_err(Error::io(path))
}

/// Day, month, year and time of day, in UTC.
fn date(time: SystemTime) -> String {
    let text = humantime::format_rfc3339_seconds(time.max(SystemTime::UNIX_EPOCH)).to_string();
    format!("{}-{}-{} {}", &text[8..10], &text[5..7], &text[..4], &text[11..19])
}
