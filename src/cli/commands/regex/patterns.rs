//! The commands whose answer is a pattern.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use shared_automata::regex::{Options, Regex};
use shared_automata::{Manager, Result};

use super::settings::{Report, Settings};
use crate::output;
use crate::save::Save;

#[derive(Args)]
pub struct Operands {
    /// A pattern
    #[arg(allow_hyphen_values = true)]
    a: String,
    /// Another pattern
    #[arg(allow_hyphen_values = true)]
    b: String,
    #[command(flatten)]
    pub(super) result: Outputs,
}

#[derive(Args)]
pub struct Operand {
    /// The pattern
    #[arg(allow_hyphen_values = true)]
    pattern: String,
    #[command(flatten)]
    pub(super) result: Outputs,
}

#[derive(Args)]
pub(super) struct Outputs {
    /// Draw the result's minimal DFA for Graphviz
    #[arg(long, value_name = "FILE")]
    pub(super) dot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) save: Save,
    #[command(flatten)]
    pub(super) settings: Settings,
}

fn report(pattern: String, result: Option<Regex>) -> Report {
    Report::new(vec![pattern.clone()], json!({ "answer": pattern, "pattern": pattern }), result)
}

impl Operands {
    pub(super) fn combine(&self, manager: &Manager, operation: fn(&Regex, &Regex) -> Result<Regex>) -> Result<Report> {
        let (a, b) = (self.result.settings.parse(&self.a)?, self.result.settings.parse(&self.b)?);
        let (left, right) = (a.compile(manager)?, b.compile(manager)?);
        let result = operation(&left, &right)?;
        // An operand's own structure is often shorter than any that its automaton suggests.
        let unchanged = [(&a, &left), (&b, &right)].into_iter().find(|(_, strings)| **strings == result);
        let pattern = unchanged.map_or_else(|| result.to_pattern(), |(operand, _)| operand.simplify(manager))?;
        Ok(report(pattern, Some(result)))
    }
}

impl Operand {
    pub(super) fn simplify(&self, manager: &Manager) -> Result<Report> {
        let Outputs { dot, save, settings } = &self.result;
        let parsed = settings.parse(&self.pattern)?;
        let mut shortest = parsed.simplify(manager)?;
        // The input stands for itself only if it is read without options, and is printed as it is.
        let is_plain = settings.options().with_state_limit(Options::DEFAULT_STATE_LIMIT) == Options::default();
        if is_plain
            && output::printable(&self.pattern) == self.pattern
            && (1..shortest.chars().count()).contains(&self.pattern.chars().count())
        {
            shortest.clone_from(&self.pattern);
        }
        Ok(report(shortest, (dot.is_some() || save.is_wanted()).then(|| parsed.compile(manager)).transpose()?))
    }
}
