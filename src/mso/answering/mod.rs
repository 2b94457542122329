//! Verdicts, least examples and published automata.

pub(crate) mod answer;
pub(super) mod question;
mod search;
mod spelling;
