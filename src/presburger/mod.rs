//! Presburger arithmetic.
