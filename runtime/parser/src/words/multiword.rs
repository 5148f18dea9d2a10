//! Entries of several words. Only the first may have prefixes, and only the last suffixes.

use infimum_grammar::Status;
use infimum_grammar::words::lower_case;
use smallvec::SmallVec;

use super::closure::{Place, Seed};
use super::{ItemId, LexicalEdge, WordCache};
use crate::parser::Work;
use crate::tokens::Tokens;

impl WordCache {
    /// Adds the edges of the longer entries that start with the token at `first`.
    pub(super) fn find_longer(
        &mut self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        words: &[u32],
        first: usize,
        edges: &mut Vec<LexicalEdge>,
    ) -> Result<(), Status> {
        let lexicon = &work.grammar.words.lexicon;
        let following = |token: u32| {
            let end = tokens.list[token as usize].end;
            (0..).zip(&tokens.list).filter(move |(_, next)| next.start == end).map(|(at, _)| at)
        };
        for at in 0..self.words[words[first] as usize].longer.len() {
            let (entry, first_stem) = self.words[words[first] as usize].longer[at];
            let length = lexicon.words(entry).len();
            let mut partial: SmallVec<[SmallVec<[u32; 4]>; 2]> =
                smallvec::smallvec![smallvec::smallvec![first as u32]];
            while let Some(run) = partial.pop() {
                let wanted = lexicon.words(entry).nth(run.len()).unwrap_or_default();
                for next in following(run[run.len() - 1]) {
                    work.budget.step("looking up words", || 0)?;
                    let longer = || run.iter().copied().chain([next]).collect::<SmallVec<[u32; 4]>>();
                    let spellings = &self.words[words[next as usize] as usize].spellings;
                    if run.len() + 1 < length {
                        partial.extend((spellings[0].text == wanted).then(longer));
                        continue;
                    }
                    let stems =
                        spellings.iter().enumerate().filter(|(_, stem)| lower_case(&stem.text) == wanted);
                    let mut places: SmallVec<_> = stems.map(|(stem, _)| Place::start(stem)).collect();
                    if self.words[words[next as usize] as usize].given {
                        places.drain(..places.len().saturating_sub(1));
                    }
                    if places.is_empty() {
                        continue;
                    }
                    let run = longer();
                    let key = (entry, first_stem, run.iter().map(|&token| words[token as usize]).collect());
                    let items = match self.phrases.get(&key) {
                        Some(items) => items.clone(),
                        None => {
                            let items = self.close(
                                work,
                                &key.2,
                                vec![Seed { first_stem, ..Seed::new(entry, places) }],
                            )?;
                            self.phrases.entry(key).or_insert(items).clone()
                        }
                    };
                    let (start, end) = (tokens.list[first].start, tokens.list[next as usize].end);
                    edges.extend(items.map(|item| LexicalEdge {
                        start,
                        end,
                        item: ItemId::new(item),
                        tokens: run.clone(),
                    }));
                }
            }
        }
        Ok(())
    }
}
