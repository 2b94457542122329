//! An automaton as a reader finds it, before its alphabet is complete.

use std::ops::Range;

use super::formula::{Token, evaluate};
use super::named::Named;
use crate::base::names::Names;
use crate::nfa::algebra::{Algebra, Bdds, BitSets, EMPTY, GuardTable};
use crate::nfa::automaton::Nfa;
use crate::{Budget, Error, Result, Source, Track};

/// Names that a file may declare. Once it has declared some, any other is an error.
#[derive(Default)]
pub(super) struct Declared {
    pub(super) names: Names,
    closed: bool,
}

impl Declared {
    pub(super) fn declare(&mut self, name: &str) -> u32 {
        self.closed = true;
        self.names.intern(name) as u32
    }

    pub(super) fn number(&mut self, kind: &str, name: &str, source: &Source, at: usize) -> Result<u32> {
        match self.names.get(name) {
            Some(number) => Ok(number as u32),
            None if self.closed => Err(source.error(at, self.names.unknown(kind, name))),
            None => Ok(self.names.intern(name) as u32),
        }
    }
}

/// The index of the `wanted` one of a file's sections, each of which has an offset and perhaps a name.
pub(super) fn choose_section(
    source: &Source,
    sections: &[(usize, Option<&str>)],
    wanted: Option<&str>,
) -> Result<usize> {
    let count = sections.len();
    let Some(wanted) = wanted else {
        let message = format!("a second section starts here: choose one of the {count} by name or number (--section)");
        return sections.get(1).map_or(Ok(0), |&(at, _)| Err(source.unsupported(at, message)));
    };
    let mut named = (0..count).filter(|&index| sections[index].1 == Some(wanted));
    match (named.next(), named.next(), wanted.parse::<usize>()) {
        (_, Some(second), _) => Err(source.error(sections[second].0, format!("two sections have the name `{wanted}`"))),
        (Some(index), ..) => Ok(index),
        (.., Ok(number)) if (1..=count).contains(&number) => Ok(number - 1),
        _ => {
            let names =
                String::from_iter(sections.iter().filter_map(|(_, name)| name.map(|name| format!(", `{name}`"))));
            Err(Error::invalid(format!("{} has no section `{wanted}`, only 1 to {count}{names}", source.name())))
        }
    }
}

/// The label of a transition in an explicit file, unless it is a symbol's number.
pub(super) const ANY_SYMBOL: u32 = u32::MAX;
pub(super) const NO_SYMBOL: u32 = u32::MAX - 1;

pub(super) struct Draft<'a> {
    pub(super) source: &'a Source,
    pub(super) states: Declared,
    /// The symbols, or the variables.
    pub(super) letters: Declared,
    pub(super) initial: Vec<u32>,
    pub(super) accepting: Vec<u32>,
    /// Source, label and target. In a bits file, a label is a position in `formulas`.
    pub(super) moves: Vec<(u32, u32, u32)>,
    pub(super) epsilons: Vec<(u32, u32)>,
    /// The distinct guards of a bits file.
    pub(super) formulas: Option<Vec<Range<usize>>>,
    lines: usize,
}

impl<'a> Draft<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        let (states, letters, initial, accepting, moves, epsilons) = Default::default();
        Self { source, states, letters, initial, accepting, moves, epsilons, formulas: None, lines: 0 }
    }

    pub(super) fn state(&mut self, name: &str, at: usize) -> Result<u32> {
        self.states.number("state", name, self.source, at)
    }

    /// Adds a state, whose name is `stem` with a suffix if that is taken.
    pub(super) fn new_state(&mut self, stem: &str) -> u32 {
        let (names, mut name) = (&mut self.states.names, stem.to_owned());
        while names.get(&name).is_some() {
            name += &format!("_{}", names.len());
        }
        names.intern(&name) as u32
    }

    /// For a format that declares no alphabet.
    pub(super) fn add_move(&mut self, source: u32, symbol: &str, target: u32) {
        self.moves.push((source, self.letters.names.intern(symbol) as u32, target));
    }

    /// Looks at the budget once in a few thousand calls.
    pub(super) fn count_line(&mut self, budget: &Budget) -> Result<()> {
        self.lines += 1;
        if self.lines % 4096 == 1 { budget.check(size_of_val(&self.moves[..])) } else { Ok(()) }
    }

    /// `symbols` must have all of this file's symbols.
    pub(super) fn into_explicit(self, algebra: &BitSets, symbols: &Names) -> Result<Named<BitSets>> {
        let mut guards = GuardTable::new(algebra.clone());
        let singleton = |name: &String| Ok(guards.intern(&algebra.guard(symbols.get(name).map(|at| at as u32))?));
        let singletons = self.letters.names.as_slice().iter().map(singleton).collect::<Result<Vec<u32>>>()?;
        let uses_any = self.moves.iter().any(|&(_, label, _)| label == ANY_SYMBOL);
        if uses_any && symbols.len() == 0 {
            return Err(self
                .source
                .error(0, "`\\true` stands for every symbol, but there is none: add `%Alphabet-enum`"));
        }
        let any = if uses_any { guards.intern(&algebra.all()) } else { EMPTY };
        let mut named = self.finish(guards, |label| match label {
            ANY_SYMBOL => any,
            NO_SYMBOL => EMPTY,
            symbol => singletons[symbol as usize],
        });
        named.letters = symbols.as_slice().to_vec();
        Ok(named)
    }

    /// New variables are added to `variables`, whose numbers are the tracks. The result has no letter names yet.
    pub(super) fn into_bits(mut self, algebra: &Bdds, variables: &mut Names) -> Result<Named<Bdds>> {
        let (mut guards, mut numbers, mut bits) = (GuardTable::new(algebra.clone()), Vec::new(), Vec::new());
        let source = self.source;
        for span in self.formulas.take().unwrap_or_default() {
            let variable = |token: &Token| {
                let number = self.letters.number("variable", &token.text, source, token.span.start)? as usize;
                for name in &self.letters.names.as_slice()[bits.len()..] {
                    bits.push(algebra.manager().bit(Track::new(variables.intern(name) as u32))?);
                }
                Ok(bits[number].clone())
            };
            numbers.push(guards.intern(&evaluate(algebra, source, span, variable)?));
        }
        Ok(self.finish(guards, |label| numbers[label as usize]))
    }

    fn finish<A: Algebra>(mut self, guards: GuardTable<A>, guard_of: impl Fn(u32) -> u32) -> Named<A> {
        let mut nfa = Nfa::with_states(guards, self.states.names.len());
        self.moves.retain_mut(|(_, label, _)| {
            *label = guard_of(*label);
            *label != EMPTY
        });
        (nfa.moves, nfa.epsilons) = (self.moves, self.epsilons);
        self.initial.iter().for_each(|&state| nfa.initial[state as usize] = true);
        self.accepting.iter().for_each(|&state| nfa.accepting[state as usize] = true);
        Named { nfa, states: self.states.names.as_slice().to_vec(), letters: Vec::new() }
    }
}
