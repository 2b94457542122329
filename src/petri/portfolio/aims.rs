//! The goals as the engines for plain nets see them.

use std::sync::Arc;

use super::estimates::Estimates;
use super::goal::{Evidence, Finding, Found, Goal};
use crate::Result;
use crate::base::meter::Meter;
use crate::petri::certificate::Invariant;
use crate::petri::ctl::Ctl;
use crate::petri::options::{Method, Technique};
use crate::petri::plain::{Circuit, Conditions, Lit, PlainNet, Residual};
use crate::petri::structure::{Lemma, Vector};
use crate::petri::subject::Subject;
use crate::petri::target::Part;

#[derive(Clone)]
pub(super) enum Aim {
    Reach {
        condition: Lit,
        is_deadlock: bool,
        needs_run: bool,
    },
    /// With a value that it is known not to exceed.
    Bound(Vector, Option<i64>),
    Bounds,
    /// The count, through the weights of the net that is searched.
    Count(Arc<Residual>),
    Temporal {
        formula: Ctl,
        atoms: Vec<Lit>,
        is_at_start: bool,
    },
}

pub(super) struct Aims {
    pub net: Arc<PlainNet>,
    pub circuit: Circuit,
    /// The semiflows by which the conditions were simplified.
    pub lemmas: Vec<Lemma>,
    /// One for each goal that has a plain form, and after the goals one for each probe of the estimates.
    pub aims: Vec<Option<Aim>>,
    /// The number of goals.
    pub goals: usize,
}

impl Aims {
    pub fn new(subject: &Subject, net: Arc<PlainNet>, goals: &[Goal], meter: &mut Meter) -> Result<(Self, Estimates)> {
        let (mut conditions, mut aims) = (Conditions::new(&subject.net, &subject.structure), Vec::new());
        for goal in goals {
            meter.check(0)?;
            aims.push(match goal {
                Goal::Reach(target) | Goal::Possible(target) => {
                    conditions.translate(target).map(|condition| Aim::Reach {
                        condition,
                        is_deadlock: !net.is_parametric
                            && matches!(target.parts[..], [Part::AnyEnabled(None), Part::Not]),
                        needs_run: matches!(goal, Goal::Reach(_)),
                    })
                }
                Goal::Bound(sum) => (sum.iter().map(|entry| entry.1).sum::<i64>() <= 1 << 20)
                    .then(|| Aim::Bound(sum.clone(), subject.structure.cap_of(sum))),
                _ if net.is_parametric => None,
                Goal::Bounds => Some(Aim::Bounds),
                Goal::Count => Some(Aim::Count(Arc::new(Residual::new(&net, meter)?))),
                Goal::Holds(formula) | Goal::Somewhere(formula) => {
                    let atoms: Option<Vec<Lit>> = formula.atoms().map(|atom| conditions.translate(atom)).collect();
                    atoms.map(|atoms| Aim::Temporal {
                        formula: formula.clone(),
                        atoms,
                        is_at_start: matches!(goal, Goal::Holds(_)),
                    })
                }
            });
        }
        let Conditions { mut circuit, lemmas, .. } = conditions;
        let formulas = aims.iter().enumerate().filter_map(|(goal, aim)| match aim {
            Some(Aim::Temporal { formula, atoms, is_at_start: true }) => Some((goal, formula, &atoms[..])),
            _ => None,
        });
        let estimates = Estimates::new(&net, &mut circuit, formulas, meter)?;
        aims.extend(
            estimates
                .probes
                .iter()
                .map(|&condition| Some(Aim::Reach { condition, is_deadlock: false, needs_run: false })),
        );
        Ok((Self { net, circuit, lemmas, aims, goals: goals.len() }, estimates))
    }

    /// If the goal is a count, the net to search for it.
    pub fn residual(&self) -> Option<&Residual> {
        if let [Some(Aim::Count(residual))] = &self.aims[..] { Some(residual) } else { None }
    }

    pub fn is_pursuable(&self, goal: usize) -> bool {
        matches!(self.aims[goal], Some(Aim::Reach { .. } | Aim::Bound(..)))
    }

    /// Whether `method` is one for plain nets that can take on all goals.
    pub fn suit(&self, method: Method) -> bool {
        match method {
            Method::Saturation => !self.net.is_parametric && self.aims.iter().all(Option::is_some),
            Method::Reduction => (0..self.goals).all(|goal| self.is_pursuable(goal)),
            _ => false,
        }
    }

    /// The findings for the targets that bounds and semiflows have already emptied.
    pub fn refuted(&self) -> Vec<Found> {
        let is_empty = |&goal: &usize| matches!(self.aims[goal], Some(Aim::Reach { condition: Lit::FALSE, .. }));
        let evidence = || Evidence::Invariant(Invariant { lemmas: self.lemmas.clone(), ..Invariant::default() });
        (0..self.goals)
            .filter(is_empty)
            .map(|goal| (goal, Finding::Safe(evidence()), Technique::StateEquation))
            .collect()
    }
}
