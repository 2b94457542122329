//! A backward fixpoint in plain automata operations, which a classical package can repeat one for one.

use shared_automata::petri::{Checker, Net};
use shared_automata::presburger::{Formula, Set, Space, Variable};
use shared_automata::{Automaton, Error, ErrorKind, Manager, Result, Track};

/// Place `i` has track `2i`, and its new value in a rule has track `2i + 1`.
pub struct Problem {
    pub target: Automaton,
    pub invariant: Automaton,
    /// Each relation with the old tracks of the places that it changes. Those that start deepest come first.
    pub rules: Vec<(Automaton, Vec<Track>)>,
}

impl Problem {
    /// The net's own target, with the checker's order of places and its invariant.
    pub fn new(net: &Net) -> Result<Self> {
        let target = net.target().ok_or_else(|| Error::new(ErrorKind::Invalid, "the net has no target"))?;
        let manager = Manager::new();
        let invariant = Checker::new(&manager, net)?.invariant()?;
        let names = invariant.space().names();
        let space = Space::naturals(&manager, names.iter().flat_map(|name| [name.clone(), format!("new {name}")]))?;
        let spread: Vec<_> = (0..names.len() as u32).map(|place| (Track::new(place), Track::new(2 * place))).collect();
        let invariant = space.from_automaton(invariant.automaton().rename(&spread)?)?;

        let mut rules = Vec::new();
        for relation in net.relations(&space)?.iter().filter(|relation| !relation.changed().is_empty()) {
            let copies = relation.changed().iter().map(|&old| Variable::new(old.index() + 1).equals(old));
            let pairs: Set = relation.pre_image(&space.set(&Formula::all(copies))?)?;
            let changed = relation.changed().iter().map(|old| Track::new(old.index() as u32)).collect();
            if pairs.overlaps(&invariant)? {
                rules.push((pairs.automaton().support()?.first().copied(), (pairs.automaton().clone(), changed)));
            }
        }
        rules.sort_by_key(|&(first, _)| std::cmp::Reverse(first));
        Ok(Self {
            target: space.set(&net.target_formula(target)?)?.and(&invariant)?.automaton().clone(),
            invariant: invariant.automaton().clone(),
            rules: rules.into_iter().map(|(_, rule)| rule).collect(),
        })
    }

    /// The same problem in a manager that has nothing else, and nothing cached.
    pub fn copy_to(&self, manager: &Manager) -> Result<Self> {
        let rules = self.rules.iter().map(|(relation, changed)| Ok((relation.copy_to(manager)?, changed.clone())));
        let (target, invariant) = (self.target.copy_to(manager)?, self.invariant.copy_to(manager)?);
        Ok(Self { target, invariant, rules: rules.collect::<Result<_>>()? })
    }

    /// The markings of the invariant from which the target can be reached.
    pub fn fixpoint(&self) -> Result<Automaton> {
        let mut set = self.target.clone();
        loop {
            let before = set.clone();
            for (relation, changed) in &self.rules {
                let new: Vec<Track> = changed.iter().map(|old| Track::new(old.index() + 1)).collect();
                let primed = set.rename(&changed.iter().copied().zip(new.iter().copied()).collect::<Vec<_>>())?;
                set = set.or(&primed.and(relation)?.exists_padded(&new)?.and(&self.invariant)?)?;
            }
            if set == before {
                return Ok(set);
            }
        }
    }
}
