//! Learns a guide from trees.
//!
//! Each step takes a batch of sentences and cuts it into a fixed number of shares. Threads work out their gradients,
//! which are added in order. So a seed gives the same guide with any number of threads.

mod adam;
mod gradient;
mod loss;
mod vocabulary;

pub use loss::Accuracy;

use fastrand::Rng;
use rayon::prelude::*;

use crate::network::{Layout, Network, Shape};
use crate::sentence::Row;
use crate::{Clue, Description, Guide, Sentence, Span};
use adam::{Adam, Embedding};
use gradient::Gradient;
use vocabulary::Vocabulary;

/// For a treebank with at least so many positions, the widths of the vectors of a position, a tag and a span.
const WIDTHS: [(usize, [usize; 3]); 3] = [(100_000, [128, 64, 96]), (5_000, [64, 32, 64]), (0, [32, 16, 32])];
const BLOCKS: usize = 2;
/// With the widths, these keep a guide under 30 MB.
const MAX_POSITION_CLUES: usize = 40_000;
const MAX_TAG_CLUES: usize = 20_000;

/// The number of shares in a batch, which is also the most threads that learn at once.
const SHARES: usize = 8;
/// The positions in a share, unless the treebank is too small to fill a few batches.
const SHARE_POSITIONS: usize = 144;
const LEAST_BATCHES: usize = 8;
/// A treebank is gone through often enough for so many steps, but within these bounds.
const WANTED_STEPS: usize = 1500;
const LEAST_EPOCHS: usize = 3;
const MOST_EPOCHS: usize = 20;

const LEARNING_RATE: f32 = 3.5e-3;
/// The rate rises over this share of the steps, and falls to nothing over the rest.
const WARM_UP: f32 = 0.03;
/// The vector of a clue is changed in few steps, and so moves further in each.
const CLUE_RATE_FACTOR: f32 = 3.0;
const FIRST_CLUE_SIZE: f32 = 0.05;

/// One tree in so many is held out, but no fewer than this many while they are at most a tenth.
const HELD_OUT_ONE_IN: usize = 50;
const LEAST_HELD_OUT: usize = 50;
const MOST_HELD_OUT_ONE_IN: usize = 10;

/// A sentence with its tree.
#[derive(Clone, Debug, Default)]
pub struct Example<C = Clue> {
    /// What the network reads.
    pub sentence: Sentence<C>,
    /// The numbers of the tree's tags, as far as the sentence has them.
    pub tags: Vec<u32>,
    /// The spans of the tree, which has been made binary.
    pub constituents: Vec<Constituent>,
}

/// A span of a tree, with the rules over it.
#[derive(Clone, Debug)]
pub struct Constituent {
    /// Its vertices.
    pub span: Span,
    /// A place in [`Description::branching_rules`]; none for a word, and for a span that only makes the tree binary.
    pub branching: Option<u32>,
    /// Places in [`Description::unary_rules`].
    pub unary: Vec<u32>,
}

/// How learning goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The steps so far.
    pub step: usize,
    /// All steps.
    pub steps: usize,
}

/// A guide, and how well it does.
#[non_exhaustive]
pub struct Learned {
    /// The guide.
    pub guide: Guide,
    /// The number of trees that it has not learned from.
    pub held_out: usize,
    /// How it does on those.
    pub accuracy: Accuracy,
}

/// Learns from the examples on rayon's threads. An error from `observe` stops it.
pub fn learn<E>(
    description: Description,
    mut examples: Vec<Example>,
    seed: u64,
    mut observe: impl FnMut(Progress) -> Result<(), E>,
) -> Result<Learned, E> {
    let mut random = Rng::with_seed(seed);
    random.shuffle(&mut examples);
    let held_out =
        (examples.len() / HELD_OUT_ONE_IN).max(LEAST_HELD_OUT.min(examples.len() / MOST_HELD_OUT_ONE_IN));
    let sentences = || examples[held_out..].iter().map(|example| &example.sentence);
    let position_clues =
        Vocabulary::new(sentences().flat_map(|sentence| &sentence.clues), MAX_POSITION_CLUES);
    let tag_clues =
        Vocabulary::new(sentences().flat_map(|sentence| sentence.tags.as_flattened()), MAX_TAG_CLUES);
    let examples: Vec<Example<Row>> = examples
        .into_par_iter()
        .map(|Example { sentence, tags, constituents }| Example {
            sentence: sentence.numbered(&position_clues.clues, &tag_clues.clues),
            tags,
            constituents,
        })
        .collect();
    let (unseen, training) = examples.split_at(held_out);

    let mut learner =
        Learner::new(&description, positions(training), [&position_clues, &tag_clues], &mut random);
    let shares = plan(training, &mut random);
    let steps = shares.len().div_ceil(SHARES);
    for (step, batch) in shares.chunks(SHARES).enumerate() {
        observe(Progress { step, steps })?;
        let gradients: Vec<Gradient> = batch
            .par_iter()
            .map(|share| {
                let mut random = Rng::with_seed(share.seed);
                let thinned =
                    |example: &&Example<Row>| position_clues.thin_out(&example.sentence, &mut random);
                learner.gradient(&share.examples.iter().map(thinned).collect::<Vec<_>>(), &share.examples)
            })
            .collect();
        learner.step(gradients, learning_rate(step, steps));
    }

    let accuracy = unseen
        .par_iter()
        .map(|example| learner.gradient(std::slice::from_ref(&example.sentence), &[example]).accuracy)
        .reduce(Accuracy::default, |sum, one| sum + one);
    let guide = Guide::new(description, [&position_clues.clues, &tag_clues.clues], learner.network());
    Ok(Learned { guide, held_out, accuracy })
}

/// The part of a batch that one thread works on.
struct Share<'a> {
    examples: Vec<&'a Example<Row>>,
    seed: u64,
}

fn positions(examples: &[Example<Row>]) -> usize {
    examples.iter().map(|example| example.sentence.positions()).sum()
}

/// The shares of all epochs, in order.
fn plan<'a>(examples: &'a [Example<Row>], random: &mut Rng) -> Vec<Share<'a>> {
    let positions = positions(examples);
    let share_positions = (positions / (SHARES * LEAST_BATCHES)).clamp(1, SHARE_POSITIONS);
    let batches = positions.div_ceil(SHARES * share_positions).max(1);
    let mut order: Vec<_> = examples.iter().collect();
    let mut shares: Vec<Share<'_>> = Vec::new();
    let mut room = 0;
    for _ in 0..(WANTED_STEPS / batches).clamp(LEAST_EPOCHS, MOST_EPOCHS) {
        random.shuffle(&mut order);
        for &example in &order {
            match shares.last_mut().filter(|_| room > 0) {
                Some(share) => share.examples.push(example),
                None => {
                    shares.push(Share { examples: vec![example], seed: random.u64(..) });
                    room = share_positions;
                }
            }
            room = room.saturating_sub(example.sentence.positions());
        }
    }
    shares
}

fn learning_rate(step: usize, steps: usize) -> f32 {
    let done = (step as f32 + 0.5) / steps as f32;
    LEARNING_RATE * (done / WARM_UP).min((1.0 - done) / (1.0 - WARM_UP))
}

/// A network that is being trained.
struct Learner {
    layout: Layout,
    branching_rules: usize,
    layers: Adam,
    positions: Embedding,
    tags: Embedding,
}

impl Learner {
    fn new(
        description: &Description,
        size: usize,
        [positions, tags]: [&Vocabulary; 2],
        random: &mut Rng,
    ) -> Self {
        let widths = WIDTHS.into_iter().find(|&(least, _)| size >= least);
        let (_, [position_width, tag_width, span_width]) = widths.expect("the last widths are for any size");
        let branching_rules = description.branching_rules.len();
        let layout = Layout::new(Shape {
            position_width,
            tag_width,
            span_width,
            blocks: BLOCKS,
            labels: 1 + branching_rules + description.unary_rules.len(),
        });
        let layers = Adam::new(first_weights(&layout, branching_rules, random));
        let mut embedding = |vocabulary: &Vocabulary, width| {
            let vectors = (0..vocabulary.clues.len() * width).map(|_| within(FIRST_CLUE_SIZE, random));
            Embedding::new(vectors.collect(), width)
        };
        let positions = embedding(positions, position_width);
        let tags = embedding(tags, tag_width);
        Self { layout, branching_rules, layers, positions, tags }
    }

    fn network(&self) -> Network<'_> {
        Network {
            layout: &self.layout,
            weights: &self.layers.weights,
            position_vectors: self.positions.vectors(),
            tag_vectors: self.tags.vectors(),
        }
    }

    fn gradient(&self, sentences: &[Sentence<Row>], trees: &[&Example<Row>]) -> Gradient {
        Gradient::new(self.network(), self.branching_rules, sentences, trees)
    }

    fn step(&mut self, gradients: Vec<Gradient>, rate: f32) {
        let Self { layers, positions, tags, .. } = self;
        rayon::scope(|scope| {
            scope.spawn(|_| layers.step(gradients.iter().map(|share| share.weights.as_slice()), rate));
            scope.spawn(|_| {
                positions.step(gradients.iter().map(|share| &share.positions), rate * CLUE_RATE_FACTOR)
            });
            tags.step(gradients.iter().map(|share| &share.tags), rate * CLUE_RATE_FACTOR);
        });
    }
}

/// The logits that the gates of a scan start with lie between these, so that some forget soon and some late.
const FIRST_GATES: [f32; 2] = [-1.0, 3.0];
/// A unary rule starts out as unlikely.
const FIRST_UNARY_LOGIT: f32 = -5.0;

fn first_weights(layout: &Layout, branching_rules: usize, random: &mut Rng) -> Vec<f32> {
    let mut weights = vec![0.0; layout.weights()];
    let blocks = layout.blocks.iter().flat_map(|block| [block.window, block.gates]);
    for linear in blocks.chain([layout.heads, layout.labels]) {
        weights[linear.factors()].fill_with(|| within((linear.inputs as f32).sqrt().recip(), random));
    }
    weights[layout.constituent()]
        .fill_with(|| within((layout.shape.span_width as f32).sqrt().recip(), random));
    let [low, high] = FIRST_GATES;
    for block in &layout.blocks {
        weights[block.gates.biases()][layout.shape.position_width..]
            .fill_with(|| low + random.f32() * (high - low));
    }
    weights[layout.labels.biases()][1 + branching_rules..].fill(FIRST_UNARY_LOGIT);
    weights
}

/// A number that is no further from 0 than `bound`.
fn within(bound: f32, random: &mut Rng) -> f32 {
    (2.0 * random.f32() - 1.0) * bound
}
