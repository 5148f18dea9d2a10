//! Training guides, their files, and parsing with them.

mod files;
mod search;
mod support;
mod treebanks;
