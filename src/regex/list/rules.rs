//! Ordered rules, of which the first that matches wins.

use super::turns::{Built, PatternList};
use crate::Result;
use crate::nfa::Nfa;
use crate::regex::machine::spelled;

/// What becomes of a rule where the first match wins. Numbers are positions in the list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// It matches this string, and no earlier rule does.
    Live(String),
    /// These earlier rules, ascending, together match all its strings. There are none if it matches nothing.
    Dead(Vec<usize>),
}

impl PatternList {
    /// For each pattern, whether some string reaches it.
    ///
    /// A rule's shortest string is run through the earlier rules. One that takes it joins a cover, and an inclusion
    /// check looks for a string outside the cover, until a string gets through or none is left. So most live rules
    /// cost one run of each earlier rule. No rule of a cover can be left out, unless showing that is expensive.
    pub fn rules(&mut self, progress: impl FnMut(usize)) -> Vec<Result<Rule>> {
        let mut covers = vec![Vec::new(); self.len()];
        self.in_turns(progress, |list, index, rule, steps| list.rule(index, rule, &mut covers[index], steps))
    }

    fn rule(&self, index: usize, rule: &Built, cover: &mut Vec<usize>, steps: u64) -> Result<Option<Rule>> {
        let mut meter = self.meter();
        'strings: loop {
            let Some(outside) = self.string_outside(rule, cover, steps)? else { return Ok(None) };
            let Some(text) = outside else { break };
            let mut unknown = None;
            for earlier in 0..index {
                match self.matches(earlier, &text, steps, &mut meter)? {
                    Some(false) => {}
                    Some(true) if self.get(earlier).is_some() => {
                        cover.push(earlier);
                        continue 'strings;
                    }
                    _ => unknown = Some(earlier),
                }
            }
            return unknown.map_or(Ok(Some(Rule::Live(text))), |earlier| self.wait_for(earlier));
        }
        // The last rule to join took a string that the others did not, so it stays.
        for place in (0..cover.len().saturating_sub(1)).rev() {
            let others = [&cover[..place], &cover[place + 1..]].concat();
            if let Ok(Some(None)) = self.string_outside(rule, &others, steps) {
                *cover = others;
            }
        }
        cover.sort_unstable();
        Ok(Some(Rule::Dead(std::mem::take(cover))))
    }

    /// A string of `pattern` that none of `others` matches, if there is one. `None` if that takes more than `steps`.
    pub(super) fn string_outside(
        &self,
        pattern: &Built,
        others: &[usize],
        steps: u64,
    ) -> Result<Option<Option<String>>> {
        if others.is_empty() {
            return Ok(Some(pattern.example.clone()));
        }
        self.manager.within_steps(steps, || {
            let (ours, mut theirs) = (&pattern.machine.nfa, others.iter().filter_map(|&other| self.get(other)));
            let union =
                theirs.try_fold(Nfa::new(ours.algebra().clone()), |union, other| union.or(&other.machine.nfa))?;
            ours.word_outside(&union)?.map(spelled).transpose()
        })
    }
}
