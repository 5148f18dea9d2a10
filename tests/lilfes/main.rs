//! LiLFeS programs, each run by the interpreter, by native code alone, and by the two in turn.

mod cases;
mod queries;
mod random;
mod sizes;
mod support;
mod table_files;
mod verifier;
