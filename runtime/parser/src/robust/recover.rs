//! Runs the stages again for an input that has no reading.

use std::sync::Arc;

use infimum_grammar::{Limit, Status};

use super::{Relaxation, Robust, other_inflections};
use crate::Answer;
use crate::parser::{Options, Parser};
use crate::readings::Forest;
use crate::words::{Gaps, LexicalEdge};

/// The most positions in a fragment of an input that has run into a limit, for each attempt. The first needs a beam.
const LONGEST_PHRASES: [Option<u32>; 4] = [None, Some(10), Some(4), Some(1)];
/// The share of the timeout that each of those attempts gets on top of it.
const EXTRA_TIME: f64 = 0.25;

impl Parser<'_> {
    /// Gives the answer the cheapest readings, or else a cover of fragments. The tokens have been read.
    pub(crate) fn recover(
        &mut self,
        options: &Options,
        robust: &Robust,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let Self { work, tokens, words, .. } = self;
        (answer.is_relaxed, answer.lattices) = (true, Default::default());
        answer.lattices.record(work, tokens);
        work.budget.free();
        work.budget.limit_effort(None);
        if matches!(answer.status, Status::Limit { .. }) {
            return self.cover_in_haste(options, robust, answer);
        }
        let edges = words.analyse(work, tokens, Gaps::Allowed)?;
        if answer.status == Status::NoParse {
            let known = self.relaxation.take().filter(|known| Arc::ptr_eq(&known.costs, &robust.costs));
            let new = || Box::new(Relaxation::new(work.grammar, &mut work.heap, &robust.costs));
            let mut relaxation = known.unwrap_or_else(new);
            relaxation.start(robust);
            work.relaxation = Some(relaxation);
            let outcome = self.deepen(options, robust, edges.clone(), answer);
            self.relaxation = self.work.relaxation.take();
            match outcome {
                Err(status @ Status::Limit { limit: Limit::Timeout | Limit::Interrupt, .. }) => {
                    return Err(status);
                }
                Err(status) if answer.readings == 0 || options.count => answer.status = status,
                _ if answer.readings > 0 => answer.status = Status::Parsed,
                _ => {}
            }
        }
        if answer.readings == 0 {
            self.cover(options, robust, &edges, answer)?;
        }
        Ok(())
    }

    /// Gives fragments to an input that has run into a limit, from a chart that is far smaller than the one that did.
    /// The limit stays its status.
    fn cover_in_haste(
        &mut self,
        options: &Options,
        robust: &Robust,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        for longest_phrase in LONGEST_PHRASES.into_iter().skip(usize::from(options.prune.is_none())) {
            self.work.budget.grant_extra_time(EXTRA_TIME);
            self.chart.longest_phrase = longest_phrase;
            let edges = self.words.analyse(&mut self.work, &self.tokens, Gaps::Allowed);
            let covered = edges.and_then(|edges| self.cover(options, robust, &edges, answer));
            self.chart.longest_phrase = None;
            match covered {
                Err(Status::Limit { limit: Limit::Timeout | Limit::Memory, .. }) => {}
                other => return other,
            }
        }
        Ok(())
    }

    /// Unpacks the readings of each cost in turn, and builds a chart for a higher bound whenever that is needed.
    fn deepen(
        &mut self,
        options: &Options,
        robust: &Robust,
        mut edges: Vec<LexicalEdge>,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let Self { work, tokens, words, chart, unpacker, .. } = self;
        let results = if options.results == usize::MAX { Robust::RESULTS } else { options.results };
        let options = &Options { results, ..options.clone() };
        let Some(relaxation) = &work.relaxation else { return Ok(()) };
        let (levels, mut inflection) = (relaxation.levels(robust.max_cost.0), relaxation.inflection_cost());
        let mut built = 0;
        for level in levels {
            if level > built {
                // Where levels lie close together, one chart serves several.
                built = level.max(built + built / 4).min(robust.max_cost.0);
                work.budget.free();
                if inflection.take_if(|cost| *cost <= built).is_some() {
                    let respelling =
                        other_inflections(work, tokens, words, &robust.costs.paradigms, &mut edges)?;
                    if let Some(relaxation) = &mut work.relaxation {
                        relaxation.respelling = respelling;
                    }
                }
                work.relaxation.iter_mut().for_each(|relaxation| relaxation.bound = built);
                chart.build(work, words, &edges, tokens.last_vertex, options.packing)?;
                work.budget.start_unpacking(chart.bytes());
            }
            work.budget.check("relaxing the grammar", 0)?;
            if let Some(relaxation) = &mut work.relaxation {
                relaxation.bound = level;
                relaxation.spend()?;
            }
            unpacker.unpack_relaxed(work, Forest { tokens, words, edges: &edges, chart }, options, answer)?;
            if answer.readings >= results.max(1) {
                break;
            }
        }
        Ok(())
    }

    fn cover(
        &mut self,
        options: &Options,
        robust: &Robust,
        edges: &[LexicalEdge],
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let beam = options.prune.map(|_| self.beam_for_fragments(edges)).transpose()?;
        let Self { work, tokens, words, chart, unpacker, .. } = self;
        work.budget.free();
        chart.forget_categories();
        chart.beam = beam.map(Box::new);
        chart.fragments = Some(Vec::new());
        let cover = chart.build(work, words, edges, tokens.last_vertex, options.packing).and_then(|()| {
            work.budget.start_unpacking(chart.bytes());
            unpacker.cover(
                work,
                Forest { tokens, words, edges, chart },
                options,
                &answer.lattices,
                robust.max_cost,
            )
        });
        chart.fragments = None;
        chart.beam = None;
        answer.results.extend(cover?.filter(|_| options.results > 0));
        answer.readings = answer.results.len();
        Ok(())
    }
}
