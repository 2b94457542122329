//! Regular model checking: the safety of a protocol for any number of processes.
//!
//! A configuration is a word with one symbol for each process, and a step is a [`Transducer`](crate::Transducer).
//! [`Protocol::check`] finds a regular invariant or a trace. Apart from its reader, this module uses only the public API.
//!
//! ```
//! use shared_automata::regular::{Protocol, Verdict};
//! use shared_automata::{Manager, Source};
//!
//! let text = "Initial { init: s; s -> t T; t -> t N; accepting: t; }
//!     Transition { init: s; loop: s, u; s -> t T/N; t -> u N/T; accepting: u; }
//!     Bad { init: s; s -> s N; accepting: s; }";
//! let protocol = Protocol::read(&Manager::new(), &Source::new("token", text))?;
//! let Verdict::Safe(invariant) = protocol.check()? else { panic!("the token is lost") };
//! assert!(protocol.is_invariant(&invariant)?);
//! # Ok::<(), shared_automata::Error>(())
//! ```

mod abstraction;
mod check;
mod instances;
mod learning;
mod protocol;
mod read;

pub use check::Verdict;
pub use protocol::Protocol;
