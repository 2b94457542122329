//! Questions about a net, and their answers.

use std::ops::ControlFlow;

use super::ctl::Ctl;
use super::net::{Net, Place};
use super::options::{Method, Options, Progress, Technique};
use super::portfolio::{self, Finding, Goal, Knowledge};
use super::proof::Proof;
use super::query::Question;
use super::search::Searches;
use super::subject::Subject;
use super::target::Target;
use super::trace::Trace;
use crate::presburger::Set;
use crate::{Automaton, BigUint, Error, Limit, Manager, Result};

/// Whether a target can be reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// No initial marking leads to the target.
    Safe(Proof),
    /// Some initial marking does.
    Unsafe(Trace),
    /// The trace reaches the target, but the net's file has times or data guards, which may forbid it.
    Unconfirmed(Trace),
}

/// The answer to a [`Question`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// The verdict on the question's target.
    Verdict(Verdict),
    /// The most tokens, or `None` if there is no bound.
    Bound(Option<BigUint>),
    /// Whether the CTL formula holds.
    Truth(bool),
    /// The answer depends on something in the net's file that is not supported.
    Unknown(Error),
}

/// Answers questions about one net. They share its invariants, its forward search and its reachable markings.
///
/// Reachability is undecidable for nets with inhibitor arcs or resets, and reachable sets need not
/// be Presburger, so a question may run until the manager's [`Budget`](crate::Budget) ends it with
/// an error. The checker stays usable, and the forward search goes on from where it stopped.
///
/// A checker is not `Send`, since its observer need not be. Its answers are `Send` and `Sync`.
pub struct Checker {
    pub(super) subject: Subject,
    knowledge: Knowledge,
    pub(super) options: Options,
    progress: Progress,
    techniques: Vec<Technique>,
    pub(super) observer: Box<dyn FnMut(Progress)>,
}

impl Checker {
    /// Finds the net's dead rules and semiflows. Fails only on the budget.
    pub fn new(manager: &Manager, net: &Net) -> Result<Self> {
        let subject = Subject::new(manager, net)?;
        let (options, progress, techniques) = Default::default();
        Ok(Self {
            knowledge: Knowledge::new(&subject),
            subject,
            options,
            progress,
            techniques,
            observer: Box::new(|_| ()),
        })
    }

    /// Chooses how questions are answered.
    pub fn set_method(&mut self, method: Method) {
        self.options.method = method;
    }

    /// Lets a long question start a second thread. Answers and traces are the same either way. The default is false.
    pub fn set_second_core(&mut self, is_allowed: bool) {
        self.options.uses_second_core = is_allowed;
    }

    /// With false, `Safe` may be proved on a net that is reduced for the target, which is far quicker on large nets.
    ///
    /// Its [`Proof`] must then search for an invariant when it is used, and that need not end. The default is true.
    pub fn set_needs_invariants(&mut self, needs_invariants: bool) {
        self.options.needs_invariants = needs_invariants;
    }

    /// Calls `observer` after each turn of a search, which is often. It runs on the calling thread.
    pub fn set_observer(&mut self, observer: impl FnMut(Progress) + 'static) {
        self.observer = Box::new(observer);
    }

    /// How far the last question got.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// What found each answer of the last call, in the order in which they came.
    pub fn techniques(&self) -> &[Technique] {
        &self.techniques
    }

    /// Decides whether some initial marking leads to `target`.
    ///
    /// Fails on the budget, or if the target names a place or a transition that the net lacks. Fails with
    /// [`Limit::Capacity`] if the net's file has times or data guards, and only they could put a marking in the target.
    pub fn check(&mut self, target: &Target) -> Result<Verdict> {
        let finding = self.solve_one(Goal::Reach(target.clone()))?;
        self.subject.verdict(target, finding)?
    }

    /// Whether `formula` holds at every initial marking. Fails as [`check`](Self::check) and [`reachable`](Self::reachable) do.
    ///
    /// On infinite sets of markings it ends if each of the formula's fixpoints does.
    pub fn holds(&mut self, formula: &Ctl) -> Result<bool> {
        self.expect_exact()?;
        if let Finding::Truth(truth) = self.solve_one(Goal::Holds(formula.clone()))? {
            Ok(truth)
        } else {
            Err(mismatch())
        }
    }

    /// The most tokens that `places` can hold together, or `None` if there is no bound. Fails as [`holds`](Self::holds) does.
    pub fn bound(&mut self, places: &[Place]) -> Result<Option<BigUint>> {
        self.number(Goal::bound(places))
    }

    /// The number of reachable markings, or `None` if it is infinite.
    ///
    /// Stops as soon as infinitely many are found. Fails as [`reachable`](Self::reachable) does.
    pub fn count(&mut self) -> Result<Option<BigUint>> {
        self.number(Goal::Count)
    }

    /// The most tokens that each place can hold, or `None` where there is no bound.
    ///
    /// Fails as [`reachable`](Self::reachable) does.
    pub fn bounds(&mut self) -> Result<Vec<Option<BigUint>>> {
        self.expect_exact()?;
        if let Finding::Numbers(bounds) = self.solve_one(Goal::Bounds)? { Ok(bounds) } else { Err(mismatch()) }
    }

    /// Works on all `questions` at once, and gives `report` each answer with its position as soon as it is found.
    ///
    /// A hard question does not hold up the others. Fails as [`check`](Self::check) does, or if `report` fails.
    pub fn answer_all(
        &mut self,
        questions: &[Question],
        mut report: impl FnMut(usize, Answer) -> Result<()>,
    ) -> Result<()> {
        let (mut goals, mut positions, subject) = (Vec::new(), Vec::new(), self.subject.clone());
        for (position, question) in questions.iter().enumerate() {
            goals.push(match (question, self.expect_exact()) {
                (Question::Reachable(target) | Question::Unreachable(target), _) => Goal::Reach(target.clone()),
                (Question::Bound(places), Ok(())) => Goal::bound(places),
                (Question::Ctl(formula), Ok(())) => Goal::Holds(formula.clone()),
                (_, Err(refusal)) => {
                    report(position, Answer::Unknown(refusal))?;
                    continue;
                }
            });
            positions.push(position);
        }
        self.solve(&goals, |goal, finding| {
            let answer = match (&goals[goal], finding) {
                (Goal::Reach(target), finding) => {
                    subject.verdict(target, finding)?.map_or_else(Answer::Unknown, Answer::Verdict)
                }
                (_, Finding::Number(bound)) => Answer::Bound(bound),
                (_, Finding::Truth(truth)) => Answer::Truth(truth),
                _ => return Err(mismatch()),
            };
            report(positions[goal], answer).map(ControlFlow::Continue)
        })
    }

    /// The set of all reachable markings. Its variables are the places, in the order that the search chose.
    ///
    /// Fails on the budget, or if the net's file has times or data guards.
    pub fn reachable(&mut self) -> Result<Set> {
        self.expect_exact()?;
        self.over_all_places(Searches::reachable)
    }

    /// A set that holds every reachable marking, found without a search.
    ///
    /// It states the capacities, the places that are never marked, and the semiflows whose automata are
    /// small. Its space is that of [`reachable`](Self::reachable). Fails only on the budget.
    pub fn invariant(&mut self) -> Result<Set> {
        self.over_all_places(|searches, _| searches.plausible())
    }

    /// The markings of the [`invariant`](Self::invariant) from which `target` can be reached without leaving it.
    ///
    /// Fails as [`check`](Self::check) and [`reachable`](Self::reachable) do.
    pub fn coreachable(&mut self, target: &Target) -> Result<Set> {
        self.expect_exact()?;
        target.places(&self.subject.net)?;
        self.over_all_places(|searches, report| searches.coreachable(target, report))
    }

    pub(super) fn expect_exact(&self) -> Result<()> {
        let refusal = |omitted| format!("the reachable markings of a net with {omitted} are not supported");
        self.subject.net.omission.map_or(Ok(()), |omission| Err(Error::unsupported(refusal(omission.name()))))
    }

    fn number(&mut self, goal: Goal) -> Result<Option<BigUint>> {
        self.expect_exact()?;
        if let Finding::Number(number) = self.solve_one(goal)? { Ok(number) } else { Err(mismatch()) }
    }

    fn solve_one(&mut self, goal: Goal) -> Result<Finding> {
        (self.progress, self.techniques) = Default::default();
        let (finding, technique) =
            portfolio::solve_one(&self.subject, &mut self.knowledge, self.options, goal, &mut |progress| {
                self.progress = progress;
                (self.observer)(progress);
            })?;
        self.techniques.push(technique);
        Ok(finding)
    }

    pub(super) fn solve(
        &mut self,
        goals: &[Goal],
        mut report: impl FnMut(usize, Finding) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        (self.progress, self.techniques) = Default::default();
        let mut observe = |progress: Progress| {
            self.progress = progress;
            (self.observer)(progress);
        };
        portfolio::solve(
            &self.subject,
            &mut self.knowledge,
            self.options,
            goals,
            &mut observe,
            &mut |goal, finding, technique| {
                self.techniques.push(technique);
                report(goal, finding)
            },
        )
    }

    fn over_all_places(
        &mut self,
        work: impl FnOnce(&mut Searches, &mut dyn FnMut(Progress)) -> Result<Automaton>,
    ) -> Result<Set> {
        let searches = self.knowledge.searches(&self.subject, self.subject.nothing_hidden())?;
        let language = work(searches, &mut |progress| {
            self.progress = progress;
            (self.observer)(progress);
        })?;
        searches.model.markings(&language)
    }
}

pub(super) fn mismatch() -> Error {
    Error::internal("an answer does not fit its question")
}

impl Subject {
    /// Replays a run on the original net. The inner error says why a `safe` does not hold for the net's file.
    pub(super) fn verdict(&self, target: &Target, finding: Finding) -> Result<Result<Verdict>> {
        match (finding, self.net.omission) {
            (Finding::Safe(_), Some(omission)) if !target.survives(omission)? => {
                let cause = format!("the net's {} are not supported, and may disable transitions", omission.name());
                Ok(Err(Error::reached(Limit::Capacity, cause)))
            }
            (Finding::Safe(evidence), _) => Ok(Ok(Verdict::Safe(Proof::new(self, target, evidence)))),
            (Finding::Run(initial, firings), omission) => {
                let trace = Trace::replayed(&self.net, initial, firings, &self.manager.budget())?;
                if !target.contains(&self.manager, &self.net, trace.final_marking())? {
                    return Err(Error::internal("a trace ends outside the target"));
                }
                Ok(Ok(if omission.is_some() { Verdict::Unconfirmed(trace) } else { Verdict::Unsafe(trace) }))
            }
            _ => Err(mismatch()),
        }
    }
}
