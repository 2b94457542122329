//! A backward fixpoint with plain relations, which a classical package can repeat step for step.

use shared_automata::petri::{Checker, Net};
use shared_automata::presburger::{Formula, Relation, Set, Space, Variable};
use shared_automata::{Automaton, Error, ErrorKind, Manager, Result, Track};

/// Place `i` is variable `2i`. Variable `2i + 1` is free, for its new value in [`pairs`].
pub struct Problem {
    pub target: Set,
    pub invariant: Set,
    /// Those that start deepest come first.
    pub rules: Vec<Relation>,
}

/// The relation as an automaton over the old and the new values.
pub fn pairs(relation: &Relation) -> Result<Automaton> {
    let copies = relation.changed().iter().map(|&old| Variable::new(old.index() + 1).equals(old));
    Ok(relation.pre_image(&relation.space().set(&Formula::all(copies))?)?.automaton().clone())
}

impl Problem {
    /// The net's own target, with the checker's order of places and its invariant. Leaves nothing cached.
    pub fn new(net: &Net) -> Result<Self> {
        let target = net.target().ok_or_else(|| Error::new(ErrorKind::Invalid, "the net has no target"))?;
        let manager = Manager::new();
        let invariant = Checker::new(&manager, net)?.invariant()?;
        let names = invariant.space().names();
        let space = Space::naturals(&manager, names.iter().flat_map(|name| [name.clone(), format!("new {name}")]))?;
        let spread: Vec<_> = (0..names.len() as u32).map(|place| (Track::new(place), Track::new(2 * place))).collect();
        let invariant = space.from_automaton(invariant.automaton().rename(&spread)?)?;

        let mut rules = Vec::new();
        for relation in net.relations(&space)?.into_iter().filter(|relation| !relation.changed().is_empty()) {
            let pairs = pairs(&relation)?;
            if pairs.overlaps(invariant.automaton())? {
                rules.push((pairs.support()?.first().copied(), relation));
            }
        }
        rules.sort_by_key(|&(first, _)| std::cmp::Reverse(first));
        let target = space.set(&net.target_formula(target)?)?.and(&invariant)?;
        manager.clear_cache();
        manager.collect_garbage();
        Ok(Self { target, invariant, rules: rules.into_iter().map(|(_, rule)| rule).collect() })
    }

    /// The markings of the invariant from which the target can be reached.
    pub fn fixpoint(&self) -> Result<Automaton> {
        let mut set = self.target.clone();
        loop {
            let before = set.clone();
            for rule in &self.rules {
                set = set.or(&rule.pre_image(&set)?.and(&self.invariant)?)?;
            }
            if set == before {
                return Ok(set.automaton().clone());
            }
        }
    }
}
