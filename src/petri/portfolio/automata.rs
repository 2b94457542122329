//! The task that answers goals by fixpoints on automata. It works in the checker's own manager, on the calling thread.

use super::goal::{Evidence, Finding, Found, Goal};
use super::knowledge::Knowledge;
use crate::base::HashMap;
use crate::base::race::Race;
use crate::petri::certificate::{Invariant, excludes};
use crate::petri::ctl::Ctl;
use crate::petri::evaluation::Evaluation;
use crate::petri::options::{Method, Progress, Technique};
use crate::petri::search::{Conclusion, Inquiry, Pending, Searches};
use crate::petri::structure::{Lemma, Vector};
use crate::petri::subject::Subject;
use crate::petri::target::{Part, Target};
use crate::presburger::{Extremum, Set, Term};
use crate::{Automaton, BigUint, Result};

/// The steps of a goal's first turn.
const FIRST_TURN: u64 = 20_000;
/// The arithmetic solver's try at excluding a target by the semiflows. It trades such proofs against the delay of a search.
const SOLVER_STEPS: u64 = 200_000;

/// Where a goal has got to.
enum Work {
    Target { hidden: Vec<bool>, lemmas: Vec<Lemma>, inquiry: Box<Inquiry> },
    Temporal { universe: Automaton, evaluation: Evaluation<Automaton>, pending: Pending },
}

pub(super) struct Automata<'a> {
    subject: &'a Subject,
    pub knowledge: &'a mut Knowledge,
    goals: &'a [Goal],
    method: Method,
    race: Race<usize>,
    work: HashMap<usize, Work>,
    /// For some targets, what the state equation has left of them, and its lemmas.
    narrowed: HashMap<usize, (Target, Vec<Lemma>)>,
    pub progress: Progress,
}

impl<'a> Automata<'a> {
    pub fn new(subject: &'a Subject, knowledge: &'a mut Knowledge, goals: &'a [Goal], method: Method) -> Self {
        let (race, (work, narrowed, progress)) =
            (Race::new(FIRST_TURN, (0..goals.len()).map(|at| (at, 1))), Default::default());
        Self { subject, knowledge, goals, method, race, work, narrowed, progress }
    }

    /// Refutes what it can of a goal's target without a search, once. Gives a finding if nothing is left.
    pub fn narrow(&mut self, goal: usize) -> Result<Option<Found>> {
        let (Goal::Reach(target) | Goal::Possible(target)) = &self.goals[goal] else { return Ok(None) };
        if self.narrowed.contains_key(&goal) {
            return Ok(None);
        }
        let Subject { manager, net, structure } = self.subject;
        let (open, mut lemmas) = self.knowledge.without_refuted_cubes(self.subject, target)?;
        let is_refuted = match &open.parts[..] {
            [Part::AnyCube(cubes)] => cubes.is_empty(),
            _ => {
                let semiflows = Vec::from_iter(structure.semiflows.iter().take(2 * net.initial.len()).cloned());
                let invariant = Invariant { lemmas: semiflows, ..Invariant::default() };
                let is_excluded = manager.within_steps(SOLVER_STEPS, || excludes(self.subject, &invariant, target))?;
                (is_excluded == Some(true)).then(|| lemmas = invariant.lemmas).is_some()
            }
        };
        self.narrowed.insert(goal, (open, lemmas.clone()));
        let finding = Finding::Safe(Evidence::Invariant(Invariant { lemmas, ..Invariant::default() }));
        Ok(is_refuted.then_some((goal, finding, Technique::StateEquation)))
    }

    /// Works for about `steps` on the goals that are `open`.
    pub fn run(&mut self, steps: u64, open: &[bool], found: &mut Vec<Found>) -> Result<()> {
        let spent = || self.subject.manager.stats().steps;
        let (manager, end) = (&self.subject.manager, spent().saturating_add(steps));
        while manager.stats().steps < end {
            let Some((goal, steps)) = self.race.next_turn() else { break };
            if !open[goal] || found.iter().any(|found| found.0 == goal) {
                self.race.retire(goal);
                self.work.remove(&goal);
                continue;
            }
            let before = manager.stats().steps;
            match self.narrow(goal)? {
                Some(refuted) => found.push(refuted),
                None => found.extend(self.advance(goal, steps)?.map(|finding| (goal, finding, Technique::Automata))),
            }
            manager.meter().spend(1)?;
            self.race.took(goal, manager.stats().steps - before);
        }
        Ok(())
    }

    fn advance(&mut self, goal: usize, steps: u64) -> Result<Option<Finding>> {
        let (subject, goals) = (self.subject, self.goals);
        if let Goal::Reach(target) | Goal::Possible(target) = &goals[goal] {
            return self.pursue(goal, target);
        }
        let searches = self.knowledge.searches(subject, subject.nothing_hidden())?;
        let finding = subject.manager.within_steps(4 * steps, || match &goals[goal] {
            Goal::Holds(formula) => temporal(searches, self.work.entry(goal), formula, true, steps),
            Goal::Somewhere(formula) => temporal(searches, self.work.entry(goal), formula, false, steps),
            other => measure(subject, searches, other, steps),
        });
        self.progress.forward_rounds = searches.forward_rounds();
        Ok(finding?.flatten())
    }

    fn pursue(&mut self, goal: usize, target: &Target) -> Result<Option<Finding>> {
        let Some(Work::Target { hidden, lemmas, inquiry }) = self.work.get_mut(&goal) else {
            let (hidden, (open, lemmas)) = (self.subject.hidden_places(target)?, self.narrowed[&goal].clone());
            let inquiry = Box::new(self.knowledge.searches(self.subject, hidden.clone())?.inquiry(open, self.method)?);
            self.work.insert(goal, Work::Target { hidden, lemmas, inquiry });
            return Ok(None);
        };
        let conclusion = self.knowledge.searches(self.subject, hidden.clone())?.turn(inquiry, &mut self.progress)?;
        Ok(conclusion.map(|conclusion| match conclusion {
            Conclusion::Run(initial, firings) => Finding::Run(initial, firings),
            Conclusion::Invariant(set, semiflows) => {
                let (found, lemmas) = (Some((hidden.clone(), set)), lemmas.clone());
                Finding::Safe(Evidence::Invariant(Invariant { found, semiflows, lemmas, traps: Vec::new() }))
            }
        }))
    }
}

/// A count or bounds. They are known once the forward search ends, or has found all that they can be.
fn measure(subject: &Subject, searches: &mut Searches, goal: &Goal, steps: u64) -> Result<Option<Finding>> {
    let Subject { net, structure, .. } = subject;
    let greatest = |set: &Set, sum: &Vector| -> Result<Option<BigUint>> {
        Ok(match set.greatest(sum.iter().map(|&(place, weight)| net.named_tokens(place) * weight).sum::<Term>())? {
            Extremum::Unbounded => None,
            Extremum::Empty => Some(BigUint::ZERO),
            Extremum::Value(tokens) => Some(tokens.magnitude().clone()),
        })
    };
    let cap = |place: usize| {
        if structure.markable[place] { structure.caps[place].map(BigUint::from) } else { Some(BigUint::ZERO) }
    };
    searches.explore(steps, |set, is_all| {
        Ok(match goal {
            Goal::Bound(sum) => {
                Some(greatest(set, sum)?).filter(|bound| is_all || bound.is_none()).map(Finding::Number)
            }
            Goal::Bounds => {
                let mut bounds = Vec::new();
                for place in 0..net.initial.len() {
                    bounds.push(greatest(set, &vec![(place, 1)])?);
                    if !is_all && bounds[place] != cap(place) {
                        return Ok(None);
                    }
                }
                Some(Finding::Numbers(bounds))
            }
            _ => Some(set.count()?).filter(|count| is_all || count.is_none()).map(Finding::Number),
        })
    })
}

/// Evaluates over the reachable markings once they are known, and until then over those that the semiflows allow.
fn temporal(
    searches: &mut Searches,
    work: hashbrown::hash_map::Entry<'_, usize, Work, crate::base::FixedState>,
    formula: &Ctl,
    is_at_start: bool,
    steps: u64,
) -> Result<Option<Finding>> {
    let manager = searches.model.manager.clone();
    manager.within_steps(2 * steps, || searches.explore_for(steps))?;
    let (reached, is_all) = searches.reached();
    let all = if is_all { reached.clone() } else { searches.plausible()? };
    let fresh = || Work::Temporal { universe: all.clone(), evaluation: Evaluation::new(formula, None), pending: None };
    let work = work.or_insert_with(fresh);
    if !matches!(work, Work::Temporal { universe, .. } if *universe == all) {
        *work = fresh();
    }
    let Work::Temporal { universe, evaluation, pending } = work else { return Ok(None) };
    let set = evaluation.run(formula, &mut searches.sets(universe, pending))?;
    if is_at_start {
        return Ok(Some(Finding::Truth(searches.initial.is_subset(&set)?)));
    }
    let marking = set.common_word(&reached)?.map(|word| searches.model.decode(&word)).transpose()?;
    Ok((marking.is_some() || is_all || set.is_empty()).then_some(Finding::Marking(marking)))
}
