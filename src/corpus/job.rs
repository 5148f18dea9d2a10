//! What to do with each item of a corpus, and a whole run over one.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::identity::digest;
use super::output::Output;
use super::{Input, Item, Summary, invisible};
use crate::format::{self, Extras, html};
use crate::frames::Framer;
use crate::storage::tsdb::ProfileWriter;
use crate::{Answer, Error, Grammar, Options, Parser, Status};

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
    /// Whether to spell accents as the grammar does (see [`Grammar::normalize`]), to make blanks of no-break
    /// spaces and to drop invisible characters, unless the grammar knows them.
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
        grammar.check_options(&self.options)?;
        let profile = (self.format == Format::Tsdb).then(|| ProfileWriter::new(input.profile(), self.gzip));
        let mut output = Output::open(self, grammar, &mut input, profile.as_ref(), &mut observe)?;
        let job = self.for_format();
        if self.format == Format::Html && output.is_new() {
            output.write(&[html::head()])?;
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
                output.write(&texts)?;
                observe(Event::Written(output.count(&item, digest, &answer, &job.options)));
                output.checkpoint_if_due()
            },
        );
        output.finish(written, grammar, profile.as_ref())
    }

    /// Parses one item with a parser of this grammar, and returns its answer with the text that the format has
    /// for it, which is empty for a profile. The item is respelled in place, and the options count as they are.
    pub fn answer<'g>(
        &self,
        grammar: &'g Grammar,
        parser: &mut Parser<'g>,
        item: &mut Item,
    ) -> (Answer, String) {
        self.respell(grammar, &mut item.text);
        let mut parse = |options: &Options| item.parse(grammar, parser, options);
        let (mut answer, analyses) = match &self.frames {
            Some(framer) => framer.parse_by(grammar, &item.text, &self.options, parse),
            None => (parse(&self.options), Vec::new()),
        };
        if let Status::LexicalGap { message, .. } = &mut answer.status {
            *message = invisible::reveal(message).into_owned();
        }
        let provenance = item.provenance();
        let text = match self.format {
            Format::Text => {
                provenance.prefix() + &format::text_with_frames(&item.text, &answer, self.extras, &analyses)
            }
            Format::Json => {
                let costs = self.extras.costs || self.options.robust.is_some();
                format::json_with_provenance(
                    item.id,
                    provenance,
                    &item.text,
                    &answer,
                    Extras { costs, ..self.extras },
                    &analyses,
                )
            }
            Format::Html => {
                let has_chart = answer.statistics.chart_bytes.is_some()
                    || matches!(answer.status, Status::LexicalGap { .. });
                // The chart on a page is the exhaustive one, which pruning is meant to spare.
                let is_shown = has_chart && answer.pruned.is_none();
                let chart = is_shown.then(|| html::chart(parser, &item.text, &self.options));
                let chart = chart.unwrap_or_default();
                html::section_with_provenance(item.id, provenance, &item.text, &answer, &analyses, &chart)
            }
            Format::Tsdb => String::new(),
        };
        (answer, text)
    }

    /// Respells a text as [`Job::normalize`] asks.
    pub fn respell(&self, grammar: &Grammar, text: &mut String) {
        if self.normalize {
            invisible::respell(grammar, text, &self.options);
        }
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
}
