//! The configuration, and the files that it names.

use std::path::Path;

use infimum_grammar::FeaturePath;
use infimum_grammar::model::Model;
use infimum_machine::{FeatureId, TypeId};
use infimum_syntax::{
    Config, Definition, Diagnostic, Diagnostics, FileId, Setting, Severity, Sources, Span, Tdl, Word,
};

use crate::Compilation;

pub struct Input<'a> {
    pub sources: &'a mut Sources,
    pub out: &'a mut Diagnostics,
    pub config: &'a Config,
}

impl<'a> Input<'a> {
    pub fn words(&self, key: &str) -> &'a [Word] {
        self.config.get(key).map_or(&[], |setting| &setting.words)
    }

    pub fn word(&self, key: &str, default: &'a str) -> &'a str {
        self.words(key).first().map_or(default, |word| &word.text)
    }

    pub fn is_on(&self, key: &str, default: bool) -> bool {
        self.config.get(key).map_or(default, Setting::is_on)
    }

    /// Where a key's value is, or else the start of the configuration.
    pub fn place(&self, key: &str) -> Span {
        self.words(key).first().map_or(Span::new(self.config.file, 0..0), |word| word.span)
    }

    pub fn number(&mut self, key: &str, default: usize) -> usize {
        let Some(word) = self.words(key).first() else { return default };
        word.text.parse().unwrap_or_else(|_| {
            self.out.push(
                Diagnostic::error(format!("`{key}` must be a whole number")).at(word.span, "this is not one"),
            );
            default
        })
    }

    pub fn open(&mut self, path: &Path, span: Span, severity: Severity) -> Option<FileId> {
        let opened = self.sources.open(path).map_err(|error| {
            let mut diagnostic = Diagnostic::error(error.to_string()).at(span, "named here");
            diagnostic.severity = severity;
            self.out.push(diagnostic);
        });
        opened.ok()
    }

    /// The file that a key names. If it cannot be read, that is reported with this severity.
    pub fn file(&mut self, key: &str, severity: Severity) -> Option<FileId> {
        let (path, span) = self.config.get(key)?.file(self.sources)?;
        self.open(&path, span, severity)
    }

    pub fn files(&mut self, key: &str, severity: Severity) -> Vec<FileId> {
        let paths = self.config.get(key).map_or(Vec::new(), |setting| setting.files(self.sources));
        paths.iter().filter_map(|(path, span)| self.open(path, *span, severity)).collect()
    }

    /// The instances in the file that a key names.
    pub fn instances(&mut self, key: &str, tdl: &mut Tdl) -> Vec<Definition> {
        self.file(key, Severity::Warning)
            .map_or(Vec::new(), |file| tdl.read_instances(file, self.sources, self.out))
    }

    pub fn version(&mut self) -> String {
        let file = self.file("version", Severity::Warning);
        file.and_then(|file| infimum_syntax::version::read(file, self.sources))
            .unwrap_or_else(|| "unknown".into())
    }

    pub fn model(&mut self) -> Option<Model> {
        let file = self.file("maxent-model", Severity::Warning)?;
        let features = infimum_syntax::maxent::read(file, self.sources, self.out);
        Some(Model::new(features.iter().map(|feature| {
            let daughters = feature.daughters.iter().map(AsRef::as_ref).collect();
            (feature.ancestors.as_slice(), feature.node, daughters, feature.weight)
        })))
    }
}

/// The names in a path, which may be split by blanks or dots.
pub fn path_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| letter == '.' || letter.is_whitespace()).filter(|name| !name.is_empty())
}

impl Compilation<'_> {
    /// The features of a path, if the grammar has them all.
    pub fn find_path(&self, text: &str) -> Option<FeaturePath> {
        path_names(text).map(|name| self.types.feature(name)).collect()
    }

    /// The path in some words of the configuration. An unknown feature is reported with this severity.
    pub fn path_in(&mut self, words: &[Word], severity: Severity) -> Option<FeaturePath> {
        let names = words.iter().flat_map(|word| path_names(&word.text).map(|name| (name, word.span)));
        let features = names.map(|(name, span)| {
            self.types.feature(name).or_else(|| {
                let mut diagnostic = self.types.unknown_feature(name, span);
                diagnostic.severity = severity;
                self.input.out.push(diagnostic);
                None
            })
        });
        features.collect()
    }

    /// The path that a key gives, or else the default, if the grammar has its features.
    pub fn path(&mut self, key: &str, default: &str) -> Option<FeaturePath> {
        match self.input.words(key) {
            [] => self.find_path(default).filter(|path| !path.is_empty()),
            words => self.path_in(words, Severity::Warning),
        }
    }

    pub fn required_path(&mut self, key: &str) -> Option<FeaturePath> {
        let words = self.input.words(key);
        if words.is_empty() {
            let message = format!("the configuration does not set `{key}`");
            self.input.out.push(Diagnostic::error(message).at(self.input.place(key), "in this file"));
            return None;
        }
        self.path_in(words, Severity::Error)
    }

    /// The features that a key lists. Configurations are shared between grammars and list features that
    /// some lack, so those are passed over.
    pub fn features(&self, key: &str) -> Vec<FeatureId> {
        self.input.words(key).iter().filter_map(|word| self.types.feature(&word.text)).collect()
    }

    /// The type that a key names, or else the default one.
    pub fn configured_type(&mut self, key: &str, default: &'static str) -> Option<TypeId> {
        let name = self.input.word(key, default);
        self.types.hierarchy.find(name).or_else(|| {
            let diagnostic = Diagnostic::error(format!("`{key}` is `{name}`, and there is no such type"));
            let label = if self.input.words(key).is_empty() {
                "this file leaves it at its default"
            } else {
                "not defined"
            };
            self.input.out.push(
                diagnostic.at(self.input.place(key), label).suggest(name, self.types.hierarchy.names.iter()),
            );
            None
        })
    }
}
