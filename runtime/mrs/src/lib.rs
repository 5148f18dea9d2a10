//! Minimal Recursion Semantics: the data model, its formats and its rewriting.
