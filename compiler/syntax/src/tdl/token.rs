//! The tokens of TDL.
//!
//! The patterns work on bytes. Tokens are delimited by ASCII characters, so none ends inside a character.

use logos::Logos;

/// A token of a definition, or the first of any statement.
#[derive(Logos, Clone, Copy, PartialEq, Eq, Debug)]
#[logos(utf8 = false)]
#[logos(skip br"[\x00- ]+")]
#[logos(subpattern letter = br#"[^\x00- "&,.:;<>\[\]^#]"#)]
#[logos(subpattern rest = br#"((?&letter)|#|\.(?&letter)|:+[^\x00- "&,.:;<>\[\]^#=+])*"#)]
#[logos(subpattern string = br#""([^"\\]|\\[\x00-\xff])*"#)]
#[logos(subpattern regex = br"\^([^$\\]|\\[\x00-\xff])*")]
#[logos(subpattern docstring = br#""""("{0,2}([^"\\]|\\[\x00-\xff]))*"#)]
pub enum Token {
    /// A name, or several features joined by dots.
    #[regex(br#"[^\x00- "&,.:;<>\[\]^#/'|%](?&rest)"#)]
    Name,
    #[regex(br#"#([^\x00- "&,.:;<>\[\]^|](?&rest))?"#)]
    Tag,
    #[regex(br"'(?&rest)")]
    QuotedSymbol,
    #[regex(br#"(?&string)""#)]
    String,
    #[regex(br"(?&regex)\$")]
    Regex,
    #[regex(br#"(?&docstring)""""#)]
    Docstring,
    /// A string, docstring or regular expression that reaches the end of the file.
    #[regex(br#"(?&string)\\?|(?&regex)\\?|(?&docstring)"{0,2}\\?"#)]
    Unclosed,
    #[token(b":=")]
    #[token(b":<")]
    Define,
    #[token(b":+")]
    Add,
    #[regex(br":[a-zA-Z_-]*")]
    Keyword,
    #[token(b"&")]
    And,
    #[token(b",")]
    Comma,
    #[token(b".")]
    Dot,
    #[token(b"...")]
    Ellipsis,
    #[token(b"[")]
    OpenStructure,
    #[token(b"]")]
    CloseStructure,
    #[token(b"<")]
    OpenList,
    #[token(b">")]
    CloseList,
    #[token(b"<!")]
    OpenDiffList,
    #[regex(br"![\x00- ]*>")]
    CloseDiffList,
    #[token(b"/")]
    Default,
    #[token(b"|")]
    Disjunction,
    #[token(b"|#")]
    CommentEnd,
    /// The start of a comment.
    #[token(b";")]
    #[token(b"#|")]
    Comment,
    /// The start of an affix or a letter set, or else a name.
    #[regex(br"%(?&rest)")]
    Percent,
    /// A string outside all brackets, which is a docstring of the old kind. The scanner makes it from `String`.
    TopString,
    /// The end of the file.
    End,
}

/// A token in the value of a setting or the arguments of a command, where file names and feature paths stand without quotes.
#[derive(Logos, Clone, Copy, PartialEq, Eq, Debug)]
#[logos(utf8 = false)]
#[logos(skip br"[\x00- ]+")]
pub enum WordToken {
    #[regex(br#"[^\x00- ";#][^\x00- ";]*|#"#)]
    Word,
    #[regex(br#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(br#""([^"\\\n]|\\[^\n])*\\?"#)]
    Unclosed,
    #[token(b";")]
    #[token(b"#|")]
    Comment,
}
