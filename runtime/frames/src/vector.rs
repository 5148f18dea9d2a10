//! Memory vectors, and the operations on them.
//!
//! A vector is held as its Fourier spectrum, where circular convolution and correlation are products of
//! corresponding components. [`Space`](crate::Space) converts from and to the real elements.

use realfft::num_complex::Complex32;

/// Components that are worked on together, so that the loops compile to vector instructions.
const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Block {
    real: [f32; LANES],
    imaginary: [f32; LANES],
}

impl Block {
    /// The product with `other`, or with its conjugate if `sign` is -1.
    #[inline]
    fn times(&self, other: &Self, sign: f32) -> Self {
        let (a, b, c, d) = (&self.real, &self.imaginary, &other.real, &other.imaginary);
        Self {
            real: std::array::from_fn(|at| a[at] * c[at] - sign * b[at] * d[at]),
            imaginary: std::array::from_fn(|at| b[at] * c[at] + sign * a[at] * d[at]),
        }
    }
}

/// A zero-centred real vector. The operands of an operation must be from the same [`Space`](crate::Space).
#[derive(Clone, Debug, PartialEq)]
pub struct Vector(Box<[Block]>);

impl Vector {
    pub(crate) fn zero(dimension: usize) -> Self {
        Self(vec![Block::default(); dimension / 2 / LANES].into())
    }

    /// The two components that have no phase, the first and the last, are left out.
    pub(crate) fn from_spectrum(spectrum: &[Complex32]) -> Self {
        let blocks = spectrum.as_chunks::<LANES>().0.iter().map(|components| Block {
            real: components.map(|component| component.re),
            imaginary: components.map(|component| component.im),
        });
        let mut vector = Self(blocks.collect());
        (vector.0[0].real[0], vector.0[0].imaginary[0]) = (0.0, 0.0);
        vector
    }

    pub(crate) fn spectrum(&self) -> Vec<Complex32> {
        let components = self.0.iter().flat_map(|block| block.real.into_iter().zip(block.imaginary));
        components.chain([(0.0, 0.0)]).map(|(real, imaginary)| Complex32::new(real, imaginary)).collect()
    }

    /// Associates two vectors by circular convolution.
    pub fn bind(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(left, right)| left.times(right, 1.0)).collect())
    }

    /// Retrieves by circular correlation what is bound to `cue`. All else in the trace becomes noise.
    pub fn correlate(&self, cue: &Self) -> Self {
        Self(self.0.iter().zip(&cue.0).map(|(trace, cue)| trace.times(cue, -1.0)).collect())
    }

    /// Superposes a multiple of another vector.
    pub fn add(&mut self, other: &Self, weight: f32) {
        for (sum, term) in self.0.iter_mut().zip(&other.0) {
            for at in 0..LANES {
                sum.real[at] += weight * term.real[at];
                sum.imaginary[at] += weight * term.imaginary[at];
            }
        }
    }

    /// The dot product: about 1 for a symbol with itself, and about 0 for two symbols.
    pub fn similarity(&self, other: &Self) -> f32 {
        let mut sums = [0.0; LANES];
        for (left, right) in self.0.iter().zip(&other.0) {
            for (at, sum) in sums.iter_mut().enumerate() {
                *sum += left.real[at] * right.real[at] + left.imaginary[at] * right.imaginary[at];
            }
        }
        sums.iter().sum::<f32>() / (self.0.len() * LANES) as f32
    }
}
