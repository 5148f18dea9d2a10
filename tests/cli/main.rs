//! The two commands, run as users run them.

mod ace;
mod corpora;
mod explain;
mod files;
mod frames;
mod guessing;
mod html;
mod limits;
mod output;
mod profiles;
mod pruning;
mod regressions;
mod robust;
mod starting;
mod support;
