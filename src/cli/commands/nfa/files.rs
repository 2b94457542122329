//! The automata that `shaut nfa` writes.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use shared_automata::nfa::{Algebra, Bdds, BitSet, BitSets, Format, Named, Nfa};
use shared_automata::saved::{Encoding, Entry};
use shared_automata::{Alphabet, Guard, Letter, Manager, Result, Track};

use crate::output;
use crate::save::Save;

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Mata,
    #[value(alias = "tmb")]
    Timbuk,
    #[value(alias = "gv")]
    Dot,
}

#[derive(Args)]
pub struct Outputs {
    /// Write the resulting automaton; - is standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of --output [default: by its extension, or else mata]
    #[arg(long, requires = "output")]
    format: Option<FormatName>,
    /// Draw the resulting automaton for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    #[command(flatten)]
    save: Save,
}

impl Outputs {
    pub fn wanted(&self) -> bool {
        self.output.is_some() || self.dot.is_some() || self.save.is_wanted()
    }

    /// Writes the files. Returns what belongs on standard output, after the answer.
    pub fn write<A: Written>(&self, manager: &Manager, automaton: &Named<A>) -> Result<String> {
        let by_extension = || FormatName::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        let format = match self.format.or_else(by_extension) {
            None | Some(FormatName::Mata) => Format::Mata,
            Some(FormatName::Timbuk) => Format::Timbuk,
            Some(FormatName::Dot) => Format::Dot,
        };
        let mut for_standard_output = String::new();
        for (path, format) in [(&self.output, format), (&self.dot, Format::Dot)] {
            match path {
                Some(path) if path == Path::new("-") => for_standard_output += &A::write(automaton, format)?,
                Some(path) => output::write_file(path, A::write(automaton, format)?.as_bytes())?,
                None => {}
            }
        }
        self.save.one("language", || A::entry(manager, automaton))?;
        Ok(for_standard_output)
    }
}

/// The algebras that files have.
pub trait Written: Algebra {
    fn write(automaton: &Named<Self>, format: Format) -> Result<String>;
    fn spell(automaton: &Named<Self>, letter: &Self::Letter) -> Result<String>;
    fn entry(manager: &Manager, automaton: &Named<Self>) -> Result<Entry>;
    /// The guard with one letter of `automaton`'s alphabet.
    fn singleton(automaton: &Named<Self>, letter: &Self::Letter) -> Result<Self::Guard>;
}

impl Written for BitSets {
    fn write(automaton: &Named<Self>, format: Format) -> Result<String> {
        automaton.write(format)
    }

    fn spell(automaton: &Named<Self>, letter: &u32) -> Result<String> {
        automaton.spell(letter)
    }

    fn entry(manager: &Manager, automaton: &Named<Self>) -> Result<Entry> {
        let alphabet = Alphabet::new(manager, automaton.nfa().algebra().size().max(1))?;
        Entry::new(Encoding::Symbols(automaton.letter_names().to_vec()), &automaton.nfa().to_automaton(&alphabet)?)
    }

    fn singleton(automaton: &Named<Self>, letter: &u32) -> Result<BitSet> {
        automaton.nfa().algebra().guard([*letter])
    }
}

impl Written for Bdds {
    fn write(automaton: &Named<Self>, format: Format) -> Result<String> {
        automaton.write(format)
    }

    fn spell(automaton: &Named<Self>, letter: &Letter) -> Result<String> {
        Ok(automaton.spell(letter))
    }

    fn entry(_: &Manager, automaton: &Named<Self>) -> Result<Entry> {
        Entry::new(Encoding::Bits(automaton.letter_names().to_vec()), &automaton.nfa().to_automaton()?)
    }

    fn singleton(automaton: &Named<Self>, letter: &Letter) -> Result<Guard> {
        let manager = automaton.nfa().algebra().manager();
        (0..automaton.letter_names().len() as u32).rev().map(Track::new).try_fold(
            manager.any_letter(),
            |rest, track| {
                let bit = manager.bit(track)?;
                if letter.get(track) { rest.and(&bit) } else { rest.minus(&bit) }
            },
        )
    }
}

/// The automaton of one word, or of none, over the alphabet of `model`.
pub fn automaton_of<A: Written>(word: Option<&[A::Letter]>, model: &Named<A>) -> Result<Named<A>> {
    let mut nfa = Nfa::new(model.nfa().algebra().clone());
    if let Some(word) = word {
        let mut state = nfa.add_state(word.is_empty())?;
        nfa.add_initial(state)?;
        for (read, letter) in (1..).zip(word) {
            let next = nfa.add_state(read == word.len())?;
            nfa.add_transition(state, &A::singleton(model, letter)?, next)?;
            state = next;
        }
    }
    Named::new(nfa, model.letter_names())
}
