//! The sentences and trees of treebanks, as people keep them.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::Error;
use crate::corpus::Encoding;
use crate::corpus::lines::{Content, Lines};
use crate::storage::tsdb::Profile;

/// In place of tables, a virtual profile has this file, which names the profiles beside it that it is made of.
const VIRTUAL: &str = "virtual";

/// An item of a treebank.
pub struct Record {
    /// Its file with its line, or its profile with its id.
    pub place: String,
    pub input: String,
    pub derivation: Option<String>,
}

type Records = Box<dyn Iterator<Item = Result<Record, Error>> + Send>;

/// The items of all treebanks. One that is not there is reported before any is read, unless only a virtual profile
/// names it, as those of the ERG do with profiles that have been renamed: that is added to `missing`.
pub fn open(
    paths: &[impl AsRef<Path>],
    encoding: Option<Encoding>,
    missing: &mut Vec<String>,
) -> Result<Records, Error> {
    let mut parts = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        if !path.metadata().map_err(Error::io(path))?.is_dir() {
            parts.push(path.to_owned());
        } else if path.join(VIRTUAL).is_file() {
            parts.extend(parts_of_virtual(path, missing)?);
        } else {
            parts.extend(profiles_in(path)?);
        }
    }
    Ok(Box::new(parts.into_iter().flat_map(move |path| {
        let records = if path.is_dir() { profile(&path, encoding) } else { json_lines(&path, encoding) };
        records.unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
    })))
}

fn parts_of_virtual(folder: &Path, missing: &mut Vec<String>) -> Result<Vec<PathBuf>, Error> {
    let list = folder.join(VIRTUAL);
    let text = std::fs::read_to_string(&list).map_err(Error::io(&list))?;
    let mut parts = Vec::new();
    for name in text.lines().map(|line| line.trim().trim_matches('"')) {
        let part = folder.join("..").join(name);
        if name.is_empty() || name.starts_with(';') {
            continue;
        } else if part.is_dir() {
            parts.push(part);
        } else {
            missing.push(name.to_owned());
        }
    }
    Ok(parts)
}

/// The folder if it is a profile, or else the profiles in it.
fn profiles_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_profile = |path: &Path| path.join("relations").is_file() && !path.join(VIRTUAL).is_file();
    let mut inside = Vec::new();
    for entry in folder.read_dir().map_err(Error::io(folder))? {
        inside.extend(Some(entry.map_err(Error::io(folder))?.path()).filter(|path| is_profile(path)));
    }
    inside.sort();
    Ok(if is_profile(folder) || inside.is_empty() { vec![folder.to_owned()] } else { inside })
}

/// A profile's items, each with its preferred tree. Where nobody has chosen trees, the first results count.
fn profile(folder: &Path, encoding: Option<Encoding>) -> Result<Records, Error> {
    let profile = Profile::open(folder, encoding)?;
    let mut inputs = BTreeMap::new();
    let mut items = profile.items()?;
    while let Some(row) = items.next() {
        let [id, input, _] = row?.values;
        inputs.insert(items.number(&id)?, input);
    }
    let mut items_of_parses = HashMap::new();
    if profile.has_rows("parse") {
        let mut parses = profile.rows("parse", ["parse-id", "i-id"], 2)?;
        while let Some(row) = parses.next() {
            let [parse, item] = row?.values;
            items_of_parses.insert(parses.number(&parse)?, parses.number(&item)?);
        }
    }
    let is_annotated = profile.has_rows("preference") || profile.has_rows("tree");
    let preferred = is_annotated.then(|| preferred_results(&profile)).transpose()?;
    let mut derivations = HashMap::new();
    if profile.has_rows("result") {
        let mut results = profile.rows("result", ["parse-id", "result-id", "derivation"], 3)?;
        while let Some(row) = results.next() {
            let [parse, result, derivation] = row?.values;
            let (parse, result) = (results.number(&parse)?, results.number(&result)?);
            let is_chosen = preferred.as_ref().is_none_or(|preferred| preferred.get(&parse) == Some(&result));
            if let Some(&item) =
                items_of_parses.get(&parse).filter(|_| is_chosen && !derivation.trim().is_empty())
            {
                derivations.entry(item).or_insert(derivation);
            }
        }
    }
    let folder = folder.display().to_string();
    Ok(Box::new(inputs.into_iter().map(move |(id, input)| {
        Ok(Record { place: format!("{folder}, item {id}"), input, derivation: derivations.remove(&id) })
    })))
}

/// By parse, the result that its latest annotation prefers.
fn preferred_results(profile: &Profile) -> Result<HashMap<u64, u64>, Error> {
    let version = |text: &str| text.trim().parse::<i64>().unwrap_or(0);
    let mut latest: HashMap<u64, (i64, Option<u64>)> = HashMap::new();
    let mut note = |parse, annotation: (i64, Option<u64>)| {
        let known = latest.entry(parse).or_insert(annotation);
        if annotation.0 > known.0 {
            *known = annotation;
        }
    };
    if profile.has_rows("preference") {
        let mut rows = profile.rows("preference", ["parse-id", "result-id", "t-version"], 2)?;
        while let Some(row) = rows.next() {
            let [parse, result, when] = row?.values;
            note(rows.number(&parse)?, (version(&when), result.trim().parse().ok()));
        }
    }
    // An annotation that rejects all trees has no preference, and overrules earlier ones.
    if profile.has_rows("tree") {
        let mut rows = profile.rows("tree", ["parse-id", "t-version", "t-active"], 1)?;
        while let Some(row) = rows.next() {
            let [parse, when, active] = row?.values;
            if active.trim() == "0" {
                note(rows.number(&parse)?, (version(&when), None));
            }
        }
    }
    Ok(latest.into_iter().filter_map(|(parse, (_, result))| Some((parse, result?))).collect())
}

/// A line of a treebank, or of the output of parsing.
#[derive(Deserialize)]
struct JsonItem {
    input: String,
    derivation: Option<String>,
    #[serde(default)]
    results: Vec<JsonResult>,
}

#[derive(Deserialize)]
struct JsonResult {
    derivation: String,
    #[serde(default)]
    cost: f64,
}

fn json_lines(path: &Path, encoding: Option<Encoding>) -> Result<Records, Error> {
    let name = path.display().to_string();
    let lines = Lines::open(path, Content::Rows, encoding)?;
    let filled = lines.filter(|line| !line.as_ref().is_ok_and(|line| line.text.trim().is_empty()));
    Ok(Box::new(filled.map(move |line| {
        let line = line?;
        let place = format!("{name}:{}", line.number);
        if let Some(problem) = line.fault.as_ref().and_then(|fault| fault.message()) {
            return Err(Error::Other(format!("{place}: {problem}")));
        }
        let item: JsonItem = serde_json::from_str(&line.text).map_err(|cause| {
            let cause = cause.to_string().replace(" at line 1 column", " at column");
            Error::Other(format!(
                "{place}: {cause}; a line of a treebank is a JSON object with an `input`, and a `derivation` or `results`"
            ))
        })?;
        // A reading with a cost is no tree of the grammar.
        let best = item.results.into_iter().next().filter(|result| result.cost == 0.0);
        Ok(Record { place, input: item.input, derivation: item.derivation.or(best.map(|result| result.derivation)) })
    })))
}
