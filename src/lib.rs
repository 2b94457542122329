//! Canonical, hash-consed automata with BDD-labelled transitions.

mod base;
pub mod mona;
pub mod mso;
pub mod nfa;
pub mod petri;
pub mod presburger;
pub mod regex;
pub mod smtlib;

pub use base::budget::{Budget, CancelToken};
pub use base::error::{Error, ErrorKind, Limit, Location, Result};
pub use base::source::Source;
pub use num_bigint::{BigInt, BigUint};
