//! Which rules and cycles to fire many times in one step.

use super::action::{Action, Direction, compose, schedule};
use super::fixpoint::Fixpoint;
use super::model::Model;
use crate::Result;
use crate::petri::net::Rule;

/// A relation has a state for each combination of carries.
const MAX_CHANGED_PLACES: usize = 8;
const LONGEST_CYCLE: usize = 24;
const CYCLES_AT_ONCE: usize = 4;
/// How much of a run is searched for cycles.
const LONGEST_RUN: usize = 400;
/// Where guards and caps stop a rule after fewer firings than this, plain rounds are quicker than a relation.
const LEAST_ROOM: u64 = 200;
/// A cycle counts if it can fire so often in a row from where it was seen.
const LEAST_REPEATS: u64 = 4;

impl Model {
    fn can_repeat(&self, rule: &Rule) -> bool {
        let has_room = |&place: &usize| {
            let domain = self.domain(rule, place);
            domain.contains(domain.low.saturating_add(LEAST_ROOM.saturating_mul(rule.change(place).unsigned_abs())))
        };
        rule.is_translation()
            && (1..=MAX_CHANGED_PLACES).contains(&rule.updates.len())
            && rule.places().iter().all(has_room)
    }
}

impl Fixpoint {
    /// Accelerates every rule that can repeat, and the shortest cycles that can repeat on the way to a new marking.
    pub(super) fn accelerate(&mut self, model: &Model) -> Result<()> {
        if model.places.iter().all(|&place| model.structure.caps[place].is_some_and(|cap| cap < LEAST_ROOM)) {
            return Ok(());
        }
        let faster = |action: &Action| match !action.repeats && action.times == 1 && model.can_repeat(&action.rule) {
            true => model.accelerated(action.transitions.clone(), action.rule.clone()),
            false => Ok(action.clone()),
        };
        let mut actions: Vec<Action> = self.schedule.iter().map(faster).collect::<Result<_>>()?;
        let (run, markings) = self.newest_run(model)?;
        let enough = actions.len() + CYCLES_AT_ONCE;
        'lengths: for length in 2..=LONGEST_CYCLE {
            for (cycle, marking) in run.windows(length).zip(&markings) {
                if let Some(rule) =
                    compose(cycle.iter().flat_map(|&at| &model.rules[at])).filter(|rule| model.can_repeat(rule))
                    && repeats_from(&rule, marking)
                    && !actions.iter().any(|known| known.repeats && covers(&known.rule, &rule, marking))
                {
                    actions.push(model.accelerated(cycle.to_vec(), rule)?);
                }
                if actions.len() == enough {
                    break 'lengths;
                }
            }
        }
        if actions.iter().filter(|action| action.repeats).count()
            > self.schedule.iter().filter(|action| action.repeats).count()
        {
            self.reschedule(schedule(actions));
        }
        Ok(())
    }

    /// Transitions on the way between the first set and a new marking, each with the marking before it.
    /// A repeated firing appears once.
    fn newest_run(&self, model: &Model) -> Result<(Vec<usize>, Vec<Vec<u64>>)> {
        let (mut run, mut markings) = (Vec::new(), Vec::new());
        let Some(newest) = self.newest_marking(model)? else { return Ok((run, markings)) };
        let (first, firings) = self.retrace(model, newest.clone())?;
        let mut marking = if self.direction == Direction::Forward { first } else { newest };
        for firing in &firings {
            for &transition in &firing.transitions {
                run.push(transition);
                markings.push(marking.clone());
            }
            model.net.repeat(firing, &mut marking, &model.manager.budget())?;
        }
        let surplus = run.len().saturating_sub(LONGEST_RUN);
        let kept = if self.direction == Direction::Forward { surplus..run.len() } else { 0..run.len() - surplus };
        Ok((run[kept.clone()].to_vec(), markings.drain(kept).collect()))
    }
}

fn repeats_from(rule: &Rule, marking: &[u64]) -> bool {
    rule.guard.iter().all(|(place, interval)| {
        let last = marking[place].checked_add_signed((LEAST_REPEATS as i64 - 1) * rule.change(place));
        interval.contains(marking[place]) && last.is_some_and(|last| interval.contains(last))
    })
}

/// Whether repeating `known` from `marking` does what `rule` does there.
fn covers(known: &Rule, rule: &Rule, marking: &[u64]) -> bool {
    let factor = known.updates.iter().next().map_or(0, |(&place, update)| rule.change(place) / update.constant);
    let is_multiple = factor > 0
        && known.updates.keys().eq(rule.updates.keys())
        && known.updates.iter().all(|(&place, update)| update.constant.checked_mul(factor) == Some(rule.change(place)));
    is_multiple && known.guard.contains(marking)
}
