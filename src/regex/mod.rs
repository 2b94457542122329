//! Regular expressions as canonical handles, in the syntax and with the meaning of the `regex` crate.
//!
//! A letter is a Unicode scalar value. A [`Regex`] is a set of strings: by default those that the pattern
//! matches whole. [`Pattern`] and [`Options`] give searching and other settings.
//!
//! ```
//! use shared_automata::Manager;
//! use shared_automata::regex::Regex;
//!
//! let manager = Manager::new();
//! let regex = |pattern| Regex::new(&manager, pattern);
//! assert_eq!(regex("(ab)*a")?, regex("a(ba)*")?);
//! assert_eq!(regex(r"\d+")?.word_outside(&regex("[0-9]+")?)?.as_deref(), Some("٠"));
//! assert_eq!(regex("[a-f]{3}")?.minus(&regex(".*a.*")?)?.count()?, Some(125u32.into()));
//! # Ok::<(), shared_automata::Error>(())
//! ```

mod context;
mod dialects;
mod gap;
mod handle;
mod pattern;
mod program;
mod redundancy;
mod text;
mod write;

pub use handle::Regex;
pub use pattern::{Options, Pattern};
pub use redundancy::{Redundancy, redundancies};
