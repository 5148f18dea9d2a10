//! Readers for the source files of a grammar, with diagnostics.
