//! Finite sets of markings as diagrams over one letter, in which each place keeps its bits on adjacent tracks.
//!
//! The automata of `search` interleave the digits of all places, which suits infinite sets and many tokens. Here a
//! rule touches a band of levels and leaves the rest alone, which is what saturation (Ciardo, Lüttgen and
//! Siminiceanu) needs. Both kinds are nodes of the same kernel.

mod digits;
mod engine;
mod exploration;
mod layout;
mod memo;
mod orders;
mod reachable;
mod relation;
mod retrace;
mod sums;

pub(super) use digits::Snapshot;
pub(super) use exploration::Exploration;
pub(super) use orders::Lane;
pub(super) use reachable::Reachable;
