//! Inductive invariants, and a second check of them.
//!
//! The check uses the original net and plain Presburger sets and relations. It shares neither the
//! firing code nor any reduction with the searches, which only supply the claims.

use super::net::{Cube, Interval, Net, Rule};
use super::search::Model;
use super::structure::{Lemma, Structure};
use super::subject::Subject;
use super::target::{Part, Target};
use crate::presburger::{Domain, Formula, Set, Solver, Space, Term};
use crate::{Automaton, Error, Manager, Result, Track};

/// A conjunction of claims, to which the net's caps and its unmarkable places always belong.
#[derive(Clone, Debug, Default)]
pub(super) struct Invariant {
    /// Those that exclude the target, or alternatives of it, without a search.
    pub lemmas: Vec<Lemma>,
    /// Sets of places that always hold a token.
    pub traps: Vec<Vec<usize>>,
    /// Those that the search stayed within. Their product is known to be small.
    pub semiflows: Vec<Lemma>,
    /// The hidden places of a [`Model`], and a set in it.
    pub found: Option<(Vec<bool>, Automaton)>,
}

fn is_marked(trap: impl IntoIterator<Item = usize>, tokens: impl Fn(usize) -> Term) -> Formula {
    trap.into_iter().map(tokens).sum::<Term>().at_least(1)
}

fn require(holds: bool, claim: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::internal(format!("the certificate fails: it is not true that {}", claim()))) }
}

/// What the invariant says of each of `places` by itself.
fn bounds(net: &Net, structure: &Structure, places: impl IntoIterator<Item = usize>) -> Formula {
    let high = |place: usize| if structure.markable[place] { structure.caps[place] } else { Some(0) };
    Formula::all(
        places.into_iter().map(|place| Interval { low: 0, high: high(place) }.formula(&net.named_tokens(place))),
    )
}

/// Whether the bounds, the lemmas and the traps leave no marking in `target`.
pub(super) fn excludes(subject: &Subject, invariant: &Invariant, target: &Target) -> Result<bool> {
    let (Subject { manager, net, structure }, tokens) = (subject, |place| subject.net.named_tokens(place));
    let sums = invariant.lemmas.iter().map(|lemma| lemma.formula(tokens));
    let claims = Formula::all(sums.chain(invariant.traps.iter().map(|trap| is_marked(trap.iter().copied(), tokens))));
    is_unsatisfiable(manager, &(net.target_formula(target)? & claims & bounds(net, structure, 0..net.initial.len())))
}

fn is_unsatisfiable(manager: &Manager, formula: &Formula) -> Result<bool> {
    Ok(Solver::new(manager, Domain::Naturals).solve(formula)?.is_none())
}

pub(super) struct Check<'a> {
    subject: &'a Subject,
    net: &'a Net,
    target: &'a Target,
    invariant: &'a Invariant,
    space: Space,
    found: Set,
}

impl<'a> Check<'a> {
    pub fn new(subject: &'a Subject, target: &'a Target, invariant: &'a Invariant) -> Result<Self> {
        let (hidden, found) = match &invariant.found {
            Some(found) => found.clone(),
            None => (subject.hidden_places(target)?, subject.manager.universal()),
        };
        let model = Model::new(subject, &hidden)?;
        let space = model.named_space()?;
        Ok(Self { subject, net: &subject.net, target, invariant, found: model.export(&space, &found)?, space })
    }

    pub fn markings(&self) -> Result<Set> {
        let Invariant { lemmas, traps, semiflows, .. } = self.invariant;
        traps.iter().try_fold(self.within(semiflows.iter().chain(lemmas))?, |set, trap| {
            set.and(&self.space.set(&is_marked(trap.iter().copied(), |place| self.tokens(place)))?)
        })
    }

    pub fn certify(&self) -> Result<()> {
        let (net, Invariant { lemmas, traps, semiflows, .. }) = (self.net, self.invariant);
        let mut lemmas = [&lemmas[..], semiflows].concat();
        lemmas.extend(self.lemmas_for_caps()?.into_iter().filter(|lemma| !semiflows.contains(lemma)));
        let initially = |place: usize| net.initial[place].formula(&self.tokens(place));
        for lemma in &lemmas {
            let start = Formula::all(lemma.weights.iter().map(|&(place, _)| initially(place)));
            let claim = lemma.formula(|place| self.tokens(place));
            let holds = is_unsatisfiable(&self.subject.manager, &(start & !claim.clone()))?;
            require(holds, || format!("{claim} holds at the start"))?;
        }
        let initial = self.space.set(&net.initial_formula())?;
        let bounded = self.space.set(&self.assumed(0..net.initial.len()))?;
        let are_marked = traps.iter().all(|trap| trap.iter().any(|&place| net.initial[place].low > 0));
        let holds = are_marked && initial.is_subset(&bounded)? && initial.is_subset(&self.found)?;
        require(holds, || "the invariant holds the initial markings".to_owned())?;
        for (rule, name) in net.rules.iter().zip(net.transition_names()) {
            require(self.keeps_all(rule, &lemmas)?, || format!("`{name}` keeps the invariant"))?;
        }
        require(self.misses_target()?, || "the invariant misses the target".to_owned())
    }

    fn tokens(&self, place: usize) -> Term {
        self.net.named_tokens(place)
    }

    fn is_impossible(&self, formula: &Formula) -> Result<bool> {
        Ok(self.space.set(formula)?.is_empty())
    }

    fn assumed(&self, places: impl IntoIterator<Item = usize>) -> Formula {
        bounds(self.net, &self.subject.structure, places)
    }

    /// The markings that the search found, within the bounds and `lemmas`.
    fn within<'l>(&self, mut lemmas: impl Iterator<Item = &'l Lemma>) -> Result<Set> {
        let bounded = self.space.set(&self.assumed(0..self.net.initial.len()))?;
        lemmas
            .try_fold(bounded, |set, lemma| set.and(&self.space.set(&lemma.formula(|at| self.tokens(at)))?))?
            .and(&self.found)
    }

    /// Sums that imply the caps. A capacity needs none, since it is part of what firing means.
    fn lemmas_for_caps(&self) -> Result<Vec<Lemma>> {
        let structure = &self.subject.structure;
        let mut open: Vec<bool> =
            structure.caps.iter().zip(&self.net.capacities).map(|(cap, capacity)| cap != capacity).collect();
        let mut lemmas = Vec::new();
        for lemma in structure.semiflows.iter().filter(|lemma| lemma.weights.iter().all(|&(_, weight)| weight > 0)) {
            let mut implied = lemma.weights.iter().filter(|&&(place, weight)| {
                structure.caps[place].is_some_and(|cap| i128::from(weight) * (i128::from(cap) + 1) > lemma.high)
            });
            if implied.by_ref().filter(|&&(place, _)| std::mem::take(&mut open[place])).count() > 0 {
                lemmas.push(lemma.clone());
            }
        }
        require(!open.contains(&true), || "a sum bounds every capped place".to_owned()).map(|()| lemmas)
    }

    fn keeps_all(&self, rule: &Rule, lemmas: &[Lemma]) -> Result<bool> {
        let (markable, tokens) = (&self.subject.structure.markable, |place| self.tokens(place));
        let enabled = self.net.enabling(rule, tokens) & self.assumed(rule.places());
        if self.is_impossible(&enabled)? {
            return Ok(true);
        }
        let filled = rule
            .updates
            .iter()
            .filter(|&(&place, _)| !markable[place])
            .map(|(_, update)| update.term(tokens).at_least(1));
        let mut faults: Vec<Formula> = filled.collect();
        for lemma in lemmas {
            let weighted = rule.updates.iter().filter_map(|(&place, update)| {
                let at = lemma.weights.binary_search_by_key(&place, |entry| entry.0).ok()?;
                Some((update.term(tokens) - tokens(place)) * lemma.weights[at].1)
            });
            faults.extend(weighted.reduce(|a, b| a + b).map(|gain| match lemma.low {
                Some(_) => gain.differs_from(0),
                None => gain.greater_than(0),
            }));
        }
        // A rule keeps a trap marked if it keeps the part marked that it touches.
        for trap in &self.invariant.traps {
            let touched = || rule.places().into_iter().filter(|place| trap.binary_search(place).is_ok());
            let after =
                |place: usize| rule.updates.get(&place).map_or_else(|| tokens(place), |update| update.term(tokens));
            faults.extend(touched().next().map(|_| is_marked(touched(), tokens) & !is_marked(touched(), after)));
        }
        if !self.is_impossible(&(enabled.clone() & Formula::any(faults)))? {
            return Ok(false);
        } else if self.found.is_universal() {
            return Ok(true);
        }
        // The sums are kept, so a successor outside the caps has no predecessor within the invariant.
        let markable_updates = rule.updates.keys().copied().filter(|&place| markable[place]);
        let outside = self.space.set(&self.assumed(markable_updates))?.minus(&self.found)?;
        // Only the new values that this set reads need be in the relation. Empty places stay so, as shown above.
        let mut read = rule.clone();
        let support = outside.automaton().support()?;
        let is_read =
            |name: &str| self.space.variable(name).is_ok_and(|it| support.contains(&Track::new(it.index() as u32)));
        read.updates.retain(|&place, _| is_read(&self.net.place_names()[place]));
        read.updates.values_mut().for_each(|update| update.sources.retain(|&source| markable[source]));
        Ok(!self.net.relation(&self.space, &read, &enabled)?.pre_image(&outside)?.overlaps(&self.found)?)
    }

    /// Whether `lemma` leaves no marking in `cube`. Tokens that the cube does not mention can only raise the sum.
    fn refutes(&self, lemma: &Lemma, cube: &Cube) -> Result<bool> {
        let mut weaker = lemma.clone();
        weaker.weights.retain(|&(place, weight)| weight < 0 || cube.get(place) != Interval::ANY);
        weaker.low = lemma.low.filter(|_| weaker.weights.len() == lemma.weights.len());
        is_unsatisfiable(
            self.space.manager(),
            &(weaker.formula(|at| self.tokens(at)) & cube.formula(|at| self.tokens(at))),
        )
    }

    fn misses_target(&self) -> Result<bool> {
        let Invariant { lemmas, semiflows, found, .. } = self.invariant;
        let is_refuted =
            |cube: &Cube| self.subject.structure.rules_out(cube) || lemmas.iter().any(|it| it.excludes(cube));
        if found.is_none() && !matches!(&self.target.parts[..], [Part::AnyCube(cubes)] if cubes.iter().all(is_refuted))
        {
            return excludes(self.subject, self.invariant, self.target);
        }
        let tokens = |place| self.tokens(place);
        let all = self.within(semiflows.iter())?;
        let within = |formula: Formula| all.and(&self.space.set(&formula)?);
        let any = |mut formulas: Vec<Formula>| {
            formulas.drain(..).try_fold(self.space.empty(), |some, formula| some.or(&within(formula)?))
        };
        if let [Part::AnyCube(cubes)] = &self.target.parts[..] {
            for cube in cubes {
                let excluded = match self.invariant.lemmas.iter().find(|lemma| lemma.excludes(cube)) {
                    Some(lemma) => self.refutes(lemma, cube)?,
                    None => cube
                        .iter()
                        .try_fold(all.clone(), |set, (place, range)| {
                            set.and(&self.space.set(&range.formula(&tokens(place)))?)
                        })?
                        .is_empty(),
                };
                if !excluded {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let hits = self.target.evaluate(|part, operands: Vec<Set>| match part {
            Part::AnyCube(cubes) => any(cubes.iter().map(|cube| cube.formula(tokens)).collect()),
            Part::AnyEnabled(names) => {
                let transitions = self.net.transitions_of(names.as_deref())?;
                any(transitions.into_iter().map(|at| self.net.enabling(&self.net.rules[at], tokens)).collect())
            }
            Part::Formula(formula) => within(self.net.bind_places(formula, tokens)?),
            Part::Not => all.minus(&operands[0]),
            Part::And => operands[0].and(&operands[1]),
            Part::Or => operands[0].or(&operands[1]),
        })?;
        Ok(hits.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

    #[test]
    fn forged_invariants_fail() {
        let net = Net::parse(&Source::new("net", "pl a (4)\ntr t a*2 -> b*2")).unwrap();
        let subject = Subject::new(&Manager::new(), &net).unwrap();
        let model = Model::new(&subject, &subject.nothing_hidden()).unwrap();
        let set =
            |text: &str| Some((subject.nothing_hidden(), model.compile_over_places(&text.parse().unwrap()).unwrap()));
        let certify = |target: &str, invariant: Invariant| {
            let target = Target::parse(&net, &Source::new("target", target)).unwrap();
            Check::new(&subject, &target, &invariant).unwrap().certify()
        };
        let honest = || Invariant { found: set("a + b = 4 & b mod 2 = 0"), ..Invariant::default() };
        certify("b = 3", honest()).unwrap();
        assert!(certify("b = 4", honest()).unwrap_err().message().contains("misses the target"));

        let fault = |forged: Invariant| certify("b = 3", forged).unwrap_err().message().to_owned();
        assert!(fault(Invariant { found: set("b = 2"), ..honest() }).contains("initial markings"));
        assert!(fault(Invariant { found: set("b <= 2"), ..honest() }).contains("`t` keeps"));
        assert!(fault(Invariant { found: None, ..honest() }).contains("misses the target"));
        let lemma = |place: usize| vec![Lemma { weights: vec![(place, 1)], low: None, high: 2 }];
        assert!(fault(Invariant { lemmas: lemma(0), ..honest() }).contains("at the start"));
        assert!(fault(Invariant { lemmas: lemma(1), ..honest() }).contains("`t` keeps"));
        assert!(fault(Invariant { traps: vec![vec![0]], ..honest() }).contains("`t` keeps"));
        assert!(fault(Invariant { traps: vec![vec![1]], ..honest() }).contains("initial markings"));
    }
}
