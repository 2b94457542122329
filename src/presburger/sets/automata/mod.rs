//! Automata for sets of numbers: atoms, projection, counting, and the compiler from formulas.

mod atom;
mod compile;
mod count;
mod encoding;
mod image;
mod product;
mod signs;

pub(in crate::presburger) use compile::Compiler;
pub(in crate::presburger) use count::count;
pub use encoding::Domain;
pub(in crate::presburger) use encoding::{as_naturals, track};
pub(in crate::presburger) use image::{Roles, forced_image};
pub(in crate::presburger) use product::{common_word, conjoin};
