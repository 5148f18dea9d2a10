//! `:lookup`.

use std::collections::btree_map::Entry;

use infimum::Error;
use infimum::lexicon::{DEFAULT_RULES, Lexicon, Query, Relation};

use super::commands::first_word;
use super::session::Session;
use super::unknown;
use crate::cli::lookup::text;

/// The most matches that are shown without `-n`.
const DEFAULT_LIMIT: usize = 50;

pub fn lookup(session: &mut Session<'_>, mut arguments: &str) -> Result<String, Error> {
    let (mut query, mut max_rules, mut limit) = (Query::default(), 0, DEFAULT_LIMIT);
    while let (flag, rest) = first_word(arguments)
        && (flag.starts_with("--") || flag == "-n")
    {
        arguments = rest;
        match flag {
            "--unify" => query.relation = Relation::Unifies,
            "--inflected" => max_rules = DEFAULT_RULES,
            "-n" => {
                let (number, rest) = first_word(rest);
                let wrong = |_| Error::Other(format!("expected a number after -n, not `{number}`"));
                (limit, arguments) = (number.parse().map_err(wrong)?, rest);
            }
            _ => return Err(unknown("flag", flag, ["--unify", "--inflected"].into_iter())),
        }
    }
    // A mistake shows before the wait for an index.
    session.descriptions.pattern(arguments)?;
    let index = match session.indexes.entry(max_rules) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(place) => {
            place.insert(Lexicon::new(session.grammar, max_rules, Some(&session.interrupt))?)
        }
    };
    query.limit = Some(limit.saturating_add(1));
    let found = index.find(arguments, query)?;
    let count = match found.len() {
        count if count > limit => format!("more than {limit} match; -n N shows more"),
        1 => "1 match".into(),
        count => format!("{count} matches"),
    };
    Ok(text(None, &found[..found.len().min(limit)]) + &count + "\n")
}
