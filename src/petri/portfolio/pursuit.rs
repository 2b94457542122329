//! The task for one target or bound, on a net that is reduced for it.

use std::sync::Arc;

use super::aims::{Aim, Aims};
use super::diagrams::Diagrams;
use super::goal::{Evidence, Finding};
use super::turn::Turn;
use crate::base::race::Race;
use crate::petri::certificate::Invariant;
use crate::petri::explicit::{BestFirst, Monitor, Walker, Watch};
use crate::petri::options::Technique;
use crate::petri::plain::{Circuit, Lit, MAX_NUMBER, Reduction};
use crate::petri::refuter::Refuter;
use crate::petri::saturation::Lane;
use crate::petri::subject::UNITS_PER_STEP;
use crate::{Error, Limit, Result};

/// The steps of a way's first turn, for each unit of its share.
const FIRST_TURN: u64 = 250;
/// The reduced net gets a saturation of its own if it has at most so many percent of the places.
const WORTH_SATURATING: usize = 80;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Walk,
    Refute,
    BestFirst,
    Saturate,
}

/// These trade witnesses against proofs on the contest's reachability examinations. The refuter mostly ends soon, one way or the other.
const SHARES: [(Way, u64); 4] = [(Way::Walk, 3), (Way::Refute, 5), (Way::BestFirst, 2), (Way::Saturate, 5)];

/// What the state equation has said of the values that a sum can reach.
#[derive(Default)]
struct Bisection {
    feasible: i64,
    refuted: Option<i64>,
    /// The value that is being asked about.
    probe: i64,
    stride: i64,
}

pub(super) struct Pursuit {
    goal: usize,
    original: Arc<Aims>,
    reduction: Reduction,
    is_reduced: bool,
    /// The one aim, on the reduced net.
    reduced: Arc<Aims>,
    /// For a bound, the tokens in the places that the reduction found constant.
    constant: i64,
    bisection: Bisection,
    race: Race<Way>,
    monitor: Monitor,
    walker: Walker,
    refuter: Option<Refuter>,
    best_first: Option<BestFirst>,
    diagrams: Option<Diagrams>,
}

impl Pursuit {
    pub fn new(original: &Arc<Aims>, goal: usize, needs_invariant: bool, turn: &mut Turn<'_>) -> Result<Self> {
        let (net, mut circuit) = (&original.net, Circuit::new());
        let (observed, is_reduced) = match &original.aims[goal] {
            Some(Aim::Reach { condition, is_deadlock, needs_run }) => (
                (!is_deadlock).then(|| original.circuit.support(*condition).collect()),
                !(needs_invariant && *needs_run),
            ),
            Some(Aim::Bound(sum, _)) => (Some(sum.iter().map(|entry| entry.0).collect()), true),
            _ => return Err(Error::internal("this goal cannot be pursued")),
        };
        let reduction =
            if is_reduced { Reduction::new(net, observed, &mut turn.meter)? } else { Reduction::identity(net) };
        let (aim, watch, constant) = match &original.aims[goal] {
            &Some(Aim::Reach { condition, is_deadlock, needs_run }) => {
                let condition = match is_deadlock && is_reduced {
                    true => circuit.none_enabled(&reduction.net.rules),
                    false => circuit.import(&original.circuit, &[condition], |sum| reduction.substitute(sum))[0],
                };
                (Aim::Reach { condition, is_deadlock, needs_run }, Watch::Condition(condition), 0)
            }
            Some(Aim::Bound(sum, cap)) => {
                let (sum, constant) = reduction.substitute(sum);
                (Aim::Bound(sum.clone(), cap.map(|cap| cap - constant)), Watch::Record(sum), constant)
            }
            _ => return Err(Error::internal("this goal cannot be pursued")),
        };
        let refuted = if let Aim::Bound(_, Some(cap @ ..MAX_NUMBER)) = aim { Some(cap + 1) } else { None };
        let (small, is_bound) = (Arc::new(reduction.net.clone()), matches!(aim, Aim::Bound(..)));
        let monitor = Monitor::new(&small, &circuit, &[watch]);
        let mut walker = Walker::new(monitor.clone(), 1, 1 + goal as u64);
        walker.record = is_bound.then_some(0);
        let is_small = 100 * small.initial.len() <= WORTH_SATURATING * net.initial.len();
        let saturates = is_reduced && is_small && !net.is_parametric && goal < original.goals;
        let reduced = Arc::new(Aims { net: small, circuit, lemmas: Vec::new(), aims: vec![Some(aim)], goals: 1 });
        let suits =
            |(way, _): &(Way, u64)| (*way != Way::Saturate || saturates) && (*way != Way::BestFirst || !is_bound);
        Ok(Self {
            goal,
            original: original.clone(),
            reduction,
            is_reduced,
            diagrams: saturates.then(|| Diagrams::new(&reduced, Lane::Only, None)),
            reduced,
            constant,
            bisection: Bisection { refuted, ..Bisection::default() },
            race: Race::new(FIRST_TURN, SHARES.into_iter().filter(suits)),
            monitor,
            walker,
            refuter: None,
            best_first: None,
        })
    }

    pub fn saturates(&self) -> bool {
        self.diagrams.is_some()
    }

    pub fn bytes(&self) -> usize {
        let ways = [
            self.refuter.as_ref().map(Refuter::bytes),
            self.best_first.as_ref().map(BestFirst::bytes),
            self.diagrams.as_ref().map(Diagrams::bytes),
        ];
        self.walker.bytes() + ways.into_iter().flatten().sum::<usize>()
    }

    pub fn run(&mut self, turn: &mut Turn<'_>) -> Result<()> {
        while turn.steps_left() > 0 {
            let Some((way, steps)) = self.race.next_turn() else { break };
            let mut own = Turn::new(&[true], turn.meter.budget().clone(), steps.min(turn.steps_left().max(FIRST_TURN)));
            let goes_on = match self.take(way, &mut own) {
                Err(error) if matches!(error.limit(), Some(Limit::Memory | Limit::Capacity)) => false,
                outcome => outcome?,
            };
            self.race.took(way, own.steps());
            if !goes_on {
                self.drop_way(way);
            }
            if let Some((record, _)) = self.walker.record.zip(self.bisection.refuted).filter(|it| it.0 + 1 == it.1) {
                own.found.push((0, Finding::number(record), Technique::StateEquation));
            }
            turn.meter.count((own.steps() * UNITS_PER_STEP) as usize + 1);
            if let Some((_, finding, technique)) = own.found.pop() {
                let finding = self.lifted(finding, turn)?;
                turn.found.push((self.goal, finding, technique));
                break;
            }
        }
        Ok(())
    }

    fn drop_way(&mut self, way: Way) {
        self.race.retire(way);
        match way {
            Way::Walk => {}
            Way::Refute => self.refuter = None,
            Way::BestFirst => self.best_first = None,
            Way::Saturate => self.diagrams = None,
        }
    }

    fn lifted(&self, finding: Finding, turn: &mut Turn<'_>) -> Result<Finding> {
        let needs_run = matches!(self.reduced.aims[0], Some(Aim::Reach { needs_run: true, .. }));
        Ok(match finding {
            Finding::PlainRun(_) if !needs_run => Finding::Truth(true),
            Finding::Safe(_) if !needs_run => Finding::Truth(false),
            Finding::PlainRun(run) => {
                Finding::PlainRun(self.reduction.lift(&self.original.net, &run, &mut turn.meter)?)
            }
            Finding::Number(bound) => Finding::Number(bound.map(|bound| bound + self.constant.unsigned_abs())),
            other => other,
        })
    }

    /// Says whether `way` has more to do.
    fn take(&mut self, way: Way, turn: &mut Turn<'_>) -> Result<bool> {
        match way {
            Way::Walk => {
                if let Some(watch) = self.walker.advance(&mut turn.meter, turn.end)? {
                    turn.found.push((
                        0,
                        Finding::plain_run(self.walker.witness(watch, &mut turn.meter)?),
                        Technique::Walk,
                    ));
                }
                Ok(true)
            }
            Way::BestFirst => {
                let search = self.best_first.get_or_insert_with(|| BestFirst::new(self.monitor.clone()));
                let run = search.advance(&mut turn.meter, turn.end)?;
                turn.found.extend(run.map(|run| (0, Finding::plain_run(run), Technique::BestFirst)));
                Ok(!search.is_exhausted())
            }
            Way::Saturate => self.diagrams.as_mut().map_or(Ok(false), |diagrams| diagrams.run(turn)),
            Way::Refute => self.refute(turn),
        }
    }

    fn refute(&mut self, turn: &mut Turn<'_>) -> Result<bool> {
        if self.refuter.is_none() {
            let Some((circuit, condition)) = self.next_condition() else { return Ok(false) };
            turn.meter.count(64 * (self.reduced.net.size() + circuit.gates.len()));
            self.refuter = Some(Refuter::new(&self.reduced.net, &circuit, condition));
        }
        let Some(refuter) = &mut self.refuter else { return Ok(false) };
        let outcome = turn.meter.within(turn.end, |meter| refuter.decide(meter))?;
        self.walker.plan = refuter.plan.take().or(self.walker.plan.take());
        let Some((is_refuted, refuter)) = outcome.and_then(|outcome| Some((outcome, self.refuter.take()?))) else {
            return Ok(true);
        };
        match (self.walker.record, is_refuted) {
            (Some(_), true) => self.bisection.refuted = Some(self.bisection.probe),
            (Some(_), false) => self.bisection.feasible = self.bisection.probe,
            (None, true) => {
                let lemmas = [refuter.lemmas, self.original.lemmas.clone()].concat();
                let invariant = Invariant { lemmas, traps: refuter.traps, ..Invariant::default() };
                let evidence = if self.is_reduced { Evidence::Indirect } else { Evidence::Invariant(invariant) };
                turn.found.push((0, Finding::Safe(evidence), Technique::StateEquation));
            }
            (None, false) => {}
        }
        Ok(self.walker.record.is_some())
    }

    /// The target, or for a bound that the sum reaches the next value of a bisection, which starts just above the record.
    fn next_condition(&mut self) -> Option<(Circuit, Lit)> {
        let mut circuit = self.reduced.circuit.clone();
        let sum = match &self.reduced.aims[0] {
            Some(Aim::Reach { condition, .. }) => return Some((circuit, *condition)),
            Some(Aim::Bound(sum, _)) => sum.clone(),
            _ => return None,
        };
        let Bisection { feasible, refuted, probe, stride } = &mut self.bisection;
        let low = self.walker.record?.max(*feasible);
        *stride = (4 * *stride).max(1);
        *probe = refuted.map_or(low + *stride, |refuted| (low + refuted + 1) / 2);
        *stride = (*stride).min(MAX_NUMBER);
        let condition = !circuit.at_most(sum, *probe - 1);
        (*probe < refuted.unwrap_or(MAX_NUMBER)).then_some((circuit, condition))
    }
}
