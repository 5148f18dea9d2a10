//! `infimum._native`, on which the Python package in `python/infimum` stands.
//!
//! Answers cross over as the JSON lines of `infimum parse`, and the Python side makes objects of them. All work
//! runs on threads of its own, without the GIL. `infimum/_native.pyi` has the types.

#![cfg(feature = "extension")]

mod commands;
mod corpus;
mod errors;
mod grammar;
mod input;
mod memory;
mod options;
mod picture;
mod robust;
mod threads;
mod train;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::commands::{run_infimum, run_infimum_ace};
    #[pymodule_export]
    use crate::corpus::{Shards, parse_batch, parse_file};
    #[pymodule_export]
    use crate::errors::{Error, GrammarError};
    #[pymodule_export]
    use crate::grammar::Grammar;
    #[pymodule_export]
    use crate::input::{Corpus, Item, Reader};
    #[pymodule_export]
    use crate::memory::{Memory, search};
    #[pymodule_export]
    use crate::options::Job;
    #[pymodule_export]
    use crate::picture::tree_svg;
    #[pymodule_export]
    use crate::robust::explain;
    #[pymodule_export]
    use crate::train::train_guide;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
