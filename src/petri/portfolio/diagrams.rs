//! The task that saturates a plain net, and then answers its aims from the reachable markings.

use std::sync::Arc;

use super::aims::{Aim, Aims};
use super::goal::{Evidence, Finding};
use super::turn::Turn;
use crate::base::HashMap;
use crate::base::race::Race;
use crate::petri::evaluation::{Evaluation, Sets};
use crate::petri::explicit::{Monitor, Watch, shortened};
use crate::petri::options::Technique;
use crate::petri::plain::{Circuit, Lit, PlainNet};
use crate::petri::saturation::{Exploration, Lane, Reachable, Snapshot};
use crate::petri::target::Target;
use crate::{Error, Guard, Limit, Manager, Result};

/// The least steps of an aim's first turn. A pass over the diagram starts again if its turn is too short for it.
const FIRST_TURN: u64 = 50_000;

pub(super) struct Diagrams {
    aims: Arc<Aims>,
    pub lane: Lane,
    stage: Stage,
    race: Race<usize>,
    given_up: Vec<usize>,
    evaluations: HashMap<usize, Evaluation<Guard>>,
    /// A copy of the reachable markings, once a proof or the other lane has needed one.
    snapshot: Option<Snapshot>,
}

enum Stage {
    Exploring(Exploration),
    Restoring(Snapshot),
    Answering(Box<Reachable>),
}

fn searched_net(aims: &Aims) -> Arc<PlainNet> {
    aims.residual().map_or_else(|| aims.net.clone(), |residual| Arc::new(residual.net.clone()))
}

impl Diagrams {
    /// Starts from the reachable markings if they are `known`.
    pub fn new(aims: &Arc<Aims>, lane: Lane, known: Option<Snapshot>) -> Self {
        let stage = known
            .clone()
            .map_or_else(|| Stage::Exploring(Exploration::new(&searched_net(aims), lane)), Stage::Restoring);
        Self {
            aims: aims.clone(),
            lane,
            stage,
            race: Race::new(FIRST_TURN, []),
            given_up: Vec::new(),
            evaluations: HashMap::default(),
            snapshot: known,
        }
    }

    pub fn is_exploring(&self) -> bool {
        matches!(self.stage, Stage::Exploring(_))
    }

    pub fn bytes(&self) -> usize {
        match &self.stage {
            Stage::Exploring(exploration) => exploration.bytes(),
            Stage::Restoring(_) => 0,
            Stage::Answering(reachable) => reachable.manager.stats().bytes,
        }
    }

    pub fn snapshot(&mut self) -> Result<Option<Snapshot>> {
        if let (None, Stage::Answering(reachable)) = (&self.snapshot, &self.stage) {
            self.snapshot = Some(reachable.snapshot()?);
        }
        Ok(self.snapshot.clone())
    }

    /// Says whether there is more to do.
    pub fn run(&mut self, turn: &mut Turn<'_>) -> Result<bool> {
        let budget = turn.meter.budget().clone();
        while turn.steps_left() > 0 {
            match &mut self.stage {
                Stage::Exploring(exploration) => {
                    let before = exploration.steps;
                    let reachable = exploration.advance(turn.steps_left(), &budget)?;
                    turn.charge(exploration.steps - before)?;
                    if let Some(reachable) = reachable {
                        self.race = Race::new(FIRST_TURN + reachable.manager.stats().steps / 8, []);
                        self.stage = Stage::Answering(Box::new(reachable));
                    }
                }
                Stage::Restoring(snapshot) => {
                    let reachable = Reachable::restored(&self.aims.net, snapshot, budget.clone())?;
                    self.race = Race::new(FIRST_TURN + 8 * reachable.manager.stats().steps, []);
                    turn.charge(reachable.manager.stats().steps)?;
                    self.stage = Stage::Answering(Box::new(reachable));
                }
                Stage::Answering(reachable) => {
                    let manager = reachable.manager.clone();
                    let Some((goal, steps)) = self.next_aim(turn) else { return Ok(false) };
                    manager.set_budget(budget.clone());
                    let before = manager.stats().steps;
                    let finding = match manager.within_steps(steps, || self.answer(goal, turn)) {
                        Err(error) if error.limit() == Some(Limit::Memory) => {
                            self.give_up(goal, &manager, turn, error)?
                        }
                        finding => finding?.flatten(),
                    };
                    turn.found.extend(finding.map(|finding| (goal, finding, Technique::Saturation)));
                    turn.charge(manager.stats().steps - before + 1)?;
                }
            }
        }
        Ok(true)
    }

    /// Leaves an aim that has run out of memory. That is an error only if no other is open.
    fn give_up(&mut self, goal: usize, manager: &Manager, turn: &Turn<'_>, error: Error) -> Result<Option<Finding>> {
        self.given_up.push(goal);
        self.race.retire(goal);
        self.evaluations.remove(&goal);
        manager.clear_cache();
        manager.collect_garbage();
        if self.open_aims(turn).is_empty() { Err(error) } else { Ok(None) }
    }

    fn open_aims(&self, turn: &Turn<'_>) -> Vec<usize> {
        let is_open =
            |&goal: &usize| self.aims.aims[goal].is_some() && turn.is_open(goal) && !self.given_up.contains(&goal);
        (0..self.aims.goals).filter(is_open).collect()
    }

    /// Each lane takes every other aim first, and then helps with the rest. Probes are left to the other tasks.
    fn next_aim(&mut self, turn: &Turn<'_>) -> Option<(usize, u64)> {
        while let Some((goal, steps)) = self.race.next_turn() {
            if turn.is_open(goal) {
                return Some((goal, steps));
            }
            self.race.retire(goal);
            self.evaluations.remove(&goal);
        }
        let open = self.open_aims(turn);
        let is_own = |goal: &usize| self.lane == Lane::Only || goal.is_multiple_of(2) == (self.lane == Lane::First);
        let has_own = open.iter().any(is_own);
        open.iter().filter(|goal| !has_own || is_own(goal)).for_each(|&goal| self.race.enter(goal, 1));
        self.race.next_turn()
    }

    fn answer(&mut self, goal: usize, turn: &mut Turn<'_>) -> Result<Option<Finding>> {
        let aims = self.aims.clone();
        let (Stage::Answering(reachable), Some(aim)) = (&mut self.stage, &aims.aims[goal]) else { return Ok(None) };
        Ok(Some(match aim {
            &Aim::Reach { condition, needs_run, .. } => match reachable.satisfying(&aims.circuit, condition)? {
                hits if !needs_run => Finding::Truth(!hits.is_empty()),
                hits if hits.is_empty() && self.lane == Lane::Only => Finding::Safe(Evidence::Indirect),
                hits if hits.is_empty() => {
                    Finding::Safe(self.snapshot()?.map_or(Evidence::Indirect, Evidence::Reachable))
                }
                hits => {
                    let run = reachable.run_into(&hits)?.into_iter().map(|rule| (rule, 1)).collect();
                    let monitor = Monitor::new(&aims.net, &aims.circuit, &[Watch::Condition(condition)]);
                    Finding::plain_run(shortened(monitor, 0, run, &mut turn.meter)?)
                }
            },
            Aim::Bound(sum, _) => Finding::number(reachable.greatest(sum)?),
            Aim::Bounds => {
                Finding::Numbers(reachable.bounds()?.into_iter().map(|it| Some(it.unsigned_abs().into())).collect())
            }
            Aim::Count(residual) => {
                let weights = residual.multiplicity(&reachable.bounds()?, &mut turn.meter)?;
                let count = reachable.count(&reachable.set, |place, tokens| weights.weight(place, tokens))?;
                Finding::Number(Some(count * &weights.factor))
            }
            Aim::Temporal { formula, atoms, is_at_start } => {
                let start = is_at_start.then(|| reachable.initial.clone());
                let evaluation = self.evaluations.entry(goal).or_insert_with(|| Evaluation::new(formula, start));
                let set = evaluation.run(formula, &mut Adjacent { reachable, circuit: &aims.circuit, atoms })?;
                if *is_at_start { Finding::Truth(!set.is_empty()) } else { Finding::Marking(reachable.member(&set)?) }
            }
        }))
    }
}

/// Subsets of the reachable markings.
struct Adjacent<'a> {
    reachable: &'a mut Reachable,
    circuit: &'a Circuit,
    atoms: &'a [Lit],
}

impl Sets for Adjacent<'_> {
    type Set = Guard;

    fn universe(&self) -> Guard {
        self.reachable.set.clone()
    }

    fn minus(a: &Guard, b: &Guard) -> Result<Guard> {
        a.minus(b)
    }

    fn or(a: &Guard, b: &Guard) -> Result<Guard> {
        a.or(b)
    }

    fn atom(&mut self, number: usize, _: &Target) -> Result<Guard> {
        self.reachable.satisfying(self.circuit, self.atoms[number])
    }

    fn predecessors(&mut self, within: &Guard, set: &Guard) -> Result<Guard> {
        self.reachable.predecessors(within, set)
    }

    fn leading_to(&mut self, within: &Guard, set: &Guard) -> Result<Guard> {
        self.reachable.leading_to(within, set)
    }
}
