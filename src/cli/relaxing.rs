//! The options that `parse --robust` and `explain` share.

use std::io;
use std::path::PathBuf;

use clap::Args;
use infimum::robust::{self, Cost, Robust};
use infimum::{Error, Grammar};

#[derive(Args)]
pub struct Relaxing {
    /// What may be violated, and at what cost [default: agreement, case, verb form and inflection]
    #[arg(long, value_name = "FILE", help_heading = "Robustness")]
    costs: Option<PathBuf>,
    /// The most that a reading may cost [default: 3]
    #[arg(long, value_name = "COST", value_parser = cost, allow_negative_numbers = true, help_heading = "Robustness")]
    max_cost: Option<Cost>,
    /// The most rule applications in the search for readings with a cost [default: 500000]
    #[arg(long, value_name = "N", help_heading = "Robustness")]
    max_effort: Option<usize>,
}

impl Relaxing {
    /// Whether any of the options is given.
    pub fn is_given(&self) -> bool {
        self.costs.is_some() || self.max_cost.is_some() || self.max_effort.is_some()
    }

    pub fn robust(&self, grammar: &Grammar) -> Result<Robust, Error> {
        let mut robust = Robust::new(match &self.costs {
            None => robust::default_costs(),
            Some(path) => {
                let (costs, report) = robust::read_costs(path, grammar)?;
                if report.warnings() > 0 {
                    super::tell(&(report.text(super::has_colour(&io::stderr())) + &report.summary()));
                }
                costs
            }
        });
        robust.max_cost = self.max_cost.unwrap_or(robust.max_cost);
        robust.max_effort = self.max_effort.unwrap_or(robust.max_effort);
        Ok(robust)
    }
}

fn cost(text: &str) -> Result<Cost, String> {
    text.parse().ok().and_then(Cost::new).ok_or_else(|| format!("expected a number from 0 to {}", Cost::MAX))
}
