//! The actions of the parser, which turn the body of a definition into a flat list of terms.

use rustc_hash::FxHashMap;

use super::{ListType, Tdl, Term};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::sources::{FileId, Span};
use crate::symbols::{Symbol, Symbols};

/// The body being read. Its space is reused from one definition to the next.
pub struct Body<'a, 'b> {
    text: &'a str,
    file: FileId,
    tdl: &'b mut Tdl,
    out: &'b mut Diagnostics,
    draft: &'b mut Draft,
}

/// What has been read of one body.
pub struct Draft {
    pub terms: Vec<(Term, Span)>,
    /// The text of docstrings in single pairs of quotes.
    pub old_docstrings: Vec<Span>,
    /// An `&` just before the final dot.
    pub dangling_and: Option<Span>,
    /// The number of tags used, those of the definition that an addendum extends included.
    pub tag_count: u32,
    tag_names: Symbols,
    tags: FxHashMap<Symbol, u32>,
    /// The paths given so far, as a forest of numbered nodes, to notice a path that is given twice.
    paths: FxHashMap<(u32, Symbol), u32>,
    node_count: u32,
    /// The node of each open `[`.
    structures: Vec<u32>,
    /// The node at the end of the latest path.
    node: u32,
    /// Whether that node is new, and no bracket has been opened at it.
    node_is_vacant: bool,
    /// Whether any body so far has held a `'symbol`.
    has_seen_quoted_symbol: bool,
}

impl Draft {
    pub fn new() -> Self {
        Draft {
            terms: Vec::new(),
            old_docstrings: Vec::new(),
            dangling_and: None,
            tag_count: 0,
            tag_names: Symbols::exact(),
            tags: FxHashMap::default(),
            paths: FxHashMap::default(),
            node_count: 0,
            structures: Vec::new(),
            node: 0,
            node_is_vacant: false,
            has_seen_quoted_symbol: false,
        }
    }

    /// Starts another body, whose tags are numbered from `first_tag`.
    pub fn reset(&mut self, first_tag: u32) {
        // Clearing a table takes time by its capacity, so one huge definition must not leave a huge table.
        const KEPT_CAPACITY: usize = 200;
        self.tags.clear();
        self.tags.shrink_to(KEPT_CAPACITY);
        self.paths.clear();
        self.paths.shrink_to(KEPT_CAPACITY);
        self.terms.clear();
        self.old_docstrings.clear();
        self.structures.clear();
        self.dangling_and = None;
        self.tag_count = first_tag;
        self.node_count = 0;
        self.node_is_vacant = false;
    }
}

impl<'a, 'b> Body<'a, 'b> {
    pub fn new(
        text: &'a str,
        file: FileId,
        tdl: &'b mut Tdl,
        out: &'b mut Diagnostics,
        draft: &'b mut Draft,
    ) -> Self {
        Body { text, file, tdl, out, draft }
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end }
    }

    pub fn type_name(&mut self, span: Span) {
        let name = self.tdl.names.intern(&self.text[span.range()]);
        self.emit(Term::Type(name), span);
    }

    pub fn tag(&mut self, span: Span) {
        let Draft { tag_names, tags, tag_count, .. } = self.draft;
        let tag =
            *tags.entry(tag_names.intern(&self.text[span.range()])).or_insert_with(|| take_next(tag_count));
        self.emit(Term::Tag(tag), span);
    }

    pub fn string(&mut self, span: Span) {
        let symbol = if &self.text[span.range()] == r#""\"""# {
            self.tdl.strings.intern("\"")
        } else {
            self.quoted(span)
        };
        self.emit(Term::String(symbol), span);
    }

    pub fn regex(&mut self, span: Span) {
        let symbol = self.quoted(span);
        self.emit(Term::Regex(symbol), span);
    }

    fn quoted(&mut self, span: Span) -> Symbol {
        let text = &self.text[span.range()];
        if !text.contains('\n') {
            return self.tdl.strings.intern(&text[1..text.len() - 1]);
        }
        self.out.push(
            Diagnostic::warning("this text runs over the end of its line")
                .at(span, "each line break in it is read as one blank")
                .at(Span { start: span.end - 1, ..span }, "it ends here"),
        );
        let lines: Vec<_> = text.lines().map(str::trim_ascii).filter(|line| !line.is_empty()).collect();
        let joined = lines.join(" ");
        self.tdl.strings.intern(&joined[1..joined.len() - 1])
    }

    pub fn quoted_symbol(&mut self, span: Span) {
        let text = self.text[span.range()][1..].to_ascii_uppercase();
        if !std::mem::replace(&mut self.draft.has_seen_quoted_symbol, true) {
            self.out.push(
                Diagnostic::warning("a symbol with `'` is an obsolete way to write a string")
                    .at(span, format!("read as \"{text}\""))
                    .note("only the first such symbol is reported"),
            );
        }
        let symbol = self.tdl.strings.intern(&text);
        self.emit(Term::String(symbol), span);
    }

    pub fn old_docstring(&mut self, span: Span) {
        self.draft.old_docstrings.push(self.span(span.start + 1, span.end - 1));
    }

    pub fn last_conjunct_is_missing(&mut self, and: Span) {
        self.draft.dangling_and = Some(and);
    }

    /// The first structure at a new path shares that path's node, so that `[ A [ B x ], A.B y ]` gives `A.B` twice.
    pub fn open_structure(&mut self) {
        let draft = &mut *self.draft;
        let is_vacant = std::mem::take(&mut draft.node_is_vacant);
        draft.structures.push(if is_vacant { draft.node } else { take_next(&mut draft.node_count) });
    }

    pub fn close_structure(&mut self) {
        self.draft.structures.pop();
    }

    pub fn start_path(&mut self, features: Span) -> u32 {
        self.draft.node = *self.draft.structures.last().expect("a path is inside a structure");
        self.extend_path(0, features)
    }

    /// Goes down the features of a dotted name, and gives the length of the path so far.
    pub fn extend_path(&mut self, mut depth: u32, features: Span) -> u32 {
        let first = self.draft.terms.len() - depth as usize;
        let mut start = features.start;
        for bytes in self.text.as_bytes()[features.range()].split(|&byte| byte == b'.') {
            let span = self.span(start, start + bytes.len() as u32);
            let feature = self.tdl.features.intern(&self.text[span.range()]);
            let Draft { paths, node, node_count, node_is_vacant, .. } = self.draft;
            let new_node = take_next(node_count);
            *node = *paths.entry((*node, feature)).or_insert(new_node);
            *node_is_vacant = *node == new_node;
            self.emit(Term::Push(feature), span);
            start = span.end + 1;
            depth += 1;
        }
        if let (term @ &mut (Term::Push(feature) | Term::PushAgain(feature)), is_new) =
            (&mut self.draft.terms[first].0, self.draft.node_is_vacant)
        {
            *term = if is_new { Term::Push(feature) } else { Term::PushAgain(feature) };
        }
        depth
    }

    pub fn close_pair(&mut self, depth: u32, end: u32) {
        self.draft.node_is_vacant = false;
        self.pop(depth, self.span(end, end));
    }

    pub fn open_list(&mut self, bracket: Span) -> Span {
        self.draft.node_is_vacant = false;
        bracket
    }

    pub fn open_diff_list(&mut self, bracket: Span) {
        self.open_list(bracket);
        self.list_type(ListType::DiffList, bracket);
        self.emit(Term::Push(Tdl::LIST), bracket);
    }

    pub fn open_item(&mut self, start: u32) {
        let span = self.span(start, self.text.ceil_char_boundary(start as usize + 1) as u32);
        self.list_type(ListType::Cons, span);
        self.emit(Term::Push(Tdl::FIRST), span);
    }

    /// Goes on to the rest of the list, and gives the number of items so far.
    pub fn close_item(&mut self, depth: u32, end: u32) -> u32 {
        let span = self.span(end, end);
        self.emit(Term::Pop, span);
        self.emit(Term::Push(Tdl::REST), span);
        depth + 1
    }

    pub fn trailing_comma(&mut self, comma: Span) {
        self.out.push(
            Diagnostic::warning("a comma ends this list")
                .at(comma, "read as one more item, followed by any others")
                .note("delete the comma to end the list here, or write `, ...` to leave it open"),
        );
        self.list_type(ListType::Cons, comma);
    }

    pub fn close_list(&mut self, tail: Option<ListType>, depth: u32, bracket: Span) {
        self.draft.terms.extend(tail.map(|tail| (Term::List(tail), bracket)));
        self.pop(depth, bracket);
    }

    pub fn close_diff_list(&mut self, tail: Option<ListType>, depth: u32, bracket: Span) {
        let last = Term::Tag(take_next(&mut self.draft.tag_count));
        self.emit(last, bracket);
        self.close_list(tail, depth + 1, bracket);
        self.draft.terms.extend([Term::Push(Tdl::LAST), last, Term::Pop].map(|term| (term, bracket)));
    }

    pub fn list_type(&mut self, list_type: ListType, span: Span) {
        self.emit(Term::List(list_type), span);
    }

    fn pop(&mut self, depth: u32, span: Span) {
        self.draft.terms.extend(std::iter::repeat_n((Term::Pop, span), depth as usize));
    }

    fn emit(&mut self, term: Term, span: Span) {
        self.draft.terms.push((term, span));
    }
}

fn take_next(counter: &mut u32) -> u32 {
    *counter += 1;
    *counter - 1
}
