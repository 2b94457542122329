//! The search for a short term, among several automata for one language and several orders of elimination.

use super::classes::{self, Flags};
use super::eliminate::{DEEPEST, eliminate};
use super::residuals;
use super::terms::{Counts, EPSILON, MANY, Shape, Term, Terms};
use crate::base::HashMap;
use crate::base::meter::Meter;
use crate::nfa::Nfa;
use crate::nfa::algebra::{IntervalSet, Intervals};
use crate::regex::classes::{and, table};
use crate::regex::syntax::Syntax;
use crate::regex::text::all_characters;
use crate::regex::{Dialect, Options, Pattern};
use crate::{Limit, Manager, Result};

/// How much the labels may grow in a first and in a last round. The first keeps one bad automaton from taking
/// the time of the good ones.
const GROWTH: [usize; 2] = [1 << 12, super::LONGEST];

/// Perturbed orders for each automaton. On the patterns of `benches/peers/patterns.py`, more gain little.
const ORDERS: u64 = 6;

pub(super) struct Search<'a> {
    manager: &'a Manager,
    pub terms: Terms,
    /// Has been charged the work of `terms`, up to the last edge.
    meter: Meter,
    /// The work after which a term is no longer improved.
    effort: u64,
    shortened: HashMap<Term, Term>,
}

/// `None` in place of an error about a fixed bound, which only rules out one of several ways.
pub(super) fn unless_too_large<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.limit() == Some(Limit::Capacity) => Ok(None),
        other => other.map(Some),
    }
}

impl<'a> Search<'a> {
    pub fn new(manager: &'a Manager, effort: u64) -> Self {
        Self { manager, terms: Terms::new(), meter: manager.meter(), effort, shortened: HashMap::default() }
    }

    /// The minimal DFA, unless it has more than `most` states.
    fn minimal(&mut self, nfa: &Nfa<Intervals>, most: usize) -> Result<Option<Nfa<Intervals>>> {
        let dfa = unless_too_large(nfa.minimize_within(most))?;
        self.terms.work += 16 * (nfa.transition_count() + dfa.as_ref().map_or(most, Nfa::transition_count)) as u64;
        Ok(dfa)
    }

    /// The shortest of `best` and the terms found for the language of a trim minimal DFA.
    pub fn shortest(&mut self, dfa: &Nfa<Intervals>, mut best: Option<Term>, orders: u64) -> Result<Option<Term>> {
        let mut automata = Vec::from_iter(residuals::split(dfa, &mut self.terms.work)?);
        automata.push(dfa.clone());
        // The mirror image helps only where it is about as small.
        if let Some(mirrored) = self.minimal(&dfa.reverse(), 2 * dfa.state_count() + 16)? {
            automata.extend(residuals::split(&mirrored, &mut self.terms.work)?.map(|nfa| nfa.reverse()));
            automata.push(mirrored.reverse());
        }
        automata.sort_by_key(Nfa::transition_count);
        for growth in GROWTH {
            for (seed, nfa) in (0..=orders).flat_map(|seed| automata.iter().map(move |nfa| (seed, nfa))) {
                if self.terms.work > self.effort && (best.is_some() || seed > 0) {
                    break;
                }
                let growth = best.map_or(growth, |best| 2 * self.terms.length(best) + 32);
                let found = eliminate(&mut self.terms, nfa, seed, growth, &mut self.meter)?;
                best = best.into_iter().chain(found).min_by_key(|&term| self.terms.cost(term));
            }
            if best.is_some() {
                break;
            }
        }
        Ok(best)
    }

    /// [`shortest`](Self::shortest), with all orders and with its parts shortened.
    pub fn best(&mut self, dfa: &Nfa<Intervals>, known: Option<Term>) -> Result<Option<Term>> {
        let allowance = self.effort;
        let known = known.map(|term| self.shorten_parts(term)).transpose()?;
        self.effort = self.terms.work + allowance;
        let Some(found) = self.shortest(dfa, known, ORDERS)? else { return Ok(None) };
        self.effort = self.terms.work + allowance;
        self.shorten_parts(found).map(Some)
    }

    /// `term`, with each part replaced by the shortest term found for that part's own language.
    fn shorten_parts(&mut self, term: Term) -> Result<Term> {
        let rebuilt = match self.terms.shape(term).clone() {
            Shape::Class(_) => term,
            Shape::Repeat(body, counts) => {
                let body = self.shorten(body)?;
                self.terms.repeat(body, counts)
            }
            Shape::Choice(options) => {
                let options = options.iter().map(|&option| self.shorten(option)).collect::<Result<Vec<_>>>()?;
                options.into_iter().reduce(|union, option| self.terms.either(union, option)).unwrap_or(term)
            }
            Shape::Sequence(items) => {
                let mut parts: Vec<Term> = Vec::new();
                for &item in items.iter() {
                    let mut part = self.shorten(item)?;
                    // Neighbours that vary in length may overlap, as in `a*[ab]*`.
                    if let Some(&last) = parts.last().filter(|_| items.len() > 2)
                        && [last, part].iter().all(|&it| matches!(self.terms.shape(it), Shape::Repeat(..)))
                    {
                        let pair = self.terms.sequence([last, part]);
                        let shorter = self.rewrite(pair)?;
                        if shorter != pair {
                            parts.pop();
                            part = shorter;
                        }
                    }
                    parts.push(part);
                }
                self.terms.sequence(parts)
            }
        };
        let is_better = self.terms.cost(rebuilt) < self.terms.cost(term) && self.terms.depth(rebuilt) <= DEEPEST;
        Ok(if is_better { rebuilt } else { term })
    }

    fn shorten(&mut self, term: Term) -> Result<Term> {
        if let Some(&known) = self.shortened.get(&term) {
            return Ok(known);
        }
        let rebuilt = self.shorten_parts(term)?;
        let shortest = self.rewrite(rebuilt)?;
        self.shortened.extend([(term, shortest), (shortest, shortest)]);
        Ok(shortest)
    }

    /// The shorter of `term` and what its automaton gives.
    fn rewrite(&mut self, term: Term) -> Result<Term> {
        let is_class = |term: Term| matches!(self.terms.shape(term), Shape::Class(_));
        let is_plain = match self.terms.shape(term) {
            Shape::Class(_) => true,
            Shape::Repeat(body, _) => is_class(*body),
            Shape::Sequence(items) => items.iter().all(|&item| is_class(item)),
            Shape::Choice(_) => false,
        };
        if is_plain || self.terms.work > self.effort || self.terms.depth(term) > DEEPEST {
            return Ok(term);
        }
        let pattern = Pattern::parse(&self.text(term, Flags::default()), Options::default())?;
        let Some(nfa) = unless_too_large(pattern.nfa(self.manager))? else { return Ok(term) };
        let Some(dfa) = self.minimal(&nfa, 4 * self.terms.length(term) + 16)? else { return Ok(term) };
        Ok(self.shortest(&dfa, Some(term), 1)?.unwrap_or(term))
    }

    fn text(&self, term: Term, flags: Flags) -> String {
        let classes = self.terms.classes(term).into_iter().map(|(class, set)| (class, classes::spell(set, flags)));
        flags.prefix().to_owned() + &self.terms.text(term, &classes.collect())
    }

    /// The text of `term`, under the flags that make it shortest. `dialect` is Rust's or Python's.
    pub fn pattern(&self, term: Term, dialect: Dialect) -> String {
        let classes = self.terms.classes(term);
        let folded = Flags { ignore_case: true, ..Flags::default() };
        let is_folded = |set: &IntervalSet| {
            table(&(folded.prefix().to_owned() + &classes::spell(set, folded))).as_ref() == Some(set)
        };
        let for_python = dialect == Dialect::Python;
        let may_ignore_case = !for_python && classes.iter().all(|(_, set)| is_folded(set));
        let has_all = classes.iter().any(|(_, set)| **set == all_characters());
        let choices = [(false, false), (false, true), (true, false), (true, true)].into_iter();
        let choices = choices.filter(|&(folds, dots)| (may_ignore_case || !folds) && (has_all || !dots));
        let texts =
            choices.map(|(ignore_case, dot_is_all)| self.text(term, Flags { ignore_case, dot_is_all, for_python }));
        texts.min_by_key(|text| text.chars().count()).unwrap_or_default()
    }

    /// A term with the structure of `syntax`, in which look-arounds always hold. The parser has bounded the recursion.
    pub fn without_assertions(&mut self, syntax: &Syntax) -> Term {
        if let Syntax::Look { .. } = syntax {
            return EPSILON;
        }
        let parts = Vec::from_iter(syntax.children().iter().map(|part| self.without_assertions(part)));
        match *syntax {
            Syntax::Class(ref set) => self.terms.intern(Shape::Class(and(set, &all_characters()))),
            Syntax::Choice(_) => {
                parts.into_iter().reduce(|union, option| self.terms.either(union, option)).unwrap_or(EPSILON)
            }
            Syntax::Repeat { min, max, .. } => {
                self.terms.repeat(parts[0], Counts { min: min.into(), max: max.map_or(MANY, u64::from) })
            }
            _ => self.terms.sequence(parts),
        }
    }
}
