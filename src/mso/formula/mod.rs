//! Formulas as a shared DAG, and their atoms.

pub(crate) mod atom;
pub(crate) mod dag;
pub(crate) mod frame;
pub(crate) mod table;
