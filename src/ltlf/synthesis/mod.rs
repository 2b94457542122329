//! Realizability, and the strategies that witness it.

mod files;
mod game;
mod solve;
mod specification;
mod strategy;

pub use specification::{Semantics, Specification};
pub use strategy::Strategy;
