//! The output of a job: where it goes, its checkpoints, and resuming from one.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, Instant};

use super::identity::{chain, changed_setting, digest, format_remark};
use super::sink::{Sink, has_gzip_name};
use super::staging::{Checkpoint, Staging};
use super::{Event, Input, Item, Job, Summary};
use crate::storage::tsdb::ProfileWriter;
use crate::{Answer, Error, Grammar, Options};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Output {
    sinks: Vec<Sink>,
    staging: Option<Staging>,
    state: Checkpoint,
    saved: Option<Instant>,
}

impl Output {
    /// Makes the output ready for the next item of the input, which has moved past the items that are done.
    pub fn open(
        job: &Job,
        grammar: &Grammar,
        input: &mut Input,
        profile: Option<&ProfileWriter>,
        observe: &mut impl FnMut(Event<'_>),
    ) -> Result<Self, Error> {
        let is_stream = |path: &Path| path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        let gzip = job.gzip || job.output.as_deref().is_some_and(has_gzip_name);
        let destination = match &job.output {
            Some(path) if !is_stream(path) => path,
            _ if job.resume || profile.is_some() => {
                return Err(Error::Other("a profile or a resumed run cannot be written to a stream".into()));
            }
            Some(path) => {
                let file = File::options().write(true).open(path).map_err(Error::io(path))?;
                return Ok(Self::stream(Sink::new(path, file, 0, gzip)));
            }
            None => return Ok(Self::stream(Sink::standard_output(gzip))),
        };
        match profile {
            Some(_) => ProfileWriter::check_replaceable(destination)?,
            None => check_replaceable(destination, input)?,
        }
        let (staging, settings) = (Staging::claim(destination)?, job.settings(grammar, gzip)?);
        let state = if job.resume && staging.has_checkpoint() {
            let state = resume(&staging, &settings, input)?;
            observe(Event::Resumed(&state.summary));
            state
        } else {
            if job.resume || staging.has_checkpoint() {
                observe(if job.resume { Event::NothingToResume } else { Event::Discarded });
            }
            staging.clear()?;
            Checkpoint { settings, ..Checkpoint::default() }
        };
        let (paths, gzip) = match profile {
            Some(profile) => {
                fs::create_dir_all(staging.output()).map_err(Error::io(staging.output()))?;
                (profile.growing_files(&staging.output()), job.gzip)
            }
            None => (vec![staging.output()], gzip),
        };
        let lengths = state.lengths.iter().copied().chain(std::iter::repeat(0));
        let sinks = paths.iter().zip(lengths).map(|(path, length)| staging.sink(path, length, gzip));
        Ok(Self { sinks: sinks.collect::<Result<_, _>>()?, staging: Some(staging), state, saved: None })
    }

    fn stream(sink: Sink) -> Self {
        Self { sinks: vec![sink], staging: None, state: Checkpoint::default(), saved: None }
    }

    /// Whether it does not continue an earlier run.
    pub fn is_new(&self) -> bool {
        self.state.lengths.is_empty()
    }

    /// Appends a text to each file.
    pub fn write(&mut self, texts: &[String]) -> Result<(), Error> {
        self.sinks.iter_mut().zip(texts).try_for_each(|(sink, text)| sink.write(text))
    }

    /// Counts an item that has been written. `digest` is that of the item as it was read.
    pub fn count(&mut self, item: &Item, digest: u64, answer: &Answer, options: &Options) -> &Summary {
        self.state.input_digest = chain(self.state.input_digest, digest);
        self.state.summary.add(item, answer, options);
        &self.state.summary
    }

    pub fn checkpoint_if_due(&mut self) -> Result<(), Error> {
        let is_due = self.saved.is_none_or(|saved| saved.elapsed() >= CHECKPOINT_INTERVAL);
        if self.staging.is_some() && is_due { self.checkpoint() } else { Ok(()) }
    }

    /// Gives a whole output its name. After an error, it keeps what can be resumed.
    pub fn finish(
        mut self,
        written: Result<(), Error>,
        grammar: &Grammar,
        profile: Option<&ProfileWriter>,
    ) -> Result<Summary, Error> {
        let written = written.and_then(|()| self.checkpoint());
        let Self { sinks, staging, state, .. } = self;
        drop(sinks);
        match (staging, written) {
            (Some(staging), Ok(())) => {
                if let Some(profile) = profile {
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
            let remark = format_remark(input);
            Err(staging.cannot_resume(&format!(
                "the input has changed within the {done} items that are done{remark}"
            )))
        }
    }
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
