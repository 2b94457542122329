//! A backward search on a second core, in a manager of its own.
//!
//! Only its `safe` counts. That is the same line whoever finds it, so the output does not depend on timing.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use shared_automata::petri::{Checker, Method, Net, Target, Verdict};
use shared_automata::{Budget, CancelToken, Manager, Result};

/// Most questions are answered by then, and pay nothing for the race.
const HEAD_START: Duration = Duration::from_millis(400);
/// The rival's memory is at most this fraction of the limit, which stays within the process's margin.
const MEMORY_SHARE: usize = 16;

pub struct Rival<'a> {
    pub net: &'a Net,
    pub target: &'a Target,
    pub certifies: bool,
}

impl Rival<'_> {
    /// Runs `search`, which works in `manager`. Gives `None` if the rival proves the target safe first.
    pub fn race(&self, manager: &Manager, search: impl FnOnce() -> Result<Verdict>) -> Result<Option<Verdict>> {
        let (budget, over) = (manager.budget(), CancelToken::new());
        let shared = budget.clone().with_cancel(&over);
        let (running, ended) = mpsc::channel::<()>();
        manager.set_budget(shared.clone());
        let (result, proved) = thread::scope(|scope| {
            let over = &over;
            let rival = thread::Builder::new().spawn_scoped(scope, move || {
                let is_needed = ended.recv_timeout(HEAD_START) == Err(RecvTimeoutError::Timeout);
                (is_needed && self.proves_safe(shared).unwrap_or(false)).then(|| over.cancel()).is_some()
            });
            let result = search();
            drop(running);
            over.cancel();
            (result, rival.is_ok_and(|rival| rival.join().unwrap_or(false)))
        });
        manager.set_budget(budget);
        match result {
            Err(error) if proved && error.limit().is_some() => Ok(None),
            result => result.map(Some),
        }
    }

    fn proves_safe(&self, budget: Budget) -> Result<bool> {
        let memory = budget.memory().unwrap_or(usize::MAX) / MEMORY_SHARE;
        let mut checker = Checker::new(&Manager::with_budget(budget.with_memory(memory)), self.net)?;
        checker.set_method(Method::Backward);
        match checker.check(self.target)? {
            Verdict::Safe(proof) if self.certifies => proof.certify().map(|()| true),
            verdict => Ok(matches!(verdict, Verdict::Safe(_))),
        }
    }
}

#[cfg(test)]
mod tests {
    use shared_automata::{Limit, Source};

    use super::*;

    /// Races against a search that ends only on its budget.
    fn race(target: &str, budget: Budget) -> Result<Option<Verdict>> {
        let net = Net::parse(&Source::new("net", "pl a (2)\ntr t a -> b"))?;
        let (target, manager) = (Target::parse(&net, &Source::new("target", target))?, Manager::with_budget(budget));
        Rival { net: &net, target: &target, certifies: true }.race(&manager, || {
            loop {
                manager.budget().check(0)?;
                thread::sleep(Duration::from_millis(5));
            }
        })
    }

    #[test]
    fn only_a_proof_of_safety_ends_the_main_search() {
        assert!(race("b = 3", Budget::unlimited()).unwrap().is_none());
        let error = race("b = 2", Budget::unlimited().with_timeout(2 * HEAD_START)).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Time));
    }
}
