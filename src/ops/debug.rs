//! `Debug` for handles: what a value means, at a bounded cost.

use std::fmt;

use crate::{Automaton, Budget, Guard, Handle, Manager, Result};

/// The steps that one `Debug` may take on the value's own manager: a few milliseconds.
const OWN_STEPS: u64 = 1 << 15;

/// The steps that it may take on a scratch manager, which suffice for what fits on a few lines.
const SCRATCH_STEPS: u64 = 1 << 21;

/// The states of an automaton that are shown, and the edges of each.
const SHOWN: usize = 8;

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

/// The handle's number tells it from others where its description is cut off or missing.
fn write_handle(
    f: &mut fmt::Formatter<'_>,
    kind: &str,
    handle: &impl Handle,
    text: Result<Option<String>>,
) -> fmt::Result {
    match text.ok().flatten().map(|text| abridged(text, 1000)) {
        Some(text) if !text.contains("...") => write!(f, "{kind}({text})"),
        Some(text) => write!(f, "{kind}({:?} = {text})", handle.root()),
        None => write!(f, "{kind}({:?})", handle.root()),
    }
}

/// The first conjunctions of a formula, as in `Guard(t0 & !t1)`.
impl fmt::Debug for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let formula = || self.describe(|track| track.to_string());
        write_handle(f, "Guard", self, self.manager().within_steps(OWN_STEPS, formula))
    }
}

/// The first states of the minimal DFA, without its rejecting sink, as in `Automaton(0: t0 -> 1; 1 accepts)`.
impl fmt::Debug for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listing = || {
            let (mut states, mut rows) = (vec![self.clone()], Vec::new());
            while let Some(state) = states.get(rows.len()).filter(|_| rows.len() < SHOWN).cloned() {
                let mut row = format!("{}{}", rows.len(), if state.accepts(&[])? { " accepts" } else { "" });
                for (at, (guard, target)) in state.transitions()?.into_iter().enumerate() {
                    if at == SHOWN {
                        row += ", ...";
                        break;
                    }
                    let number = states.iter().position(|known| *known == target).unwrap_or(states.len());
                    states.extend((number == states.len()).then_some(target));
                    let separator = if at == 0 { ':' } else { ',' };
                    row += &format!("{separator} {} -> {number}", guard.describe(|track| track.to_string())?);
                }
                rows.push(row);
            }
            rows.extend((states.len() > rows.len()).then(|| "...".to_owned()));
            Ok(rows.join("; "))
        };
        write_handle(f, "Automaton", self, self.manager().within_steps(OWN_STEPS, listing))
    }
}
