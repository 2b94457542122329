//! Rounds in which the tasks take their turns, on one core or two.
//!
//! The turns of a round are fixed before it starts, no task sees what another finds during it, and findings are
//! merged in the order of the tasks. So the answers, and the traces too, do not depend on the number of cores.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::aims::Aims;
use super::automata::Automata;
use super::diagrams::Diagrams;
use super::goal::Found;
use super::shares::{Load, Shares};
use super::task::{Name, Task};
use super::turn::Turn;
use crate::base::race::{Race, on_two_cores};
use crate::base::unpoisoned;
use crate::petri::options::{Method, Options};
use crate::petri::subject::Subject;
use crate::{Budget, Error, Limit, Result};

/// A round has so many quanta, and a task gets at most half of them, so that two cores can share it.
const QUANTA: usize = 8;
/// A quantum is this many steps, or this fraction of all steps so far. Longer ones delay the answers of a round.
const LEAST_QUANTUM: u64 = 500;
const QUANTUM_FRACTION: u64 = 64;
/// Below this quantum, a thread costs more than it gains.
const LEAST_PARALLEL_QUANTUM: u64 = 5_000;
/// So many goals have a pursuit at a time, or as many as fit in a quarter of the memory limit.
const MOST_PURSUITS: usize = 24;
/// The tasks leave this much of the memory limit, and an eighth more, for what they do not count, such as the spare
/// capacity of their many tables. They keep half of a small limit.
const UNCOUNTED_BYTES: usize = 256 << 20;

pub(super) struct Rounds<'a> {
    subject: &'a Subject,
    options: Options,
    pub automata: Automata<'a>,
    /// Absent if the net is not plain, so that the automata run alone.
    aims: Option<(Arc<Aims>, Shares)>,
    tasks: Vec<(Name, Task)>,
    entered: Vec<Name>,
    /// The tasks that have ended or failed.
    retired: Vec<Name>,
    race: Race<Name>,
    steps: u64,
}

struct Outcome {
    name: Name,
    steps: u64,
    found: Vec<Found>,
    goes_on: Result<bool>,
}

impl<'a> Rounds<'a> {
    pub fn new(subject: &'a Subject, mut options: Options, automata: Automata<'a>, aims: Option<Arc<Aims>>) -> Self {
        if !aims.as_ref().is_some_and(|aims| aims.suit(options.method)) {
            options.method = Method::Auto;
        }
        let known = automata.knowledge.reachable.as_ref();
        let tasks = aims.as_ref().map_or_else(Vec::new, |aims| Task::for_whole_net(aims, options.method, known));
        let aims = aims.map(|aims| (aims.clone(), Shares::new(subject, &aims)));
        let retired = Vec::from_iter((options.method != Method::Auto).then_some(Name::Automata));
        Self { subject, options, automata, aims, tasks, entered: Vec::new(), retired, race: Race::new(1, []), steps: 0 }
    }

    /// Runs one round. What it found is in `found`, even if it fails.
    pub fn round(&mut self, open: &[bool], found: &mut Vec<Found>) -> Result<()> {
        self.share_out(open).into_iter().for_each(|(name, share)| self.set_share(name, share));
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
        if !self.has_prover() {
            return Err(Error::reached(Limit::Capacity, "no search is left that could answer"));
        }
        self.share_reachable()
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
        match error.limit() {
            Some(Limit::Memory | Limit::Capacity) if self.has_prover() => Ok(()),
            // The task had a part of the memory, and the message is to name the whole.
            Some(Limit::Memory) => self.subject.manager.budget().check(usize::MAX).and(Err(error)),
            _ => Err(error),
        }
    }

    /// Once a lane has all reachable markings, the other takes them over, and so do later questions.
    fn share_reachable(&mut self) -> Result<()> {
        let Some((aims, _)) = self.aims.as_ref().filter(|(aims, _)| aims.residual().is_none()) else { return Ok(()) };
        let lanes =
            self.tasks.iter_mut().filter_map(|task| if let Task::Diagrams(it) = &mut task.1 { Some(it) } else { None });
        let (exploring, mut done): (Vec<_>, Vec<_>) = lanes.partition(|lane| lane.is_exploring());
        let (Some(first), known) = (done.first_mut(), &mut self.automata.knowledge.reachable) else { return Ok(()) };
        if known.is_none() {
            *known = first.snapshot()?;
        }
        exploring.into_iter().for_each(|lane| **lane = Diagrams::new(aims, lane.lane, known.clone()));
        Ok(())
    }

    /// Starts and ends pursuits, and gives the shares of the tasks that have joined.
    fn share_out(&mut self, open: &[bool]) -> Vec<(Name, u64)> {
        let Some((aims, shares)) = &self.aims else { return vec![(Name::Automata, 1)] };
        let ended = self.tasks.extract_if(.., |task| matches!(task.0, Name::Pursuit(goal) if !open[goal]));
        ended.for_each(|task| self.race.retire(task.0));
        let wanted = || (0..open.len()).filter(|&goal| open[goal]);
        let saturates =
            |task: &&(Name, Task)| matches!(&task.1, Task::Pursuit(_, Some(pursuit)) if pursuit.saturates());
        let load = Load {
            goals: wanted().take_while(|&goal| goal < aims.goals).count().clamp(1, MOST_PURSUITS) as u64,
            saturating: self.tasks.iter().filter(saturates).count() as u64,
        };
        let has_walked = self.steps > shares.head_start(load) || self.tasks.iter().all(|task| task.0 != Name::Walk);
        let room =
            self.subject.manager.budget().memory().map_or(usize::MAX, |limit| limit / 4 / shares.pursuit_bytes());
        let may_pursue = has_walked && self.options.method != Method::Saturation;
        let is_pursued =
            |&goal: &usize| may_pursue && aims.is_pursuable(goal) && !self.retired.contains(&Name::Pursuit(goal));
        for goal in wanted().filter(is_pursued).take(room.clamp(1, MOST_PURSUITS)) {
            if self.tasks.iter().all(|task| task.0 != Name::Pursuit(goal)) {
                self.tasks.push((Name::Pursuit(goal), Task::Pursuit(goal, None)));
            }
        }
        let joined = self.tasks.iter().filter(|task| has_walked || task.0 == Name::Walk);
        let are_needed = wanted().any(|goal| aims.aims[goal].is_none()) || self.tasks.is_empty();
        let automata =
            shares.of_automata(self.steps, load, are_needed).filter(|_| !self.retired.contains(&Name::Automata));
        joined
            .map(|(name, task)| (*name, Shares::of(task, aims, load)))
            .chain(automata.map(|share| (Name::Automata, share)))
            .collect()
    }

    fn take_turns(&mut self, turns: &[(Name, u64)], open: &[bool], may_fork: bool) -> Vec<Outcome> {
        let (manager, options) = (&self.subject.manager, self.options);
        let (budget, own_bytes) = (manager.budget(), manager.stats().bytes);
        // Two tasks grow at a time, and each may take half of what is free.
        let used = own_bytes + self.tasks.iter().map(|task| task.1.bytes()).sum::<usize>();
        let free =
            budget.memory().map(|limit| (limit - (limit / 2).min(UNCOUNTED_BYTES + limit / 8)).saturating_sub(used));
        let room = |bytes: usize| free.map_or(usize::MAX, |free| bytes + free / 2);
        let granted = |name: Name| turns.iter().find(|turn| turn.0 == name).map(|turn| turn.1);
        let mut jobs =
            Vec::from_iter(self.tasks.iter_mut().filter_map(|(name, task)| Some((granted(*name)?, *name, task))));
        jobs.sort_by_key(|job| job.0);
        let (is_alone, has_company) = (self.aims.is_none(), turns.len() > 1);
        let (jobs, outcomes, aims) = (Mutex::new(jobs), Mutex::new(Vec::new()), self.aims.as_ref().map(|it| &it.0));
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
