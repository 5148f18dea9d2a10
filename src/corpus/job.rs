//! A whole run over a corpus: parsing, writing, checkpoints and resuming.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::sink::{Sink, has_gzip_name};
use super::staging::{Checkpoint, Staging};
use super::{Input, Item, Summary};
use crate::format::{self, Extras, html};
use crate::frames::Framer;
use crate::robust::{Cost, Robust};
use crate::tsdb::ProfileWriter;
use crate::{Answer, Error, Grammar, Options, Parser, Status};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);
/// Settings that the checkpoints of earlier releases lack, and that were off in their runs.
const LATER_FLAGS: &[&str] = &["--robust", "--frames, --memory or --rerank"];

/// The form of an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Trees and MRSs for people.
    #[default]
    Text,
    /// A line of JSON for each item.
    Json,
    /// An [incr tsdb()] profile, which is a folder.
    Tsdb,
    /// One page with trees, graphs, feature structures and charts.
    Html,
}

/// What a [`Job`] tells its caller on the way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An unfinished run is continued after the items that this counts.
    Resumed(&'a Summary),
    /// The job was to resume, and there is no unfinished run; it starts with the first item.
    NothingToResume,
    /// There was an unfinished run, and the job was not to resume it.
    Discarded,
    /// One more item has been written.
    Written(&'a Summary),
}

/// What to do with a corpus.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// What to ask of the parser. The format decides about labels and lattices.
    pub options: Options,
    /// The number of threads.
    pub threads: NonZero<usize>,
    /// Whether to spell accents as the grammar does; see [`Grammar::normalize`].
    pub normalize: bool,
    /// The form of the output.
    pub format: Format,
    /// What text and JSON show beyond the usual.
    pub extras: Extras,
    /// What ranks the readings by their case frames, which text and JSON then show.
    pub frames: Option<Framer>,
    /// Where to write, instead of standard output. What is there is replaced only by a whole output.
    pub output: Option<PathBuf>,
    /// Whether to compress the output. A file whose name ends in `.gz` always is.
    pub gzip: bool,
    /// Whether to continue an unfinished run that was writing `output`.
    pub resume: bool,
    /// Ends the run with an error when another thread sets it. What has been written can be resumed.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Default for Job {
    fn default() -> Self {
        Self {
            options: Options::default(),
            threads: NonZero::<usize>::MIN,
            normalize: true,
            format: Format::default(),
            extras: Extras::default(),
            frames: None,
            output: None,
            gzip: false,
            resume: false,
            cancel: None,
        }
    }
}

impl Job {
    /// Parses every item and writes its answer, in input order, as soon as it is known.
    pub fn run(
        &self,
        grammar: &Grammar,
        mut input: Input,
        mut observe: impl FnMut(Event<'_>) + Send,
    ) -> Result<Summary, Error> {
        let profile = (self.format == Format::Tsdb).then(|| ProfileWriter::new(input.profile(), self.gzip));
        let mut output = self.open(grammar, &mut input, profile.as_ref(), &mut observe)?;
        let job = self.for_format();
        if self.format == Format::Html && output.state.lengths.is_empty() {
            output.sinks.iter_mut().try_for_each(|sink| sink.write(&html::head()))?;
        }
        let written = super::run(
            grammar,
            self.threads.get(),
            input,
            |parser, mut item: Item| {
                let (digest, start) = (digest(&item), Instant::now());
                let (mut answer, text) = job.answer(grammar, parser, &mut item);
                let texts = match &profile {
                    Some(profile) => profile.rows(&item, &answer, start.elapsed()),
                    None => vec![text],
                };
                (answer.results, answer.lattices) = Default::default();
                (item, digest, answer, texts)
            },
            |(item, digest, answer, texts)| {
                self.check_cancelled()?;
                output.sinks.iter_mut().zip(&texts).try_for_each(|(sink, text)| sink.write(text))?;
                output.state.input_digest = chain(output.state.input_digest, digest);
                output.state.summary.add(&item, &answer, &job.options);
                observe(Event::Written(&output.state.summary));
                let is_due = output.saved.is_none_or(|saved| saved.elapsed() >= CHECKPOINT_INTERVAL);
                if output.staging.is_some() && is_due { output.checkpoint() } else { Ok(()) }
            },
        );
        let written = written.and_then(|()| output.checkpoint());
        let Output { sinks, staging, state, .. } = output;
        drop(sinks);
        match (staging, written) {
            (Some(staging), Ok(())) => {
                if let Some(profile) = &profile {
                    profile.finish(&staging.output(), grammar, &state.summary)?;
                }
                staging.publish()?;
            }
            (Some(staging), Err(error)) if !staging.has_checkpoint() => {
                return staging.discard().and(Err(error));
            }
            (Some(_), Err(error)) => {
                return Err(Error::Other(format!("{error}; the work so far is kept for --resume")));
            }
            (None, written) => written?,
        }
        Ok(state.summary)
    }

    /// Parses one item with a parser of this grammar, and returns its answer with the text that the format has
    /// for it, which is empty for a profile. The item is respelled in place, and the options count as they are.
    pub fn answer<'g>(
        &self,
        grammar: &'g Grammar,
        parser: &mut Parser<'g>,
        item: &mut Item,
    ) -> (Answer, String) {
        if self.normalize {
            grammar.normalize(&mut item.text);
        }
        let mut parse = |options: &Options| item.parse(grammar, parser, options);
        let (answer, analyses) = match &self.frames {
            Some(framer) => framer.parse_by(grammar, &item.text, &self.options, parse),
            None => (parse(&self.options), Vec::new()),
        };
        let text = match self.format {
            Format::Text => format::text_with_frames(&item.text, &answer, self.extras, &analyses),
            Format::Json => {
                let costs = self.extras.costs || self.options.robust.is_some();
                format::json_with_frames(
                    item.id,
                    &item.text,
                    &answer,
                    Extras { costs, ..self.extras },
                    &analyses,
                )
            }
            Format::Html => {
                let has_chart = answer.statistics.chart_bytes.is_some()
                    || matches!(answer.status, Status::LexicalGap { .. });
                let chart = has_chart.then(|| html::chart(parser, &item.text, &self.options));
                html::section(item.id, &item.text, &answer, &analyses, &chart.unwrap_or_default())
            }
            Format::Tsdb => String::new(),
        };
        (answer, text)
    }

    /// The job with the options that its format needs.
    pub(super) fn for_format(&self) -> Self {
        let mut job = self.clone();
        (job.options.labels, job.options.lattices) =
            (self.format != Format::Json, self.format == Format::Tsdb);
        if self.format == Format::Html {
            job.options.signs = true;
            job.options.results =
                if self.options.results == usize::MAX { html::RESULTS } else { self.options.results };
        }
        job.options.interrupt = job.options.interrupt.or_else(|| self.cancel.clone());
        job
    }

    pub(super) fn check_cancelled(&self) -> Result<(), Error> {
        match self.cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            true => Err(Error::Other("the run was cancelled".into())),
            false => Ok(()),
        }
    }

    /// Makes the output ready for the next item of the input, which has moved past the items that are done.
    fn open(
        &self,
        grammar: &Grammar,
        input: &mut Input,
        profile: Option<&ProfileWriter>,
        observe: &mut impl FnMut(Event<'_>),
    ) -> Result<Output, Error> {
        let is_stream = |path: &Path| path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        let gzip = self.gzip || self.output.as_deref().is_some_and(has_gzip_name);
        let destination = match &self.output {
            Some(path) if !is_stream(path) => path,
            _ if self.resume || profile.is_some() => {
                return Err(Error::Other("a profile or a resumed run cannot be written to a stream".into()));
            }
            Some(path) => {
                let file = File::options().write(true).open(path).map_err(Error::io(path))?;
                return Ok(Output::stream(Sink::new(path, file, 0, gzip)));
            }
            None => return Ok(Output::stream(Sink::standard_output(gzip))),
        };
        match profile {
            Some(_) => ProfileWriter::check_replaceable(destination)?,
            None => check_replaceable(destination, input)?,
        }
        let (staging, settings) = (Staging::claim(destination)?, self.settings(grammar, gzip)?);
        let state = if self.resume && staging.has_checkpoint() {
            let state = resume(&staging, &settings, input)?;
            observe(Event::Resumed(&state.summary));
            state
        } else {
            if self.resume || staging.has_checkpoint() {
                observe(if self.resume { Event::NothingToResume } else { Event::Discarded });
            }
            staging.clear()?;
            Checkpoint { settings, ..Checkpoint::default() }
        };
        let (paths, gzip) = match profile {
            Some(profile) => {
                fs::create_dir_all(staging.output()).map_err(Error::io(staging.output()))?;
                (profile.growing_files(&staging.output()), self.gzip)
            }
            None => (vec![staging.output()], gzip),
        };
        let lengths = state.lengths.iter().copied().chain(std::iter::repeat(0));
        let sinks = paths.iter().zip(lengths).map(|(path, length)| staging.sink(path, length, gzip));
        Ok(Output { sinks: sinks.collect::<Result<_, _>>()?, staging: Some(staging), state, saved: None })
    }

    /// All that decides the answers, apart from the limits.
    pub(super) fn settings(&self, grammar: &Grammar, gzip: bool) -> Result<BTreeMap<String, String>, Error> {
        let Options { results, count, yy, yy_rules, roots, robust, .. } = &self.options;
        let settings = [
            ("the grammar", format!("{:016x}", grammar.digest()?)),
            ("--format", format!("{:?}", self.format).to_lowercase()),
            ("-n", results.to_string()),
            ("--count", count.to_string()),
            ("--yy", yy.to_string()),
            ("--yy-rules", yy_rules.to_string()),
            ("--roots", roots.iter().flatten().map(|root| format!("{root} ")).collect()),
            ("--no-normalize", (!self.normalize).to_string()),
            ("--mrs-json", self.extras.mrs_json.to_string()),
            ("--dmrs", self.extras.dmrs.to_string()),
            ("--frames, --memory or --rerank", self.frames.as_ref().map(Framer::setting).unwrap_or_default()),
            ("--robust", robust.as_ref().map(robust_setting).unwrap_or_default()),
            ("--gzip", gzip.to_string()),
        ];
        Ok(settings.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }
}

struct Output {
    sinks: Vec<Sink>,
    staging: Option<Staging>,
    state: Checkpoint,
    saved: Option<Instant>,
}

impl Output {
    fn stream(sink: Sink) -> Self {
        Self { sinks: vec![sink], staging: None, state: Checkpoint::default(), saved: None }
    }

    fn checkpoint(&mut self) -> Result<(), Error> {
        self.state.lengths = self.sinks.iter_mut().map(Sink::complete).collect::<Result<_, _>>()?;
        if let Some(staging) = &self.staging {
            self.sinks.iter().try_for_each(Sink::sync)?;
            staging.save(&self.state)?;
            self.saved = Some(Instant::now());
        }
        Ok(())
    }
}

/// The last checkpoint, if it is of the same job over the same items, which are skipped.
fn resume(
    staging: &Staging,
    settings: &BTreeMap<String, String>,
    input: &mut Input,
) -> Result<Checkpoint, Error> {
    let state = staging.load()?;
    if let Some(name) = changed_setting(&state.settings, settings) {
        return Err(staging.cannot_resume(&format!("{name} is not as it was in that run")));
    }
    let done = state.summary.items;
    let found = input.take(done as usize).try_fold(0, |before, item| Ok(chain(before, digest(&item?))))?;
    match found == state.input_digest {
        true => Ok(state),
        false => {
            Err(staging
                .cannot_resume(&format!("the input has changed within the {done} items that are done")))
        }
    }
}

/// The highest cost, and a hash of all costs.
fn robust_setting(robust: &Robust) -> String {
    let number = |cost: Option<Cost>| cost.map_or(0.0, Cost::number);
    let prices = robust
        .costs
        .prices
        .iter()
        .map(|price| format!("{} {} {}\n", price.path.join("."), number(price.cost), price.kind));
    let paradigms = robust.costs.paradigms.iter().map(|forms| forms.join(" ") + "\n");
    let costs = prices.chain(paradigms).collect::<String>() + &number(robust.costs.inflection).to_string();
    format!("{} {:016x}", robust.max_cost.number(), xxh3_64_with_seed(costs.as_bytes(), 0))
}

/// The name of a stored setting that has another value now.
pub(super) fn changed_setting<'a>(
    old: &'a BTreeMap<String, String>,
    new: &'a BTreeMap<String, String>,
) -> Option<&'a str> {
    let added = || {
        new.iter().find(|&(name, value)| {
            LATER_FLAGS.contains(&name.as_str()) && !old.contains_key(name) && !value.is_empty()
        })
    };
    old.iter()
        .find(|&(name, value)| new.get(name) != Some(value))
        .or_else(added)
        .map(|(name, _)| name.as_str())
}

pub(super) fn check_replaceable(destination: &Path, input: &Input) -> Result<(), Error> {
    let Ok(old) = destination.canonicalize() else { return Ok(()) };
    let read = input.path().and_then(|path| path.canonicalize().ok());
    let problem = if old.is_dir() {
        "a folder"
    } else if read.is_some_and(|read| old.starts_with(read)) {
        "the input"
    } else if infimum_machine::image::is_image(&old).unwrap_or(false)
        || old.extension().is_some_and(|end| end == "tdl")
    {
        "a grammar"
    } else {
        return Ok(());
    };
    Err(Error::Other(format!("{} is {problem}; choose another name for the output", destination.display())))
}

pub(super) fn digest(item: &Item) -> u64 {
    xxh3_64_with_seed(item.text.as_bytes(), item.id)
}

pub(super) fn chain(before: u64, digest: u64) -> u64 {
    xxh3_64_with_seed(&digest.to_le_bytes(), before)
}
