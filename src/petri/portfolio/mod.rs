//! All techniques at work on all open questions, in turns by counted steps.
//!
//! | task | finds |
//! |---|---|
//! | a walk, for all targets at once | witnesses |
//! | a pursuit for each target or bound, on the net reduced for it | witnesses, refutations and bounds |
//! | saturation of the whole net, in two lanes | everything, if the markings are finitely many |
//! | fixpoints on automata | everything, also for infinite sets, resets, transfers and priorities |

mod aims;
mod automata;
mod diagrams;
mod estimates;
mod goal;
mod knowledge;
mod pursuit;
mod rounds;
mod shares;
mod solve;
mod task;
mod turn;

pub(super) use goal::{Evidence, Finding, Goal};
pub(super) use knowledge::Knowledge;
pub(super) use solve::{solve, solve_one};
