//! Named automata of one manager.

use std::collections::BTreeMap;
use std::path::Path;

use super::format::{self, nodes::Table};
use super::{Entry, describe};
use crate::base::file;
use crate::base::names::unknown_name;
use crate::{Automaton, Error, ErrorKind, Manager, Result};

/// Named automata of one [`Manager`]: what a saved file holds. Names can be any text.
///
/// Every method that returns a `Result` can fail on the manager's budget.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest {
    manager: Manager,
    entries: BTreeMap<String, Entry>,
}

impl Forest {
    /// A forest without automata.
    pub fn new(manager: &Manager) -> Self {
        Self { manager: manager.clone(), entries: BTreeMap::new() }
    }

    /// The manager that holds the automata.
    pub fn manager(&self) -> &Manager {
        &self.manager
    }

    /// Adds a set, a regex, an automaton or an [`Entry`], in place of any of that name.
    ///
    /// Fails if it belongs to another manager.
    pub fn insert(&mut self, name: impl Into<String>, entry: impl Into<Entry>) -> Result<()> {
        let entry = entry.into();
        if entry.automaton.manager() != &self.manager {
            return Err(Error::new(ErrorKind::ForeignHandle, "the automaton belongs to another manager"));
        }
        self.entries.insert(name.into(), entry);
        Ok(())
    }

    /// The automaton with this name. Fails if there is none, and suggests the nearest name.
    pub fn get(&self, name: &str) -> Result<&Entry> {
        let unknown = || Error::invalid(unknown_name("automaton", name, self.iter().map(|(name, _)| name)));
        self.entries.get(name).ok_or_else(unknown)
    }

    /// Takes out the automaton with this name, if there is one.
    pub fn remove(&mut self, name: &str) -> Option<Entry> {
        self.entries.remove(name)
    }

    /// The automata, in the order of their names.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Entry)> {
        self.entries.iter().map(|(name, entry)| (name.as_str(), entry))
    }

    /// The nodes of all the automata, with shared ones counted once, as [`Automaton::node_count`] counts them.
    pub fn node_count(&self) -> Result<usize> {
        Ok(self.table()?.stored_count())
    }

    /// The bytes of a file, in linear time. They are the same for the same names, encodings and languages.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        format::write(&self.entries, &self.table()?)
    }

    /// Reads the bytes of a file. The handles equal those that building the same languages in `manager` gives.
    ///
    /// Takes O(n log n) time in the nodes, and for each automaton the check of [`Entry::new`]. Bytes that are cut
    /// short, damaged or not canonical are [`Invalid`](ErrorKind::Invalid), and those of a newer format are
    /// [`Unsupported`](ErrorKind::Unsupported). After any failure, the manager is as sound as before.
    pub fn from_bytes(manager: &Manager, bytes: &[u8]) -> Result<Self> {
        Ok(Self { manager: manager.clone(), entries: format::read(manager, bytes)? })
    }

    /// Writes [`to_bytes`](Self::to_bytes) to a file, with [`write_atomically`](super::write_atomically).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        file::write_atomically(path, &self.to_bytes()?)
    }

    /// Reads a file, which may be compressed with gzip, with [`from_bytes`](Self::from_bytes). Errors name the file.
    pub fn load(manager: &Manager, path: impl AsRef<Path>) -> Result<Self> {
        let named = |error: Error| Error::new(error.kind(), format!("{}: {error}", path.as_ref().display()));
        Self::from_bytes(manager, &file::read(path.as_ref(), &manager.budget())?).map_err(named)
    }

    /// The same forest in `manager`, in O(n log n) time. Shared nodes are copied once.
    pub fn copy_to(&self, manager: &Manager) -> Result<Self> {
        let copy = |((name, entry), automaton): ((&String, &Entry), Automaton)| {
            (name.clone(), Entry { encoding: entry.encoding.clone(), automaton })
        };
        let entries = self.entries.iter().zip(self.table()?.build(manager)?).map(copy).collect();
        Ok(Self { manager: manager.clone(), entries })
    }

    /// All the automata in one picture, as [`to_dot`](crate::to_dot) draws them, with their encoding's names.
    ///
    /// Fails if they have no common encoding; see [`Entry::align`].
    pub fn to_dot(&self) -> Result<String> {
        describe::draw(self.entries.keys().map(String::as_str), &Entry::align(self.entries.values())?)
    }

    fn table(&self) -> Result<Table> {
        self.manager.inspect(|kernel| Table::list(kernel, self.entries.values().map(Entry::automaton)))
    }
}
