//! One module for each subcommand.

pub mod ltlf;
pub mod mona;
pub mod nfa;
pub mod petri;
pub mod presburger;
pub mod regex;
pub mod regular;
pub mod saved;
pub mod smt;
