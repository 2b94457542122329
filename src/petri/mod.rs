//! Petri nets: reachability, deadlock, counts, bounds, CTL and soundness, with answers that can be checked.
//!
//! ```
//! use shared_automata::Manager;
//! use shared_automata::petri::{Checker, Net, Target, Transition, Verdict};
//!
//! // Any number of processes share one lock.
//! let mut net = Net::new();
//! let idle = net.add_parametric_place("idle", 1..)?;
//! let (lock, busy) = (net.add_place("lock", 1)?, net.add_place("busy", 0)?);
//! net.add_transition(Transition::new("enter").take(idle, 1).take(lock, 1).put(busy, 1))?;
//! net.add_transition(Transition::new("leave").take(busy, 1).put(idle, 1).put(lock, 1))?;
//!
//! let mut checker = Checker::new(&Manager::new(), &net)?;
//! let Verdict::Safe(proof) = checker.check(&Target::tokens(busy, 2..))? else { panic!() };
//! proof.certify()?;
//! assert!(matches!(checker.check(&Target::tokens(idle, ..=0))?, Verdict::Unsafe(_)));
//! assert_eq!(checker.count()?, None);
//! # Ok::<(), shared_automata::Error>(())
//! ```

mod certificate;
mod checker;
mod ctl;
mod evaluation;
mod explicit;
mod formulas;
mod net;
mod options;
mod plain;
mod portfolio;
mod priorities;
mod proof;
mod query;
mod read;
mod refuter;
mod saturation;
mod search;
mod soundness;
mod structure;
mod subject;
mod target;
mod trace;

pub use checker::{Answer, Checker, Verdict};
pub use ctl::Ctl;
pub use net::{Net, Place, Transition};
pub use options::{Method, Progress, Technique};
pub use proof::Proof;
pub use query::{Property, Query, Question};
pub use soundness::Soundness;
pub use target::Target;
pub use trace::{Firing, Trace};
