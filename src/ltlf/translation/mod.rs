//! From formulas to the kernel's nodes.
//!
//! A formula's value is a transition diagram and not a state: a function from the first letter to the language of
//! the rest of the trace. So the empty trace has no status, negation is the complement bit, a propositional formula
//! is its guard, and `X[!] a` is the rejecting state whose diagram is that of `a`. A leaf holds the acceptance of the
//! letter just read. Two states that differ in acceptance alone share one diagram, and the work on it.

mod canonical;
mod compose;
mod conjunction;
mod dag;
mod evaluation;
mod measured;
mod past;
mod progression;

pub(super) use canonical::until;
pub(super) use compose::Translation;
pub(super) use dag::{Dag, Edge};
pub(super) use evaluation::last_step;
pub(super) use progression::Progression;

/// The steps of a first turn in this module's races. More delays an easy task behind a hard one, and fewer repeats
/// more interrupted products. A conjunct of the random formulas in `benches/compare.py` is decided in about this many.
pub(super) const FIRST_TURN: u64 = 20_000;
