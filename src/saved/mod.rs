//! Saving and loading: a [`Forest`] of named automata, each with the [`Encoding`] that gives its words a meaning.
//!
//! A file is versioned and checksummed, and stores shared nodes once. Its bytes depend on the names, the
//! encodings and the languages alone, so they can be compared or hashed, and sent to other threads and machines.
//!
//! ```
//! use shared_automata::{Manager, presburger::Space, regex::Regex, saved::Forest};
//!
//! let here = Manager::new();
//! let mut forest = Forest::new(&here);
//! forest.insert("even", &Space::naturals(&here, ["n"])?.parse("n mod 2 = 0")?)?;
//! forest.insert("names", &Regex::new(&here, "[a-z]+")?)?;
//! let bytes = forest.to_bytes()?;
//!
//! let there = Manager::new();
//! let loaded = Forest::from_bytes(&there, &bytes)?;
//! assert_eq!(loaded.get("even")?.to_set()?, Space::naturals(&there, ["n"])?.parse("exists k: n = 2k")?);
//! assert_eq!(loaded.get("names")?.to_regex()?, Regex::new(&there, "[a-z][a-z]*")?);
//! # Ok::<(), shared_automata::Error>(())
//! ```

mod align;
mod describe;
mod encoding;
mod entry;
mod forest;
mod format;

pub use crate::base::file::write_atomically;
pub use encoding::Encoding;
pub use entry::Entry;
pub use forest::Forest;
