//! The tasks that take turns.

use std::sync::Arc;

use super::aims::{Aim, Aims};
use super::diagrams::Diagrams;
use super::goal::Finding;
use super::pursuit::Pursuit;
use super::turn::Turn;
use crate::Result;
use crate::petri::explicit::{Monitor, PumpSearch, Walker, Watch};
use crate::petri::options::{Method, Options, Technique};
use crate::petri::saturation::{Lane, Snapshot};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    Automata,
    Walk,
    Pump,
    Diagrams(usize),
    Pursuit(usize),
}

/// The tasks that may run on either core.
pub(super) enum Task {
    /// With the goal of each watch.
    Walk(Box<Walker>, Vec<usize>),
    /// For a count.
    Pump(Box<PumpSearch>),
    Diagrams(Box<Diagrams>),
    /// For a goal. It is set up in its first turn.
    Pursuit(usize, Option<Box<Pursuit>>),
}

impl Task {
    /// The tasks that work on the whole net from the start. `known` are its reachable markings.
    pub fn for_whole_net(aims: &Arc<Aims>, method: Method, known: Option<&Snapshot>) -> Vec<(Name, Self)> {
        let (mut tasks, mut watches, mut goals) = (Vec::new(), Vec::new(), Vec::new());
        for (goal, aim) in aims.aims.iter().enumerate() {
            if let (Some(Aim::Reach { condition, .. }), Method::Auto) = (aim, method) {
                watches.push(Watch::Condition(*condition));
                goals.push(goal);
            }
        }
        if !goals.is_empty() {
            let walker = Walker::new(Monitor::new(&aims.net, &aims.circuit, &watches), goals.len(), 0);
            tasks.push((Name::Walk, Self::Walk(Box::new(walker), goals)));
        }
        if method == Method::Auto && aims.residual().is_some_and(|residual| residual.net.hints.caps.contains(&None)) {
            tasks.push((Name::Pump, Self::Pump(Box::new(PumpSearch::new(&aims.net)))));
        }
        if method != Method::Reduction && !aims.net.is_parametric && aims.aims.iter().any(Option::is_some) {
            for (at, lane) in [Lane::First, Lane::Second].into_iter().enumerate() {
                let known = known.filter(|_| aims.residual().is_none()).cloned();
                tasks.push((Name::Diagrams(at), Self::Diagrams(Box::new(Diagrams::new(aims, lane, known)))));
            }
        }
        tasks
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Walk(walker, _) => walker.bytes(),
            Self::Pump(search) => search.walker.bytes(),
            Self::Pursuit(_, None) => 0,
            Self::Diagrams(diagrams) => diagrams.bytes(),
            Self::Pursuit(_, Some(pursuit)) => pursuit.bytes(),
        }
    }

    /// Says whether there is more to do.
    pub fn run(&mut self, aims: &Arc<Aims>, options: Options, turn: &mut Turn<'_>) -> Result<bool> {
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
            Self::Pump(search) => {
                let is_infinite = search.advance(&mut turn.meter, turn.end)?;
                turn.found.extend(is_infinite.then_some((0, Finding::Number(None), Technique::Walk)));
                Ok(true)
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
