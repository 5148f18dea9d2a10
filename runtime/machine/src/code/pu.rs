//! PU arrays: what marker instructions know of a set of structures.
//!
//! Each structure has a lane. Lanes come in blocks of eight, and a block holds one 128-bit vector of type
//! codes for each path, followed by one byte of lanes for each marker.

use super::Shape;

/// The number of lanes in a block.
pub const LANES: usize = 8;

pub(super) type Vector = [u16; LANES];

/// What a read program finds in one structure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Probe {
    /// The code of the type at each path.
    pub codes: Vec<u16>,
    /// The patterns that the structure may fit.
    pub markers: Vec<u64>,
}

impl Shape {
    /// The number of vectors in a block.
    #[inline]
    pub fn block_vectors(self) -> usize {
        self.paths + self.markers.div_ceil(size_of::<Vector>()).max(1)
    }
}

/// Type codes and marker bits for a growing set of structures.
#[derive(Clone, Debug, Default)]
pub struct PuArray {
    pub(super) shape: Shape,
    pub(super) vectors: Vec<wide::u16x8>,
    lanes: usize,
    /// The number of paths, from the first, whose codes go into a block lane by lane.
    prompt: usize,
    /// For each lane of the last block, the other codes, unless they are in the block too.
    waiting: Vec<u16>,
}

impl PuArray {
    /// Empties the array and gives it a shape.
    pub fn reset(&mut self, shape: Shape) {
        self.reset_lazy(shape, shape.paths);
    }

    /// As `reset`. Only so many paths are there at once; the codes of the others wait until their block is full, which
    /// is less work, or until [`PuArray::finish`].
    pub fn reset_lazy(&mut self, shape: Shape, prompt: usize) {
        (self.shape, self.lanes) = (shape, 0);
        self.prompt = if prompt + LANES > shape.paths { shape.paths } else { prompt };
        self.waiting.clear();
    }

    /// The number of lanes in use.
    #[inline]
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// Adds a lane with these codes and no markers.
    #[inline]
    pub fn push(&mut self, codes: &[u16]) {
        let (size, lane) = (self.shape.block_vectors(), self.lanes % LANES);
        let start = self.lanes / LANES * size;
        if lane == 0 {
            // Lanes that are not in use have no marker, so their codes may be left over from earlier.
            self.vectors.resize(self.vectors.len().max(start + size), wide::u16x8::ZERO);
            self.vectors[start + self.shape.paths..start + size].fill(wide::u16x8::ZERO);
        }
        let block: &mut [Vector] = bytemuck::cast_slice_mut(&mut self.vectors[start..][..self.prompt]);
        let (codes, later) = codes[..self.shape.paths].split_at(self.prompt);
        let ((groups, last_vectors), (known, last_codes)) =
            (block.as_chunks_mut::<LANES>(), codes.as_chunks::<LANES>());
        for (vectors, codes) in groups.iter_mut().zip(known) {
            (0..LANES).for_each(|path| vectors[path][lane] = codes[path]);
        }
        last_vectors.iter_mut().zip(last_codes).for_each(|(vector, &code)| vector[lane] = code);
        self.waiting.extend_from_slice(later);
        self.lanes += 1;
        if lane == LANES - 1 {
            self.finish();
        }
    }

    /// Puts in the codes that wait. No lane is added after this until the array is reset.
    #[inline(never)]
    pub fn finish(&mut self) {
        if self.waiting.is_empty() {
            return;
        }
        let paths = self.shape.paths - self.prompt;
        self.waiting.resize(LANES * paths, 0);
        let start = (self.lanes - 1) / LANES * self.shape.block_vectors() + self.prompt;
        let (block, rows): (_, [&[u16]; LANES]) = (
            &mut self.vectors[start..][..paths],
            std::array::from_fn(|lane| &self.waiting[lane * paths..][..paths]),
        );
        for first in (0..paths).step_by(LANES).map(|first| first.min(paths - LANES)) {
            let square = rows
                .map(|row| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&row[first..first + LANES])));
            block[first..first + LANES].copy_from_slice(&wide::i16x8::transpose(square).map(bytemuck::cast));
        }
        self.waiting.clear();
    }

    /// The number of paths, from the first, that all lanes have.
    #[inline]
    pub(super) fn known_paths(&self) -> usize {
        if self.waiting.is_empty() { self.shape.paths } else { self.prompt }
    }

    /// Gives a lane these markers.
    #[inline]
    pub fn mark(&mut self, lane: usize, markers: &[u64]) {
        let start = lane / LANES * self.shape.block_vectors() + self.shape.paths;
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.vectors[start..]);
        for (word, &bits) in markers.iter().enumerate() {
            for bit in super::bits(bits) {
                bytes[word * 64 + bit] |= 1 << (lane % LANES);
            }
        }
    }

    /// The codes of a lane.
    pub fn codes(&self, lane: usize) -> impl Iterator<Item = u16> {
        self.block(lane / LANES)[..self.shape.paths].iter().map(move |vector| vector.as_array()[lane % LANES])
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.lanes.div_ceil(LANES) * self.shape.block_vectors() * size_of::<Vector>()
    }

    #[inline]
    pub(super) fn block(&self, block: usize) -> &[wide::u16x8] {
        let size = self.shape.block_vectors();
        &self.vectors[block * size..][..size]
    }
}

#[cfg(test)]
mod tests {
    use super::{PuArray, Shape};

    #[test]
    fn codes_that_wait_end_up_in_their_lanes() {
        // One array throughout, so that each case meets what the others have left.
        let mut array = PuArray::default();
        for (paths, prompt, lanes) in [(37, 16, 19), (24, 16, 8), (23, 16, 9), (9, 0, 3), (0, 0, 2)] {
            let row = |lane: usize| (0..paths).map(move |path| (100 * lane + path + prompt) as u16);
            array.reset_lazy(Shape { paths, markers: 64 }, prompt);
            for lane in 0..lanes {
                array.push(&Vec::from_iter(row(lane)));
                assert!(array.codes(lane).take(prompt).eq(row(lane).take(prompt)));
            }
            array.finish();
            for lane in 0..lanes {
                assert!(array.codes(lane).eq(row(lane)), "lane {lane} of {paths} paths");
                assert_eq!(array.block(lane / 8)[paths].to_array(), [0; 8], "no marker is left over");
            }
        }
    }
}
