//! Fixpoints on automata that interleave the digits of all places. Their sets of markings may be infinite.

mod accelerate;
mod action;
mod exact;
mod fixpoint;
mod goal;
mod inquiry;
mod model;
mod polyhedron;
mod searches;
mod shift;
mod sweep;
mod temporal;

pub(super) use inquiry::{Conclusion, Inquiry};
pub(super) use model::Model;
pub(super) use searches::Searches;
pub(super) use temporal::Pending;
