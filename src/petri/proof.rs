//! Why a target is safe, and a second check of that.
//!
//! The check uses the original net and plain Presburger sets and relations. It shares neither the
//! firing adaptor nor any reduction with the search, which only supplies the claims.

use std::fmt;
use std::rc::Rc;

use super::net::{Cube, Interval, Rule};
use super::search::Model;
use super::structure::{Lemma, Structure};
use super::target::Part;
use super::{Net, Target};
use crate::presburger::{Domain, Formula, Set, Solver, Space, Term};
use crate::{Automaton, Error, Manager, Result, Track};

/// An inductive invariant that excludes a target.
///
/// It is a conjunction: some places are always empty, some weighted sums never grow, and the
/// marking lies in a set that the search found.
#[derive(Clone)]
pub struct Proof {
    pub(super) model: Rc<Model>,
    pub(super) target: Target,
    /// Those that exclude the target, or alternatives of it, without a search.
    pub(super) lemmas: Vec<Lemma>,
    /// Those that the search stayed within. Their product is known to be small.
    pub(super) semiflows: Vec<Lemma>,
    pub(super) found: Automaton,
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof").field("lemmas", &self.lemmas).field("found", &self.found).finish_non_exhaustive()
    }
}

fn require(holds: bool, claim: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::internal(format!("the certificate fails: it is not true that {}", claim()))) }
}

impl Proof {
    /// A set that holds every reachable marking and none of the target. Its variables are the places.
    pub fn markings(&self) -> Result<Set> {
        let check = Check::new(self)?;
        check.within(self.semiflows.iter().chain(&self.lemmas))
    }

    /// Checks the invariant again: it holds at the start, every rule keeps it, and it misses the target.
    ///
    /// This costs one pre-image for each rule. A fault gives [`ErrorKind::Internal`](crate::ErrorKind::Internal).
    pub fn certify(&self) -> Result<()> {
        let check = Check::new(self)?;
        let net = check.net;
        let mut lemmas = [&self.lemmas[..], &self.semiflows].concat();
        lemmas.extend(check.lemmas_for_caps()?.into_iter().filter(|lemma| !self.semiflows.contains(lemma)));
        let initially = |place: usize| net.initial[place].formula(&check.tokens(place));
        for lemma in &lemmas {
            let start = Formula::all(lemma.weights.iter().map(|&(place, _)| initially(place)));
            let claim = lemma.formula(|place| check.tokens(place));
            let holds = is_unsatisfiable(&self.model.manager, &(start & !claim.clone()))?;
            require(holds, || format!("{claim} holds at the start"))?;
        }
        let initial = check.space.set(&net.initial_formula())?;
        let bounded = check.space.set(&check.assumed(0..net.initial.len()))?;
        let holds = initial.is_subset(&bounded)? && initial.is_subset(&check.found)?;
        require(holds, || "the invariant holds the initial markings".to_owned())?;
        for (rule, name) in net.rules.iter().zip(net.transition_names()) {
            require(check.keeps_all(rule, &lemmas)?, || format!("`{name}` keeps the invariant"))?;
        }
        require(check.misses_target()?, || "the invariant misses the target".to_owned())
    }
}

/// What the invariant says of each of `places` by itself.
fn bounds(net: &Net, structure: &Structure, places: impl IntoIterator<Item = usize>) -> Formula {
    let high = |place: usize| if structure.markable[place] { structure.caps[place] } else { Some(0) };
    Formula::all(
        places.into_iter().map(|place| Interval { low: 0, high: high(place) }.formula(&net.named_tokens(place))),
    )
}

/// Whether no marking within the bounds and the `lemmas` is in `target`.
pub(super) fn excludes(
    manager: &Manager,
    net: &Net,
    structure: &Structure,
    lemmas: &[Lemma],
    target: &Target,
) -> Result<bool> {
    let sums = Formula::all(lemmas.iter().map(|lemma| lemma.formula(|place| net.named_tokens(place))));
    let formula = net.target_formula(target)? & sums & bounds(net, structure, 0..net.initial.len());
    is_unsatisfiable(manager, &formula)
}

fn is_unsatisfiable(manager: &Manager, formula: &Formula) -> Result<bool> {
    Ok(Solver::new(manager, Domain::Naturals).solve(formula)?.is_none())
}

struct Check<'a> {
    proof: &'a Proof,
    net: &'a Net,
    space: Space,
    found: Set,
}

impl<'a> Check<'a> {
    fn new(proof: &'a Proof) -> Result<Self> {
        let space = proof.model.named_space()?;
        Ok(Self { proof, net: &proof.model.net, found: proof.model.export(&space, &proof.found)?, space })
    }

    fn tokens(&self, place: usize) -> Term {
        self.net.named_tokens(place)
    }

    fn is_impossible(&self, formula: &Formula) -> Result<bool> {
        Ok(self.space.set(formula)?.is_empty())
    }

    fn assumed(&self, places: impl IntoIterator<Item = usize>) -> Formula {
        bounds(self.net, &self.proof.model.structure, places)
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
        let structure = &self.proof.model.structure;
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
        let (markable, tokens) = (&self.proof.model.structure.markable, |place| self.tokens(place));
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
        let Proof { model, target, lemmas, semiflows, found } = self.proof;
        if found.is_universal() && semiflows.is_empty() && !matches!(target.parts[..], [Part::AnyCube(_)]) {
            return excludes(&model.manager, self.net, &model.structure, lemmas, target);
        }
        let tokens = |place| self.tokens(place);
        let all = self.within(semiflows.iter())?;
        let within = |formula: Formula| all.and(&self.space.set(&formula)?);
        let any = |mut formulas: Vec<Formula>| {
            formulas.drain(..).try_fold(self.space.empty(), |some, formula| some.or(&within(formula)?))
        };
        if let [Part::AnyCube(cubes)] = &self.proof.target.parts[..] {
            for cube in cubes {
                let excluded = match self.proof.lemmas.iter().find(|lemma| lemma.excludes(cube)) {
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
        let hits = self.proof.target.evaluate(|part, operands: Vec<Set>| match part {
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
    use crate::petri::{Checker, Verdict};

    #[test]
    fn forged_proofs_fail() {
        let net = Net::parse(&Source::new("net", "pl a (4)\ntr t a*2 -> b*2")).unwrap();
        let target = |text: &str| Target::parse(&net, &Source::new("target", text)).unwrap();
        let verdict = Checker::new(&Manager::new(), &net).unwrap().check(&target("b = 3")).unwrap();
        let Verdict::Safe(proof) = verdict else { panic!() };
        proof.certify().unwrap();

        let fault = |forged: Proof| forged.certify().unwrap_err().message().to_owned();
        let set = |text: &str| proof.model.compile_over_places(&text.parse().unwrap()).unwrap();
        assert!(fault(Proof { found: set("b = 2"), ..proof.clone() }).contains("initial markings"));
        assert!(fault(Proof { found: set("b <= 2"), ..proof.clone() }).contains("`t` keeps"));
        assert!(fault(Proof { target: target("b = 4"), ..proof.clone() }).contains("misses the target"));
        let lemma = |place: usize| vec![Lemma { weights: vec![(place, 1)], low: None, high: 2 }];
        assert!(fault(Proof { lemmas: lemma(0), ..proof.clone() }).contains("at the start"));
        assert!(fault(Proof { lemmas: lemma(1), ..proof.clone() }).contains("`t` keeps"));
    }
}
