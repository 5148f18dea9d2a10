//! The two commands, run as users run them.

mod ace;
mod files;
mod frames;
mod limits;
mod output;
mod profiles;
mod regressions;
mod starting;
mod support;
