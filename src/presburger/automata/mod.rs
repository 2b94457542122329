//! Automata for sets of numbers: atoms, projection, counting, and the compiler from formulas.

mod atom;
mod compile;
mod count;
mod encoding;
mod image;
mod product;
mod signs;

pub(super) use compile::Compiler;
pub(super) use count::count;
pub use encoding::Domain;
pub(super) use encoding::{as_naturals, track};
pub(super) use image::{Roles, forced_image};
pub(super) use product::{common_word, conjoin};
