//! The part of a derivation that stays the same from one run, or one parser, to the next.

/// A UDF derivation without its root, ids, scores, spans, types and token structures, and in lower case:
/// `(subj-head (kim "kim") (sleeps "sleeps"))`.
pub fn of(derivation: &str) -> String {
    let (mut out, mut shown) = (String::new(), Vec::new());
    let mut tokens = tokens(derivation).peekable();
    while let Some(token) = tokens.next() {
        if token == ")" && shown.pop() == Some(true) {
            out.push(')');
        } else if token == "(" {
            let first = tokens.next_if(|&next| next != "(" && next != ")").unwrap_or_default();
            let is_node = first.parse::<i64>().is_ok();
            if is_node {
                let name = tokens.next().unwrap_or_default().trim_start_matches('^');
                out.extend([" (", name.split('@').next().unwrap_or_default()]);
            } else if first.starts_with('"') {
                out.extend([" ", first]);
            }
            shown.push(is_node);
        }
    }
    out.trim_start().to_lowercase()
}

/// Brackets, strings and words.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let mut escaped = false;
        let length = match rest.bytes().next()? {
            b'(' | b')' => Some(1),
            b'"' => (rest.bytes().skip(1))
                .position(|byte| {
                    let is_end = byte == b'"' && !escaped;
                    escaped = byte == b'\\' && !escaped;
                    is_end
                })
                .map(|end| end + 2),
            _ => rest.bytes().position(|byte| byte.is_ascii_whitespace() || b"()".contains(&byte)),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    })
}
