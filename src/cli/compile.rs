//! `infimum compile` and `infimum check`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use infimum::{Engine, Error, Grammar, Guide, Source};
use infimum_machine::image;

use crate::grammar::source::open_image;

#[derive(Args)]
pub struct Compile {
    /// An ACE config.tdl, a bundled grammar, or an image to bring up to date
    config: PathBuf,
    /// The image to write
    #[arg(short, long, value_name = "IMAGE")]
    output: PathBuf,
    /// Put this guide into the image, for `parse --prune` [default: the one that an old image has]
    #[arg(long, value_name = "GUIDE")]
    guide: Option<PathBuf>,
}

impl Compile {
    pub fn run(self) -> Result<ExitCode, Error> {
        let Self { config, output, guide } = self;
        let guide = match guide {
            Some(path) => Some(Guide::open(path)?),
            None if image::is_image(&config).unwrap_or(false) => {
                Guide::in_image(&config, &open_image(&config)?)?
            }
            None => None,
        };
        let mut grammar = Grammar::compile(Source::open(&config)?, Engine::Jit)?;
        if let Some(guide) = guide {
            grammar.set_guide(guide)?;
        }
        grammar.save(&output)?;
        if let Some(report) = grammar.report().filter(|report| report.warnings() > 0) {
            super::tell(&format!("{} (`infimum check {}` shows them)", report.summary(), config.display()));
        }
        super::tell(&format!("{}: {}", output.display(), grammar.sizes()));
        // The process is about to end, which frees the memory faster.
        std::mem::forget(grammar);
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Args)]
pub struct Check {
    /// An ACE config.tdl, a bundled grammar or an image
    grammar: PathBuf,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    strict: bool,
}

impl Check {
    pub fn run(self) -> Result<ExitCode, Error> {
        let report = Source::open(&self.grammar)?.check();
        super::print(&format!(
            "{}{}\n",
            report.text(super::has_colour(&std::io::stdout())),
            report.summary()
        ))?;
        let failed = report.errors() > 0 || self.strict && report.warnings() > 0;
        Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}
