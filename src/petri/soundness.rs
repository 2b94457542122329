//! Classical soundness of workflow nets, as van der Aalst defines it.

use std::ops::ControlFlow;

use super::checker::{Checker, Verdict, mismatch};
use super::ctl::Ctl;
use super::net::{Interval, Net};
use super::portfolio::{Finding, Goal};
use super::target::{Part, Target};
use super::trace::Trace;
use crate::presburger::{Term, Variable};
use crate::{Error, Result};

/// Whether a workflow net is sound, or else one of the conditions that it breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Soundness {
    /// Every run can go on to the final marking, none leaves a token behind, and every transition can fire.
    Sound,
    /// The trace ends in the final marking with further tokens.
    ImproperCompletion(Trace),
    /// The trace ends in a marking from which the final one cannot be reached.
    NoOptionToComplete(Trace),
    /// The transition at this position of [`Net::transition_names`] can never fire.
    DeadTransition(usize),
}

impl Checker {
    /// Decides whether the net is sound as a workflow.
    ///
    /// It ends in the final marking that its file states, as ProM's do, or else with one token in its only sink place.
    /// A net without tokens starts with one in its only source place. Fails if there is no such place, and as
    /// [`reachable`](Self::reachable) does.
    pub fn soundness(&mut self) -> Result<Soundness> {
        self.expect_exact()?;
        let needs_invariants = std::mem::take(&mut self.options.needs_invariants);
        let soundness = self.broken_condition();
        self.options.needs_invariants = needs_invariants;
        soundness
    }

    fn broken_condition(&mut self) -> Result<Soundness> {
        let (subject, net) = (self.subject.clone(), self.subject.net.clone());
        if net.initial.iter().all(|&tokens| tokens == Interval::exactly(0)) {
            let mut started = Net::clone(&net);
            started.initial[net.only_end(false)?] = Interval::exactly(1);
            let mut checker = Self::new(&subject.manager, &started)?;
            checker.options = self.options;
            std::mem::swap(&mut checker.observer, &mut self.observer);
            let soundness = checker.soundness();
            self.observer = checker.observer;
            return soundness;
        }
        let last = net.final_marking()?;
        let cube = |marking: &[u64], interval: fn(u64) -> Interval| {
            Target::leaf(Part::AnyCube(vec![marking.iter().map(|&tokens| interval(tokens)).enumerate().collect()]))
        };
        let tokens: Term = (0..last.len()).map(|place| Term::from(Variable::new(place))).sum();
        let has_more =
            Target::formula(tokens.greater_than(last.iter().map(|&tokens| i128::from(tokens)).sum::<i128>()));
        let is_final = cube(&last, Interval::exactly);
        // A deadlock is the common way to lose the option to complete, and the quickest to find.
        let mut goals = vec![
            Goal::Reach(cube(&last, Interval::at_least) & has_more),
            Goal::Reach(Target::deadlock() & !cube(&last, Interval::at_least)),
            Goal::Somewhere(!Ctl::from(is_final).exists_finally()),
        ];
        let first_transition = goals.len();
        goals.extend(net.transition_names().iter().map(|name| Goal::Possible(Target::enabled(name))));
        let mut fault = None;
        self.solve(&goals, |goal, finding| {
            let is_fine = matches!(finding, Finding::Safe(_) | Finding::Marking(None) | Finding::Truth(true));
            fault = (!is_fine).then_some((goal, finding));
            Ok(if is_fine { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        let Some((goal, finding)) = fault else { return Ok(Soundness::Sound) };
        let verdict = match (&goals[goal], finding) {
            (Goal::Reach(target), finding) => subject.verdict(target, finding)??,
            (_, Finding::Marking(Some(stuck))) => self.check(&cube(&stuck, Interval::exactly))?,
            _ => return Ok(Soundness::DeadTransition(goal - first_transition)),
        };
        let Verdict::Unsafe(trace) = verdict else { return Err(mismatch()) };
        let reached = trace.final_marking();
        let covers = reached.iter().zip(&last).all(|(tokens, wanted)| tokens >= wanted);
        Ok(if covers { Soundness::ImproperCompletion(trace) } else { Soundness::NoOptionToComplete(trace) })
    }
}

impl Net {
    fn final_marking(&self) -> Result<Vec<u64>> {
        let mut marking = vec![0; self.initial.len()];
        match &self.final_markings[..] {
            [] => marking[self.only_end(true)?] = 1,
            [stated] => stated.clone()?.into_iter().for_each(|(place, tokens)| marking[place] += tokens),
            _ => return Err(Error::unsupported("soundness with several final markings is not supported")),
        }
        Ok(marking)
    }

    /// The one place that no transition needs tokens from, or the one that none puts tokens into.
    fn only_end(&self, is_sink: bool) -> Result<usize> {
        let mut is_end = vec![true; self.initial.len()];
        for rule in &self.rules {
            for place in rule.places() {
                let needed = rule.guard.get(place).low as i64;
                is_end[place] &= if is_sink { needed == 0 } else { needed + rule.change(place) <= 0 };
            }
        }
        let ends = Vec::from_iter((0..is_end.len()).filter(|&place| is_end[place]));
        let (marking, kind) = if is_sink { ("a final marking", "sink") } else { ("tokens", "source") };
        let found = match ends[..] {
            [only] => return Ok(only),
            [] => "there is none".to_owned(),
            [a, b, ..] => format!("`{}` and `{}` are both", self.place_names()[a], self.place_names()[b]),
        };
        Err(Error::invalid(format!("a workflow net without {marking} needs one {kind} place, but {found}")))
    }
}
