//! A grammar that is ready to parse with, and its image.

mod accents;
pub(crate) mod archive;
pub(crate) mod bundled;
mod guide;
mod report;
pub(crate) mod source;

pub use guide::Guide;
pub use report::Report;
pub use source::Source;

use std::fmt;
use std::path::{Path, PathBuf};

use infimum_grammar::model::Model;
use infimum_jit::{Jit, Lanes, MachineCode};
use infimum_machine::code::native::Native;
use infimum_machine::code::{self, VerifyError};
use infimum_machine::image::{self, Image, ImageError};
use infimum_parser::Parser;
use infimum_syntax::{Diagnostics, Severity, Sources, maxent};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, Options, Status, Token};
use accents::Accents;
use source::open_image;

/// What runs the marker code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Native code from Cranelift; the interpreter on processors that Cranelift does not know.
    #[default]
    Jit,
    /// The interpreter.
    Interpreter,
    /// Native code without vector instructions over the PU arrays, for comparison.
    ScalarJit,
}

/// How much a grammar has of each kind of definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Types, with those that close the hierarchy under greatest lower bounds.
    pub types: usize,
    /// Phrasal rules.
    pub phrasal_rules: usize,
    /// Lexical rules.
    pub lexical_rules: usize,
    /// Lexical entries.
    pub entries: usize,
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { types, phrasal_rules, lexical_rules, entries } = self;
        write!(f, "{types} types, {phrasal_rules} rules, {lexical_rules} lexical rules, {entries} entries")
    }
}

enum Origin {
    Sources(Report),
    Image(PathBuf, Image),
}

/// A compiled grammar. It is immutable, and any number of threads can parse with it.
///
/// ```
/// use infimum::{Engine, Grammar, Options};
///
/// let folder = tempfile::tempdir()?;
/// let image = folder.path().join("starter.image");
/// Grammar::open("starter", Engine::Jit)?.save(&image)?;
///
/// let grammar = Grammar::open(&image, Engine::Jit)?;
/// let readings = |text| grammar.parser().parse(text, &Options::default()).readings;
/// std::thread::scope(|scope| {
///     scope.spawn(|| assert_eq!(readings("They see me."), 1));
///     scope.spawn(|| assert_eq!(readings("Them see I."), 0));
/// });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Grammar {
    compiled: infimum_grammar::Grammar,
    code: Option<MachineCode>,
    native: Option<Native>,
    origin: Origin,
    rebuilt: bool,
    /// A hash of the model that has replaced the grammar's own.
    model_digest: Option<u64>,
    accents: Accents,
}

impl Grammar {
    /// Opens an image, compiles the grammar of a `config.tdl`, or compiles a bundled grammar such as
    /// `english`. An image from an earlier release is compiled again from the sources that it holds.
    pub fn open(name: impl AsRef<Path>, engine: Engine) -> Result<Self, Error> {
        let path = name.as_ref();
        if !image::is_image(path).unwrap_or(false) {
            return Self::compile(Source::open(path)?, engine);
        }
        let image = open_image(path)?;
        let guide = Guide::in_image(path, &image)?;
        let mut grammar = Self::from_image(path, image, engine)?;
        if let Some(guide) = guide {
            grammar.set_guide(guide)?;
        }
        Ok(grammar)
    }

    fn from_image(path: &Path, image: Image, engine: Engine) -> Result<Self, Error> {
        if image.layout() != infimum_grammar::Grammar::LAYOUT {
            return Ok(Self { rebuilt: true, ..Self::compile(Source::from_image(path, &image)?, engine)? });
        }
        let damaged = Error::image(path);
        let (compiled, code): (infimum_grammar::Grammar, _) = image.contents().map_err(damaged)?;
        Self::new(compiled, code, Origin::Image(path.to_owned(), image))
            .start(engine, |fault| damaged(ImageError::Damaged(fault.to_string())))
    }

    /// Compiles a grammar.
    pub fn compile(source: Source, engine: Engine) -> Result<Self, Error> {
        let (compiled, report) = source.compile()?;
        Self::new(compiled, None, Origin::Sources(report))
            .start(engine, |fault| Error::Other(format!("internal error: {fault}")))
    }

    fn new(compiled: infimum_grammar::Grammar, code: Option<MachineCode>, origin: Origin) -> Self {
        Self {
            compiled,
            code,
            native: None,
            origin,
            rebuilt: false,
            model_digest: None,
            accents: Accents::default(),
        }
    }

    /// Verifies the marker code, which the JIT does for itself, and gets native code for it.
    fn start(mut self, engine: Engine, broken: impl FnOnce(VerifyError) -> Error) -> Result<Self, Error> {
        let jit = match engine {
            Engine::Interpreter => None,
            Engine::Jit => Jit::for_host(Lanes::Vector).ok(),
            Engine::ScalarJit => Jit::for_host(Lanes::Scalar).ok(),
        };
        let (module, hierarchy) = (&self.compiled.module, &self.compiled.hierarchy);
        let Some(jit) = jit else { return code::verify(module, hierarchy).map(|()| self).map_err(broken) };
        let code = self
            .code
            .take()
            .filter(|code| jit.accepts(code))
            .map_or_else(|| jit.compile(module, hierarchy), Ok);
        let loaded = code.and_then(|code| Ok((Some(jit.load(&code, module, hierarchy)?), Some(code))));
        (self.native, self.code) = loaded.map_err(|cause| match code::verify(module, hierarchy) {
            Ok(()) => Error::Other(format!("no native code: {cause}; use the interpreter")),
            Err(fault) => broken(fault),
        })?;
        Ok(self)
    }

    /// Writes the image. A file of that name is replaced only by a whole image.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension == "tdl")
            && !image::is_image(path).unwrap_or(true)
        {
            return Err(Error::Other(format!(
                "{} is a source file; choose another name for the image",
                path.display()
            )));
        }
        let (contents, sources) = ((&self.compiled, &self.code), self.archive()?);
        let guide = self.compiled.guide.as_ref().map(|bound| bound.guide().bytes());
        crate::storage::replace::replace(path, |file| {
            image::write_with(file, infimum_grammar::Grammar::LAYOUT, &contents, &sources, guide)
        })
        .map_err(Error::io(path))
    }

    fn archive(&self) -> Result<Vec<u8>, Error> {
        match &self.origin {
            Origin::Sources(report) => Ok(archive::pack(&report.source)),
            Origin::Image(path, image) => image.sources().map(<[u8]>::to_vec).map_err(Error::image(path)),
        }
    }

    /// The sources as they were when the grammar was compiled.
    pub(crate) fn source_files(&self) -> Result<archive::Files, Error> {
        match &self.origin {
            Origin::Sources(Report { source, .. }) => Ok((source.config.clone(), source.files.snapshot())),
            Origin::Image(path, image) => archive::unpack(path, image),
        }
    }

    /// A hash of the contents of the source files, wherever they lie.
    pub(crate) fn digest(&self) -> Result<u64, Error> {
        Ok(archive::digest(&self.archive()?))
    }

    /// Ranks readings with the maximum-entropy model in this file, instead of the grammar's own.
    pub fn replace_model(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, mut sources, mut diagnostics) =
            (path.as_ref(), Sources::from_disk(), Diagnostics::default());
        let file = sources.open(path).map_err(|cause| Error::Other(cause.to_string()))?;
        let features = maxent::read(file, &sources, &mut diagnostics);
        if features.is_empty() || diagnostics.errors() > 0 {
            let details = diagnostics.render(&sources, Severity::Warning, false);
            return Err(Error::Other(
                format!("{} is no model for ranking readings\n{details}", path.display()).trim_end().into(),
            ));
        }
        self.compiled.model = Some(Model::new(features.iter().map(|feature| {
            let daughters = feature.daughters.iter().map(AsRef::as_ref).collect();
            (feature.ancestors.as_slice(), feature.node, daughters, feature.weight)
        })));
        self.model_digest = Some(xxh3_64(sources.text(file).as_bytes()));
        Ok(())
    }

    /// A hash of the model that has replaced its own, if one has.
    pub(crate) fn model_digest(&self) -> Option<u64> {
        self.model_digest
    }

    /// Gives it a guide for [pruning](crate::Options::prune), which [`Grammar::save`] puts into the image. Fails if
    /// the guide was trained for another grammar.
    pub fn set_guide(&mut self, guide: Guide) -> Result<(), Error> {
        self.compiled.guide = Some(guide.bind(&self.compiled)?);
        Ok(())
    }

    /// Whether it has a guide.
    pub fn has_guide(&self) -> bool {
        self.compiled.guide.is_some()
    }

    /// Fails if no input could be parsed with these options, as when they prune and there is no guide.
    pub fn check_options(&self, options: &Options) -> Result<(), Error> {
        if options.prune.is_some() && !self.has_guide() {
            return Err(Error::Other(
                "pruning needs a guide, and the grammar has none; make one with `infimum train guide`, and name it \
                 with --guide when you compile or parse"
                    .into(),
            ));
        }
        Ok(())
    }

    /// A hash of its guide, if it has one.
    pub fn guide_digest(&self) -> Option<u64> {
        self.compiled.guide.as_ref().map(|bound| bound.guide().digest())
    }

    /// Parses from now on as if there were no lexical entries with the names that are `unwanted`.
    pub fn disable_entries(&mut self, unwanted: impl Fn(&str) -> bool) {
        self.compiled.words.lexicon.disable(unwanted);
    }

    /// Spells the accents of a text as the lexicon does, so that words which look the same are the same. The
    /// text becomes Unicode NFC if the lexicon is, or NFD if the lexicon is only that. If it has both spellings,
    /// the words that need composing to be known are composed.
    pub fn normalize(&self, text: &mut String) {
        self.accents.normalize(&self.compiled.words.lexicon, text);
    }

    /// The tokens of a text, before tagging and token mapping.
    pub fn tokenize(&self, text: &str) -> Result<Vec<Token>, Status> {
        Ok(self.compiled.tokenizer.repp.tokenize(text)?)
    }

    /// How large it is.
    pub fn sizes(&self) -> Sizes {
        let (compiled, phrasal_rules) = (&self.compiled, self.compiled.syntax.rules.len());
        Sizes {
            types: compiled.hierarchy.type_count(),
            phrasal_rules,
            lexical_rules: compiled.rules.len() - phrasal_rules,
            entries: compiled.words.lexicon.entries().len(),
        }
    }

    /// A parser for one thread. Very long inputs need a thread with [`Parser::STACK_BYTES`] of stack.
    pub fn parser(&self) -> Parser<'_> {
        Parser::new(&self.compiled, self.native.as_ref())
    }

    /// The compiler's warnings, unless the grammar came from an image.
    pub fn report(&self) -> Option<&Report> {
        match &self.origin {
            Origin::Sources(report) => Some(report),
            Origin::Image(..) => None,
        }
    }

    /// Whether it came from an image of another release, and so had to be compiled again.
    pub fn was_rebuilt(&self) -> bool {
        self.rebuilt
    }

    /// Whether parsers run native code.
    pub fn is_native(&self) -> bool {
        self.native.is_some()
    }

    /// The version that the grammar gives itself.
    pub fn version(&self) -> &str {
        &self.compiled.version
    }

    /// For [`Options::roots`](crate::Options::roots): the instances with these names.
    pub fn roots<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<usize>, Error> {
        let roots = &self.compiled.roots;
        let find = |name: &str| {
            roots.iter().position(|root| root.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
                let nearest = roots.iter().min_by_key(|root| strsim::levenshtein(&root.name, name));
                let hint = nearest.map_or(String::new(), |root| format!("; the nearest is `{}`", root.name));
                Error::Other(format!("the grammar has no instance `{name}` to use as a root{hint}"))
            })
        };
        names.into_iter().map(find).collect()
    }

    /// The grammar as the machine has it. Its types belong to the runtime and may change between releases.
    #[doc(hidden)]
    pub fn compiled(&self) -> &infimum_grammar::Grammar {
        &self.compiled
    }
}
