//! Automata with named states and letters, and their files.

mod draft;
mod formula;
mod mata;
mod timbuk;
mod write;

use self::draft::Draft;
use super::algebra::{Algebra, Bdds, BitSets};
use super::automaton::{Nfa, State};
use super::bisimulation::Bisimulation;
use crate::base::names::Names;
use crate::{Error, Letter, Manager, Result, Source};

/// A way to write an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.mata`: `@NFA-explicit` for symbols, and `@NFA-bits` for bit vectors.
    Mata,
    /// Timbuk. It has symbols only.
    Timbuk,
    /// Graphviz's DOT. It cannot be read back.
    Dot,
}

/// An automaton with a name for each state, and for each symbol ([`BitSets`]) or track ([`Bdds`]).
#[derive(Clone, Debug)]
pub struct Named<A: Algebra> {
    nfa: Nfa<A>,
    states: Vec<String>,
    letters: Vec<String>,
}

impl<A: Algebra> Named<A> {
    /// Names the states `q0`, `q1`, ..., and the symbols or tracks in order. Fails if a name occurs twice.
    pub fn new(nfa: Nfa<A>, letter_names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let letters = Names::distinct("the name", letter_names)?.as_slice().to_vec();
        Ok(Self { states: nfa.states().map(|state| format!("q{}", state.index())).collect(), nfa, letters })
    }

    /// The automaton.
    pub fn nfa(&self) -> &Nfa<A> {
        &self.nfa
    }

    /// The names of the states, by [`State::index`].
    pub fn state_names(&self) -> &[String] {
        &self.states
    }

    /// The names of the symbols, or of the tracks.
    pub fn letter_names(&self) -> &[String] {
        &self.letters
    }

    /// As [`Nfa::quotient`]. Each block keeps the name of its first state.
    pub fn quotient(&self, bisimulation: &Bisimulation) -> Result<Self> {
        let nfa = self.nfa.quotient(bisimulation)?;
        let name = |block: Vec<State>| self.states[block[0].index()].clone();
        Ok(Self { nfa, states: bisimulation.blocks().into_iter().map(name).collect(), letters: self.letters.clone() })
    }
}

impl Named<BitSets> {
    /// The text of a file. Fails if a symbol has no name, or if Timbuk cannot write one of the names.
    pub fn write(&self, format: Format) -> Result<String> {
        match format {
            Format::Mata => self.write_mata(),
            Format::Timbuk => self.write_timbuk(),
            Format::Dot => self.write_dot(),
        }
    }

    /// A letter as `.mata` writes it: the symbol's name, in quotes if it needs them. Fails if it has no name.
    pub fn spell(&self, letter: &u32) -> Result<String> {
        self.write_letter(*letter)
    }
}

impl Named<Bdds> {
    /// The text of a file. Fails for Timbuk, if a track has no name, or if a guard's formula exceeds 64 MB.
    pub fn write(&self, format: Format) -> Result<String> {
        match format {
            Format::Mata => self.write_mata(),
            Format::Timbuk => Err(Error::unsupported("Timbuk has no guards over bits: use the .mata format")),
            Format::Dot => self.write_dot(),
        }
    }

    /// A letter as `.mata` writes it: a conjunction with every named track, such as `(a0 & !a1)`.
    pub fn spell(&self, letter: &Letter) -> String {
        self.write_letter(letter)
    }
}

/// The automata of one or more files, over one alphabet. There will be no other variants.
#[derive(Clone, Debug)]
pub enum Files {
    /// From Timbuk and `@NFA-explicit`. The alphabet has the symbols of all the files.
    Explicit(Vec<Named<BitSets>>),
    /// From `@NFA-bits`. Variables get tracks in the order of their first appearance in any file.
    Bits(Vec<Named<Bdds>>),
}

impl Files {
    /// Reads one automaton from each source, and matches their symbols or variables by name.
    ///
    /// The text tells the format. The automata run under `manager`'s present budget. Fails with a position on
    /// malformed or unsupported text, and if some files have symbols and others bits.
    pub fn read<'a>(manager: &Manager, sources: impl IntoIterator<Item = &'a Source>) -> Result<Self> {
        let budget = manager.budget();
        let draft = |source| if is_mata(source) { mata::read(source, &budget) } else { timbuk::read(source, &budget) };
        let drafts = sources.into_iter().map(draft).collect::<Result<Vec<Draft>>>()?;
        let (bits, explicit): (Vec<_>, Vec<_>) = drafts.into_iter().partition(|draft| draft.formulas.is_some());
        if let (Some(bits), Some(explicit)) = (bits.first(), explicit.first()) {
            let (bits, explicit) = (bits.source.name(), explicit.source.name());
            return Err(Error::invalid(format!(
                "the alphabets differ: {bits} has bit vectors, and {explicit} has symbols"
            )));
        }
        let mut names = Names::default();
        if bits.is_empty() {
            explicit.iter().flat_map(|draft| draft.letters.names.as_slice()).for_each(|name| _ = names.intern(name));
            let algebra = BitSets::new(names.len() as u32).with_budget(budget);
            let automata = explicit.into_iter().map(|draft| draft.into_explicit(&algebra, &names));
            return automata.collect::<Result<_>>().map(Self::Explicit);
        }
        let algebra = Bdds::new(manager);
        let mut automata =
            bits.into_iter().map(|draft| draft.into_bits(&algebra, &mut names)).collect::<Result<Vec<_>>>()?;
        automata.iter_mut().for_each(|automaton| automaton.letters = names.as_slice().to_vec());
        Ok(Self::Bits(automata))
    }
}

fn is_mata(source: &Source) -> bool {
    let mut lines = source.text().lines().map(str::trim_start);
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_some_and(|line| line.starts_with('@'))
}
