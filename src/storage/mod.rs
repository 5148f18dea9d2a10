//! Files that are written whole, that say their version, or that other tools share.

pub mod replace;
pub mod tsdb;
pub mod versioned;
