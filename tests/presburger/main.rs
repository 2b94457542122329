//! Presburger sets against brute force, and the simplifier against the plain construction.

mod closures;
mod formulas;
mod parsing;
mod random;
mod relations;
mod sets;
mod solver;
