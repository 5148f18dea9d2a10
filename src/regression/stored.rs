//! Runs on disk: a file of JSON lines, or the results in a profile.

use std::collections::HashMap;
use std::io::{BufWriter, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Analysis, Outcome, Run, skeleton};
use crate::Error;
use crate::corpus::lines::{Content, Lines};
use crate::corpus::{Encoding, Input};
use crate::storage::tsdb::Profile;
use crate::storage::versioned::{self, Kind};

const RUN: Kind = Kind { name: "infimum-test-run", version: 1 };

#[derive(Serialize, Deserialize)]
struct Header {
    items: usize,
}

impl Run {
    /// Reads a run that [`Run::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (mut lines, header) = open(path)?;
        let mut outcomes = Vec::new();
        while let Some(line) = lines.next().transpose()? {
            if !line.text.trim().is_empty() {
                outcomes.push(
                    serde_json::from_str(&line.text)
                        .map_err(|cause| lines.error(format!("the line is damaged ({cause})")))?,
                );
            }
        }
        match outcomes.len() == header.items {
            true => Ok(Self { outcomes }),
            false => Err(lines.error(format!(
                "the run has {} items and should have {}",
                outcomes.len(),
                header.items
            ))),
        }
    }

    /// The run that a profile records, unless it has only items.
    pub fn from_profile(folder: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<Option<Self>, Error> {
        let profile = Profile::open(folder.as_ref(), encoding)?;
        if !profile.has_rows("parse") {
            return Ok(None);
        }
        let mut results: HashMap<String, Vec<Analysis>> = HashMap::new();
        if profile.has_rows("result") {
            for row in profile.rows("result", ["parse-id", "derivation", "mrs"], 1)? {
                let [parse, derivation, mrs] = row?.values;
                results
                    .entry(parse)
                    .or_default()
                    .push(Analysis { derivation: skeleton::of(&derivation), mrs });
            }
        }
        let mut parses = HashMap::new();
        let mut rows = profile.rows("parse", ["i-id", "parse-id", "readings", "error"], 2)?;
        while let Some(row) = rows.next().transpose()? {
            let [item, parse, readings, error] = row.values;
            parses.insert(rows.number(&item)?, (results.remove(&parse).unwrap_or_default(), readings, error));
        }
        let mut outcomes = Vec::new();
        for item in Input::open(folder, encoding)? {
            let item = item?;
            let Some((results, readings, error)) = parses.remove(&item.id) else { continue };
            let readings = readings.parse().unwrap_or(0).max(results.len());
            let status = match (error.as_str(), readings) {
                ("", 0) => "no-parse",
                ("", _) => "ok",
                (error, _) if error.contains("lexical gap") => "lexical-gap",
                _ => "error",
            };
            outcomes.push(Outcome {
                id: item.id,
                input: item.text,
                grammatical: item.grammatical,
                status: status.to_owned(),
                message: Some(error).filter(|error| !error.is_empty()),
                readings,
                results,
            });
        }
        Ok(Some(Self { outcomes }))
    }

    /// Writes the run. Only a stored run is replaced, and only by a whole one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0) {
            open(path)?;
        }
        let write = |file: &std::fs::File| {
            let mut out = BufWriter::new(file);
            out.write_all(versioned::write(&RUN, &Header { items: self.outcomes.len() }).as_bytes())?;
            for outcome in &self.outcomes {
                serde_json::to_writer(&mut out, outcome)?;
                writeln!(out)?;
            }
            out.flush().and_then(|()| file.sync_data())
        };
        crate::storage::replace::replace(path, write).map_err(Error::io(path))
    }
}

fn open(path: &Path) -> Result<(Lines, Header), Error> {
    let mut lines = Lines::open(path, Content::Rows, None)?;
    let first = lines.next().transpose()?.map(|line| line.text).unwrap_or_default();
    let header = versioned::read(&RUN, &first)
        .map_err(|problem| Error::Other(format!("{}: {problem}", path.display())))?;
    Ok((lines, header))
}
