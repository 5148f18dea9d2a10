//! The chart parser: tokens to readings.
