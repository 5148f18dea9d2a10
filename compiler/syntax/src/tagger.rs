//! Reads the model of the part-of-speech tagger.
//!
//! The file is ACE's text dump of a trained model, with three tables of blank-separated fields:
//!
//! ```text
//! tags N          then N times:  index name count score
//! words N         then N times:  index "word" count M,  then M times:  > tag name score
//! hmm states N    then N times:  state tag previous M,  then M times:  > tag-before-previous score
//! ```
//!
//! A program writes such files, so reading stops at the first mistake.

use std::str::FromStr;

use infimum_text::{ModelError, Tagger, TaggerBuilder};

use crate::{Diagnostic, Diagnostics, FileId, Sources, Span};

/// Reads a model, or reports why it cannot be used.
pub fn read(file: FileId, sources: &Sources, out: &mut Diagnostics) -> Option<Tagger> {
    sources.check_encoding(file, out);
    let mut reader = Reader { file, text: sources.text(file), start: 0, end: 0 };
    reader.model().map_err(|diagnostic| out.push(diagnostic)).ok()
}

struct Reader<'a> {
    file: FileId,
    text: &'a str,
    /// The ends of the field that was read last.
    start: usize,
    end: usize,
}

impl<'a> Reader<'a> {
    fn model(&mut self) -> Result<Tagger, Diagnostic> {
        let mut builder = self.tags()?;
        self.words(&mut builder)?;
        self.states(&mut builder)?;
        if self.field().is_empty() { Ok(builder.finish()) } else { Err(self.expected("the end of the file")) }
    }

    fn tags(&mut self) -> Result<TaggerBuilder, Diagnostic> {
        self.keyword("tags")?;
        let heading = self.span();
        let mut tags = Vec::new();
        for index in 0..self.number()? {
            self.keyword(&index.to_string())?;
            let name = self.field();
            self.number()?;
            tags.push((name.to_owned(), self.score()?));
        }
        TaggerBuilder::new(tags).map_err(|error| refused(&error, heading))
    }

    fn words(&mut self, builder: &mut TaggerBuilder) -> Result<(), Diagnostic> {
        self.keyword("words")?;
        let mut scores = Vec::new();
        for _ in 0..self.number()? {
            self.number()?;
            let word = self.field().strip_prefix('"').and_then(|word| word.strip_suffix('"'));
            let word = word.ok_or_else(|| self.expected("a word in double quotes"))?;
            let span = self.span();
            self.number()?;
            scores.clear();
            for _ in 0..self.number()? {
                self.keyword(">")?;
                let tag = self.number()?;
                self.field();
                scores.push((tag, self.score()?));
            }
            builder.add_word(word, &scores).map_err(|error| refused(&error, span))?;
        }
        Ok(())
    }

    fn states(&mut self, builder: &mut TaggerBuilder) -> Result<(), Diagnostic> {
        self.keyword("hmm")?;
        self.keyword("states")?;
        for _ in 0..self.number()? {
            self.keyword("state")?;
            let heading = self.span();
            let (third, second) = (self.number()?, self.number()?);
            for _ in 0..self.number()? {
                self.keyword(">")?;
                let (first, score) = (self.number()?, self.score()?);
                let added = builder.set_transition([first, second, third], score);
                added.map_err(|error| refused(&error, heading.to(self.span())))?;
            }
        }
        Ok(())
    }

    fn keyword(&mut self, keyword: &str) -> Result<(), Diagnostic> {
        if self.field() == keyword { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    fn number(&mut self) -> Result<usize, Diagnostic> {
        self.parsed("a whole number")
    }

    fn score(&mut self) -> Result<f64, Diagnostic> {
        self.parsed("the logarithm of a probability")
    }

    fn parsed<T: FromStr>(&mut self, what: &str) -> Result<T, Diagnostic> {
        self.field().parse().map_err(|_| self.expected(what))
    }

    /// The next field, which is empty at the end of the file.
    fn field(&mut self) -> &'a str {
        let rest = self.text[self.end..].trim_ascii_start();
        let length = rest.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(rest.len());
        self.start = self.text.len() - rest.len();
        self.end = self.start + length;
        &rest[..length]
    }

    fn span(&self) -> Span {
        Span::new(self.file, self.start..self.end)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let problem = if self.start == self.end { "ends too early" } else { "is malformed" };
        Diagnostic::error(format!("the tagger's model {problem}")).at(self.span(), format!("expected {what}"))
    }
}

fn refused(error: &ModelError, span: Span) -> Diagnostic {
    Diagnostic::error(error.to_string()).at(span, "in this part of the tagger's model")
}
