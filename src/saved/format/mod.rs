//! Format version 1, which `docs/format.md` specifies. Files outlive releases: these bytes must never change.

mod bytes;
pub(super) mod nodes;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::bytes::{Reader, Writer, not_canonical};
use self::nodes::Table;
use super::encoding::Demand;
use super::{Encoding, Entry};
use crate::base::{HashMap, HashSet};
use crate::mso::Sort;
use crate::presburger::Domain;
use crate::{Error, ErrorKind, Manager, Result};

/// By the number that a file has for each.
const SORTS: [Sort; 3] = [Sort::Boolean, Sort::Position, Sort::Set];

pub(super) fn write(entries: &BTreeMap<String, Entry>, table: &Table) -> Result<Vec<u8>> {
    let (mut writer, mut numbers) = (Writer::new(), HashMap::default());
    writer.count(entries.len())?;
    for (name, entry) in entries {
        let new = numbers.len();
        let number = *numbers.entry(entry.encoding()).or_insert(new);
        writer.text(name)?;
        writer.count(number)?;
        if number == new {
            write_encoding(&mut writer, entry.encoding())?;
        }
    }
    table.write(&mut writer);
    Ok(writer.finish())
}

fn write_encoding(writer: &mut Writer, encoding: &Encoding) -> Result<()> {
    let names = encoding.names();
    let (kind, count) = match encoding {
        Encoding::Tracks => (0, None),
        Encoding::Bits(_) => (1, Some(names.len())),
        Encoding::Alphabet(size) => (2, Some(*size as usize)),
        Encoding::Symbols(_) => (3, Some(names.len())),
        Encoding::Unicode => (4, None),
        Encoding::Numbers(Domain::Naturals, _) => (5, Some(names.len())),
        Encoding::Numbers(Domain::Integers, _) => (6, Some(names.len())),
        Encoding::Mso(_) => (7, Some(names.len())),
    };
    writer.number(kind);
    count.map_or(Ok(()), |count| writer.count(count))?;
    for (at, name) in names.into_iter().enumerate() {
        writer.text(name)?;
        if let Encoding::Mso(variables) = encoding {
            writer.count(SORTS.iter().take_while(|&&sort| sort != variables[at].1).count())?;
        }
    }
    Ok(())
}

pub(super) fn read(manager: &Manager, file: &[u8]) -> Result<BTreeMap<String, Entry>> {
    let mut reader = Reader::open(file)?;
    let (mut names, mut encodings): (Vec<(String, usize)>, Vec<Arc<Encoding>>) = Default::default();
    for _ in 0..reader.number()? {
        let (name, number) = (reader.text()?, reader.number()? as usize);
        if names.last().is_some_and(|(last, _)| *last >= name) {
            return Err(not_canonical("the names of its automata are not in order"));
        } else if number > encodings.len() {
            return Err(reader.malformed("an automaton has an encoding that is not given"));
        } else if number == encodings.len() {
            encodings.push(Arc::new(read_encoding(&mut reader)?));
        }
        names.push((name, number));
    }
    if HashSet::from_iter(&encodings).len() < encodings.len() {
        return Err(not_canonical("an encoding is given twice"));
    }
    let table = Table::read(&mut reader, names.len(), &manager.budget())?;
    reader.finish()?;

    let misfit = |error: Error| if error.kind() == ErrorKind::Invalid { not_canonical(error) } else { error };
    let demands = encodings.iter().map(|encoding| Demand::new(manager, encoding).map_err(misfit));
    let demands = demands.collect::<Result<Vec<_>>>()?;
    let entries = names.into_iter().zip(table.build(manager)?).map(|((name, number), automaton)| {
        demands[number].check(&automaton).map_err(misfit)?;
        Ok((name, Entry { encoding: encodings[number].clone(), automaton }))
    });
    entries.collect()
}

fn read_encoding(reader: &mut Reader) -> Result<Encoding> {
    let names = |reader: &mut Reader| (0..reader.number()?).map(|_| reader.text()).collect::<Result<_>>();
    let variable = |reader: &mut Reader| {
        let (name, sort) = (reader.text()?, SORTS.get(reader.number()? as usize));
        Ok((name, *sort.ok_or_else(|| reader.malformed("the order of a variable is not 0, 1 or 2"))?))
    };
    Ok(match reader.number()? {
        0 => Encoding::Tracks,
        1 => Encoding::Bits(names(reader)?),
        2 => Encoding::Alphabet(reader.number()?),
        3 => Encoding::Symbols(names(reader)?),
        4 => Encoding::Unicode,
        5 => Encoding::Numbers(Domain::Naturals, names(reader)?),
        6 => Encoding::Numbers(Domain::Integers, names(reader)?),
        7 => Encoding::Mso((0..reader.number()?).map(|_| variable(reader)).collect::<Result<_>>()?),
        _ => return Err(reader.malformed("the kind of an encoding is not 0 to 7")),
    })
}
