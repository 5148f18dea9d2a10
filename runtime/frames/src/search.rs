//! How near a reading is to a query.
//!
//! A frame is encoded as a [`Structure`](crate::Structure) is, with roles for attributes, so that a passive is near
//! its active. Its verb brings its class and each filler its features, so that a hammer is near a tool.

use crate::learn::family;
use crate::memo::Memo;
use crate::structure::{SPACE, path_vector, value_vector};
use crate::{Analysis, Frame, Memory, Vector};

/// The weights of the parts of a frame's vector.
const VERB: f32 = 1.0;
const CLASS: f32 = 1.2;
const ROLE: f32 = 0.7;
const FEATURES: f32 = 1.0;
const HEAD: f32 = 0.6;

/// A path, a value and a weight.
type Term = (String, String, f32);

/// The frames of a question, as vectors. Threads can share one.
pub struct Query<'m> {
    memory: &'m Memory,
    /// Each is scaled to have a product of 1 with the frame that it was made from.
    vectors: Vec<Vector>,
    /// The products of those with a path that is bound to a value.
    products: Memo<(String, String), Vec<f32>>,
}

impl<'m> Query<'m> {
    /// `None` if the question has no frame. Words such as `who` and `something` match any filler of their role.
    pub fn new(memory: &'m Memory, question: &Analysis) -> Option<Self> {
        let vector = |frame| {
            let (mut sum, mut scaled) = (SPACE.zero(), SPACE.zero());
            for (path, value, weight) in terms(memory, frame) {
                sum.add(&path_vector(&path).bind(&value_vector(&value)), weight);
            }
            scaled.add(&sum, sum.similarity(&sum).recip());
            scaled
        };
        let vectors: Vec<Vector> = question.frames.iter().map(vector).collect();
        (!vectors.is_empty()).then(|| Self { memory, vectors, products: Memo::new(1 << 16) })
    }

    /// From about 0 to about 1: the mean, over the query's frames, of the product with the nearest frame of a
    /// reading that the same memory has analysed.
    pub fn similarity(&self, reading: &Analysis) -> f64 {
        let mut best = vec![0.0f32; self.vectors.len()];
        for frame in &reading.frames {
            // The product with a sum is the sum of the products, and most terms come up again and again.
            let mut sums = vec![0.0; self.vectors.len()];
            for (path, value, weight) in terms(self.memory, frame) {
                let products = self.products.get((path.clone(), value.clone()), || {
                    let term = path_vector(&path).bind(&value_vector(&value));
                    self.vectors.iter().map(|vector| vector.similarity(&term)).collect()
                });
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += weight * product);
            }
            best.iter_mut().zip(sums).for_each(|(best, sum)| *best = best.max(sum));
        }
        f64::from(best.iter().sum::<f32>()) / best.len() as f64
    }
}

/// No term occurs twice, so a frame gains little from conjuncts.
fn terms(memory: &Memory, frame: &Frame) -> Vec<Term> {
    let mut terms: Vec<Term> = vec![("PRED".into(), frame.predicate.clone(), VERB)];
    terms.extend(frame.class.iter().map(|class| ("CLASS".into(), family(class).0.into(), CLASS)));
    let mut add = |path: String, value: &str, weight: f32| match terms
        .iter_mut()
        .find(|known| known.0 == path && known.1 == value)
    {
        Some(known) => known.2 = known.2.max(weight),
        None => terms.push((path, value.into(), weight)),
    };
    for filler in &frame.roles {
        add(filler.role.clone(), "+", ROLE);
        if !filler.is_open {
            add(format!("{}.PRED", filler.role), &filler.head, HEAD);
        }
        let features = filler.concept.into_iter().flat_map(|concept| memory.index.lexicon.features(concept));
        // Of an open filler only what is sure counts: `who` is human, and `what` may be anything.
        let features: Vec<_> = features.filter(|&(_, weight)| !filler.is_open || weight >= 1.0).collect();
        let length = features.iter().map(|(_, weight)| weight * weight).sum::<f32>().sqrt().max(1.0);
        for (kind, weight) in features {
            add(format!("{}.KIND", filler.role), kind, FEATURES * weight / length);
        }
    }
    terms
}
