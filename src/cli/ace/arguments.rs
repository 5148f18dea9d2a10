//! ACE's command line.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgAction, Args, Parser};
use infimum::{Error, Grammar, Options, Prune, Typed};

use crate::cli::common::seconds;

/// Infimum with the command line and the output of ACE, for parsing and for compiling grammars.
#[derive(Parser)]
#[command(name = "infimum-ace", args_override_self = true, infer_long_args = true)]
pub struct Arguments {
    /// The sentences, one a line [default: standard input]
    pub file: Option<PathBuf>,
    /// The grammar: an Infimum image, a config.tdl or a bundled grammar
    #[arg(short, value_name = "GRAMMAR", required_unless_present_any = ["version", "license_info"])]
    pub grammar: Option<PathBuf>,
    /// Compile the grammar to this image
    #[arg(short = 'G', value_name = "IMAGE", conflicts_with_all = ["maxent", "disabled_entries"])]
    pub image: Option<PathBuf>,
    /// Print the version, and that of the ACE that this stands in for
    #[arg(short = 'V')]
    pub version: bool,
    /// Print the licence
    #[arg(long)]
    pub license_info: bool,
    /// Print only the best N readings
    #[arg(short = 'n', value_name = "N", overrides_with = "best")]
    results: Option<NonZero<usize>>,
    /// Print only the best reading
    #[arg(short = '1', short_alias = 'X')]
    best: bool,
    /// Use these roots, separated by blanks
    #[arg(short, value_name = "NAMES")]
    roots: Option<String>,
    /// Disable the entries whose names occur in this text
    #[arg(short = 'L', value_name = "TEXT")]
    pub disabled_entries: Option<String>,
    /// Rank with this model instead of the grammar's
    #[arg(long, value_name = "FILE")]
    pub maxent: Option<PathBuf>,
    /// Prune the chart with the guide in the image; the threshold P is accepted and has no effect
    #[arg(long, value_name = "P", require_equals = true)]
    pub ubertagging: Option<Option<f64>>,
    /// Do not pack the chart
    #[arg(short = 'p')]
    no_packing: bool,
    /// Each line is a YY lattice
    #[arg(short)]
    yy: bool,
    /// Each YY token is a stem with the names of its affixing rules
    #[arg(long)]
    yy_rules: bool,
    /// Print only the tokens
    #[arg(short = 'E')]
    pub tokens_only: bool,
    /// With -E, add the spans of the tokens; with -G, show the warnings
    #[arg(short, action = ArgAction::Count)]
    pub verbose: u8,
    /// Print no derivations
    #[arg(short = 'T')]
    pub no_derivations: bool,
    /// Print no `SENT:` lines
    #[arg(short)]
    pub quiet: bool,
    /// Print no results and no empty lines
    #[arg(short = 'R')]
    pub no_results: bool,
    /// Print each predication on a line of its own
    #[arg(short = 'f')]
    pub broken_lines: bool,
    /// Print the probability of each reading
    #[arg(long)]
    pub show_probability: bool,
    /// Print trees of labels
    #[arg(long)]
    pub report_labels: bool,
    /// Put the root around each derivation
    #[arg(long)]
    pub rooted_derivations: bool,
    /// Add their types to the entries in derivations, or to all nodes
    #[arg(long, value_name = "all", require_equals = true, value_parser = ["all"])]
    udx: Option<Option<String>>,
    /// Print notes for [incr tsdb()]
    #[arg(long)]
    pub tsdb_notes: bool,
    /// Print each answer as S-expressions for [incr tsdb()]
    #[arg(long)]
    pub tsdb_stdout: bool,
    /// Give up on an input after this time; 0 is no limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up on an input with more tokens than this
    #[arg(long, value_name = "N", default_value_t = Options::default().max_words)]
    pub max_words: usize,
    /// Give up on an input whose chart needs more than this
    #[arg(long, value_name = "MB", default_value_t = 1200)]
    max_chart_megabytes: usize,
    /// Give up on an input whose chart and readings need more than this
    #[arg(long, value_name = "MB", default_value_t = 1500)]
    max_unpack_megabytes: usize,
    /// Accepted, since it changes no reading
    #[arg(long, alias = "equivalence-packing")]
    disable_generalization: bool,
    #[command(flatten)]
    missing: Missing,
}

/// The options of ACE that ask for what Infimum does not do.
#[derive(Args)]
struct Missing {
    #[arg(short = 'e', long, hide = true)]
    #[arg(aliases = ["show-realization-mrses", "show-gen-chart", "disable-subsumption-test"])]
    show_realization_trees: bool,
    #[arg(long, hide = true)]
    generation_server: Option<Option<String>>,
    #[arg(long, hide = true)]
    transfer_config: Option<Option<String>>,
    #[arg(short = 'l', long, hide = true)]
    input_from_lui: bool,
    #[arg(long, hide = true)]
    lui_fd: Option<Option<String>>,
    #[arg(short = 'm', short_alias = 't', hide = true)]
    network: Option<Option<String>>,
    #[arg(short = 'O', long, hide = true)]
    itsdb_forest: bool,
    #[arg(long, hide = true)]
    packed_edge_ids: bool,
    #[arg(long, hide = true)]
    pcfg: Option<Option<String>>,
    #[arg(long, hide = true)]
    tnt_model: Option<Option<String>>,
    #[arg(long, hide = true)]
    gen_qc: bool,
}

impl Arguments {
    /// Refuses a call that asks for what Infimum does not do.
    pub fn check(&self) -> Result<(), Error> {
        let missing = &self.missing;
        let modes = [
            (missing.show_realization_trees || missing.generation_server.is_some(), "generation (-e)"),
            (missing.transfer_config.is_some(), "transfer"),
            (missing.input_from_lui || missing.lui_fd.is_some(), "LUI (-l)"),
            (missing.network.is_some(), "network clients (-m, -t)"),
            (missing.itsdb_forest, "forest output (-O, --itsdb-forest)"),
            (missing.packed_edge_ids, "the ids of packed edges (--packed-edge-ids)"),
            (missing.pcfg.is_some(), "robust parsing with a PCFG (--pcfg)"),
            (missing.tnt_model.is_some(), "the external TnT tagger (--tnt-model)"),
            (missing.gen_qc, "writing quick checks (--gen-qc)"),
        ];
        modes.into_iter().find(|&(asked, _)| asked).map_or(Ok(()), |(_, mode)| {
            Err(Error::Other(format!("infimum-ace does not support {mode}; it parses and compiles")))
        })
    }

    pub fn options(&self, grammar: &Grammar) -> Result<Options, Error> {
        let mut options = Options::default();
        options.results = if self.best { 1 } else { self.results.map_or(usize::MAX, NonZero::get) };
        options.roots =
            self.roots.as_ref().map(|roots| grammar.roots(roots.split_whitespace())).transpose()?;
        (options.yy, options.yy_rules, options.packing) = (self.yy, self.yy_rules, !self.no_packing);
        (options.labels, options.lattices) = (self.report_labels, self.tsdb_stdout);
        options.probabilities = self.show_probability || self.tsdb_stdout;
        (options.timeout, options.max_words) = (self.timeout.filter(|time| !time.is_zero()), self.max_words);
        options.max_chart_memory = self.max_chart_megabytes.saturating_mul(1 << 20);
        options.max_memory = self.max_unpack_megabytes.saturating_mul(1 << 20);
        options.prune = (self.ubertagging.is_some() && grammar.has_guide()).then_some(Prune::Fast);
        Ok(options)
    }

    pub fn typed(&self) -> Typed {
        match self.udx {
            None => Typed::Nothing,
            Some(None) => Typed::Entries,
            Some(Some(_)) => Typed::All,
        }
    }
}
