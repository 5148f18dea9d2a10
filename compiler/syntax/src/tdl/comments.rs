//! Finds the end of a comment.
//!
//! Block comments nest. As in ACE, a `#|` opens one even after a `;`, and grammars rely on that.

use crate::diagnostics::Diagnostic;
use crate::sources::{FileId, Span};

/// Gives the offset after the comment that starts at `start` with `;` or `#|`.
pub fn skip(text: &str, file: FileId, start: usize, warnings: &mut Vec<Diagnostic>) -> usize {
    let mark = |offset: usize| Span::new(file, offset..offset + 2);
    let bytes = text.as_bytes();
    if bytes[start] != b';' {
        return skip_block(text, mark(start), warnings);
    }
    let end = line_end(text, start);
    if memchr::memchr(b'|', &bytes[start..end]).is_none() {
        return end;
    }
    let mut closing_quote = None;
    let mut unmatched_ends = Vec::new();
    let mut offset = start;
    while offset < end {
        match (closing_quote, &bytes[offset..end]) {
            (Some(_), [b'\\', ..]) => offset += 1,
            (Some(quote), [byte, ..]) if *byte == quote => closing_quote = None,
            (None, [b'"', ..]) => closing_quote = Some(b'"'),
            (None, [b'^', ..]) => closing_quote = Some(b'$'),
            (None, [b'|', b'#', ..]) => {
                unmatched_ends.push(offset);
                offset += 1;
            }
            // The marks of a line are only counted, so `|# ... #|` cancels out.
            (None, [b'#', b'|', ..]) if unmatched_ends.pop().is_some() => offset += 1,
            (None, [b'#', b'|', ..]) => {
                let block_end = skip_block(text, mark(offset), warnings);
                if block_end > end {
                    let mut hidden = text[end..block_end].trim_end_matches("|#").lines().map(str::trim_start);
                    if hidden.any(|line| !line.is_empty() && !line.starts_with(';')) {
                        warnings.push(
                            Diagnostic::warning("`#|` opens a block comment even after `;`")
                                .at(mark(offset), "the lines after this are ignored, up to the matching `|#`")
                                .note("to have them read, delete both marks"),
                        );
                    }
                    return block_end;
                }
                offset = block_end - 1;
            }
            _ => {}
        }
        offset += 1;
    }
    warnings.extend(unmatched_ends.first().map(|&offset| unmatched_end(mark(offset))));
    end
}

/// The warning about a `|#` outside every block comment.
pub fn unmatched_end(mark: Span) -> Diagnostic {
    Diagnostic::warning("this `|#` closes no comment")
        .at(mark, "no `#|` is open here")
        .note("ACE ignores the statements that follow it; here they are read")
}

fn skip_block(text: &str, opening: Span, warnings: &mut Vec<Diagnostic>) -> usize {
    let bytes = text.as_bytes();
    let mut depth = 1_usize;
    let mut offset = opening.range().end;
    while let Some(distance) = memchr::memchr(b'|', &bytes[offset..]) {
        offset += distance + 1;
        if distance > 0 && bytes[offset - 2] == b'#' {
            depth += 1;
        } else if bytes.get(offset) == Some(&b'#') {
            offset += 1;
            depth -= 1;
            if depth == 0 {
                return offset;
            }
        }
    }
    warnings.push(
        Diagnostic::warning("this comment is never closed")
            .at(opening, "the rest of the file is ignored")
            .note("end it with `|#`; block comments nest, so each `#|` needs its own"),
    );
    text.len()
}

/// The offset of the end of the line that holds `offset`.
pub fn line_end(text: &str, offset: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[offset..]).map_or(text.len(), |distance| offset + distance)
}
