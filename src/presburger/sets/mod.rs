//! Sets and relations of numbers, held as automata.

mod algebra;
pub(super) mod automata;
pub(super) mod extremum;
mod relation;
mod set;
mod space;

pub use automata::Domain;
pub use extremum::Extremum;
pub use relation::Relation;
pub use set::{Models, Set};
pub use space::Space;
