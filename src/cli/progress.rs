//! The progress bar.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use infimum::corpus::Input;

/// A bar on standard error, if that is a terminal on which no one is typing the input. It goes when dropped.
pub fn bar(input: &Input) -> Option<ProgressBar> {
    if !io::stderr().is_terminal() {
        return None;
    }
    let (bar, template) = match input.count_ahead() {
        Some(items) => (ProgressBar::new(items), "{wide_bar} {human_pos}/{human_len} items, {eta} left"),
        None if io::stdin().is_terminal() => return None,
        None => (ProgressBar::no_length(), "{spinner} {human_pos} items in {elapsed}"),
    };
    Some(bar.with_style(ProgressStyle::with_template(template).ok()?).with_finish(ProgressFinish::AndClear))
}
