//! Bringing automata to one encoding, by matching names.

use std::sync::Arc;

use super::{Encoding, Entry};
use crate::base::HashMap;
use crate::base::names::Names;
use crate::mso::Sort;
use crate::{Adaptor, Alphabet, Automaton, Error, Kernel, Letter, Node, Result, Step, Track};

impl Entry {
    /// The same meanings in one encoding, so that the automata can be compared and combined.
    ///
    /// It has the names of all the entries, in the order of their first appearance. An automaton ignores the
    /// variables that it gains, and rejects the symbols. Reordering variables can cost an exponential in their
    /// number, and renumbering symbols costs states times symbols.
    ///
    /// Fails if the encodings differ in more than their names, or in the positions among their WS1S variables.
    pub fn align<'a>(entries: impl IntoIterator<Item = &'a Self>) -> Result<Vec<Self>> {
        let entries = Vec::from_iter(entries);
        let Some(first) = entries.first() else { return Ok(Vec::new()) };
        let mut common = first.encoding.clone();
        for entry in &entries {
            if entry.encoding != common {
                common = Arc::new(union(&common, &entry.encoding)?);
            }
        }
        let recode = |entry: &Self| Ok(Self { automaton: entry.recode(&common)?, encoding: common.clone() });
        entries.into_iter().map(recode).collect()
    }

    /// `wider` has all the names of this encoding.
    fn recode(&self, wider: &Encoding) -> Result<Automaton> {
        if self.encoding() == wider || self.encoding.symbol_count() == Some(0) {
            return Ok(self.automaton.clone());
        }
        let places: HashMap<&str, u32> = wider.names().into_iter().zip(0..).collect();
        let moves = (0..).zip(self.encoding.names()).map(|(old, name)| (old, places[name]));
        let Some(size) = wider.symbol_count() else {
            return self.automaton.rename(&Vec::from_iter(moves.map(|(old, new)| (Track::new(old), Track::new(new)))));
        };
        let (manager, ours) = (self.automaton.manager(), self.alphabet()?);
        let mut letters = vec![None; 1 << Alphabet::new(manager, size)?.tracks().len()];
        for (old, new) in moves {
            letters[new as usize] = ours.encode(&[old])?.pop();
        }
        manager.build(|kernel| {
            let operation = kernel.operation();
            kernel.run(operation, &mut Renumbered { letters }, (kernel.node(&self.automaton)?, 0))
        })
    }
}

fn union(a: &Encoding, b: &Encoding) -> Result<Encoding> {
    let mut names = Names::default();
    a.names().into_iter().chain(b.names()).for_each(|name| _ = names.intern(name));
    let all = names.as_slice().to_vec();
    Ok(match (a, b) {
        (Encoding::Bits(_), Encoding::Bits(_)) => Encoding::Bits(all),
        (Encoding::Symbols(_), Encoding::Symbols(_)) => Encoding::Symbols(all),
        (Encoding::Numbers(domain, _), Encoding::Numbers(other, _)) if domain == other => {
            Encoding::Numbers(*domain, all)
        }
        (Encoding::Mso(a), Encoding::Mso(b)) => {
            let sorts: [HashMap<_, _>; 2] = [a, b].map(|side| side.iter().map(|(name, sort)| (name, *sort)).collect());
            // A word without a 1 for a position is don't-care, so no automaton ignores one.
            let sorted = |name: String| match sorts.each_ref().map(|sorts| sorts.get(&name).copied()) {
                [Some(sort), Some(other)] if sort == other => Ok((name, sort)),
                [Some(sort), None] | [None, Some(sort)] if sort != Sort::Position => Ok((name, sort)),
                _ => Err(Error::invalid(format!("`{name}` is not a variable of the same order in all the automata"))),
            };
            Encoding::Mso(all.into_iter().map(sorted).collect::<Result<_>>()?)
        }
        _ => {
            return Err(Error::invalid(format!(
                "the encodings differ: one automaton is over {a}, and another over {b}"
            )));
        }
    })
}

/// A key is a state with 0, or with the bits of a new symbol that are read so far, after a leading 1.
struct Renumbered {
    /// The old letter for each new code, of which there are a power of two.
    letters: Vec<Option<Letter>>,
}

impl Adaptor for Renumbered {
    type Key = (Node, u32);

    fn step(&mut self, kernel: &mut Kernel, (state, read): Self::Key) -> Result<Step<Self::Key>> {
        let onward = |read: u32| match (read as usize).checked_sub(self.letters.len()).map(|code| &self.letters[code]) {
            None => (state, read),
            Some(None) => (Node::ZERO, 0),
            Some(Some(letter)) => (kernel.follow(kernel.diagram(state), letter), 0),
        };
        Ok(match read {
            0 => Step::State { accepting: state.is_accepting(), next: onward(1) },
            _ => Step::Test { track: Track::new(read.ilog2()), low: onward(2 * read), high: onward(2 * read + 1) },
        })
    }
}
