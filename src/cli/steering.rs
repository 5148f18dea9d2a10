//! The options that steer the search for readings, which all commands that parse sentences share.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use infimum::{Engine, Error, Grammar, Guide, Options, Prune};

#[derive(Args, Clone)]
pub struct Steering {
    /// Build only the edges that the guide expects: far faster, but it finds only some of the readings
    #[arg(long, value_name = "MODE", value_parser = prune(), help_heading = "Search")]
    prune: Option<Prune>,
    /// Give an unknown word the entries of the lexicon's open classes that suit its ending
    #[arg(long, help_heading = "Search")]
    guess_words: bool,
    /// A guide from `infimum train guide` [default: the one in the image]
    #[arg(long, value_name = "GUIDE", help_heading = "Search")]
    pub guide: Option<PathBuf>,
    /// Rank the readings with this maximum-entropy model [default: the grammar's own]
    #[arg(long, value_name = "MODEL", help_heading = "Search")]
    model: Option<PathBuf>,
}

fn prune() -> impl TypedValueParser<Value = Prune> {
    PossibleValuesParser::new([Prune::Careful.name(), Prune::Fast.name()])
        .try_map(|name| name.parse::<Prune>())
}

impl Steering {
    /// Opens a grammar, and equips it.
    pub fn open(&self, name: &Path, engine: Engine) -> Result<Grammar, Error> {
        let mut grammar = super::open(name, engine)?;
        self.equip(&mut grammar)?;
        grammar.check_options(&self.options())?;
        Ok(grammar)
    }

    /// Gives a grammar the guide and the model that are named.
    pub fn equip(&self, grammar: &mut Grammar) -> Result<(), Error> {
        if let Some(path) = &self.guide {
            grammar.set_guide(Guide::open(path)?)?;
        }
        if let Some(path) = &self.model {
            grammar.replace_model(path)?;
        }
        Ok(())
    }

    /// The parser's default options, with these.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.prune = self.prune;
        options.guess_words = self.guess_words;
        options
    }

    /// Mentions a guide that is named and would not be used.
    pub fn remark(&self) {
        if self.guide.is_some() && self.prune.is_none() && !self.guess_words {
            super::tell("note: --guide has no effect without --prune or --guess-words");
        }
    }
}
