//! The case for saved files. Length and checksum are repaired, so that mutants reach the body.

use fastrand::Rng;
use shared_automata::mso::Sort;
use shared_automata::presburger::{Domain, Space};
use shared_automata::regex::Regex;
use shared_automata::saved::{Encoding, Entry, Forest};
use shared_automata::{Alphabet, Manager, Result};

use crate::engine::with_manager;
use crate::kernel::random_automaton;

fn random_entry(manager: &Manager, rng: &mut Rng) -> Result<Entry> {
    let automaton = random_automaton(manager, rng.u64(..))?;
    let mut names = ["a", "b", "c", "x'", "é"].map(String::from).to_vec();
    rng.shuffle(&mut names);
    match rng.u8(..7) {
        0 => Ok(Entry::from(&automaton)),
        1 => Entry::new(Encoding::Bits(names), &automaton),
        2 => {
            let sorts = [Sort::Boolean, Sort::Position, Sort::Set].into_iter().cycle();
            Entry::new(Encoding::Mso(names.into_iter().zip(sorts).collect()), &automaton)
        }
        3 => Ok(Entry::from(&Regex::new(manager, ["a*", "[ab]c|é", "(?s:.)"][rng.usize(..3)])?)),
        4 => {
            let space = Space::new(manager, if rng.bool() { Domain::Naturals } else { Domain::Integers }, names)?;
            Ok(Entry::from(&space.parse(&format!("a + {}b <= {}", rng.u8(..4), rng.u8(..9)))?))
        }
        kind => {
            let words = Alphabet::new(manager, 5)?.word(&[rng.u32(..5), rng.u32(..5)])?.star()?;
            Entry::new(if kind == 5 { Encoding::Alphabet(5) } else { Encoding::Symbols(names) }, &words)
        }
    }
}

pub fn file(rng: &mut Rng) -> Vec<u8> {
    let mut forest = Forest::new(&Manager::new());
    for _ in 0..rng.u8(1..4) {
        forest.insert(rng.alphabetic(), random_entry(forest.manager(), rng).unwrap()).unwrap();
    }
    forest.to_bytes().unwrap()
}

pub fn load(input: &[u8]) -> Result<()> {
    let mut bytes = input.to_vec();
    if let Some(end) = input.len().checked_sub(4).filter(|&end| end >= 20) {
        bytes[12..20].copy_from_slice(&(input.len() as u64).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[..end]);
        bytes[end..].copy_from_slice(&checksum.to_le_bytes());
    }
    with_manager(|manager| {
        assert!(bytes == input || Forest::from_bytes(manager, input).is_err(), "a damaged file is accepted");
        let forest = Forest::from_bytes(manager, &bytes)?;
        assert!(forest.to_bytes()? == bytes, "a file that is not canonical is accepted");
        assert!(forest.copy_to(manager)? == forest, "a copy has other handles");
        forest.iter().try_for_each(|(_, entry)| entry.example().map(drop))?;
        forest.to_dot().map(drop).or_else(|error| if error.message().contains("differ") { Ok(()) } else { Err(error) })
    })
}
