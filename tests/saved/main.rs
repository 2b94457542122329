//! The saved format: the library, damaged files, and the commands.

#[cfg(feature = "cli")]
mod command;
mod encodings;
mod refusals;
mod round_trip;
#[cfg(feature = "cli")]
#[path = "../support/mod.rs"]
mod support;

use shared_automata::mona::{Dialect, Program};
use shared_automata::presburger::Space;
use shared_automata::regex::Regex;
use shared_automata::saved::{Encoding, Entry, Forest};
use shared_automata::{Alphabet, Budget, Manager, Result, Source, Track};

/// Written by the first release. It must load for ever, and never be written again.
const VERSION_1: &[u8] = include_bytes!("version-1.shaut");

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn mso(manager: &Manager, program: &str) -> Result<Entry> {
    let program = Program::parse(&Source::new("test", program), Dialect::Current, &Budget::unlimited())?;
    let compiled = program.formula().compile(manager)?;
    let variables = compiled.variables().map(|(name, sort)| (name.to_owned(), sort)).collect();
    Entry::new(Encoding::Mso(variables), &compiled.accepted()?)
}

/// What [`VERSION_1`] holds: each kind of encoding, shared nodes, complements and constants.
fn entries(manager: &Manager) -> Result<Vec<(&'static str, Entry)>> {
    let (naturals, integers) = (Space::naturals(manager, ["x'", "a b"])?, Space::integers(manager, ["n"])?);
    let (sum, word) = (naturals.parse("x' + 2 * \"a b\" <= 11")?, Alphabet::new(manager, 3)?.word(&[2, 0])?.star()?);
    let ones = |track| manager.bit(Track::new(track))?.letters()?.star();
    Ok(vec![
        ("sum", (&sum).into()),
        ("not sum", (&!&sum).into()),
        ("négatif", (&integers.parse("n < 0 & n mod 3 = 1")?).into()),
        ("", (&manager.universal()).into()),
        ("none", (&manager.empty()).into()),
        ("last track", (&ones(Track::LIMIT - 1)?).into()),
        ("text\n\"\0", (&Regex::new(manager, "[a-zé]+(\\.[^a])?")?).into()),
        ("numbered", Entry::new(Encoding::Alphabet(3), &word)?),
        ("symbols", Entry::new(Encoding::Symbols(names(&["赤", "", "go"])), &word)?),
        ("bits", Entry::new(Encoding::Bits(names(&["clock", "reset"])), &ones(1)?)?),
        ("mso", mso(manager, "var0 b; var1 x; var2 X; b & x in X & x > 1;")?),
    ])
}

fn forest_of(manager: &Manager, entries: impl IntoIterator<Item = (&'static str, Entry)>) -> Forest {
    let mut forest = Forest::new(manager);
    entries.into_iter().for_each(|(name, entry)| forest.insert(name, entry).unwrap());
    forest
}
