//! Applies a tokeniser's rules to one line, within limits, and cuts the result into tokens.
//!
//! After a match, the search goes on in the rest of the line as if that were the whole text, so look-behind and
//! word boundaries cannot see what came before.

use std::ops::Range;

use super::line::Line;
use super::{Action, Piece, Repp, ReppGroupId, ReppPlace, ReppRule, mask, replace};
use crate::error::Limit;
use crate::regex::{ByteSet, Matcher};
use crate::{Regex, TextError, Token};

/// A limit that grows with the length of the input.
struct Allowance {
    base: usize,
    per_byte: usize,
}

const STEPS: Allowance = Allowance { base: 30_000_000, per_byte: 500 };
const LENGTH: Allowance = Allowance { base: 1 << 16, per_byte: 32 };
const PASSES: Allowance = Allowance { base: 1000, per_byte: 2 };
const MOST_NESTED_CALLS: usize = 100;

impl Allowance {
    fn given(&self, input: &str) -> usize {
        self.per_byte.saturating_mul(input.len()).saturating_add(self.base)
    }
}

pub(super) fn tokenize(repp: &Repp, input: &str) -> Result<Vec<Token>, TextError> {
    let capacity = input.len() + input.len() / 2 + 16;
    let mut run = Run {
        repp,
        input,
        line: Line::with_capacity(capacity),
        spare: Line::with_capacity(capacity),
        present: input.bytes().collect(),
        has_masks: false,
        matcher: Matcher::new(STEPS.given(input) as u64),
    };
    run.line.push_input(input);
    run.group(ReppGroupId::MAIN, 0)?;
    run.cut().map_err(|limit| repp.blame(repp.separator_place, limit))
}

struct Run<'a> {
    repp: &'a Repp,
    input: &'a str,
    line: Line,
    /// Where a rewrite builds the next line.
    spare: Line,
    /// At least the bytes that are in the line.
    present: ByteSet,
    has_masks: bool,
    matcher: Matcher,
}

impl Run<'_> {
    /// Runs each rule of a group once, and returns the place of the last that rewrote something.
    fn group(&mut self, group: ReppGroupId, depth: usize) -> Result<Option<ReppPlace>, TextError> {
        let repp = self.repp;
        let mut last_rewrite = None;
        for rule in repp.groups.get(group.0).into_iter().flatten() {
            let blame = |limit| repp.blame(Some(rule.place), limit);
            match &rule.action {
                Action::Rewrite(pattern, _) | Action::Mask(pattern) if !pattern.may_match(&self.present) => {}
                Action::Rewrite(pattern, pieces) => {
                    if self.rewrite(pattern, pieces).map_err(blame)? {
                        last_rewrite = Some(rule.place);
                    }
                }
                Action::Mask(pattern) => self.mask(pattern).map_err(blame)?,
                Action::Call(callee) => last_rewrite = self.call(rule, *callee, depth)?.or(last_rewrite),
                Action::Iterate(callee) => {
                    last_rewrite = self.iterate(rule, *callee, depth)?.or(last_rewrite)
                }
            }
        }
        Ok(last_rewrite)
    }

    fn call(
        &mut self,
        rule: &ReppRule,
        callee: ReppGroupId,
        depth: usize,
    ) -> Result<Option<ReppPlace>, TextError> {
        let rules = self.repp.groups.get(callee.0).map_or(0, Vec::len);
        let allowed = if depth < MOST_NESTED_CALLS {
            self.matcher.spend(1 + rules)
        } else {
            Err(Limit::Nesting(MOST_NESTED_CALLS))
        };
        allowed.map_err(|limit| self.repp.blame(Some(rule.place), limit))?;
        self.group(callee, depth + 1)
    }

    fn iterate(
        &mut self,
        rule: &ReppRule,
        callee: ReppGroupId,
        depth: usize,
    ) -> Result<Option<ReppPlace>, TextError> {
        let most_passes = PASSES.given(self.input);
        let mut last_rewrite = None;
        for _ in 0..most_passes {
            match self.call(rule, callee, depth)? {
                Some(place) => last_rewrite = Some(place),
                None => return Ok(last_rewrite),
            }
        }
        Err(self.repp.blame(last_rewrite, Limit::Passes(most_passes)))
    }

    /// Replaces every match that the masks allow, and says whether there was one.
    fn rewrite(&mut self, pattern: &Regex, pieces: &[Piece]) -> Result<bool, Limit> {
        let most_bytes = LENGTH.given(self.input);
        let (mut copied, mut has_rewritten) = (0, false);
        self.spare.clear();
        let mut next = Some(0);
        while let Some(from) = next {
            // `^` matches again after a match at the start has been replaced by nothing.
            let starts_line = self.spare.text.is_empty() && from == copied;
            let Some(matched) = self.find(pattern, from, starts_line)? else { break };
            let group = |number: u8| {
                self.matcher.group(number.into()).map(|range| from + range.start..from + range.end)
            };
            if !self.has_masks || mask::allows(&self.line.masks, matched.clone(), pieces, group) {
                self.spare.copy(&self.line, copied..matched.start);
                replace::replace(&self.line, &mut self.spare, matched.clone(), pieces, group);
                (copied, has_rewritten) = (matched.end, true);
                if self.spare.text.len() > most_bytes {
                    return Err(Limit::Length(most_bytes));
                }
            }
            let has_left_line_start = starts_line && !self.spare.text.is_empty();
            next = self.resume(if has_left_line_start { matched.end } else { self.past(&matched) });
        }
        if has_rewritten {
            self.spare.copy(&self.line, copied..self.line.text.len());
            std::mem::swap(&mut self.line, &mut self.spare);
            for piece in pieces {
                if let Piece::Literal(text) = piece {
                    self.present.extend(text.bytes());
                }
            }
            self.matcher.spend(self.line.text.len() / 16)?;
        }
        Ok(has_rewritten)
    }

    fn mask(&mut self, pattern: &Regex) -> Result<(), Limit> {
        let mut next = Some(0);
        while let Some(from) = next
            && let Some(matched) = self.find(pattern, from, from == 0)?
        {
            next = self.resume(self.past(&matched));
            mask::protect(&mut self.line.masks[matched]);
            self.has_masks = true;
        }
        Ok(())
    }

    /// The tokens are the non-empty stretches before matches of the separator.
    fn cut(&mut self) -> Result<Vec<Token>, Limit> {
        let input_length = i32::try_from(self.input.chars().count()).unwrap_or(i32::MAX);
        let mut tokens = Vec::with_capacity(self.line.text.len() / 4);
        let mut add = |line: &Line, range: Range<usize>| {
            if !range.is_empty() {
                let (start, form) = (tokens.len() as u32, line.text[range.clone()].to_owned());
                let (from, to) = line.span(range, input_length);
                tokens.push(Token {
                    id: start.into(),
                    start,
                    end: start + 1,
                    from,
                    to,
                    form,
                    rules: Vec::new(),
                    tags: Vec::new(),
                });
            }
        };
        let mut token_start = 0;
        let mut next = Some(0);
        while let Some(from) = next
            && let Some(separator) = self.find(&self.repp.separator, from, from == token_start)?
        {
            add(&self.line, token_start..separator.start);
            token_start = separator.end;
            next = self.resume(self.past(&separator));
        }
        if self.repp.keeps_trailing_text {
            add(&self.line, token_start..self.line.text.len());
        }
        Ok(tokens)
    }

    /// The first match in the line from byte `from` on.
    fn find(
        &mut self,
        pattern: &Regex,
        from: usize,
        starts_line: bool,
    ) -> Result<Option<Range<usize>>, Limit> {
        let found = pattern.find(&self.line.text[from..], starts_line, &mut self.matcher)?;
        Ok(self.matcher.group(0).filter(|_| found).map(|range| from + range.start..from + range.end))
    }

    /// The end of a match, or one character further if it is empty and would be found again.
    fn past(&self, matched: &Range<usize>) -> usize {
        self.line.text.ceil_char_boundary(matched.end + usize::from(matched.is_empty()))
    }

    /// A search is never resumed at the very end of the line.
    fn resume(&self, from: usize) -> Option<usize> {
        (from < self.line.text.len()).then_some(from)
    }
}
