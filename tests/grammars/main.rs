//! Tests of the compiler and the parser on small grammars that share the types in `base`.
//!
//! Run with `UPDATE_EXPECTED=1` to rewrite the `.txt` files in `parse` and `check`.

mod cases;
mod encodings;
mod images;
mod sizes;
mod support;
mod unpacking;
