//! Reachability with acceleration, as in FAST and LASH: a translation is applied any number of times in one step.

use num_bigint::BigInt;
use num_traits::Zero;

use super::pairs::{Pairs, Places};
use super::relation::Phase;
use super::{Relation, Set, Space};
use crate::Result;
use crate::presburger::{Formula, Term, Variable};

/// The most translations that are taken out of one relation. Each costs a few compositions.
const MOST_TRANSLATIONS: usize = 24;

/// The longest cycle that is looked for, the steps of a run that are searched, and the cycles that one search adds.
const LONGEST_CYCLE: usize = 12;
const LONGEST_RUN: usize = 48;
const CYCLES_AT_ONCE: usize = 3;

/// What a translation adds to each variable that it may change.
pub(super) type Offsets = Vec<(Variable, BigInt)>;

impl Space {
    /// The relation that adds `offsets`, each multiplied by `times`.
    fn translating(&self, offsets: &Offsets, times: &Term) -> Formula {
        Formula::all(offsets.iter().map(|(it, by)| self.primed(*it).equals(*it + times * by.clone())))
    }
}

impl Relation {
    /// Some of the translations in this relation, each with its pairs, and whether they are all of it.
    pub(super) fn translations(&self) -> Result<(Vec<(Offsets, Self)>, bool)> {
        let (space, mut rest, mut parts) = (self.space(), self.clone(), Vec::new());
        while parts.len() < MOST_TRANSLATIONS
            && let Some(pair) = Pairs::new(&rest)?.set.model()?
        {
            let offset = |Places { before, after }: Places| &pair[after.index()] - &pair[before.index()];
            let mut offsets = Offsets::from_iter(rest.changed().iter().map(|&it| (it, offset(Places::of(it)))));
            offsets.retain(|(_, by)| !by.is_zero());
            let translation = space.relation(&space.translating(&offsets, &1.into()))?;
            rest = rest.minus(&translation)?;
            parts.push((offsets, self.and(&translation)?));
        }
        Ok((parts, rest.is_empty()))
    }

    /// The transitive closure of a relation that adds `offsets`, under any guard.
    pub(super) fn repeated(&self, offsets: &Offsets) -> Result<Self> {
        let (space, times) = (self.space(), Variable::new(2 * self.space().width()));
        let ahead =
            space.relation(&Formula::exists([times], times.at_least(1) & space.translating(offsets, &times.into())))?;
        let blocked = ahead.restrict_domain(&self.domain()?.complement())?;
        ahead.minus(&blocked)?.minus(&ahead.then(&blocked)?)
    }

    /// The pairs after which the same change can be made once more.
    fn steady(&self) -> Result<Self> {
        let space = self.space();
        let shifted =
            |from: Phase| Vec::from_iter(self.changed().iter().map(|&it| (from.of(it), Phase::Between.of(it))));
        let mut twice =
            self.automaton().rename(&shifted(Phase::New))?.and(&self.automaton().rename(&shifted(Phase::Old))?)?;
        let three =
            Space::new(space.manager(), space.domain(), ["old", "between", "new"])?.parse("old + new = 2 * between")?;
        for &variable in self.changed() {
            let tracks =
                [Phase::Old, Phase::Between, Phase::New].map(|phase| (phase.of(Variable::new(0)), phase.of(variable)));
            twice = twice.and(&three.automaton().rename(&tracks)?)?;
        }
        let first = space.domain().exists(&twice, &self.changed_tracks(Phase::New))?;
        let back = Vec::from_iter(shifted(Phase::New).into_iter().map(|(new, between)| (between, new)));
        Self::new(space, first.rename(&back)?, self.changed().to_vec())
    }
}

/// A relation whose image is added to the reached set in each round.
struct Action {
    /// One step, from which cycles are composed.
    once: Relation,
    /// That step, or its transitive closure.
    applied: Relation,
}

struct Search {
    actions: Vec<Action>,
    /// The reached set at the start and after each growth, with the action that made it grow.
    history: Vec<(Set, usize)>,
}

impl Search {
    /// Adds the closures of the translations in `relation` that can repeat and are new. Says whether there were any.
    fn accelerate(&mut self, relation: &Relation) -> Result<bool> {
        let before = self.actions.len();
        for (offsets, _) in relation.steady()?.translations()?.0.into_iter().filter(|part| !part.0.is_empty()) {
            let space = relation.space();
            let once = relation.and(&space.relation(&space.translating(&offsets, &1.into()))?)?;
            let mut is_known = false;
            for action in self.actions.iter().filter(|action| action.once != action.applied) {
                is_known = is_known || once.is_subset(&action.applied)?;
            }
            if !is_known {
                self.actions.push(Action { applied: once.repeated(&offsets)?, once });
            }
        }
        Ok(self.actions.len() > before)
    }

    /// The last steps on a way to a newly reached vector: each action, with the vector before it.
    fn newest_run(&self) -> Result<Vec<(usize, Set)>> {
        let (mut run, mut at) = (Vec::new(), self.history.len() - 1);
        let mut latest = self.history[at].0.minus(&self.history[at - 1].0)?.model()?;
        while let Some(values) = latest.filter(|_| run.len() < LONGEST_RUN) {
            while at > 0 && self.history[at - 1].0.contains(&values)? {
                at -= 1;
            }
            let [.., (earlier, _), (_, action)] = &self.history[..=at] else { break };
            let sources = self.actions[*action].applied.pre_image(&earlier.space().singleton(&values)?)?;
            latest = sources.and(earlier)?.model()?;
            run.extend(
                latest.as_ref().map(|values| earlier.space().singleton(values)).transpose()?.map(|it| (*action, it)),
            );
        }
        run.reverse();
        Ok(run)
    }

    /// Accelerates the shortest parts of the newest run that can be repeated from where they were seen.
    fn accelerate_cycles(&mut self) -> Result<()> {
        let (run, mut added) = (self.newest_run()?, 0);
        for window in (2..=LONGEST_CYCLE).flat_map(|length| run.windows(length).rev()) {
            let steps = Vec::from_iter(window.iter().map(|&(action, _)| self.actions[action].once.clone()));
            let round = |set: Set| {
                steps.iter().try_fold(set, |set, step| if set.is_empty() { Ok(set) } else { step.image(&set) })
            };
            if window.iter().all(|step| step.0 == window[0].0) && self.actions[window[0].0].applied != steps[0]
                || round(round(round(window[0].1.clone())?)?)?.is_empty()
            {
                continue;
            }
            added += usize::from(
                self.accelerate(&steps[1..].iter().try_fold(steps[0].clone(), |all, step| all.then(step))?)?,
            );
            if added == CYCLES_AT_ONCE {
                break;
            }
        }
        Ok(())
    }
}

impl Set {
    /// The vectors that any number of `steps`, in any order, lead to from this set. The result is exact.
    ///
    /// Translations among the steps, under any guards, are repeated in one image, and so are cycles of steps that add up to
    /// a translation. That ends on many counter systems on which plain iteration never does. It cannot end on all, since
    /// the result need not be a Presburger set, so set a [`Budget`](crate::Budget). For a backward search, pass inverses.
    ///
    /// ```
    /// # use shared_automata::{Manager, presburger::Space};
    /// let space = Space::naturals(&Manager::new(), ["x", "y"])?;
    /// let step = space.relation(&"x' = x + 1 & y' = y + 2".parse()?)?;
    /// assert_eq!(space.singleton(&[0, 0])?.reachable([&step])?, space.parse("y = 2x")?);
    /// # Ok::<(), shared_automata::Error>(())
    /// ```
    pub fn reachable<'a>(&self, steps: impl IntoIterator<Item = &'a Relation>) -> Result<Self> {
        let mut search = Search { actions: Vec::new(), history: vec![(self.clone(), 0)] };
        for step in steps {
            self.space().expect_same(step.space())?;
            // A run through the parts of a union shows which of them form a cycle.
            let (parts, is_all) = step.translations()?;
            for part in if is_all { parts.into_iter().map(|part| part.1).collect() } else { vec![step.clone()] } {
                if !search.accelerate(&part)? || !is_all {
                    search.actions.push(Action { once: part.clone(), applied: part });
                }
            }
        }
        let mut reached = self.clone();
        for round in 1u64.. {
            let before = reached.clone();
            for (number, action) in search.actions.iter().enumerate() {
                let more = reached.or(&action.applied.image(&reached)?)?;
                if more != reached {
                    search.history.push((more.clone(), number));
                    reached = more;
                }
            }
            if reached == before {
                break;
            }
            // Searches for cycles grow rarer, at rounds 3, 4, 6, 8, 12, ..., so that they never outweigh the rounds.
            if round > 2 && round >> round.trailing_zeros() <= 3 {
                search.accelerate_cycles()?;
            }
        }
        Ok(reached)
    }
}
