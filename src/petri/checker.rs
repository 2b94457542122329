//! Questions about a net, and their answers.

use std::fmt;
use std::rc::Rc;

use super::net::{Cube, Interval};
use super::search::{Finding, Model, Searches};
use super::structure::{Lemma, Structure};
use super::target::Part;
use super::{Net, Proof, Target, Trace, proof};
use crate::presburger::{Extremum, Set, Space, Term};
use crate::{Automaton, BigUint, Error, Limit, Manager, Result};

/// Which way a [`Checker`] searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Both ways, in turns, each using what the other has found.
    #[default]
    Auto,
    /// From the target, until the initial markings are met.
    Backward,
    /// From the initial markings, until the target is met.
    Forward,
}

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

/// How far the current question has got. `Display` words it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Passes over all rules from the initial markings.
    pub forward_rounds: u64,
    /// Passes over all rules from the target.
    pub backward_rounds: u64,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} forward and {} backward rounds", self.forward_rounds, self.backward_rounds)
    }
}

/// Answers questions about one net. They share its invariants and its forward search.
///
/// Reachability is undecidable for nets with inhibitor arcs or resets, and reachable sets need not
/// be Presburger, so a question may run until the manager's [`Budget`](crate::Budget) ends it with
/// an error. The checker stays usable, and the forward search goes on from where it stopped.
pub struct Checker {
    manager: Manager,
    net: Rc<Net>,
    structure: Rc<Structure>,
    /// The semiflows, and what the state equation has added.
    lemmas: Vec<Lemma>,
    /// For each choice of hidden places.
    searches: Vec<(Vec<bool>, Searches)>,
    method: Method,
    progress: Progress,
    observer: Box<dyn FnMut(Progress)>,
}

impl Checker {
    /// Finds the net's dead rules and semiflows. Fails only on the budget.
    pub fn new(manager: &Manager, net: &Net) -> Result<Self> {
        let structure = Structure::new(net, &manager.budget())?;
        Ok(Self {
            manager: manager.clone(),
            net: Rc::new(net.clone()),
            lemmas: structure.semiflows.clone(),
            structure: Rc::new(structure),
            searches: Vec::new(),
            method: Method::Auto,
            progress: Progress::default(),
            observer: Box::new(|_| ()),
        })
    }

    /// Chooses how [`check`](Self::check) searches.
    pub fn set_method(&mut self, method: Method) {
        self.method = method;
    }

    /// Calls `observer` after each turn of a search, which is often.
    pub fn set_observer(&mut self, observer: impl FnMut(Progress) + 'static) {
        self.observer = Box::new(observer);
    }

    /// How far the last question got.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Decides whether some initial marking leads to `target`.
    ///
    /// Fails on the budget, or if the target names a place or a transition that the net lacks.
    pub fn check(&mut self, target: &Target) -> Result<Verdict> {
        self.progress = Progress::default();
        let hidden = self.hidden_places(target)?;
        let (open, mut lemmas) = self.without_refuted_cubes(target)?;
        let is_refuted = match &open.parts[..] {
            [Part::AnyCube(cubes)] => cubes.is_empty(),
            _ => self.refuting_semiflows(target)?.map(|semiflows| lemmas = semiflows).is_some(),
        };
        let method = self.method;
        let (model, finding) = if is_refuted {
            let model = Model::new(&self.manager, &self.net, &self.structure, &hidden)?;
            (Rc::new(model), Finding::Invariant(self.manager.universal(), Vec::new()))
        } else {
            self.search(hidden, |searches, report| {
                Ok((searches.model.clone(), searches.decide(&open, method, report)?))
            })?
        };
        match finding {
            Finding::Invariant(found, semiflows) => {
                if let Some(omission) = self.net.omission
                    && !target.survives(omission)?
                {
                    let cause = format!("the net's {} are not supported, and may disable transitions", omission.name());
                    return Err(Error::reached(Limit::Capacity, cause));
                }
                Ok(Verdict::Safe(Proof { model, target: target.clone(), lemmas, semiflows, found }))
            }
            Finding::Run(initial, firings) => {
                let trace = Trace::replayed(&self.net, initial, firings, &self.manager.budget())?;
                if !target.contains(&self.manager, &self.net, trace.final_marking())? {
                    return Err(Error::internal("a trace ends outside the target"));
                }
                Ok(if self.net.omission.is_some() { Verdict::Unconfirmed(trace) } else { Verdict::Unsafe(trace) })
            }
        }
    }

    /// The set of all reachable markings. Its variables are the places, in the order that the search chose.
    ///
    /// Fails on the budget, or if the net's file has times or data guards.
    pub fn reachable(&mut self) -> Result<Set> {
        self.explore(|_| Ok(false))
    }

    /// The number of reachable markings, or `None` if it is infinite.
    ///
    /// Stops as soon as infinitely many are found. Fails as [`reachable`](Self::reachable) does.
    pub fn count(&mut self) -> Result<Option<BigUint>> {
        self.explore(|found| Ok(found.count()?.is_none()))?.count()
    }

    /// The most tokens that each place can hold, or `None` where there is no bound.
    ///
    /// Fails as [`reachable`](Self::reachable) does.
    pub fn bounds(&mut self) -> Result<Vec<Option<BigUint>>> {
        let (net, structure) = (self.net.clone(), self.structure.clone());
        let bound = |found: &Set, place: usize| {
            Ok(match found.greatest(Term::variable(&*net.place_names()[place]))? {
                Extremum::Unbounded => None,
                Extremum::Empty => Some(BigUint::ZERO),
                Extremum::Value(tokens) => Some(tokens.magnitude().clone()),
            })
        };
        // The search can stop once every place is unbounded or at its cap, even if it would never end.
        let found = self.explore(|found| {
            for place in (0..net.initial.len()).filter(|&place| structure.markable[place]) {
                if bound(found, place)? != structure.caps[place].map(BigUint::from) {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        (0..net.initial.len()).map(|place| bound(&found, place)).collect()
    }

    /// A set that holds every reachable marking, found without a search.
    ///
    /// It states the capacities, the places that are never marked, and the semiflows whose automata are
    /// small. Its space is that of [`reachable`](Self::reachable). Fails only on the budget.
    pub fn invariant(&mut self) -> Result<Set> {
        self.over_all_places(|searches, export, _| export(&searches.plausible()?))
    }

    /// The markings of the [`invariant`](Self::invariant) from which `target` can be reached without leaving it.
    ///
    /// Fails as [`check`](Self::check) and [`reachable`](Self::reachable) do.
    pub fn coreachable(&mut self, target: &Target) -> Result<Set> {
        self.expect_exact()?;
        target.places(&self.net)?;
        self.over_all_places(|searches, export, report| export(&searches.coreachable(target, report)?))
    }

    fn expect_exact(&self) -> Result<()> {
        let refusal = |restriction| format!("the reachable markings of a net with {restriction} are not supported");
        self.net.omission.map_or(Ok(()), |omission| Err(Error::unsupported(refusal(omission.name()))))
    }

    fn explore(&mut self, mut enough: impl FnMut(&Set) -> Result<bool>) -> Result<Set> {
        self.expect_exact()?;
        self.over_all_places(|searches, export, report| {
            export(&searches.reachable(|found| enough(&export(found)?), report)?)
        })
    }

    /// Searches with no place hidden. `work` gets the way from the search's languages to sets over named places.
    fn over_all_places(
        &mut self,
        work: impl FnOnce(&mut Searches, &dyn Fn(&Automaton) -> Result<Set>, &mut dyn FnMut(Progress)) -> Result<Set>,
    ) -> Result<Set> {
        let unmarkable: Cube = self.structure.unmarkable().map(|place| (place, Interval::exactly(0))).collect();
        self.search(vec![false; self.net.initial.len()], |searches, report| {
            let model = searches.model.clone();
            let space: Space = model.named_space()?;
            let empty_there = space.set(&unmarkable.formula(|place| model.net.named_tokens(place)))?;
            work(searches, &|language| model.export(&space, language)?.and(&empty_there), report)
        })
    }

    fn search<T>(
        &mut self,
        hidden: Vec<bool>,
        work: impl FnOnce(&mut Searches, &mut dyn FnMut(Progress)) -> Result<T>,
    ) -> Result<T> {
        let known = self.searches.iter().position(|(other, _)| *other == hidden);
        if known.is_none() {
            let searches = Searches::new(Model::new(&self.manager, &self.net, &self.structure, &hidden)?)?;
            self.searches.push((hidden, searches));
        }
        let at = known.unwrap_or(self.searches.len() - 1);
        work(&mut self.searches[at].1, &mut |progress| {
            self.progress = progress;
            (self.observer)(progress);
        })
    }

    /// The places without a cap that nothing depends on. They often grow for ever, and cannot change the verdict.
    fn hidden_places(&self, target: &Target) -> Result<Vec<bool>> {
        let mut hidden: Vec<bool> = self.structure.caps.iter().map(Option::is_none).collect();
        target.places(&self.net)?.into_iter().for_each(|place| hidden[place] = false);
        for rule in self.structure.rules.iter().flatten() {
            rule.tested_places().for_each(|place| hidden[place] = false);
            for (&place, update) in &rule.updates {
                hidden[place] &= update.constant >= 0;
                update.sources.iter().filter(|&&source| source != place).for_each(|&source| hidden[source] = false);
            }
        }
        self.structure.semiflows.iter().flat_map(|flow| &flow.weights).for_each(|&(place, _)| hidden[place] = false);
        Ok(hidden)
    }

    /// The semiflows, if a short run of the arithmetic solver shows that they exclude `target`.
    fn refuting_semiflows(&self, target: &Target) -> Result<Option<Vec<Lemma>>> {
        const STEPS: u64 = 200_000;
        let semiflows = Vec::from_iter(self.structure.semiflows.iter().take(2 * self.net.initial.len()).cloned());
        let is_excluded = || proof::excludes(&self.manager, &self.net, &self.structure, &semiflows, target);
        Ok((self.manager.within_steps(STEPS, is_excluded)? == Some(true)).then_some(semiflows))
    }

    /// The target without the alternatives that a lemma excludes, and those lemmas.
    fn without_refuted_cubes(&mut self, target: &Target) -> Result<(Target, Vec<Lemma>)> {
        const FAILED_PROGRAMS: usize = 4;
        let [Part::AnyCube(cubes)] = &target.parts[..] else { return Ok((target.clone(), Vec::new())) };
        let (mut open, mut used, budget) = (Vec::new(), Vec::<Lemma>::new(), self.manager.budget());
        for cube in cubes.iter().filter(|cube| !self.structure.rules_out(cube)) {
            budget.check(0)?;
            if used.iter().any(|lemma| lemma.excludes(cube)) {
                continue;
            } else if let Some(known) = self.lemmas.iter().find(|lemma| lemma.excludes(cube)) {
                used.push(known.clone());
            } else if let Some(new) =
                (open.len() < FAILED_PROGRAMS).then(|| self.structure.refute(&self.net, cube)).flatten()
            {
                self.lemmas.push(new.clone());
                used.push(new);
            } else {
                open.push(cube.clone());
            }
        }
        Ok((Target::leaf(Part::AnyCube(open)), used))
    }
}
