//! `infimum disasm`.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use infimum::{Engine, Error, logic};
use infimum_jit::{Jit, Lanes};
use infimum_machine::Hierarchy;
use infimum_machine::code::Program;

#[derive(Args)]
pub struct Disasm {
    /// An image, an ACE config.tdl, a bundled grammar, or a LiLFeS program (`.lil`)
    grammar: PathBuf,
    /// Only the programs of these rules or predicates, or `categories`, `packing`, `constraints`, `lexical rules`, `token mapping`, `lexical filtering`
    names: Vec<String>,
    /// What to show
    #[arg(long, value_enum, default_value = "marker")]
    level: Level,
}

#[derive(Clone, Copy, ValueEnum)]
enum Level {
    /// Marker-passing instructions
    Marker,
    /// Cranelift IR
    Ir,
    /// Assembly for this processor
    Native,
}

impl Disasm {
    pub fn run(self) -> Result<ExitCode, Error> {
        if self.grammar.extension().is_some_and(|extension| extension == "lil") {
            let level = match self.level {
                Level::Marker => logic::Level::Instructions,
                Level::Ir => logic::Level::Ir,
                Level::Native => logic::Level::Native,
            };
            return super::run::disassemble(&self.grammar, &self.names, level);
        }
        let grammar = super::open(&self.grammar, Engine::Interpreter)?;
        let (programs, hierarchy) = (&grammar.compiled().module.programs, &grammar.compiled().hierarchy);
        // The programs for a rule's joints are named after it, with a comma.
        let owner = |program: &Program| program.name.split(',').next().unwrap_or_default().to_owned();
        if let Some(name) = self
            .names
            .iter()
            .find(|name| !programs.iter().any(|program| owner(program).eq_ignore_ascii_case(name)))
        {
            let nearest = programs
                .iter()
                .map(owner)
                .min_by_key(|known| strsim::levenshtein(known, name))
                .unwrap_or_default();
            return Err(Error::Other(format!(
                "the grammar has no program `{name}`; the nearest is `{nearest}`"
            )));
        }
        for program in programs {
            if self.names.is_empty()
                || self.names.iter().any(|name| owner(program).eq_ignore_ascii_case(name))
            {
                let kind = format!("{:?}", program.frame.kind()).to_lowercase();
                super::print(&format!("{kind} {}:\n{}\n", program.name, self.listing(program, hierarchy)?))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }

    fn listing(&self, program: &Program, hierarchy: &Hierarchy) -> Result<String, Error> {
        let compiled = || {
            Jit::for_host(Lanes::Vector)
                .and_then(|jit| jit.listing(program, hierarchy))
                .map_err(|cause| Error::Other(cause.to_string()))
        };
        Ok(match self.level {
            Level::Ir => compiled()?.ir,
            Level::Native => compiled()?.native,
            Level::Marker => {
                program.instructions.iter().enumerate().fold(String::new(), |mut out, (at, instruction)| {
                    let _ = writeln!(out, "{at:5}  {}", instruction.text(hierarchy));
                    out
                })
            }
        })
    }
}
