//! Each task's share of the steps, and when it joins.
//!
//! Shares trade one kind of answer against another. They count for each open goal, so that tasks for all goals keep their
//! weight beside the pursuits. The contest's examinations and the coverability nets are the benchmarks for all of them.

use super::aims::Aims;
use super::task::Task;
use crate::petri::subject::Subject;

const PURSUIT: u64 = 8;
/// A probe only helps towards a CTL formula.
const PROBE: u64 = 2;
/// Few nets without caps are unbounded, and a pump is mostly found at once.
const PUMP: u64 = 1;
/// For each lane of the whole net's saturation. It is halved for a goal whose pursuit saturates a smaller net.
const EXPLORING: u64 = 6;
/// Once the reachable markings are known, they answer nearly everything.
const ANSWERING: u64 = 16;
/// The automata are the only way to some answers, pay where places hold many tokens, and seldom win elsewhere.
const AUTOMATA_NEEDED: u64 = 12;
const AUTOMATA_MANY_TOKENS: u64 = 6;
const AUTOMATA_FEW_TOKENS: u64 = 1;
const MANY_TOKENS: u64 = 16;
/// A net with more places and arcs is too large for interleaved digits to pay.
const LARGE_NET: u64 = 2000;
/// Setting up the automata is one long turn. With the least share, they wait for so many steps for each place and arc.
const AUTOMATA_DELAY: u64 = 400;

pub(super) struct Shares {
    /// The plain net's places and arcs.
    size: u64,
    automata: u64,
}

/// The open goals, and how many of them have a pursuit with a saturation of its own.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub goals: u64,
    pub saturating: u64,
}

impl Shares {
    pub fn new(subject: &Subject, aims: &Aims) -> Self {
        let mut caps = subject.structure.caps.iter().zip(&subject.structure.markable).filter(|it| *it.1);
        let has_few_tokens =
            !subject.net.units.is_empty() || caps.all(|(cap, _)| cap.is_some_and(|cap| cap < MANY_TOKENS));
        let size = aims.net.size() as u64;
        let automata = match aims.net.is_parametric {
            true => AUTOMATA_NEEDED,
            false if has_few_tokens || size > LARGE_NET => AUTOMATA_FEW_TOKENS,
            false => AUTOMATA_MANY_TOKENS,
        };
        Self { size, automata }
    }

    /// The steps for which the walk goes first. Most witnesses cost less than setting up any other task.
    pub fn head_start(&self, load: Load) -> u64 {
        self.size * (2 + load.goals)
    }

    /// About what a pursuit takes before it searches: several copies of the net, and its longest walk.
    pub fn pursuit_bytes(&self) -> usize {
        (2 << 20) + 1024 * self.size as usize
    }

    pub fn of(task: &Task, aims: &Aims, Load { goals, saturating }: Load) -> u64 {
        match task {
            Task::Walk(..) => 2 + goals,
            Task::Pump(_) => PUMP,
            Task::Diagrams(lane) if !lane.is_exploring() => ANSWERING * goals,
            Task::Diagrams(_) => EXPLORING * goals - EXPLORING * saturating.min(goals) / 2,
            Task::Pursuit(goal, _) if *goal >= aims.goals => PROBE,
            Task::Pursuit(..) => PURSUIT,
        }
    }

    /// The automata's share after so many `steps`, if they have joined.
    pub fn of_automata(&self, steps: u64, load: Load, are_needed: bool) -> Option<u64> {
        let share = if are_needed { AUTOMATA_NEEDED } else { self.automata };
        (share == AUTOMATA_NEEDED || steps > AUTOMATA_DELAY * self.size / share.pow(2)).then_some(share * load.goals)
    }
}
