//! The sets that CTL is evaluated over, as automata. They may be infinite.

use super::action::{Direction, Firer, Schedule};
use super::exact::Exact;
use super::goal;
use super::model::{Model, start_state};
use crate::petri::evaluation::Sets;
use crate::petri::target::{Part, Target};
use crate::{Automaton, Result};

/// The steps between two chances to collect garbage.
const STEPS_AT_ONCE: u64 = 200_000;

/// The latest backward search, with its operands, so that it goes on after an interruption.
pub(in crate::petri) type Pending = Option<([Automaton; 2], Box<Exact>)>;

pub(in crate::petri) struct Interleaved<'a> {
    pub(super) model: &'a Model,
    pub(super) schedule: &'a Schedule,
    pub(super) universe: &'a Automaton,
    pub(super) pending: &'a mut Pending,
}

/// Where a transition that changes nothing is enabled. No schedule has those.
fn idling(model: &Model) -> Target {
    let idle = model
        .rules
        .iter()
        .zip(model.net.transition_names())
        .filter(|it| it.0.as_ref().is_some_and(|it| it.updates.is_empty()));
    Target::leaf(Part::AnyEnabled(Some(idle.map(|it| it.1.clone()).collect())))
}

impl Sets for Interleaved<'_> {
    type Set = Automaton;

    fn universe(&self) -> Automaton {
        self.universe.clone()
    }

    fn minus(a: &Automaton, b: &Automaton) -> Result<Automaton> {
        a.minus(b)
    }

    fn or(a: &Automaton, b: &Automaton) -> Result<Automaton> {
        a.or(b)
    }

    fn atom(&mut self, _: usize, target: &Target) -> Result<Automaton> {
        goal::evaluate(self.model, target, self.universe)
    }

    fn predecessors(&mut self, within: &Automaton, set: &Automaton) -> Result<Automaton> {
        let mut found = goal::evaluate(self.model, &idling(self.model), &set.and(within)?)?;
        for action in self.schedule.iter().filter(|action| action.times == 1) {
            let shifts = &mut *self.model.shifts.borrow_mut();
            let before = self.model.manager.build(|kernel| {
                let diagram = kernel.diagram(kernel.node(set)?);
                let before = Firer::new(kernel, shifts).fire(action, Direction::Backward, diagram)?;
                start_state(kernel, before)
            })?;
            found = found.or(&before.and(within)?)?;
        }
        Ok(found)
    }

    fn leading_to(&mut self, within: &Automaton, set: &Automaton) -> Result<Automaton> {
        let operands = [within.or(set)?, set.clone()];
        self.pending.take_if(|pending| pending.0 != operands);
        let (_, search) = self.pending.get_or_insert_with(|| {
            // Several firings at once pass through markings that need not be in `within`, unless that is all.
            let may_leap = operands[0] == *self.universe;
            let schedule: Schedule = self.schedule.iter().filter(|it| may_leap || it.times == 1).cloned().collect();
            let mut search = Exact::new(Direction::Backward, set.clone(), &schedule);
            search.fixpoint.care = operands[0].clone();
            search.next_acceleration = if may_leap { search.next_acceleration } else { u64::MAX };
            (operands.clone(), Box::new(search))
        });
        while !search.fixpoint.is_closed() {
            search.advance(self.model, STEPS_AT_ONCE)?;
        }
        Ok(search.fixpoint.set.clone())
    }
}
