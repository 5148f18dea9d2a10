//! The blocks between `:begin` and `:end`, which say what a definition defines.

use super::Status;
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::sources::Span;
use crate::symbols::{Symbol, Symbols};

/// What statements mean at some point of a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Environment {
    Configuration,
    Definitions(Status),
    /// A block with a status that has no meaning here.
    Unknown(Symbol),
    /// The grammar, outside every block.
    Outside,
}

impl Environment {
    pub fn status(self) -> Status {
        match self {
            Environment::Definitions(status) => status,
            _ => Status::Other,
        }
    }
}

const STATUSES: [(&str, Status); 9] = [
    ("type", Status::Type),
    ("instance", Status::Instance),
    ("rule", Status::Rule),
    ("lex-rule", Status::LexRule),
    ("lex-entry", Status::LexEntry),
    ("generic-lex-entry", Status::GenericEntry),
    ("token-mapping-rule", Status::TokenMapping),
    ("lexical-filtering-rule", Status::LexicalFiltering),
    ("post-generation-mapping-rule", Status::PostGeneration),
];

/// The open blocks. A block may end in another file than it began in.
pub struct Blocks {
    outermost: Environment,
    open: Vec<Block>,
    unknown_statuses: Symbols,
}

struct Block {
    environment: Environment,
    kind: String,
    span: Span,
}

impl Blocks {
    pub fn new() -> Self {
        Blocks { outermost: Environment::Outside, open: Vec::new(), unknown_statuses: Symbols::exact() }
    }

    /// Sets what statements outside every block mean.
    pub fn start(&mut self, outermost: Environment) {
        self.outermost = outermost;
    }

    pub fn current(&self) -> Environment {
        self.open.last().map_or(self.outermost, |block| block.environment)
    }

    pub fn begin(&mut self, arguments: &[&str], span: Span, out: &mut Diagnostics) {
        let environment = match *arguments {
            [":type", ..] => Environment::Definitions(Status::Type),
            [":instance", ":status", status, ..] => self.with_status(status, span, out),
            [":instance"] => Environment::Definitions(Status::Instance),
            [":instance", ..] => {
                out.push(Diagnostic::warning("this block has no status").at(
                    span,
                    "expected `:begin :instance :status NAME.`; it is read as `:begin :instance.`",
                ));
                Environment::Definitions(Status::Instance)
            }
            [":config"] if self.current() == Environment::Configuration => Environment::Configuration,
            _ => {
                out.push(
                    Diagnostic::warning("unknown kind of block")
                        .at(span, "this changes nothing; expected `:type` or `:instance`")
                        .suggest(arguments.first().unwrap_or(&""), [":type", ":instance"]),
                );
                self.current()
            }
        };
        self.open.push(Block { environment, kind: arguments.first().unwrap_or(&"").to_string(), span });
    }

    fn with_status(&mut self, name: &str, span: Span, out: &mut Diagnostics) -> Environment {
        if let Some(&(_, status)) = STATUSES.iter().find(|(known, _)| *known == name) {
            return Environment::Definitions(status);
        }
        // A file that is read for its instances gives them all, whatever their status.
        if let Environment::Definitions(_) = self.outermost {
            return self.outermost;
        }
        out.push_once(
            Diagnostic::warning(format!("unknown status `{name}`"))
                .at(span, "the definitions of this block are ignored")
                .suggest(name, STATUSES.map(|(known, _)| known)),
        );
        Environment::Unknown(self.unknown_statuses.intern(name))
    }

    pub fn end(&mut self, arguments: &[&str], span: Span, out: &mut Diagnostics) {
        match self.open.pop() {
            None => out.push(Diagnostic::warning("this `:end` has no `:begin`").at(span, "it is ignored")),
            Some(block) if arguments.first().is_some_and(|&kind| kind != block.kind) => out.push(
                Diagnostic::warning("this `:end` does not match its `:begin`")
                    .at(span, "it ends the innermost block all the same")
                    .at(block.span, "which begins here"),
            ),
            Some(_) => {}
        }
    }

    /// Ends the blocks that are still open, with a warning.
    pub fn finish(&mut self, out: &mut Diagnostics) {
        for block in self.open.drain(..) {
            out.push_once(
                Diagnostic::warning("this `:begin` has no `:end`").at(block.span, "the block stays open"),
            );
        }
    }
}
