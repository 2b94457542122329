//! SMT-LIB 2.6 scripts in the logics LIA and QF_LIA.
//!
//! A [`Reader`] cuts text into commands as it arrives, and a [`Session`] answers them.
//!
//! ```
//! use shared_automata::smtlib::{Reader, Session};
//! use shared_automata::Manager;
//!
//! let mut reader = Reader::new("example");
//! reader.push("(declare-const x Int) (assert (< 0 x 20)) (assert ((_ divisible 7) x)) (check-sat) (count-models)");
//! let (mut session, mut output) = (Session::new(&Manager::new()), String::new());
//! while let Some(command) = reader.next_command() {
//!     output += &session.execute(&command?).to_string();
//! }
//! assert_eq!(output, "sat\n2\n");
//! # Ok::<(), shared_automata::Error>(())
//! ```

mod context;
mod elaborate;
mod operators;
mod options;
mod queries;
mod reader;
mod response;
mod session;
mod tree;

pub use reader::{Command, Reader};
pub use response::Response;
pub use session::Session;
