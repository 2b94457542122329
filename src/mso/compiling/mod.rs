//! From formulas to automata.

pub(super) mod compile;
pub(super) mod conjunction;
pub(super) mod effort;
mod machine;
mod order;
pub(super) mod words;
