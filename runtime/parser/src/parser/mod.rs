//! Runs the stages in order.

mod guessed;
mod inspect;
mod pruned;
mod spelling;

pub use inspect::{EdgeSummary, Inspection};

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use infimum_grammar::limits::{self, Allowance, Budget};
use infimum_grammar::strings::Strings;
use infimum_grammar::{Grammar, Limit, Status, Workspace};
use infimum_machine::code::Engine;
use infimum_machine::code::native::Native;
use infimum_machine::{Heap, Structure, TypeId};

use crate::chart::Chart;
use crate::profile::{Profile, Recorder, Stage};
use crate::readings::{Forest, Unpacker};
use crate::robust::{Relaxation, Robust};
use crate::tokens::Tokens;
use crate::words::{Breadth, Gaps, LexicalEdge, SharedWords, WordCache};
use crate::{Answer, Prune};

/// The analyses of words are forgotten when the inputs have brought this many strings.
const MAX_NEW_STRINGS: usize = 1 << 17;

/// What to ask of the parser.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most readings to return.
    pub results: usize,
    /// Whether to count all readings, beyond those returned.
    pub count: bool,
    /// Whether to give the nodes of derivations their labels.
    pub labels: bool,
    /// Whether to give the nodes of derivations their feature structures.
    pub signs: bool,
    /// Whether to give readings their [structures](crate::Reading::structure).
    #[doc(hidden)]
    pub structures: bool,
    /// Whether to return the tokens.
    pub lattices: bool,
    /// Whether to give readings their probabilities.
    pub probabilities: bool,
    /// Whether the input is a YY lattice.
    pub yy: bool,
    /// Whether a YY token is a stem with the names of its affixing rules.
    pub yy_rules: bool,
    /// Whether to pack the chart. The readings are the same either way.
    pub packing: bool,
    /// How to prune the chart with the grammar's guide, instead of finding all readings.
    pub prune: Option<Prune>,
    /// Whether a word that would be a lexical gap borrows entries from the open classes of the lexicon.
    pub guess_words: bool,
    /// The roots to use, as places in [`Grammar::roots`], instead of the grammar's parsing roots.
    pub roots: Option<Vec<usize>>,
    /// What to do with an input that has no reading, instead of just saying so.
    pub robust: Option<Robust>,
    /// The time for one input.
    pub timeout: Option<Duration>,
    /// The bytes for one input's chart and readings.
    pub max_memory: usize,
    /// The part of those bytes that may be used before unpacking starts.
    pub max_chart_memory: usize,
    /// The most tokens in one input.
    pub max_words: usize,
    /// Stops the input when another thread, or a signal handler, sets it.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            results: usize::MAX,
            count: false,
            labels: false,
            signs: false,
            structures: false,
            lattices: false,
            probabilities: false,
            yy: false,
            yy_rules: false,
            packing: true,
            prune: None,
            guess_words: false,
            roots: None,
            robust: None,
            timeout: None,
            max_memory: 4096 << 20,
            max_chart_memory: usize::MAX,
            max_words: 300,
            interrupt: None,
        }
    }
}

impl Options {
    /// Starts the clock for one input.
    fn budget(&self) -> Budget {
        Budget::new(Allowance {
            time: self.timeout,
            bytes: self.max_memory,
            chart_bytes: self.max_chart_memory,
            interrupt: self.interrupt.clone(),
        })
    }
}

/// What every stage works with.
pub(crate) struct Work<'g> {
    pub grammar: &'g Grammar,
    pub engine: Engine<'g>,
    pub heap: Heap,
    pub strings: Strings<'g>,
    pub shared_words: Option<Arc<SharedWords<'g>>>,
    pub budget: Budget,
    pub profile: Option<Box<Recorder>>,
    /// Present while the stages run by fuzzy unification.
    pub relaxation: Option<Box<Relaxation>>,
}

impl<'g> Work<'g> {
    /// What the grammar's own operations and the semantics work with.
    pub fn workspace(&mut self) -> Workspace<'_, 'g> {
        let Self { grammar, heap, strings, budget, .. } = self;
        Workspace { grammar, heap, strings, budget }
    }

    /// Stops the input if the last failure, under the named rule, was for lack of room.
    #[inline]
    pub fn check_overflow(&mut self, rule: &str) -> Result<(), Status> {
        if self.heap.take_overflow() { Err(limits::overflow(rule)) } else { Ok(()) }
    }
}

/// One thread's parser for a grammar. It keeps its scratch space, and the analyses of words, from one
/// input to the next; its answers do not depend on what it has seen.
pub struct Parser<'g> {
    pub(crate) work: Work<'g>,
    pub(crate) tokens: Tokens,
    pub(crate) words: WordCache,
    pub(crate) chart: Chart,
    pub(crate) unpacker: Unpacker,
    /// Kept for the next input that needs it.
    pub(crate) relaxation: Option<Box<Relaxation>>,
}

impl<'g> Parser<'g> {
    /// The stack that a thread needs to unpack the deepest trees that the default limits allow.
    pub const STACK_BYTES: usize = 256 << 20;

    /// A parser that runs `native`, compiled from the grammar's module, or else interprets the module.
    pub fn new(grammar: &'g Grammar, native: Option<&'g Native>) -> Self {
        let work = Work {
            grammar,
            engine: Engine::new(&grammar.module, native),
            heap: Heap::default(),
            strings: Strings::new(&grammar.hierarchy),
            shared_words: None,
            budget: Budget::default(),
            profile: None,
            relaxation: None,
        };
        let (tokens, words, chart, unpacker) = Default::default();
        Self { work, tokens, words, chart, unpacker, relaxation: None }
    }

    /// Takes the analyses of words that other parsers have made from here, and leaves its own. Answers do not
    /// change. Panics if the words are for another grammar.
    pub fn share_words(&mut self, words: Arc<SharedWords<'g>>) {
        assert!(std::ptr::eq(words.grammar, self.work.grammar), "the words are for another grammar");
        self.work.shared_words = Some(words);
    }

    /// Starts to count where the work goes, which slows parsing down by a few percent.
    pub fn start_profile(&mut self) {
        self.work.profile = Some(Box::new(Recorder::new(self.work.grammar)));
    }

    /// Stops counting, and returns the counts since [`Parser::start_profile`].
    pub fn take_profile(&mut self) -> Option<Profile> {
        self.work.profile.take().map(|recorder| recorder.finish(self.work.grammar))
    }

    /// The text of a string in the structures of the last answer, or the name of a type.
    #[doc(hidden)]
    pub fn text(&self, ty: TypeId) -> &str {
        self.work.strings.text(ty)
    }

    /// Visits the category and the markers of each lexical edge of a line, whether or not they cover it.
    /// The compiler learns from them which paths to read.
    #[doc(hidden)]
    pub fn lexical_categories(&mut self, input: &str, mut visit: impl FnMut(Structure<'_>, &[u64])) {
        let edges = self.lexical_edges(input);
        for finished in edges.iter().filter_map(|edge| self.words.item(edge.item).finished.as_ref()) {
            visit(finished.category.get(), &finished.probe.markers);
        }
    }

    /// The lexical edges of a line, whether or not they cover it; none if an error or a limit stops them.
    fn lexical_edges(&mut self, input: &str) -> Vec<LexicalEdge> {
        let (Self { work, tokens, words, .. }, options) = (self, Options::default());
        work.budget = options.budget();
        let edges =
            tokens.read(work, input, &options).and_then(|()| words.analyse(work, tokens, Gaps::Allowed));
        edges.unwrap_or_default()
    }

    fn forget_words_if_full(&mut self) {
        if self.words.is_full() || self.work.strings.used() > MAX_NEW_STRINGS {
            self.words.clear();
            self.tokens = Tokens::default();
            self.work.strings = Strings::new(&self.work.grammar.hierarchy);
        }
    }

    /// Parses one line.
    pub fn parse(&mut self, input: &str, options: &Options) -> Answer {
        self.forget_words_if_full();
        self.work.budget = options.budget();
        self.work.heap.take_overflow();
        self.chart.forget_counts();
        let mut answer = Answer { pruned: options.prune, ..Answer::from(Status::NoParse) };
        match self.run(input, options, &mut answer) {
            Err(status) => answer.status = status,
            Ok(()) if answer.readings > 0 => answer.status = Status::Parsed,
            Ok(()) => {}
        }
        let can_recover = match answer.status {
            Status::NoParse | Status::LexicalGap { .. } => !self.tokens.list.is_empty(),
            Status::Limit { limit: Limit::Pruning | Limit::Timeout | Limit::Memory, .. } => {
                answer.readings == 0 && answer.statistics.lexical_edges > 0
            }
            _ => false,
        };
        if let Some(robust) = options.robust.as_ref().filter(|_| can_recover) {
            self.words.breadth = options.guess_words.then_some(Breadth::MIDDLE);
            self.recover(options, robust, &mut answer).unwrap_or_else(|status| answer.status = status);
            if !options.lattices {
                answer.lattices = Default::default();
            }
        }
        self.words.breadth = None;
        answer
    }

    fn run(&mut self, input: &str, options: &Options, answer: &mut Answer) -> Result<(), Status> {
        let Self { work, tokens, .. } = self;
        if options.prune.is_some() {
            pruned::guide_of(work.grammar)?;
        }
        let mut clock = work.clock();
        let read = tokens.read(work, input, options);
        work.note_stage(Stage::Tokens, &mut clock);
        read?;
        if options.lattices {
            answer.lattices.record(work, tokens);
        }
        answer.statistics.tokens = tokens.list.len();
        if tokens.list.is_empty() {
            return Ok(());
        }
        if options.guess_words {
            return self.search_guessing(options, answer);
        }
        let edges = self.look_up_words()?;
        self.search_as_asked(&edges, options, answer)
    }

    /// The lexical edges of the tokens, which must cover the input.
    fn look_up_words(&mut self) -> Result<Vec<LexicalEdge>, Status> {
        let mut clock = self.work.clock();
        let edges = self.words.analyse(&mut self.work, &self.tokens, Gaps::Refused);
        self.work.note_stage(Stage::Words, &mut clock);
        edges
    }

    /// Searches exhaustively, unless the options prune.
    fn search_as_asked(
        &mut self,
        edges: &[LexicalEdge],
        options: &Options,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        answer.statistics.lexical_edges = edges.len();
        match options.prune {
            Some(mode) => self.search_pruned(mode, edges, options, answer),
            None => self.search(edges, options, answer),
        }
    }

    /// Builds the chart over the lexical edges, and unpacks it.
    fn search(
        &mut self,
        edges: &[LexicalEdge],
        options: &Options,
        answer: &mut Answer,
    ) -> Result<(), Status> {
        let Self { work, tokens, words, chart, unpacker, .. } = self;
        let mut clock = work.clock();
        let built = chart.build(work, words, edges, tokens.last_vertex, options.packing);
        chart.count(&mut answer.statistics);
        work.note_stage(Stage::Chart, &mut clock);
        built?;
        work.budget.start_unpacking(*answer.statistics.chart_bytes.insert(chart.bytes()));
        let unpacked = unpacker.unpack(work, Forest { tokens, words, edges, chart }, options, answer);
        work.note_stage(Stage::Readings, &mut clock);
        unpacked
    }
}
