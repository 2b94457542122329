//! Rules and accelerated cycles, compiled to fire on sets.

use std::rc::Rc;

use super::model::{Model, track};
use super::shift::{Demand, Shift, Shifts};
use crate::base::HashSet;
use crate::petri::net::{Cube, Interval, MAX_TOKENS, Rule, Update};
use crate::presburger::{Formula, Term, Variable};
use crate::{Automaton, Kernel, Node, Operation, Result, Track};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::petri) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// Actions in firing order: those whose first place is deepest come first.
pub(in crate::petri) type Schedule = Rc<[Action]>;

#[derive(Clone)]
pub(in crate::petri) struct Action {
    pub transitions: Vec<usize>,
    /// What one firing of all `transitions` does.
    pub rule: Rule,
    /// Whether the action fires them any positive number of times.
    pub repeats: bool,
    /// How many firings `rule` stands for. Above 1, it is twice the action before it, and is tried only where that added something.
    pub times: u64,
    /// The first level that the rule reads or writes.
    pub level: usize,
    motion: Motion,
}

#[derive(Clone)]
enum Motion {
    /// By direction.
    Shift([Shift; 2]),
    /// Over the places that the rule touches, with the track of each changed place and that of its new value.
    Relation(Automaton, Vec<(Track, Track)>),
}

/// A kernel with the transducer, inside one `build`.
pub(super) struct Firer<'a> {
    pub kernel: &'a mut Kernel,
    pub shifts: &'a mut Shifts,
    operation: Operation,
}

impl<'a> Firer<'a> {
    pub fn new(kernel: &'a mut Kernel, shifts: &'a mut Shifts) -> Self {
        Self { operation: shifts.operation(kernel), kernel, shifts }
    }

    pub fn shift(&mut self, diagram: Node, shift: Shift) -> Result<Node> {
        self.kernel.run(self.operation, self.shifts, (diagram, shift))
    }

    /// The successors or predecessors of the markings of `diagram`, which lie within the caps and stay there.
    ///
    /// The diagram may be a part of the first letter's, from the action's level or above.
    pub fn fire(&mut self, action: &Action, direction: Direction, diagram: Node) -> Result<Node> {
        let (relation, changed) = match &action.motion {
            Motion::Shift(shifts) => return self.shift(diagram, shifts[direction as usize]),
            Motion::Relation(relation, changed) => (self.kernel.diagram(self.kernel.node(relation)?), changed),
        };
        let (old, new): (Vec<Track>, Vec<Track>) = changed.iter().copied().unzip();
        if direction == Direction::Forward {
            let pairs = self.kernel.and(diagram, relation)?;
            let image = self.kernel.exists_padded(pairs, &old)?;
            self.kernel.rename(image, &new.into_iter().zip(old).collect::<Vec<_>>())
        } else {
            let after = self.kernel.rename(diagram, changed)?;
            let pairs = self.kernel.and(after, relation)?;
            self.kernel.exists_padded(pairs, &new)
        }
    }
}

/// What `rules` do in a row, if all are translations.
pub(super) fn compose<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Option<Rule> {
    let mut whole = Rule::default();
    for rule in rules {
        if !rule.is_translation() {
            return None;
        }
        rule.guard
            .iter()
            .for_each(|(place, interval)| whole.guard.require(place, interval.moved(-whole.change(place))));
        for (&place, update) in &rule.updates {
            whole.updates.entry(place).or_insert(Update { sources: vec![place], constant: 0 }).constant +=
                update.constant;
        }
    }
    whole.updates.retain(|_, update| update.constant != 0);
    Some(whole)
}

pub(super) fn schedule(mut actions: Vec<Action>) -> Schedule {
    actions.sort_by_key(|action| std::cmp::Reverse(action.level));
    actions.into()
}

impl Model {
    /// One action for each distinct rule that changes something.
    pub fn plain_actions(&self) -> Result<Schedule> {
        let (mut seen, mut actions) = (HashSet::default(), Vec::new());
        for (number, rule) in self.rules.iter().enumerate() {
            if let Some(rule) = rule.as_ref().filter(|&rule| !rule.updates.is_empty() && seen.insert(rule)) {
                let motion = if rule.is_translation() { self.translation(rule) } else { self.assignment(rule)? };
                actions.push(self.action(vec![number], rule.clone(), false, motion));
                actions.extend(self.doublings(number, rule));
            }
        }
        Ok(schedule(actions))
    }

    /// The rule fired 2, 4, 8, ... times, as far as a cap on what it consumes allows.
    ///
    /// They move all tokens in one round. Sets then stay near polyhedra, whose automata are small.
    fn doublings(&self, number: usize, rule: &Rule) -> Vec<Action> {
        let is_limited = |&place: &usize| rule.change(place) < 0 && self.structure.caps[place].is_some();
        let double = |(times, once): &(u64, Rule)| {
            let twice = compose([once, once]).filter(|_| rule.updates.keys().any(is_limited))?;
            let fits = |place: usize| {
                twice.change(place).unsigned_abs() <= MAX_TOKENS && !self.domain(&twice, place).is_empty()
            };
            twice.places().into_iter().all(fits).then(|| (2 * times, twice.clone()))
        };
        let action = |(times, rule): (u64, Rule)| {
            let motion = self.translation(&rule);
            Action { times, ..self.action(vec![number], rule, false, motion) }
        };
        std::iter::successors(Some((1, rule.clone())), double).skip(1).map(action).collect()
    }

    fn action(&self, transitions: Vec<usize>, rule: Rule, repeats: bool, motion: Motion) -> Action {
        let level = rule.places().into_iter().filter_map(|place| self.levels[place]).min().unwrap_or(0);
        Action { transitions, rule, repeats, times: 1, level, motion }
    }

    pub(super) fn capped(&self, place: usize) -> Interval {
        Interval { low: 0, high: self.structure.caps[place] }
    }

    /// Where a translation can fire, with the marking within the caps before and after.
    pub(super) fn domain(&self, rule: &Rule, place: usize) -> Interval {
        rule.guard.get(place).meet(self.capped(place)).meet(self.capped(place).moved(-rule.change(place)))
    }

    fn translation(&self, rule: &Rule) -> Motion {
        let places = rule.places();
        Motion::Shift([Direction::Forward, Direction::Backward].map(|direction| {
            self.shifts.borrow_mut().shift(places.iter().filter_map(|&place| {
                let (change, domain) = (rule.change(place), self.domain(rule, place));
                let (add, within) =
                    if direction == Direction::Forward { (-change, domain.moved(change)) } else { (change, domain) };
                Some(Demand::new(track(self.levels[place]?), add, within, self.structure.caps[place]))
            }))
        }))
    }

    fn new_tokens(&self, rule: &Rule, place: usize) -> Term {
        let level = self.levels[place].filter(|_| rule.updates.contains_key(&place));
        level.map_or_else(|| self.tokens(place), |level| Variable::new(2 * level + 1).into())
    }

    fn relation(&self, rule: &Rule, formula: &Formula) -> Result<Motion> {
        let tracks = rule.updates.keys().filter_map(|&place| self.levels[place]).map(track);
        Ok(Motion::Relation(self.compile(formula)?, tracks.map(|old| (old, Track::new(old.index() + 1))).collect()))
    }

    fn assignment(&self, rule: &Rule) -> Result<Motion> {
        let (old, new) = (|place| self.tokens(place), |place| self.new_tokens(rule, place));
        let caps: Cube = rule.updates.keys().map(|&place| (place, self.capped(place))).collect();
        let updates = rule.updates.iter().map(|(&place, update)| new(place).equals(update.term(old)));
        self.relation(
            rule,
            &(rule.guard.formula(old)
                & caps.formula(old)
                & caps.formula(new)
                & Formula::all(updates.chain(rule.unblocked(old)))),
        )
    }

    /// Firing the translation `rule` k > 0 times. Its guard is convex, so it need only hold for the first and the last time.
    pub(super) fn accelerated(&self, transitions: Vec<usize>, rule: Rule) -> Result<Action> {
        let (old, new) = (|place| self.tokens(place), |place| self.new_tokens(&rule, place));
        let times = Term::variable("times");
        let mut formula = times.at_least(1);
        for place in rule.places() {
            let (change, domain) = (rule.change(place), self.domain(&rule, place));
            formula = formula & domain.formula(&old(place));
            if change != 0 {
                formula = formula
                    & domain.moved(change).formula(&new(place))
                    & new(place).equals(old(place) + times.clone() * change);
            }
        }
        let motion = self.relation(&rule, &Formula::exists(["times"], formula))?;
        Ok(self.action(transitions, rule, true, motion))
    }
}
