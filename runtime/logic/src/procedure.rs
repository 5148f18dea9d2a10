//! The clauses of a predicate, and the index by which a large or changing one is searched.
//!
//! Clauses are numbered, downwards for those that are put first, and none is ever removed. A call that keeps
//! the range of numbers that it started with therefore does not see later additions.

use std::collections::VecDeque;
use std::ops::Range;

use infimum_machine::clauses::{Atom, Store};
use rustc_hash::FxHashMap;

use crate::clause::Clause;

#[derive(Default)]
pub struct Procedure {
    pub clauses: VecDeque<Clause>,
    /// Whether a running goal has added a clause.
    pub is_dynamic: bool,
    first: i32,
    /// The numbers of the clauses with each literal as their first argument; under `None`, all others.
    by_literal: FxHashMap<Option<Atom>, VecDeque<i32>>,
}

impl Procedure {
    pub fn push_back(&mut self, clause: Clause) {
        let number = self.numbers().end;
        self.by_literal.entry(literal(clause.key())).or_default().push_back(number);
        self.clauses.push_back(clause);
    }

    pub fn push_front(&mut self, clause: Clause) {
        self.first -= 1;
        self.by_literal.entry(literal(clause.key())).or_default().push_front(self.first);
        self.clauses.push_front(clause);
    }

    pub fn numbers(&self) -> Range<i32> {
        self.first..self.first + self.clauses.len() as i32
    }

    pub fn clause(&self, number: i32) -> &Clause {
        &self.clauses[(number - self.first) as usize]
    }

    /// The first of these clauses that may match a call with this first argument.
    pub fn candidate(&self, store: &Store, key: Atom, mut numbers: Range<i32>) -> Option<i32> {
        let fits = |&number: &i32| store.glb(key, self.clause(number).key()).is_some();
        if literal(key).is_none() {
            return numbers.find(fits);
        }
        let first_under = |key| {
            let listed = self.by_literal.get(&key)?;
            let start = listed.partition_point(|&number| number < numbers.start);
            listed.range(start..).copied().take_while(|&number| number < numbers.end).find(fits)
        };
        [Some(key), None].into_iter().filter_map(first_under).min()
    }
}

fn literal(atom: Atom) -> Option<Atom> {
    atom.ty().is_none().then_some(atom)
}
