//! Monadic second-order logic on strings: WS1S and M2L, with MONA's three values.
//!
//! A [`Logic`] declares variables and builds [`Formula`]s. [`Formula::decide`] finds least examples and
//! counter-examples, and [`Formula::compile`] gives automata. [`crate::mona`] reads the same formulas from text.
//!
//! ```
//! use shared_automata::Manager;
//! use shared_automata::mso::Logic;
//!
//! let logic = Logic::ws1s();
//! let (x, evens) = (logic.position("x"), logic.set("Evens"));
//! let alternates = logic.forall_position(|p| p.less_than(&x).implies(&p.is_in(&evens).iff(&!p.plus(1).is_in(&evens))));
//! let given = logic.number(0).is_in(&evens) & alternates & logic.number(2).less_than(&x);
//!
//! let verdict = given.implies(&x.is_in(&evens)).decide(&Manager::new())?;
//! let model = verdict.counter_example().expect("x may be odd");
//! assert_eq!(model.position(&x), Some(3));
//! assert_eq!(model.set(&evens), Some([0, 2].into()));
//! # Ok::<(), shared_automata::Error>(())
//! ```

pub(crate) mod answering;
mod compiling;
pub(crate) mod formula;
mod logic;
pub(crate) mod rewriting;
#[cfg(test)]
mod tests;

pub use answering::answer::{Assignment, Binding, Compiled, Model, Verdict};
pub use formula::dag::Sort;
pub use logic::{Formula, Logic, Position, Set};
