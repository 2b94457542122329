//! Why a target is safe.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::certificate::{Check, Invariant};
use super::options::Options;
use super::portfolio::{self, Evidence, Finding, Goal, Knowledge};
use super::search::Model;
use super::subject::Subject;
use super::target::Target;
use crate::presburger::Set;
use crate::{Error, Result};

/// An inductive invariant that excludes a target.
///
/// It is a conjunction: some places are always empty, some weighted sums never grow, some traps stay marked, and the
/// marking lies in a set that a search found.
///
/// After [`Checker::set_needs_invariants(false)`](super::Checker::set_needs_invariants), a verdict may come from a
/// reduced net. Its proof searches for an invariant of the original net when it is first used.
#[derive(Clone)]
pub struct Proof {
    subject: Subject,
    target: Target,
    evidence: Evidence,
    invariant: Arc<OnceLock<Invariant>>,
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof").field("evidence", &self.evidence).finish_non_exhaustive()
    }
}

impl Proof {
    pub(super) fn new(subject: &Subject, target: &Target, evidence: Evidence) -> Self {
        Self { subject: subject.clone(), target: target.clone(), evidence, invariant: Arc::default() }
    }

    /// A set that holds every reachable marking and none of the target. Its variables are the places.
    pub fn markings(&self) -> Result<Set> {
        Check::new(&self.subject, &self.target, self.invariant()?)?.markings()
    }

    /// Checks the invariant again: it holds at the start, every rule keeps it, and it misses the target.
    ///
    /// This costs one pre-image for each rule. A fault gives [`ErrorKind::Internal`](crate::ErrorKind::Internal).
    pub fn certify(&self) -> Result<()> {
        Check::new(&self.subject, &self.target, self.invariant()?)?.certify()
    }

    fn invariant(&self) -> Result<&Invariant> {
        match self.invariant.get() {
            Some(known) => Ok(known),
            None => self.derive(self.evidence.clone()).map(|invariant| self.invariant.get_or_init(|| invariant)),
        }
    }

    fn derive(&self, evidence: Evidence) -> Result<Invariant> {
        let subject = &self.subject;
        match evidence {
            Evidence::Invariant(invariant) => Ok(invariant),
            Evidence::Reachable(snapshot) => {
                let model = Model::new(subject, &subject.nothing_hidden())?;
                let found = snapshot.automaton(&subject.manager, &model.tracks())?;
                Ok(Invariant { found: Some((subject.nothing_hidden(), found)), ..Invariant::default() })
            }
            Evidence::Indirect => {
                let (options, goal) = (Options::default(), Goal::Reach(self.target.clone()));
                match portfolio::solve_one(subject, &mut Knowledge::new(subject), options, goal, &mut |_| ())?.0 {
                    Finding::Safe(Evidence::Indirect) => Err(Error::internal("a verdict has no invariant")),
                    Finding::Safe(evidence) => self.derive(evidence),
                    _ => Err(Error::internal("the certificate fails: the original net reaches the target")),
                }
            }
        }
    }
}
