//! Name tables, and suggestions for misspelt names.

use super::HashMap;
use super::error::{Error, Result};

/// Names numbered from 0 in the order of their first appearance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Names {
    /// The table of `names`, each a `kind` of name such as "variable". Fails if one occurs twice.
    pub(crate) fn distinct<S: AsRef<str>>(kind: &str, names: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut table = Self::default();
        for (place, name) in names.into_iter().enumerate() {
            if table.intern(name.as_ref()) != place {
                return Err(Error::invalid(format!("{kind} `{}` is declared twice", name.as_ref())));
            }
        }
        Ok(table)
    }

    /// The number of `name`, which is added if it is new.
    pub(crate) fn intern(&mut self, name: &str) -> usize {
        *self.numbers.entry_ref(name).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(crate) fn as_slice(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    /// The message for a `kind` of name, such as "place", that is not in this table.
    pub(crate) fn unknown(&self, kind: &str, name: &str) -> String {
        unknown_name(kind, name, self.names.iter().map(String::as_str))
    }
}

/// The one of `known` that `name` may be a misspelling of.
pub(crate) fn nearest_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    let lower = name.to_lowercase();
    known
        .into_iter()
        .filter(|other| other.len().max(name.len()) <= LONGEST_COMPARED)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= (name.chars().count() + 1) / 3)
        .min()
        .map(|(_, other)| other)
}

/// The message for a name that is not among `known`, with the nearest one if any is close.
pub(crate) fn unknown_name<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    match nearest_name(name, known) {
        Some(other) => format!("unknown {kind} `{name}`; did you mean `{other}`?"),
        None => format!("unknown {kind} `{name}`"),
    }
}
