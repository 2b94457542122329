//! `Debug` for handles: what a value means, at a bounded cost.

use crate::{Automaton, Budget, Manager, Result};

/// The steps that one `Debug` may take on the value's own manager: a few milliseconds.
const OWN_STEPS: u64 = 1 << 15;

/// The steps that it may take on a scratch manager, which suffice for what fits on a few lines.
const SCRATCH_STEPS: u64 = 1 << 21;

/// `text`, cut off with `...` after `most` characters.
pub(crate) fn abridged(mut text: String, most: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(most) {
        text.replace_range(end.., "...");
    }
    text
}

impl Automaton {
    /// What `describe` says about a copy in a scratch manager, so that printing leaves no trace in the tables.
    ///
    /// `None` if that is too costly, or if the manager is busy or out of budget.
    pub(crate) fn describe_copy(&self, describe: impl FnOnce(Self) -> Result<String>) -> Option<String> {
        let dfa = self.manager().within_steps(OWN_STEPS, || self.to_dfa()).ok()??;
        let scratch = Manager::with_budget(Budget::unlimited().with_steps(SCRATCH_STEPS));
        scratch.import(&dfa).and_then(describe).ok().map(|text| abridged(text, 1000))
    }
}
