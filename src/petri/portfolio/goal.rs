//! What the portfolio is asked, and what it finds.

use std::collections::BTreeMap;

use crate::petri::certificate::Invariant;
use crate::petri::ctl::Ctl;
use crate::petri::explicit::Run;
use crate::petri::net::{Net, Place};
use crate::petri::options::Technique;
use crate::petri::saturation::Snapshot;
use crate::petri::structure::Vector;
use crate::petri::target::Target;
use crate::petri::trace::Firing;
use crate::{BigUint, Result};

pub(in crate::petri) enum Goal {
    /// Gives `Run` or `Safe`.
    Reach(Target),
    /// Whether the target can be reached, without a trace or a proof. Gives `Truth`.
    Possible(Target),
    /// The greatest value of a sum with positive weights. Gives `Number`.
    Bound(Vector),
    /// Gives `Numbers`, one for each place.
    Bounds,
    /// Gives `Number`. It must be the only goal.
    Count,
    /// Whether the formula holds at all initial markings. Gives `Truth`.
    Holds(Ctl),
    /// A reachable marking at which the formula holds. Gives `Marking`.
    Somewhere(Ctl),
}

impl Goal {
    pub fn bound(places: &[Place]) -> Self {
        let mut weights = BTreeMap::new();
        places.iter().for_each(|place| *weights.entry(place.index()).or_default() += 1);
        Self::Bound(weights.into_iter().collect())
    }

    /// Fails if the goal names a place or a transition that `net` lacks.
    pub(super) fn check(&self, net: &Net) -> Result<()> {
        match self {
            Self::Reach(target) | Self::Possible(target) => target.places(net).map(drop),
            Self::Bound(sum) => sum.iter().try_for_each(|entry| net.check_place(entry.0)),
            Self::Bounds | Self::Count => Ok(()),
            Self::Holds(formula) | Self::Somewhere(formula) => {
                formula.atoms().try_for_each(|it| it.places(net).map(drop))
            }
        }
    }
}

/// What a `safe` rests on.
#[derive(Clone, Debug)]
pub(in crate::petri) enum Evidence {
    Invariant(Invariant),
    Reachable(Snapshot),
    /// A proof for a reduced net, or in another manager.
    Indirect,
}

pub(in crate::petri) enum Finding {
    /// An initial marking, and firings that lead from it to the target.
    Run(Vec<u64>, Vec<Firing>),
    /// Firings of the plain net's rules. The portfolio turns them into a `Run`.
    PlainRun(Vec<Firing>),
    Safe(Evidence),
    /// `None` stands for infinity.
    Number(Option<BigUint>),
    Numbers(Vec<Option<BigUint>>),
    Truth(bool),
    Marking(Option<Vec<u64>>),
}

impl Finding {
    pub(super) fn plain_run(run: Run) -> Self {
        Self::PlainRun(
            run.into_iter().map(|(rule, times)| Firing { transitions: vec![rule], times: times as u64 }).collect(),
        )
    }

    pub(super) fn number(tokens: i64) -> Self {
        Self::Number(Some(tokens.unsigned_abs().into()))
    }
}

/// A goal's position, what was found for it, and by what.
pub(super) type Found = (usize, Finding, Technique);
