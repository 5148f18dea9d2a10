//! Runs a program over a text by backtracking.
//!
//! Open choices live on an explicit stack, so long texts cost memory but no recursion; only enclosed parts
//! recurse, as deep as they nest in the pattern. Work is counted against a budget. Programs come from grammar
//! images and are not trusted: an index out of range is a failure to match.

use std::ops::Range;

use smallvec::SmallVec;

use super::character_set::CharacterSet;
use super::class::ends_line;
use super::parse::MOST_NESTING;
use super::program::{Instruction, Program, Restart};
use super::tree::{Count, Enclosure};
use crate::case::lower_letter;
use crate::error::Limit;

/// The greatest height of the backtracking stack.
const MOST_CHOICES: usize = 1 << 22;

/// Each group can be both enclosed and possessively repeated, and so can the innermost character.
const MOST_ENCLOSURES: usize = 2 * MOST_NESTING + 1;

const UNSET: usize = usize::MAX;

/// The scratch space and the budget for a series of searches.
pub(crate) struct Matcher {
    slots: SmallVec<[usize; 24]>,
    stack: SmallVec<[Frame; 24]>,
    steps: u64,
    most_steps: u64,
}

/// What backtracking comes back to.
#[derive(Clone, Copy)]
enum Frame {
    Restore {
        slot: u16,
        value: usize,
    },
    Choice {
        next: usize,
        position: usize,
    },
    /// The run at instruction `run` now ends at `position`, and may end anywhere from there to `bound`.
    Run {
        run: u32,
        position: usize,
        bound: usize,
    },
}

/// What stays the same during one search.
struct Search<'a> {
    program: &'a Program,
    text: &'a str,
    starts_line: bool,
}

impl Matcher {
    pub fn new(most_steps: u64) -> Self {
        Self { slots: SmallVec::new(), stack: SmallVec::new(), steps: 0, most_steps }
    }

    /// What a group matched in the last successful search, if it took part.
    #[inline]
    pub fn group(&self, group: usize) -> Option<Range<usize>> {
        let (start, end) = (*self.slots.get(2 * group)?, *self.slots.get(2 * group + 1)?);
        (start <= end && end != UNSET).then_some(start..end)
    }

    /// Counts `steps` of work against the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.steps += steps as u64;
        if self.steps > self.most_steps { Err(Limit::Steps(self.most_steps)) } else { Ok(()) }
    }

    /// Finds the leftmost match.
    pub(super) fn search(&mut self, program: &Program, text: &str, starts_line: bool) -> Result<bool, Limit> {
        let search = Search { program, text, starts_line };
        // An attempt that fails restores every slot, so they are cleared before the first attempt only.
        let mut is_cleared = false;
        let mut next = Some(0);
        while let Some(start) = next.and_then(|from| search.first_candidate(from)) {
            if !std::mem::replace(&mut is_cleared, true) {
                self.stack.clear();
                self.slots.clear();
                self.slots.resize(usize::from(program.slots).max(2), UNSET);
            }
            if let Some(end) = self.attempt(&search, 0, start, 0)? {
                (self.slots[0], self.slots[1]) = (start, end);
                return Ok(true);
            }
            next = search.restart(start);
        }
        Ok(false)
    }

    /// Runs from instruction `next` to a `Match` and returns the position there. Failure leaves the stack and
    /// the slots as they were.
    fn attempt(
        &mut self,
        search: &Search,
        mut next: usize,
        mut position: usize,
        depth: usize,
    ) -> Result<Option<usize>, Limit> {
        let Search { program, text, starts_line } = *search;
        let base = self.stack.len();
        loop {
            self.spend(1)?;
            let Some(instruction) = program.instructions.get(next) else { return Ok(None) };
            next += 1;
            let reached = match *instruction {
                Instruction::Literal { start, end } => search.literal(start as usize..end as usize, position),
                Instruction::Set(set) => search.set(set).and_then(|set| set.step(text, position)),
                Instruction::Run { set, count, followers } => {
                    match search.set(set).and_then(|set| self.extent(set, count, text, position)) {
                        Some((first, bound)) => self.end_run(search, next - 1, followers, first, bound)?,
                        None => None,
                    }
                }
                Instruction::BackReference { group, ignores_case } => {
                    self.back_reference(group, ignores_case, text, position)
                }
                Instruction::Assert(assertion) => {
                    assertion.holds(text, position, starts_line).then_some(position)
                }
                Instruction::Save(slot) => {
                    if let Some(place) = self.slots.get_mut(usize::from(slot)) {
                        let value = std::mem::replace(place, position);
                        self.push(Frame::Restore { slot, value })?;
                    }
                    continue;
                }
                Instruction::Split { first, second } => {
                    self.push(Frame::Choice { next: second as usize, position })?;
                    next = first as usize;
                    continue;
                }
                Instruction::Jump(to) => {
                    next = to as usize;
                    continue;
                }
                Instruction::JumpIfStill { slot, to } => {
                    if self.slots.get(usize::from(slot)) == Some(&position) {
                        next = to as usize;
                    }
                    continue;
                }
                Instruction::Enclosed { enclosure, after } => {
                    let body = std::mem::replace(&mut next, after as usize);
                    self.enclosed(search, enclosure, body, position, depth)?
                }
                Instruction::Match => return Ok(Some(position)),
            };
            match reached {
                Some(reached) => position = reached,
                None => match self.backtrack(search, base)? {
                    Some(resumed) => (next, position) = resumed,
                    None => return Ok(None),
                },
            }
        }
    }

    /// Takes the latest open choice above `base`, and returns its instruction and position.
    #[inline]
    fn backtrack(&mut self, search: &Search, base: usize) -> Result<Option<(usize, usize)>, Limit> {
        while self.stack.len() > base {
            match self.stack.pop() {
                Some(Frame::Restore { slot, value }) => self.slots[usize::from(slot)] = value,
                Some(Frame::Choice { next, position }) => return Ok(Some((next, position))),
                Some(Frame::Run { run, position, bound }) => {
                    let run = run as usize;
                    if let Instruction::Run { followers, .. } = search.program.instructions[run]
                        && let Some(end) =
                            self.end_run(search, run, followers, search.towards(position, bound), bound)?
                    {
                        return Ok(Some((run + 1, end)));
                    }
                }
                None => break,
            }
        }
        Ok(None)
    }

    /// The first and the last end to try for a run that starts at `position`.
    #[inline]
    fn extent(
        &mut self,
        set: &CharacterSet,
        count: Count,
        text: &str,
        position: usize,
    ) -> Option<(usize, usize)> {
        let mut shortest = position;
        for _ in 0..count.least {
            self.steps += 1;
            shortest = set.step(text, shortest)?;
        }
        let mut longest = shortest;
        for _ in count.least..count.most.unwrap_or(u32::MAX) {
            let Some(further) = set.step(text, longest) else { break };
            longest = further;
        }
        self.steps += (longest - shortest) as u64;
        Some(if count.lazy { (shortest, longest) } else { (longest, shortest) })
    }

    /// Ends a run at the first place from `position` towards `bound` where one of its followers stands.
    #[inline]
    fn end_run(
        &mut self,
        search: &Search,
        run: usize,
        followers: u32,
        mut position: usize,
        bound: usize,
    ) -> Result<Option<usize>, Limit> {
        let Some(followers) = search.program.followers.get(followers as usize) else { return Ok(None) };
        while search.text.as_bytes().get(position).is_some_and(|&byte| !followers.contains(byte)) {
            if position == bound {
                return Ok(None);
            }
            position = search.towards(position, bound);
        }
        if position != bound {
            self.push(Frame::Run { run: run as u32, position, bound })?;
        }
        Ok(Some(position))
    }

    fn back_reference(
        &mut self,
        group: u32,
        ignores_case: bool,
        text: &str,
        position: usize,
    ) -> Option<usize> {
        let wanted = text.get(self.group(group as usize)?)?;
        let mut rest = text.get(position..)?.chars();
        let fold = |character| if ignores_case { lower_letter(character) } else { character };
        for character in wanted.chars() {
            self.steps += 1;
            rest.next().filter(|&found| fold(found) == fold(character))?;
        }
        Some(text.len() - rest.as_str().len())
    }

    fn enclosed(
        &mut self,
        search: &Search,
        enclosure: Enclosure,
        body: usize,
        position: usize,
        depth: usize,
    ) -> Result<Option<usize>, Limit> {
        if depth == MOST_ENCLOSURES {
            return Err(Limit::Nesting(MOST_ENCLOSURES));
        }
        let start = match enclosure {
            Enclosure::Look { behind: behind @ 1.., .. } => {
                self.spend(position.min(behind as usize))?;
                let before = search.text.get(..position).unwrap_or_default();
                before.char_indices().rev().nth(behind as usize - 1).map(|(start, _)| start)
            }
            _ => Some(position),
        };
        let base = self.stack.len();
        let end = match start {
            Some(start) => self.attempt(search, body, start, depth + 1)?,
            None => None,
        };
        self.close_choices(base);
        Ok(match enclosure {
            Enclosure::Atomic => end,
            Enclosure::Look { negated, .. } => (end.is_some() != negated).then_some(position),
        })
    }

    /// Drops the open choices above `base`, but keeps what is needed to restore the slots.
    fn close_choices(&mut self, base: usize) {
        let mut kept = base;
        for index in base..self.stack.len() {
            if matches!(self.stack[index], Frame::Restore { .. }) {
                self.stack[kept] = self.stack[index];
                kept += 1;
            }
        }
        self.stack.truncate(kept);
    }

    #[inline]
    fn push(&mut self, frame: Frame) -> Result<(), Limit> {
        if self.stack.len() == MOST_CHOICES {
            return Err(Limit::Choices(MOST_CHOICES));
        }
        self.stack.push(frame);
        Ok(())
    }
}

impl Search<'_> {
    /// The first place from `from` on where a match might start.
    #[inline]
    fn first_candidate(&self, mut from: usize) -> Option<usize> {
        let first_bytes = &self.program.first_bytes;
        let bytes = self.text.as_bytes();
        if let Restart::NextLine = self.program.restart {
            while bytes.get(from).is_some_and(|&byte| !first_bytes.contains(byte)) {
                from = self.restart(from)?;
            }
            return Some(from);
        }
        let is_candidate =
            |&start: &usize| first_bytes.contains(bytes[start]) && self.text.is_char_boundary(start);
        Some((from..bytes.len()).find(is_candidate).unwrap_or(bytes.len()))
    }

    /// Where to look next when no match starts at `failed`.
    #[inline]
    fn restart(&self, failed: usize) -> Option<usize> {
        let mut last = failed;
        match self.program.restart {
            Restart::NextCharacter => {}
            Restart::NextLine => last += self.text.get(failed..)?.find(ends_line)?,
            Restart::AfterRun(set) => {
                while let Some(further) = self.set(set)?.step(self.text, last) {
                    last = further;
                }
            }
        }
        (last < self.text.len()).then(|| self.towards(last, self.text.len()))
    }

    /// The start of the character next to `position` in the direction of `bound`, which must be elsewhere.
    #[inline]
    fn towards(&self, mut position: usize, bound: usize) -> usize {
        loop {
            position = if position < bound { position + 1 } else { position - 1 };
            if position == bound || self.text.is_char_boundary(position) {
                return position;
            }
        }
    }

    #[inline]
    fn literal(&self, literal: Range<usize>, position: usize) -> Option<usize> {
        let wanted = self.program.literals.get(literal)?.as_bytes();
        let found = self.text.as_bytes().get(position..position + wanted.len())?;
        // Most literals are short or differ at once, so a loop is faster than a call to compare memory.
        wanted.iter().zip(found).all(|(wanted, found)| wanted == found).then_some(position + wanted.len())
    }

    #[inline]
    fn set(&self, set: u32) -> Option<&CharacterSet> {
        self.program.sets.get(set as usize)
    }
}
