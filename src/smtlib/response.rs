//! What a command answers, and how values are written.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::value::Sort;
use crate::Error;

/// The answer to one command. `Display` gives the standard's text, with its line break.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Response {
    /// The command succeeded, and nothing is to be printed.
    Silent,
    /// The assertions have a model.
    Sat,
    /// The assertions have no model.
    Unsat,
    /// The question stays open, for this reason: a limit, or an assertion that was refused.
    Unknown(Error),
    /// Any other output, such as `success`, `unsupported`, a model or a count.
    Text(String),
    /// The command was refused.
    Error(Error),
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Silent => Ok(()),
            Self::Sat => f.write_str("sat\n"),
            Self::Unsat => f.write_str("unsat\n"),
            Self::Unknown(_) => f.write_str("unknown\n"),
            Self::Text(text) => writeln!(f, "{text}"),
            Self::Error(error) => writeln!(f, "(error {})", string(&error.to_string())),
        }
    }
}

/// A string literal on one line.
pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(char::is_control, " "))
}

/// A name, in bars if it needs them.
pub(super) fn symbol(name: &str) -> String {
    let reserved = ["_", "!", "as", "let", "exists", "forall", "match", "par"].contains(&name);
    let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c));
    if plain && !reserved && name.starts_with(|c: char| !c.is_ascii_digit()) {
        name.to_owned()
    } else {
        format!("|{name}|")
    }
}

pub(super) fn value(sort: Sort, value: &BigInt) -> String {
    match sort {
        Sort::Bool => (!value.is_zero()).to_string(),
        Sort::Int if value.is_negative() => format!("(- {})", value.magnitude()),
        Sort::Int => value.to_string(),
    }
}

/// A list on one line.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(items).join(" "))
}

/// A list with a line for each item.
pub(super) fn block(head: &str, items: impl IntoIterator<Item = String>) -> String {
    format!("({head}\n{})", String::from_iter(items.into_iter().map(|item| format!("  {item}\n"))))
}
