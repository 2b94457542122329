//! SMT-LIB scripts.
