//! The truth of a formula on one trace, straight from the definitions. It shares no code with the translation.

use super::formula::{Binary, Formula, Term, Unary};
use super::trace::Trace;

impl Formula {
    /// Whether the formula holds at the first step of `trace`. Takes the formula's size times the trace's length.
    pub fn holds(&self, trace: &Trace) -> bool {
        let steps = trace.steps();
        // The truth of each term at each position.
        let mut rows: Vec<Vec<bool>> = Vec::with_capacity(self.terms().len());
        for &term in self.terms() {
            let row = match term {
                Term::Constant(value) => vec![value; steps.len()],
                Term::Proposition(at) => steps.iter().map(|step| step.contains(&self.propositions()[at])).collect(),
                Term::Unary(operator, a) => unary(operator, &rows[a]),
                Term::Binary(operator, a, b) => binary(operator, &rows[a], &rows[b]),
            };
            rows.push(row);
        }
        rows[rows.len() - 1][0]
    }
}

/// Each position's value, from the position and the value after it.
fn from_the_end(length: usize, mut later: bool, value: impl Fn(usize, bool) -> bool) -> Vec<bool> {
    let mut row = vec![false; length];
    for at in (0..length).rev() {
        later = value(at, later);
        row[at] = later;
    }
    row
}

/// Each position's value, from the position and the value before it.
fn from_the_start(length: usize, before: bool, value: impl Fn(usize, bool) -> bool) -> Vec<bool> {
    let mut row = from_the_end(length, before, |at, earlier| value(length - 1 - at, earlier));
    row.reverse();
    row
}

fn unary(operator: Unary, a: &[bool]) -> Vec<bool> {
    let length = a.len();
    match operator {
        Unary::Not => a.iter().map(|&value| !value).collect(),
        Unary::Ahead { all, from, to, strong } => from_the_end(length, false, |at, _| {
            // One position past the end stands for all of them.
            let window = (at + from as usize).min(length)..=(at + to as usize).min(length);
            let mut values = window.map(|at| a.get(at).copied().unwrap_or(!strong));
            if all { values.all(|value| value) } else { values.any(|value| value) }
        }),
        Unary::Eventually => from_the_end(length, false, |at, later| a[at] || later),
        Unary::Always => from_the_end(length, true, |at, later| a[at] && later),
        Unary::Yesterday { strong } => from_the_start(length, false, |at, _| if at == 0 { !strong } else { a[at - 1] }),
        Unary::Once => from_the_start(length, false, |at, earlier| a[at] || earlier),
        Unary::Historically => from_the_start(length, true, |at, earlier| a[at] && earlier),
    }
}

fn binary(operator: Binary, a: &[bool], b: &[bool]) -> Vec<bool> {
    let pointwise = |value: fn(bool, bool) -> bool| a.iter().zip(b).map(|(&a, &b)| value(a, b)).collect();
    let until = |at: usize, beyond: bool| b[at] || a[at] && beyond;
    let release = |at: usize, beyond: bool| b[at] && (a[at] || beyond);
    match operator {
        Binary::And => pointwise(|a, b| a && b),
        Binary::Or => pointwise(|a, b| a || b),
        Binary::Xor => pointwise(|a, b| a != b),
        Binary::Implies => pointwise(|a, b| !a || b),
        Binary::Iff => pointwise(|a, b| a == b),
        Binary::Until => from_the_end(a.len(), false, until),
        Binary::WeakUntil => from_the_end(a.len(), true, until),
        Binary::Release => from_the_end(a.len(), true, release),
        Binary::StrongRelease => from_the_end(a.len(), false, release),
        Binary::Since => from_the_start(a.len(), false, until),
        Binary::Trigger => from_the_start(a.len(), true, release),
    }
}
