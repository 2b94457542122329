//! Regex handles against the `regex` crate.

#[cfg(feature = "cli")]
mod command;
mod dialects;
mod gap;
mod meaning;
mod sets;
mod written;
