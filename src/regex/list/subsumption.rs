//! The patterns of an unordered list that add nothing to it.

use super::turns::{Built, PatternList};
use crate::Result;
use crate::regex::redundancy::Redundancy;

impl PatternList {
    /// As [`redundancies`](crate::regex::redundancies), but without handles. The order of the list plays no part,
    /// except that the first of equal patterns stays.
    ///
    /// Inclusion is checked only in a pattern that matches the shortest string and every counter-example so far.
    /// A pattern whose NFA is out of reach subsumes nothing.
    pub fn redundancies(&mut self, progress: impl FnMut(usize)) -> Vec<Result<Option<Redundancy>>> {
        self.build_cheap();
        let mut strings = vec![Vec::new(); self.len()];
        let mut verdicts =
            self.in_turns(progress, |list, index, own, steps| list.redundancy(index, own, &mut strings[index], steps));
        // Each link leads to a larger language or an earlier pattern, so a chain ends.
        for index in 0..verdicts.len() {
            while let Ok(Some(Redundancy::SubsumedBy(other))) = verdicts[index]
                && let Ok(Some(Redundancy::SubsumedBy(next) | Redundancy::DuplicateOf(next))) = verdicts[other]
            {
                verdicts[index] = Ok(Some(Redundancy::SubsumedBy(next)));
            }
        }
        verdicts
    }

    /// `strings` has the counter-examples that this pattern has given so far.
    fn redundancy(
        &self,
        index: usize,
        own: &Built,
        strings: &mut Vec<String>,
        steps: u64,
    ) -> Result<Option<Option<Redundancy>>> {
        let Some(example) = &own.example else { return Ok(Some(Some(Redundancy::Empty))) };
        let (mut meter, mut is_open, mut subsumer) = (self.meter(), false, None);
        'others: for other in (0..self.len()).filter(|&other| other != index) {
            let theirs = self.get(other);
            let may_be_equal = theirs.is_some_and(|theirs| theirs.example == own.example);
            if subsumer.is_some() && (other > index || !may_be_equal) || matches!(self.built[other], Some(Err(_))) {
                continue;
            }
            for text in strings.iter().rev().chain([example]) {
                if self.matches(other, text, steps, &mut meter)? == Some(false) {
                    continue 'others;
                }
            }
            let (Some(theirs), Some(outside)) =
                (theirs, theirs.map_or(Ok(None), |_| self.string_outside(own, &[other], steps))?)
            else {
                is_open = true;
                continue;
            };
            if let Some(text) = outside {
                strings.push(text);
                continue;
            }
            match if may_be_equal {
                self.string_outside(theirs, &[index], steps)?.map(|text| text.is_none())
            } else {
                Some(false)
            } {
                Some(true) if other < index => return Ok(Some(Some(Redundancy::DuplicateOf(other)))),
                Some(true) => {}
                Some(false) => subsumer = subsumer.or(Some(Redundancy::SubsumedBy(other))),
                None => is_open = true,
            }
        }
        Ok((subsumer.is_some() || !is_open).then_some(subsumer))
    }
}
