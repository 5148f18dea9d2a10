//! WordNet's database files (`wndb(5)` and `cntlist(5)`): the concepts of nouns, and how common a verb's senses are.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::description::Weights;
use crate::{Description, Error};

/// A kind that has less than this share of a noun's senses is left out.
const MIN_SHARE: f32 = 0.06;

/// The kinds that make a capitalised word something other than the name of a person.
const NAMED_KINDS: [&str; 3] = ["location", "time", "organization"];

/// The number by which WordNet's files refer to a synset.
pub type Offset = u32;

pub struct Synset {
    file: u8,
    /// Each with the number that tells its senses in that file apart.
    words: Vec<(String, u8)>,
    pub hypernyms: Vec<Offset>,
    is_instance: bool,
}

/// The nouns or the verbs.
pub struct Part {
    /// Its number in a sense key.
    number: u8,
    pub synsets: FxHashMap<Offset, Synset>,
    /// The senses of each lemma, the commonest first.
    pub senses: Vec<(String, Vec<Offset>)>,
}

pub struct WordNet {
    nouns: Part,
    pub verbs: Part,
    /// How often each sense key was tagged in the semantic concordance.
    counts: FxHashMap<String, u32>,
}

impl WordNet {
    /// `folder` holds the database, or has it in `dict`.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let found =
            [folder.to_owned(), folder.join("dict")].into_iter().find(|it| it.join("data.noun").exists());
        let folder =
            &found.ok_or_else(|| Error::in_file(folder, "expected a folder with WordNet's data.noun"))?;
        let count = |line: &str| {
            let mut fields = line.split_whitespace();
            Some((fields.next()?.trim_end_matches(':').to_owned(), fields.nth(1)?.parse().ok()?))
        };
        let counts = folder.join("cntlist.rev");
        Ok(Self {
            nouns: Part::read(folder, "noun", 1)?,
            verbs: Part::read(folder, "verb", 2)?,
            counts: if counts.exists() { records(&counts, count)? } else { FxHashMap::default() },
        })
    }

    pub fn count(&self, key: &str) -> f32 {
        self.counts.get(key).map_or(0.0, |&count| count as f32)
    }

    /// How often a lemma has this sense, plus one.
    pub fn frequency(&self, part: &Part, lemma: &str, sense: Offset) -> f32 {
        1.0 + part.key(lemma, sense).map_or(0.0, |key| self.count(&key))
    }

    /// Gives each noun the kinds of its senses. A kind's weight is the root of its share of them.
    pub fn add_concepts(&self, description: &mut Description) {
        let mut anchored: FxHashMap<Offset, Vec<String>> = FxHashMap::default();
        for (kind, anchors) in &description.anchors {
            for (word, number) in anchors {
                let senses = self.nouns.senses.iter().find(|(lemma, _)| lemma == word);
                if let Some(&sense) = senses.and_then(|(_, senses)| senses.get(number.wrapping_sub(1))) {
                    anchored.entry(sense).or_default().extend(description.kinds[kind].iter().cloned());
                }
            }
        }
        for (lemma, senses) in &self.nouns.senses {
            let weight = |(rank, &sense)| self.frequency(&self.nouns, lemma, sense) / (rank + 1) as f32;
            let weights: Vec<f32> = senses.iter().enumerate().map(weight).collect();
            let (total, mut shares) = (weights.iter().sum::<f32>(), Weights::new());
            let mut is_first_name = true;
            for (&sense, weight) in senses.iter().zip(weights) {
                let (kinds, synset) = (self.kinds(sense, &anchored), &self.nouns.synsets[&sense]);
                kinds.iter().for_each(|&kind| *shares.entry(kind.into()).or_default() += weight / total);
                let mut spellings = synset.words.iter().map(|(word, _)| word);
                let name = spellings.find(|word| word.eq_ignore_ascii_case(lemma) && *word != lemma);
                if let Some(name) = name.filter(|_| std::mem::take(&mut is_first_name))
                    && (kinds.iter().any(|kind| NAMED_KINDS.contains(kind))
                        || !synset.is_instance && sense == senses[0])
                    && !description.pronouns.contains_key(lemma)
                {
                    let concept = || kinds.iter().map(|&kind| (kind.to_owned(), 1.0)).collect();
                    description.concepts.entry(name.clone()).or_insert_with(concept);
                }
            }
            if !description.pronouns.contains_key(lemma) && !shares.is_empty() {
                let concept = description.concepts.entry(lemma.clone()).or_default();
                for (kind, share) in shares.into_iter().filter(|&(_, share)| share >= MIN_SHARE) {
                    let known = concept.entry(kind).or_default();
                    *known = known.max(share.sqrt());
                }
            }
        }
    }

    fn kinds<'a>(&self, sense: Offset, anchored: &'a FxHashMap<Offset, Vec<String>>) -> Vec<&'a str> {
        let (mut above, mut done) = (vec![sense], 0);
        while let Some(sense) = above.get(done) {
            for hypernym in &self.nouns.synsets[sense].hypernyms {
                above.extend((!above.contains(hypernym)).then_some(hypernym));
            }
            done += 1;
        }
        let mut kinds: Vec<&str> =
            above.iter().filter_map(|it| anchored.get(it)).flatten().map(|it| &**it).collect();
        kinds.sort_unstable();
        kinds.dedup();
        // WordNet counts groups among the abstractions.
        if kinds.contains(&"human") || kinds.contains(&"organization") {
            kinds.retain(|&kind| kind != "abstract");
        }
        kinds
    }
}

impl Part {
    fn read(folder: &Path, name: &str, number: u8) -> Result<Self, Error> {
        let data = folder.join(format!("data.{name}"));
        let synsets: FxHashMap<Offset, Synset> = records(&data, synset)?;
        let senses: Vec<(String, Vec<Offset>)> = records(&folder.join(format!("index.{name}")), index_entry)?;
        let hypernyms = synsets.values().flat_map(|synset| &synset.hypernyms);
        match senses
            .iter()
            .flat_map(|(_, senses)| senses)
            .chain(hypernyms)
            .find(|it| !synsets.contains_key(it))
        {
            Some(lost) => {
                Err(Error::in_file(&data, format!("synset {lost:08} is missing; is the file cut off?")))
            }
            None => Ok(Self { number, synsets, senses }),
        }
    }

    /// The sense key, without its empty fields: `break%2:30:00`.
    pub fn key(&self, lemma: &str, sense: Offset) -> Option<String> {
        let synset = &self.synsets[&sense];
        let (_, id) = synset.words.iter().find(|(word, _)| word.eq_ignore_ascii_case(lemma))?;
        Some(format!("{lemma}%{}:{:02}:{id:02}", self.number, synset.file))
    }
}

/// The lines of a file after its licence, whose lines start with a blank.
fn records<T, C: FromIterator<T>>(path: &Path, record: impl Fn(&str) -> Option<T>) -> Result<C, Error> {
    let text = super::read(path)?;
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with(' '));
    let wrong = |number| Error::at(path, number, "the line is not in WordNet's format");
    lines.map(|(number, line)| record(line).ok_or_else(|| wrong(number))).collect()
}

fn synset(line: &str) -> Option<(Offset, Synset)> {
    let mut fields = line.split_ascii_whitespace();
    let (offset, file) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    let mut synset = Synset { file, words: Vec::new(), hypernyms: Vec::new(), is_instance: false };
    for _ in 0..u8::from_str_radix(fields.nth(1)?, 16).ok()? {
        synset.words.push((fields.next()?.to_owned(), u8::from_str_radix(fields.next()?, 16).ok()?));
    }
    for _ in 0..fields.next()?.parse::<u32>().ok()? {
        let (symbol, target, _) = (fields.next()?, fields.next()?, fields.nth(1)?);
        if symbol.starts_with('@') {
            synset.hypernyms.push(target.parse().ok()?);
            synset.is_instance |= symbol == "@i";
        }
    }
    Some((offset, synset))
}

fn index_entry(line: &str) -> Option<(String, Vec<Offset>)> {
    let fields: Vec<&str> = line.split_ascii_whitespace().collect();
    let senses = &fields[fields.len().checked_sub(fields.get(2)?.parse().ok()?)?..];
    Some((fields[0].to_owned(), senses.iter().map(|sense| sense.parse().ok()).collect::<Option<_>>()?))
}
