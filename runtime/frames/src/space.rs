//! The vectors of one dimension: seeded symbols, real elements, and clean-up.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::memo::Memo;
use crate::{Error, Vector};

const DIMENSIONS: std::ops::RangeInclusive<usize> = 64..=65536;
const SYMBOL_CACHE_BYTES: usize = 32 << 20;

/// Makes the vector of each name. It depends only on the name, the seed and the dimension, so none is stored.
pub struct Space {
    dimension: usize,
    seed: u64,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    symbols: Memo<u64, Arc<Vector>>,
}

impl Space {
    /// Clean-up takes a symbol to be present above this strength: halfway between absent and stored once.
    pub const THRESHOLD: f32 = 0.5;

    /// The dimension must be a power of two from 64 to 65,536.
    pub fn new(dimension: usize, seed: u64) -> Result<Self, Error> {
        if !dimension.is_power_of_two() || !DIMENSIONS.contains(&dimension) {
            let (least, most) = DIMENSIONS.into_inner();
            return Err(Error::new(format!(
                "the dimension must be a power of two from {least} to {most}, not {dimension}"
            )));
        }
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(dimension), planner.plan_fft_inverse(dimension));
        let symbols = Memo::new(SYMBOL_CACHE_BYTES / size_of::<f32>() / dimension);
        Ok(Self { dimension, seed, forward, inverse, symbols })
    }

    /// The number of associations that one trace is given. Each adds noise of variance 1 / dimension, so the
    /// threshold is then 5.7 standard deviations from both a present and an absent symbol.
    pub fn capacity(&self) -> usize {
        self.dimension.div_ceil(128)
    }

    /// The empty trace.
    pub fn zero(&self) -> Vector {
        Vector::zero(self.dimension)
    }

    /// The vector of a name. Its spectrum is flat, so correlation undoes convolution exactly. Names of different
    /// sorts, such as a role and a noun, have unrelated vectors.
    pub fn symbol(&self, sort: &str, name: &str) -> Arc<Vector> {
        let key = xxh3_64_with_seed(name.as_bytes(), xxh3_64_with_seed(sort.as_bytes(), self.seed));
        self.symbols.get(key, || {
            let mut signs = vec![0.0; self.dimension];
            for (word, signs) in (0u64..).zip(signs.as_chunks_mut::<64>().0) {
                let bits = xxh3_64_with_seed(&word.to_le_bytes(), key);
                *signs = std::array::from_fn(|bit| if bits >> bit & 1 == 1 { 1.0 } else { -1.0 });
            }
            let mut spectrum = self.transform(signs);
            for component in &mut spectrum {
                let length = component.norm_sqr().sqrt();
                *component = if length < 0.01 { Complex32::ONE } else { component.unscale(length) };
            }
            Arc::new(Vector::from_spectrum(&spectrum))
        })
    }

    /// The candidates that are present in a noisy vector, with their strengths.
    pub fn clean_up<T>(
        noisy: &Vector,
        candidates: impl IntoIterator<Item = (T, Arc<Vector>)>,
    ) -> impl Iterator<Item = (T, f32)> {
        let strengths =
            candidates.into_iter().map(|(candidate, vector)| (candidate, noisy.similarity(&vector)));
        strengths.filter(|&(_, strength)| strength > Self::THRESHOLD)
    }

    /// The real elements of a vector.
    pub fn elements(&self, vector: &Vector) -> Vec<f32> {
        let mut elements = self.inverse.make_output_vec();
        self.inverse.process(&mut vector.spectrum(), &mut elements).expect("the vector is from this space");
        elements.iter_mut().for_each(|element| *element /= self.dimension as f32);
        elements
    }

    /// The inverse of [`Space::elements`].
    pub(crate) fn vector(&self, elements: Vec<f32>) -> Vector {
        Vector::from_spectrum(&self.transform(elements))
    }

    fn transform(&self, mut elements: Vec<f32>) -> Vec<Complex32> {
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(&mut elements, &mut spectrum).expect("there is an element for each dimension");
        spectrum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binding_is_circular_convolution_and_retrieval_is_circular_correlation() {
        let space = Space::new(64, 7).unwrap();
        let (a, b) = (space.symbol("", "a"), space.symbol("", "b"));
        let (x, y) = (space.elements(&a), space.elements(&b));
        let (bound, retrieved) = (space.elements(&a.bind(&b)), space.elements(&b.correlate(&a)));
        for m in 0..64 {
            let convolution: f32 = (0..64).map(|i| x[i] * y[(64 + m - i) % 64]).sum();
            let correlation: f32 = (0..64).map(|i| x[i] * y[(m + i) % 64]).sum();
            assert!((bound[m] - convolution).abs() < 1e-5 && (retrieved[m] - correlation).abs() < 1e-5);
        }
        let product: f32 = x.iter().zip(&y).map(|(x, y)| x * y).sum();
        assert!((a.similarity(&b) - product).abs() < 1e-5 && x.iter().sum::<f32>().abs() < 1e-5);
    }

    #[test]
    fn a_full_trace_is_read_exactly_and_an_overfull_one_is_not() {
        let space = Space::new(1024, 1).unwrap();
        let symbol = |sort, number: usize| space.symbol(sort, &number.to_string());
        let is_exact = |pairs: usize| {
            let mut trace = space.zero();
            (0..pairs).for_each(|at| trace.add(&symbol("key", at).bind(&symbol("value", at % 40)), 1.0));
            (0..pairs).all(|at| {
                let noisy = trace.correlate(&symbol("key", at));
                let found = Space::clean_up(&noisy, (0..40).map(|value| (value, symbol("value", value))));
                found.map(|(value, _)| value).eq([at % 40])
            })
        };
        assert!(is_exact(space.capacity()) && !is_exact(16 * space.capacity()));
    }
}
