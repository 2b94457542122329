//! Constructors that simplify: substitution, quantifiers, terms and three-valued formulas.

mod miniscope;
mod substitute;
pub(crate) mod terms;
pub(crate) mod value;
