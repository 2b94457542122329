//! Rounds in which the tasks take their turns, on one core or two.
//!
//! The turns of a round are fixed before it starts, no task sees what another finds during it, and findings are
//! merged in the order of the tasks. So the answers, and the traces too, do not depend on the number of cores.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::aims::{Aim, Aims};
use super::automata::Automata;
use super::diagrams::Diagrams;
use super::goal::{Finding, Found};
use super::pursuit::Pursuit;
use super::turn::Turn;
use crate::base::race::{Race, on_two_cores};
use crate::base::unpoisoned;
use crate::petri::explicit::{Monitor, Walker, Watch};
use crate::petri::options::{Method, Options, Technique};
use crate::petri::saturation::Lane;
use crate::petri::subject::Subject;
use crate::{Budget, Error, Limit, Result};

/// A round has so many quanta, and a task gets at most half of them, so that two cores can share it.
const QUANTA: usize = 8;
/// A quantum is this many steps, or this fraction of all steps so far. Longer ones delay the answers of a round.
const LEAST_QUANTUM: u64 = 500;
const QUANTUM_FRACTION: u64 = 64;
/// Below this quantum, a thread costs more than it gains.
const LEAST_PARALLEL_QUANTUM: u64 = 5_000;
/// So many goals have a pursuit at a time. Each holds a copy of the net.
const MOST_PURSUITS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    Automata,
    Walk,
    Diagrams(usize),
    Pursuit(usize),
}

/// The tasks that may run on either core.
enum Task {
    /// With the goal of each watch.
    Walk(Box<Walker>, Vec<usize>),
    Diagrams(Box<Diagrams>),
    /// For a goal. It is set up in its first turn.
    Pursuit(usize, Option<Box<Pursuit>>),
}

impl Task {
    fn bytes(&self) -> usize {
        match self {
            Self::Walk(..) | Self::Pursuit(_, None) => 0,
            Self::Diagrams(diagrams) => diagrams.bytes(),
            Self::Pursuit(_, Some(pursuit)) => pursuit.bytes(),
        }
    }

    /// Says whether there is more to do.
    fn run(&mut self, aims: &Arc<Aims>, options: Options, turn: &mut Turn<'_>) -> Result<bool> {
        match self {
            Self::Walk(walker, goals) => {
                walker.open.retain(|&watch| turn.open[goals[watch]]);
                while let Some(watch) = walker.advance(&mut turn.meter, turn.end)? {
                    let finding = match aims.aims[goals[watch]] {
                        Some(Aim::Reach { needs_run: true, .. }) => {
                            Finding::plain_run(walker.witness(watch, &mut turn.meter)?)
                        }
                        _ => Finding::Truth(true),
                    };
                    turn.found.push((goals[watch], finding, Technique::Walk));
                }
                Ok(!walker.open.is_empty())
            }
            Self::Diagrams(diagrams) => diagrams.run(turn),
            Self::Pursuit(_, Some(pursuit)) => pursuit.run(turn).map(|()| true),
            Self::Pursuit(goal, pursuit) => pursuit
                .insert(Box::new(Pursuit::new(aims, *goal, options.needs_invariants, turn)?))
                .run(turn)
                .map(|()| true),
        }
    }
}

pub(super) struct Rounds<'a> {
    subject: &'a Subject,
    options: Options,
    pub automata: Automata<'a>,
    aims: Option<Arc<Aims>>,
    tasks: Vec<(Name, Task)>,
    entered: Vec<Name>,
    /// The tasks that have ended or failed.
    retired: Vec<Name>,
    race: Race<Name>,
    steps: u64,
    /// The plain net's places and arcs.
    size: u64,
    /// The automata's share for each open goal.
    automata_share: u64,
}

impl<'a> Rounds<'a> {
    pub fn new(subject: &'a Subject, mut options: Options, automata: Automata<'a>, aims: Option<Arc<Aims>>) -> Self {
        let suits = |aims: &Arc<Aims>| {
            aims.aims.iter().all(|aim| match options.method {
                Method::Saturation => aim.is_some() && !aims.net.is_parametric,
                _ => matches!(aim, Some(Aim::Reach { .. } | Aim::Bound(..))),
            })
        };
        options.method = if aims.as_ref().is_some_and(suits) { options.method } else { Method::Auto };
        let (mut tasks, mut size, mut automata_share) = (Vec::new(), 0, 1);
        if let Some(aims) = &aims {
            let condition =
                |aim: &Option<Aim>| if let Some(Aim::Reach { condition, .. }) = aim { Some(*condition) } else { None };
            let watched =
                aims.aims.iter().enumerate().filter_map(|(goal, aim)| Some((Watch::Condition(condition(aim)?), goal)));
            let (watches, goals): (Vec<Watch>, Vec<usize>) = watched.unzip();
            if !goals.is_empty() && options.method == Method::Auto {
                let walker = Walker::new(Monitor::new(&aims.net, &aims.circuit, &watches), goals.len(), 0);
                tasks.push((Name::Walk, Task::Walk(Box::new(walker), goals)));
            }
            let known =
                automata.knowledge.reachable.clone().filter(|_| !matches!(aims.aims[..], [Some(Aim::Count(_))]));
            let saturates =
                options.method != Method::Reduction && !aims.net.is_parametric && aims.aims.iter().any(Option::is_some);
            for (at, lane) in [Lane::First, Lane::Second].into_iter().enumerate().filter(|_| saturates) {
                tasks.push((Name::Diagrams(at), Task::Diagrams(Box::new(Diagrams::new(aims, lane, known.clone())))));
            }
            // Interleaved digits pay where places hold many tokens, or any number.
            let mut caps = subject.structure.caps.iter().zip(&subject.structure.markable).filter(|it| *it.1);
            let has_few_tokens = !subject.net.units.is_empty() || caps.all(|(cap, _)| cap.is_some_and(|cap| cap < 16));
            size = aims.net.size() as u64;
            automata_share = if aims.net.is_parametric {
                12
            } else if has_few_tokens || size > 2000 {
                1
            } else {
                6
            };
        }
        let retired = Vec::from_iter((options.method != Method::Auto).then_some(Name::Automata));
        Self {
            subject,
            options,
            automata,
            aims,
            tasks,
            entered: Vec::new(),
            retired,
            race: Race::new(1, []),
            steps: 0,
            size,
            automata_share,
        }
    }

    /// Runs one round. What it found is in `found`, even if it fails.
    pub fn round(&mut self, open: &[bool], found: &mut Vec<Found>) -> Result<()> {
        self.share_out(open);
        let quantum = (self.steps / QUANTUM_FRACTION).max(LEAST_QUANTUM);
        let mut turns: Vec<(Name, u64)> = Vec::new();
        for _ in 0..QUANTA {
            let Some((name, _)) = self.race.next_turn() else { break };
            let at = turns.iter().position(|turn| turn.0 == name).unwrap_or(turns.len());
            turns.extend((at == turns.len()).then_some((name, 0)));
            turns[at].1 += quantum;
            self.race.took(name, quantum);
            if turns[at].1 == quantum * QUANTA as u64 / 2 {
                break;
            }
        }
        let mut outcomes = self.take_turns(&turns, open, quantum >= LEAST_PARALLEL_QUANTUM);
        outcomes.sort_by_key(|outcome| outcome.name);
        let (mut failure, mut uncharged) = (None, 0);
        for mut outcome in outcomes {
            found.append(&mut outcome.found);
            let granted = turns.iter().find(|turn| turn.0 == outcome.name).map_or(quantum, |turn| turn.1);
            self.race.took(outcome.name, (outcome.steps + quantum).saturating_sub(granted));
            self.steps += outcome.steps + 1;
            uncharged += if outcome.name == Name::Automata { 0 } else { outcome.steps };
            match outcome.goes_on {
                Ok(true) => {}
                Ok(false) => self.retire(outcome.name),
                Err(error) => failure = self.survive(outcome.name, error).err().or(failure),
            }
        }
        failure.map_or(Ok(()), Err)?;
        self.subject.manager.meter().spend(uncharged as usize)?;
        self.share_reachable(open)
    }

    fn set_share(&mut self, name: Name, share: u64) {
        if self.entered.contains(&name) {
            self.race.set_share(name, share);
        } else {
            self.entered.push(name);
            self.race.enter(name, share);
        }
    }

    fn retire(&mut self, name: Name) {
        self.race.retire(name);
        self.tasks.retain(|task| task.0 != name);
        self.retired.push(name);
    }

    fn has_prover(&self) -> bool {
        let is_prover = |name: Name| matches!(name, Name::Diagrams(_)) || self.options.method == Method::Reduction;
        !self.retired.contains(&Name::Automata) || self.tasks.iter().any(|task| is_prover(task.0))
    }

    /// A task that runs out of room leaves. The error counts once no task is left that could prove a goal by itself.
    fn survive(&mut self, name: Name, error: Error) -> Result<()> {
        self.retire(name);
        if self.has_prover() && matches!(error.limit(), Some(Limit::Memory | Limit::Capacity)) {
            Ok(())
        } else {
            Err(error)
        }
    }

    /// Once a lane has all reachable markings, the other takes them over, and so do later questions.
    fn share_reachable(&mut self, open: &[bool]) -> Result<()> {
        let Some(aims) = self.aims.clone() else { return Ok(()) };
        if !self.has_prover() {
            return Err(Error::reached(Limit::Capacity, "no search is left that could answer"));
        }
        let lanes =
            self.tasks.iter_mut().filter_map(|task| if let Task::Diagrams(it) = &mut task.1 { Some(it) } else { None });
        let (exploring, mut done): (Vec<_>, Vec<_>) = lanes.partition(|lane| lane.is_exploring());
        let Some(first) = done.first_mut().filter(|_| !matches!(aims.aims[..], [Some(Aim::Count(_))])) else {
            return Ok(());
        };
        if self.automata.knowledge.reachable.is_none() && open.contains(&true) {
            self.automata.knowledge.reachable = first.snapshot()?;
        }
        exploring
            .into_iter()
            .for_each(|lane| **lane = Diagrams::new(&aims, lane.lane, self.automata.knowledge.reachable.clone()));
        Ok(())
    }

    /// Starts and ends pursuits, and sets the shares, which were tuned on the contest's examinations.
    fn share_out(&mut self, open: &[bool]) {
        let Some(aims) = self.aims.clone() else { return self.set_share(Name::Automata, 1) };
        let ended = self.tasks.extract_if(.., |task| matches!(task.0, Name::Pursuit(goal) if !open[goal]));
        ended.for_each(|task| self.race.retire(task.0));
        let wanted = || (0..open.len()).filter(|&goal| open[goal]);
        let goals = wanted().take_while(|&goal| goal < aims.goals).count().clamp(1, MOST_PURSUITS) as u64;
        // Most witnesses cost less than setting up any other task.
        let has_walked =
            self.steps > self.size * (2 + goals) || self.tasks.first().is_none_or(|task| task.0 != Name::Walk);
        let may_pursue = has_walked && self.options.method != Method::Saturation;
        let is_pursued =
            |&goal: &usize| may_pursue && matches!(aims.aims[goal], Some(Aim::Reach { .. } | Aim::Bound(..)));
        for goal in wanted().filter(is_pursued).take(MOST_PURSUITS) {
            let name = Name::Pursuit(goal);
            if !self.retired.contains(&name) && self.tasks.iter().all(|task| task.0 != name) {
                self.tasks.push((name, Task::Pursuit(goal, None)));
            }
        }
        let saturating =
            self.tasks.iter().filter(|task| matches!(&task.1, Task::Pursuit(_, Some(it)) if it.saturates())).count()
                as u64;
        for at in 0..self.tasks.len() {
            let share = match &self.tasks[at].1 {
                Task::Walk(..) => 2 + goals,
                Task::Diagrams(_) if !has_walked => continue,
                Task::Diagrams(lane) if !lane.is_exploring() => 16 * goals,
                Task::Diagrams(_) if goals == 1 && saturating == 1 => 2,
                Task::Diagrams(_) => 6 * goals - 3 * saturating.min(goals),
                Task::Pursuit(goal, _) if *goal >= aims.goals => 2,
                Task::Pursuit(..) => 8,
            };
            self.set_share(self.tasks[at].0, share);
        }
        // On a large net with few tokens, even setting up the automata is a long turn.
        let is_needed = wanted().any(|goal| aims.aims[goal].is_none()) || self.tasks.is_empty();
        let is_due = is_needed
            || aims.net.is_parametric
            || has_walked && self.steps > 400 * self.size / self.automata_share.pow(2);
        if is_due && !self.retired.contains(&Name::Automata) {
            self.set_share(Name::Automata, goals * if is_needed { 12 } else { self.automata_share });
        }
    }

    fn take_turns(&mut self, turns: &[(Name, u64)], open: &[bool], may_fork: bool) -> Vec<Outcome> {
        let (manager, options) = (&self.subject.manager, self.options);
        let (budget, own_bytes) = (manager.budget(), manager.stats().bytes);
        // Two tasks grow at a time, and each may take half of what is free.
        let used = own_bytes + self.tasks.iter().map(|task| task.1.bytes()).sum::<usize>();
        let room = |bytes: usize| budget.memory().map_or(usize::MAX, |limit| bytes + limit.saturating_sub(used) / 2);
        let granted = |name: Name| turns.iter().find(|turn| turn.0 == name).map(|turn| turn.1);
        let mut jobs =
            Vec::from_iter(self.tasks.iter_mut().filter_map(|(name, task)| Some((granted(*name)?, *name, task))));
        jobs.sort_by_key(|job| job.0);
        let (is_alone, has_company) = (self.aims.is_none(), turns.len() > 1);
        let (jobs, outcomes, aims) = (Mutex::new(jobs), Mutex::new(Vec::new()), self.aims.as_ref());
        let next_job = || unpoisoned(&jobs).pop().zip(aims);
        let work = || {
            while let Some(((steps, name, task), aims)) = next_job() {
                let mut turn = Turn::new(open, budget.detached().with_memory(room(task.bytes())), steps);
                let goes_on = task.run(aims, options, &mut turn);
                unpoisoned(&outcomes).push(Outcome { name, steps: turn.steps(), found: turn.found, goes_on });
            }
        };
        let mut main = || {
            if let Some(steps) = granted(Name::Automata) {
                let (before, mut found) = (manager.stats().steps, Vec::new());
                let limit = Budget::unlimited().with_memory(if is_alone { usize::MAX } else { room(own_bytes) });
                let goes_on = budget.narrowed(limit, || self.automata.run(steps, open, &mut found)).map(|()| true);
                unpoisoned(&outcomes).push(Outcome {
                    name: Name::Automata,
                    steps: manager.stats().steps - before,
                    found,
                    goes_on,
                });
            }
            work();
        };
        if may_fork && has_company && options.uses_second_core {
            let busy = Mutex::new(());
            let helper = |_| {
                let _busy = unpoisoned(&busy);
                work();
                None::<()>
            };
            on_two_cores(&budget, Duration::ZERO, || (main(), drop(unpoisoned(&busy))), helper);
        } else {
            main();
        }
        std::mem::take(&mut *unpoisoned(&outcomes))
    }
}

struct Outcome {
    name: Name,
    steps: u64,
    found: Vec<Found>,
    goes_on: Result<bool>,
}
