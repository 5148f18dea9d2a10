//! A memory that is split into traces, so that none is too noisy.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::{Space, Vector};

/// A place among [`Traces`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TraceId(u32);

/// The real elements of a trace, as multiples of a step. Rounding adds a hundredth to the noise.
#[derive(Clone, Serialize, Deserialize)]
pub struct Packed {
    step: f32,
    /// Signed, in two's complement.
    #[serde(with = "serde_bytes")]
    elements: Vec<u8>,
}

#[derive(Default)]
pub struct Traces {
    /// Those that were loaded are unpacked when they are first read.
    vectors: Vec<OnceLock<Vector>>,
    packed: Vec<Packed>,
}

impl Traces {
    pub fn len(&self) -> usize {
        self.vectors.len()
    }

    pub fn contains(&self, id: TraceId) -> bool {
        (id.0 as usize) < self.len()
    }

    pub fn get(&self, space: &Space, id: TraceId) -> &Vector {
        self.vectors[id.0 as usize].get_or_init(|| {
            let Packed { step, elements } = &self.packed[id.0 as usize];
            space.vector(elements.iter().map(|&element| step * f32::from(element.cast_signed())).collect())
        })
    }

    pub fn push(&mut self, vector: Vector) -> TraceId {
        self.vectors.push(vector.into());
        TraceId(self.len() as u32 - 1)
    }

    /// Superposes a vector on a trace that was pushed.
    pub fn add(&mut self, id: TraceId, vector: &Vector, weight: f32) {
        self.vectors[id.0 as usize].get_mut().expect("loaded traces are not changed").add(vector, weight);
    }

    /// The trace that a hash falls on.
    pub fn chosen_by(&self, hash: u64) -> TraceId {
        TraceId((hash % self.len() as u64) as u32)
    }

    pub fn pack(&self, space: &Space) -> Vec<Packed> {
        let mut packed = self.packed.clone();
        packed.extend((packed.len()..self.len()).map(|at| {
            let elements = space.elements(self.get(space, TraceId(at as u32)));
            let step = elements.iter().fold(0.0, |most, element| element.abs().max(most)) / 127.0;
            Packed {
                step,
                elements: elements
                    .iter()
                    .map(|element| ((element / step).round() as i8).cast_unsigned())
                    .collect(),
            }
        }));
        packed
    }

    /// `None` if a trace has another dimension.
    pub fn unpack(packed: Vec<Packed>, dimension: usize) -> Option<Self> {
        let vectors = packed.iter().map(|_| OnceLock::new()).collect();
        packed.iter().all(|trace| trace.elements.len() == dimension).then_some(Self { vectors, packed })
    }
}

/// Fills traces up to a number of associations.
pub struct Filling {
    capacity: usize,
    /// The traces that have room, and how much.
    open: Vec<(TraceId, usize)>,
}

impl Filling {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, open: Vec::new() }
    }

    /// Superposes a sum of `count` associations on the first trace that has room for them, or starts a new one.
    pub fn store(&mut self, traces: &mut Traces, sum: Vector, count: usize) -> TraceId {
        let id = match self.open.iter_mut().find(|(_, room)| *room >= count) {
            Some((id, room)) => {
                traces.add(*id, &sum, 1.0);
                *room -= count;
                *id
            }
            None => {
                let id = traces.push(sum);
                self.open.push((id, self.capacity.saturating_sub(count)));
                id
            }
        };
        self.open.retain(|&(_, room)| room > 0);
        id
    }
}
