//! Runs the chart and unpacking under ever wider beams; see [`crate::pruning`].

use infimum_grammar::{BoundGuide, Grammar, Limit, Status};

use super::{Options, Parser};
use crate::Answer;
use crate::profile::Stage;
use crate::pruning::{Beam, Offer, PlacedForm, Prune, Width};
use crate::words::{Gaps, LexicalEdge};

/// The scratch space that is kept from one input to the next.
const KEPT_BYTES: usize = 16 << 20;

impl Parser<'_> {
    /// Gives the answer the readings of the first attempt that has any.
    pub(super) fn search_pruned(
        &mut self,
        mode: Prune,
        edges: &[LexicalEdge],
        options: &Options,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let grammar = self.work.grammar;
        let guide = guide_of(grammar)?;
        let mut clock = self.work.clock();
        let offer = Offer::new(grammar, &self.tokens, &self.words, edges);
        let forecast = guide.guide().forecast(&offer.sentence);
        self.work.note_stage(Stage::Guide, &mut clock);
        self.chart.forget_categories();
        'ladders: for ladder in mode.ladders() {
            self.work.budget.limit_effort(Some(ladder.effort(self.tokens.last_vertex)));
            for &width in ladder.widths {
                let mut clock = self.work.clock();
                let beam = Beam::new(grammar, guide, &offer, &forecast, width);
                self.work.note_stage(Stage::Guide, &mut clock);
                match self.search_within(beam, edges, options, answer) {
                    Err(Status::Limit { limit: Limit::Pruning, .. }) => continue 'ladders,
                    Ok(()) if answer.readings == 0 => {}
                    outcome => return outcome,
                }
            }
            break;
        }
        // Few inputs get here, and most of those have no reading, which only the whole chart can show.
        self.free_scratch_space();
        self.work.budget.free();
        self.work.budget.limit_effort(Some(mode.last_effort()));
        let outcome = self.search(edges, options, answer);
        self.free_scratch_space();
        outcome
    }

    /// Gives back the memory of a hard input, which the usual ones have no use for.
    fn free_scratch_space(&mut self) {
        if self.chart.bytes() + self.unpacker.bytes() > KEPT_BYTES {
            self.chart = Default::default();
            self.unpacker = Default::default();
        }
    }

    fn search_within(
        &mut self,
        beam: Beam,
        edges: &[LexicalEdge],
        options: &Options,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        self.work.budget.free();
        self.work.budget.hold(beam.bytes());
        self.work.budget.check("pruning", 0)?;
        self.chart.beam = Some(Box::new(beam));
        let searched = self.search(edges, options, answer);
        self.chart.beam = None;
        searched
    }

    /// The beam for a cover of fragments.
    pub(crate) fn beam_for_fragments(&self, edges: &[LexicalEdge]) -> Result<Beam, Status> {
        let grammar = self.work.grammar;
        let guide = guide_of(grammar)?;
        let offer = Offer::new(grammar, &self.tokens, &self.words, edges);
        Ok(Beam::new(grammar, guide, &offer, &guide.guide().forecast(&offer.sentence), Width::NARROWEST))
    }

    /// What a guide is told of an input, whether or not its lexical edges cover it, and its tokens.
    #[doc(hidden)]
    pub fn offer(&mut self, input: &str, options: &Options) -> Result<(Offer, Vec<PlacedForm<'_>>), Status> {
        self.forget_words_if_full();
        let Self { work, tokens, words, .. } = self;
        work.budget = options.budget();
        tokens.read(work, input, options)?;
        let edges = words.analyse(work, tokens, Gaps::Allowed)?;
        let forms = tokens.list.iter().map(|token| ([token.start, token.end], token.form.as_str()));
        Ok((Offer::new(work.grammar, tokens, words, &edges), forms.collect()))
    }
}

pub(super) fn guide_of(grammar: &Grammar) -> Result<&BoundGuide, Status> {
    let missing = || Status::Error("pruning needs a guide, and the grammar has none".into());
    grammar.guide.as_ref().ok_or_else(missing)
}
