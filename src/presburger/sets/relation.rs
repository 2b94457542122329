//! Relations between vectors, which mention only the variables that they change.

use super::automata::{Roles, forced_image, track};
use super::{Domain, Set, Space};
use crate::presburger::{Formula, Symbol, Term, Variable};
use crate::{Automaton, Result, Track};

/// A relation between an old and a new vector of one [`Space`]. `==` means "same relation".
///
/// Variables that it does not change cost nothing: they keep their values without being mentioned.
///
/// ```
/// use shared_automata::{Manager, presburger::Space};
///
/// let space = Space::naturals(&Manager::new(), ["free", "busy", "other"])?;
/// let start = space.relation(&"free' = free - 1 & busy' = busy + 1".parse()?)?;
/// let image = start.image(&space.parse("free = 2 & busy = 0 & other = 7")?)?;
/// assert_eq!(image, space.singleton(&[1, 1, 7])?);
/// assert_eq!(start.pre_image(&space.universal())?, space.parse("free >= 1")?);
/// # Ok::<(), shared_automata::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    /// Over the tracks of [`Phase`]. It reads the new value of changed variables only.
    language: Automaton,
    /// In order. For each, some pair in the relation has two different values.
    changed: Vec<Variable>,
    /// The pairs in which those keep their values.
    identity: Automaton,
    space: Space,
}

/// A variable's three tracks are neighbours, so that comparing old and new values stays small.
#[derive(Clone, Copy)]
enum Phase {
    Old,
    Between,
    New,
}

impl Phase {
    fn of(self, variable: Variable) -> Track {
        track(3 * variable.index() + self as usize)
    }
}

impl Space {
    /// The new value of `variable` in the formula of a relation. In text, that is its name with a prime.
    pub fn primed(&self, variable: Variable) -> Variable {
        Variable::new(self.width().saturating_add(variable.index()))
    }

    /// The relation that `formula` states between old values, such as `x`, and new ones, such as `x'`.
    ///
    /// A variable whose new value is not mentioned keeps its value; to let it take any, write `x' = x'`.
    /// Costs and errors are those of [`set`](Self::set).
    pub fn relation(&self, formula: &Formula) -> Result<Relation> {
        let free = formula.free_symbols();
        let changed = free.iter().filter_map(|symbol| self.unprimed(symbol)).collect();
        Relation::new(self, self.compile_pairs(formula)?, changed)
    }

    /// The relation that, where `guard` holds, gives variables the values of terms, all at once.
    ///
    /// Over the naturals, a vector for which a term is negative has no successor.
    pub fn assignment(&self, guard: &Formula, updates: impl IntoIterator<Item = (Variable, Term)>) -> Result<Relation> {
        let mut formula = guard.clone();
        for (variable, term) in updates {
            formula = formula & self.primed(self.variable(variable)?).equals(term);
        }
        self.relation(&formula)
    }

    fn unprimed(&self, symbol: &Symbol) -> Option<Variable> {
        self.find(&match symbol {
            _ if self.find(symbol).is_some() => return None,
            Symbol::Named(name) => name.strip_suffix('\'')?.into(),
            Symbol::Numbered(variable) => Variable::new(variable.index() - self.width()).into(),
        })
    }

    fn compile_pairs(&self, formula: &Formula) -> Result<Automaton> {
        self.compile(formula, self.domain(), 3 * self.width(), |symbol| match self.unprimed(symbol) {
            Some(variable) => Some(Phase::New.of(variable)),
            None => self.find(symbol).map(|variable| Phase::Old.of(variable)),
        })
    }

    /// The pairs in which `variables` keep their values.
    fn keeping(&self, variables: impl IntoIterator<Item = Variable>) -> Result<Automaton> {
        self.compile_pairs(&Formula::all(variables.into_iter().map(|variable| self.primed(variable).equals(variable))))
    }
}

impl Relation {
    fn new(space: &Space, mut language: Automaton, mut mentioned: Vec<Variable>) -> Result<Self> {
        mentioned.sort_unstable();
        mentioned.dedup();
        let mut changed = Vec::new();
        for variable in mentioned {
            if language.is_subset(&space.keeping([variable])?)? {
                language = language.rename(&[(Phase::New.of(variable), Phase::Old.of(variable))])?;
            } else {
                changed.push(variable);
            }
        }
        Ok(Self { language, identity: space.keeping(changed.iter().copied())?, changed, space: space.clone() })
    }

    /// The space of this relation's variables.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The variables that the relation can change, in order.
    pub fn changed(&self) -> &[Variable] {
        &self.changed
    }

    /// The new vectors for the old vectors in `set`. Costs a product, and a projection of the changed variables.
    ///
    /// Adding constants to naturals needs no projection, and visits only the digits that a carry can reach.
    pub fn image(&self, set: &Set) -> Result<Set> {
        self.apply(set, Phase::Old, Phase::New)
    }

    /// The old vectors for the new vectors in `set`. Costs as much as [`image`](Self::image).
    pub fn pre_image(&self, set: &Set) -> Result<Set> {
        self.apply(set, Phase::New, Phase::Old)
    }

    /// The composition: `self`, and then `next`. Projects only the variables that both change.
    #[doc(alias = "compose")]
    pub fn then(&self, next: &Self) -> Result<Self> {
        self.space.expect_same(&next.space)?;
        let handover = |variable| if next.changes(variable) { Phase::Between } else { Phase::New }.of(variable);
        let moved = |phase: Phase| Vec::from_iter(self.changed.iter().map(|&it| (phase.of(it), handover(it))));
        let both = self.language.rename(&moved(Phase::New))?.and(&next.language.rename(&moved(Phase::Old))?)?;
        let language = self.space.domain().exists(&both, &self.changed_tracks(Phase::Between))?;
        Self::new(&self.space, language, [&self.changed[..], &next.changed].concat())
    }

    /// The union.
    pub fn or(&self, other: &Self) -> Result<Self> {
        self.space.expect_same(&other.space)?;
        let widened = |own: &Self, other: &Self| {
            own.language.and(&self.space.keeping(other.changed.iter().copied().filter(|&it| !own.changes(it)))?)
        };
        let language = widened(self, other)?.or(&widened(other, self)?)?;
        Self::new(&self.space, language, [&self.changed[..], &other.changed].concat())
    }

    /// The relation with old and new exchanged.
    pub fn inverse(&self) -> Result<Self> {
        let pairs = self.changed_tracks(Phase::Old).into_iter().zip(self.changed_tracks(Phase::New));
        let swaps: Vec<_> = pairs.flat_map(|(old, new)| [(old, new), (new, old)]).collect();
        Ok(Self { language: self.language.rename(&swaps)?, ..self.clone() })
    }

    fn changes(&self, variable: Variable) -> bool {
        self.changed.binary_search(&variable).is_ok()
    }

    fn changed_tracks(&self, phase: Phase) -> Vec<Track> {
        self.changed.iter().map(|&variable| phase.of(variable)).collect()
    }

    fn apply(&self, set: &Set, given: Phase, wanted: Phase) -> Result<Set> {
        self.space.expect_same(set.space())?;
        let changed = self.changed.iter().map(|variable| variable.index()).collect();
        let roles = Roles { changed, given: given as usize, wanted: wanted as usize };
        if self.space.domain() == Domain::Naturals
            && let Some(image) = forced_image(set.automaton(), &self.language, &self.identity, &roles)?
        {
            return Ok(self.space.wrap(image));
        }
        let spread = |phase: Phase| {
            let place = move |variable| if self.changes(variable) { phase } else { Phase::Old }.of(variable);
            self.space.variables().map(move |variable| (track(variable.index()), place(variable)))
        };
        let pairs = set.automaton().rename(&Vec::from_iter(spread(given)))?.and(&self.language)?;
        let result = self.space.domain().exists(&pairs, &self.changed_tracks(given))?;
        Ok(self.space.wrap(result.rename(&Vec::from_iter(spread(wanted).map(|(own, spread)| (spread, own))))?))
    }
}
