//! Operations as lazy adaptors, and queries.

pub(crate) mod alphabet;
mod and_exists;
mod boolean;
mod construct;
mod count;
mod cover;
pub(crate) mod debug;
pub(crate) mod dfa;
pub(crate) mod diagrams;
pub(crate) mod export;
pub(crate) mod factors;
mod fingerprint;
pub(crate) mod fold;
mod guard;
pub(crate) mod letter;
mod product;
mod project;
mod rational;
mod reach;
mod rename;
pub(crate) mod sets;
pub(crate) mod size;
mod subsets;
mod tracks;
pub(crate) mod transducer;
mod witness;
pub(crate) mod words;
