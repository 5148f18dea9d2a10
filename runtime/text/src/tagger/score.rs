//! Logarithms of probabilities, stored as whole millionths.
//!
//! Model files give six decimals, and dividing by a million yields exactly the number that parsing them would.

pub(super) const BYTES: usize = 4;

/// The stored form of the probability zero.
pub(super) const IMPOSSIBLE: [u8; BYTES] = i32::MIN.to_le_bytes();

pub(super) fn encode(score: f64) -> [u8; BYTES] {
    // The conversion saturates, so minus infinity becomes `IMPOSSIBLE`.
    if score.is_nan() { IMPOSSIBLE } else { ((score * 1e6).round() as i32).to_le_bytes() }
}

pub(super) fn decode(bytes: [u8; BYTES]) -> f64 {
    if bytes == IMPOSSIBLE { f64::NEG_INFINITY } else { f64::from(i32::from_le_bytes(bytes)) / 1e6 }
}
