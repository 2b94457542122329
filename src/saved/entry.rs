//! An automaton with its encoding, and the ways to and from the front ends' types.

use std::sync::Arc;

use super::encoding::{Demand, Encoding};
use crate::ltlf::{self, Property};
use crate::presburger::{Set, Space};
use crate::regex::Regex;
use crate::{Alphabet, Automaton, Error, Result};

/// An automaton with an [`Encoding`] that it fits. `==` means "same handle and same encoding".
///
/// `From` makes one of a [`Set`], a [`Regex`], an LTLf [`Property`] or a bare [`Automaton`].
///
/// ```
/// use shared_automata::saved::{Encoding, Entry};
/// use shared_automata::{Alphabet, Manager};
///
/// let lights = Alphabet::new(&Manager::new(), 3)?;
/// let names = ["red", "amber", "green"].map(String::from).to_vec();
/// let entry = Entry::new(Encoding::Symbols(names), &lights.word(&[2, 1, 0])?)?;
/// assert_eq!(entry.example()?.unwrap(), "green amber red");
/// assert_eq!(entry.alphabet()?.size(), 3);
/// # Ok::<(), shared_automata::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub(super) encoding: Arc<Encoding>,
    pub(super) automaton: Automaton,
}

impl Entry {
    /// Checks, in a few passes over `automaton`, that it fits `encoding`.
    ///
    /// Fails if a name occurs twice, if the automaton reads a track or accepts a letter that the encoding lacks,
    /// or if it accepts only some of the words for a vector of numbers.
    pub fn new(encoding: Encoding, automaton: &Automaton) -> Result<Self> {
        Demand::new(automaton.manager(), &encoding)?.check(automaton)?;
        Ok(Self::fitting(encoding, automaton))
    }

    fn fitting(encoding: Encoding, automaton: &Automaton) -> Self {
        Self { encoding: Arc::new(encoding), automaton: automaton.clone() }
    }

    /// What the words stand for.
    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// The language.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The set, in a space with the saved names. It mixes with the sets of any equal [`Space`].
    ///
    /// Takes time linear in the names. Fails unless the encoding is [`Encoding::Numbers`].
    pub fn to_set(&self) -> Result<Set> {
        let Encoding::Numbers(domain, names) = self.encoding() else { return Err(self.is_not("numbers")) };
        Ok(Space::new(self.automaton.manager(), *domain, names)?.wrap(self.automaton.clone()))
    }

    /// The set of strings, in linear time. Fails unless the encoding is [`Encoding::Unicode`].
    pub fn to_regex(&self) -> Result<Regex> {
        let Encoding::Unicode = self.encoding() else { return Err(self.is_not("Unicode text")) };
        Regex::from_automaton(&self.automaton)
    }

    /// The non-empty words as LTLf traces, in linear time. Fails unless the encoding is [`Encoding::Bits`].
    pub fn to_property(&self) -> Result<Property> {
        let Encoding::Bits(names) = self.encoding() else { return Err(self.is_not("named bits")) };
        ltlf::Space::new(self.automaton.manager(), names)?.from_automaton(&self.automaton)
    }

    /// The alphabet of [`Encoding::Alphabet`] or [`Encoding::Symbols`]. Fails for others, and if it has no symbol.
    pub fn alphabet(&self) -> Result<Alphabet> {
        Alphabet::new(self.automaton.manager(), self.encoding.symbol_count().ok_or_else(|| self.is_not("symbols"))?)
    }

    fn is_not(&self, wanted: &str) -> Error {
        Error::invalid(format!("the automaton is over {}, not over {wanted}", self.encoding))
    }
}

impl From<&Automaton> for Entry {
    fn from(automaton: &Automaton) -> Self {
        Self::fitting(Encoding::Tracks, automaton)
    }
}

impl From<&Set> for Entry {
    fn from(set: &Set) -> Self {
        Self::fitting(Encoding::Numbers(set.space().domain(), set.space().names().to_vec()), set.automaton())
    }
}

impl From<&Regex> for Entry {
    fn from(regex: &Regex) -> Self {
        Self::fitting(Encoding::Unicode, regex.automaton())
    }
}

impl From<&Property> for Entry {
    fn from(property: &Property) -> Self {
        Self::fitting(Encoding::Bits(property.space().propositions().to_vec()), property.automaton())
    }
}

impl From<&Entry> for Entry {
    fn from(entry: &Self) -> Self {
        entry.clone()
    }
}
