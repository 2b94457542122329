//! Monadic second-order logic on strings.
