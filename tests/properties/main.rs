//! Laws that hold for every grammar, tried on random ones. The seeds are fixed.

mod code;
mod parsing;
mod pruning;
mod random;
mod types;
mod unification;
