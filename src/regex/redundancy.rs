//! Finds the patterns of a list that add nothing to it.

use super::Regex;
use crate::base::HashMap;
use crate::{Letter, Result};

/// Why a regex of a list is redundant. Numbers are positions in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Redundancy {
    /// It has no string.
    Empty,
    /// It equals this earlier one, the first of its kind.
    DuplicateOf(usize),
    /// This one has all its strings and more, and is not redundant itself.
    SubsumedBy(usize),
}

/// For each regex, why it is redundant, if it is. The others together have the strings of the whole list.
///
/// Duplicates are found by hashing, in constant time each. A regex is then tested for inclusion only in those
/// that accept its shortest word and are not subsumed. Fails on a limit, or on handles of different managers.
pub fn redundancies(regexes: &[Regex]) -> Result<Vec<Option<Redundancy>>> {
    let (mut firsts, mut verdicts) = (HashMap::default(), vec![None; regexes.len()]);
    // The regexes that no other one so far subsumes, each with a word.
    let mut maximal: Vec<(usize, Vec<Letter>)> = Vec::new();
    let mut subsumed = Vec::new();
    let is_below = |(low, word): &(usize, Vec<Letter>), high: usize| -> Result<bool> {
        Ok(regexes[high].0.accepts(word)? && regexes[*low].is_subset(&regexes[high])?)
    };
    'regexes: for (position, regex) in regexes.iter().enumerate() {
        let first = *firsts.entry(regex).or_insert(position);
        if first != position && !regex.is_empty() {
            verdicts[position] = Some(Redundancy::DuplicateOf(first));
            continue;
        }
        let Some(word) = regex.0.shortest_word()? else {
            verdicts[position] = Some(Redundancy::Empty);
            continue;
        };
        let entry = (position, word);
        for &(other, _) in &maximal {
            if is_below(&entry, other)? {
                subsumed.push((position, other));
                continue 'regexes;
            }
        }
        for other in std::mem::take(&mut maximal) {
            if is_below(&other, position)? { subsumed.push((other.0, position)) } else { maximal.push(other) }
        }
        maximal.push(entry);
    }
    // A regex that subsumed another can only have been subsumed later.
    for (low, high) in subsumed.into_iter().rev() {
        verdicts[low] = verdicts[high].or(Some(Redundancy::SubsumedBy(high)));
    }
    Ok(verdicts)
}
