//! What words mean, and which languages have such a meaning.

use std::fmt;

use crate::base::names::Names;
use crate::mso::Sort;
use crate::presburger::{Domain, Space};
use crate::{Alphabet, Automaton, Error, Manager, Result, regex};

/// What the words of an automaton stand for. Names can be any text, and must differ within a list.
///
/// `Display` says it in a few words, without the names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Nothing more than bits, on any tracks.
    Tracks,
    /// Named bits. The i-th is on track i.
    Bits(Vec<String>),
    /// The symbols of an [`Alphabet`] of this size.
    Alphabet(u32),
    /// Named symbols. The i-th is symbol i of an [`Alphabet`] with as many.
    Symbols(Vec<String>),
    /// Unicode text, as in a [`Regex`](crate::regex::Regex).
    Unicode,
    /// Vectors of numbers, as in a [`Set`](crate::presburger::Set) of the space with this domain and these names.
    Numbers(Domain, Vec<String>),
    /// Values of WS1S variables, as in a [`Compiled`](crate::mso::Compiled) formula.
    Mso(Vec<(String, Sort)>),
}

impl Encoding {
    /// The names of the bits, symbols or variables, in order.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Tracks | Self::Alphabet(_) | Self::Unicode => Vec::new(),
            Self::Bits(names) | Self::Symbols(names) | Self::Numbers(_, names) => {
                names.iter().map(String::as_str).collect()
            }
            Self::Mso(variables) => variables.iter().map(|(name, _)| name.as_str()).collect(),
        }
    }

    pub(super) fn symbol_count(&self) -> Option<u32> {
        match self {
            Self::Alphabet(size) => Some(*size),
            Self::Symbols(names) => Some(u32::try_from(names.len()).unwrap_or(u32::MAX)),
            _ => None,
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tracks => "unnamed tracks",
            Self::Bits(_) => "named bits",
            Self::Alphabet(size) => return write!(f, "{size} numbered symbols"),
            Self::Symbols(_) => "named symbols",
            Self::Unicode => "Unicode text",
            Self::Numbers(Domain::Naturals, _) => "naturals",
            Self::Numbers(Domain::Integers, _) => "integers",
            Self::Mso(_) => "WS1S variables",
        })
    }
}

/// What an encoding asks of a language, made once for all the automata that have it.
pub(super) enum Demand {
    Nothing,
    /// It reads only tracks below the number, and has only words of the automaton.
    Within(usize, Automaton),
    SetOf(Space),
}

impl Demand {
    pub fn new(manager: &Manager, encoding: &Encoding) -> Result<Self> {
        let names = Names::distinct("the name", encoding.names())?;
        Ok(match (encoding, encoding.symbol_count()) {
            (_, Some(0)) => Self::Within(0, manager.empty_word()?),
            (_, Some(size)) => {
                let alphabet = Alphabet::new(manager, size)?;
                Self::Within(alphabet.tracks().len(), alphabet.universe().clone())
            }
            (Encoding::Tracks, _) => Self::Nothing,
            (Encoding::Unicode, _) => {
                let text = regex::Regex::from_automaton(&manager.universal())?;
                Self::Within(regex::Regex::TRACKS.len(), text.automaton().clone())
            }
            (Encoding::Numbers(domain, names), _) => Self::SetOf(Space::new(manager, *domain, names)?),
            _ => Self::Within(names.len(), manager.universal()),
        })
    }

    pub fn check(&self, language: &Automaton) -> Result<()> {
        match self {
            Self::Nothing => Ok(()),
            Self::SetOf(space) => space.from_automaton(language.clone()).map(drop),
            Self::Within(width, universe) => match language.support()?.last() {
                Some(last) if last.index() as usize >= *width => {
                    Err(Error::invalid(format!("the automaton reads track {}, which its encoding lacks", last.index())))
                }
                _ if language.is_subset(universe)? => Ok(()),
                _ => Err(Error::invalid("the automaton accepts a letter outside its alphabet")),
            },
        }
    }
}
