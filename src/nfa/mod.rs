//! Symbolic NFAs and bisimulation.
