//! LTLf: the syntax, the translation against the definitions, games against a textbook solver, and the command.

#[cfg(feature = "cli")]
mod command;
mod formats;
mod games;
mod meaning;
mod random;
#[cfg(feature = "cli")]
#[path = "../support/mod.rs"]
mod support;
mod syntax;
