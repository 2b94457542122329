//! The two methods take turns, forward and backward.

use super::abstraction::Abstraction;
use super::instances::Instances;
use super::learning::Learner;
use super::protocol::Protocol;
use crate::{Automaton, Error, ErrorKind, Result};

/// The steps of the first turn, which settle small protocols. Turns then grow by half, so a repeated operation wastes little.
const FIRST_TURN: u64 = 1 << 16;

/// The answer of [`Protocol::check`]. There will be no other variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No bad configuration can be reached. The language has passed [`Protocol::is_invariant`].
    Safe(Automaton),
    /// These configurations have passed [`Protocol::is_trace`]. No trace of that many processes is shorter.
    Unsafe(Vec<Vec<u32>>),
}

enum Method {
    Learning(Learner),
    Abstraction(Abstraction),
}

impl Method {
    fn run(&mut self, instances: &mut Instances) -> Result<Verdict> {
        loop {
            let invariant = match self {
                Self::Learning(learner) => learner.advance(instances),
                Self::Abstraction(abstraction) => abstraction.advance(instances),
            };
            if let Some(trace) = instances.trace.take() {
                return Ok(Verdict::Unsafe(trace));
            }
            if let Some(invariant) = invariant? {
                return Ok(Verdict::Safe(invariant));
            }
        }
    }
}

impl Protocol {
    /// Decides whether a bad configuration can be reached, for all numbers of processes at once.
    ///
    /// That is undecidable, so set a [`Budget`](crate::Budget), on which this fails. Without one it ends if the protocol
    /// is unsafe, or if the reachable configurations, or those that lead to a bad one, form a regular language.
    pub fn check(&self) -> Result<Verdict> {
        let mut directions = Vec::new();
        for instances in [self.clone(), self.reversed()?].map(Instances::new) {
            let methods = [Method::Learning(Learner::new()), Method::Abstraction(Abstraction::new(&instances)?)];
            directions.push((instances, methods));
        }
        let mut turn = FIRST_TURN;
        loop {
            for (is_backward, (instances, methods)) in [false, true].into_iter().zip(&mut directions) {
                for method in methods {
                    if let Some(verdict) = self.initial().manager().within_steps(turn, || method.run(instances))? {
                        return self.confirmed(verdict, is_backward);
                    }
                }
            }
            turn = turn.saturating_add(turn / 2);
        }
    }

    fn confirmed(&self, verdict: Verdict, is_backward: bool) -> Result<Verdict> {
        let verdict = match verdict {
            Verdict::Safe(doomed) if is_backward => Verdict::Safe(self.alphabet().complement(&doomed)?),
            Verdict::Unsafe(trace) if is_backward => Verdict::Unsafe(trace.into_iter().rev().collect()),
            forward => forward,
        };
        let holds = match &verdict {
            Verdict::Safe(invariant) => self.is_invariant(invariant)?,
            Verdict::Unsafe(trace) => self.is_trace(trace)?,
        };
        if holds { Ok(verdict) } else { Err(Error::new(ErrorKind::Internal, "the verdict does not pass its check")) }
    }
}
