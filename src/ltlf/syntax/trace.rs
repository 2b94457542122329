//! Traces.

use std::collections::BTreeSet;
use std::fmt;

use super::lexer::spelling;
use crate::{Error, Result};

/// A finite, non-empty sequence of steps, each the set of the propositions that are true in it.
///
/// `Display` writes it as `{a, b} {} {b}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trace(Vec<BTreeSet<String>>);

impl Trace {
    /// The trace with these steps. Fails if there is none.
    pub fn new<S: Into<String>>(steps: impl IntoIterator<Item = impl IntoIterator<Item = S>>) -> Result<Self> {
        let steps = Vec::from_iter(steps.into_iter().map(|step| step.into_iter().map(Into::into).collect()));
        if steps.is_empty() { Err(Error::invalid("a trace has at least one step")) } else { Ok(Self(steps)) }
    }

    /// The true propositions of each step.
    pub fn steps(&self) -> &[BTreeSet<String>] {
        &self.0
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(at, step)| {
            let names = Vec::from_iter(step.iter().map(|name| spelling(name)));
            write!(f, "{}{{{}}}", if at == 0 { "" } else { " " }, names.join(", "))
        })
    }
}
