//! Nets: places, rules and initial markings.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};

use super::Target;
use crate::base::HashMap;
use crate::base::names::Names;
use crate::{Error, Result};

/// The greatest number that a net may state. Sums of a few of them fit in a machine word.
pub(super) const MAX_TOKENS: u64 = 1 << 48;

/// A place of a [`Net`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub(super) usize);

impl Place {
    /// The place's position in its net, and in a marking.
    pub fn index(self) -> usize {
        self.0
    }
}

/// The numbers from `low` to `high`, which may be absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Interval {
    pub low: u64,
    pub high: Option<u64>,
}

impl Interval {
    pub const ANY: Self = Self::at_least(0);
    pub const EMPTY: Self = Self { low: 1, high: Some(0) };

    pub const fn at_least(low: u64) -> Self {
        Self { low, high: None }
    }

    pub fn at_most(high: u64) -> Self {
        Self { low: 0, high: Some(high) }
    }

    pub fn exactly(tokens: u64) -> Self {
        Self { low: tokens, high: Some(tokens) }
    }

    pub fn below(end: u64) -> Self {
        end.checked_sub(1).map_or(Self::EMPTY, Self::at_most)
    }

    pub fn from_range(range: impl RangeBounds<u64>) -> Self {
        let low = match range.start_bound() {
            Bound::Included(&low) => low,
            Bound::Excluded(&low) => low.saturating_add(1),
            Bound::Unbounded => 0,
        };
        Self::at_least(low).meet(match range.end_bound() {
            Bound::Included(&high) => Self::at_most(high),
            Bound::Excluded(&end) => Self::below(end),
            Bound::Unbounded => Self::ANY,
        })
    }

    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.into_iter().chain(other.high).min() }
    }

    /// The naturals that lie in this interval once `by` is added to its ends.
    pub fn moved(self, by: i64) -> Self {
        match self.high.map(|high| high.checked_add_signed(by)) {
            Some(None) => Self::EMPTY,
            high => Self { low: self.low.saturating_add_signed(by), high: high.flatten() },
        }
    }

    pub fn contains(self, tokens: u64) -> bool {
        self.low <= tokens && self.high.is_none_or(|high| tokens <= high)
    }

    pub fn is_empty(self) -> bool {
        !self.contains(self.low)
    }

    pub fn check(self) -> Result<Self> {
        check_tokens(self.low.max(self.high.unwrap_or(0))).map(|()| self)
    }
}

fn check_tokens(tokens: u64) -> Result<()> {
    if tokens <= MAX_TOKENS {
        Ok(())
    } else {
        Err(Error::unsupported(format!("{tokens} is above the limit of 2^48 tokens")))
    }
}

/// A conjunction of intervals, by place. Other places may hold anything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Cube(BTreeMap<usize, Interval>);

impl Cube {
    pub fn require(&mut self, place: usize, interval: Interval) {
        if interval != Interval::ANY {
            self.0.insert(place, self.get(place).meet(interval));
        }
    }

    pub fn get(&self, place: usize) -> Interval {
        self.0.get(&place).copied().unwrap_or(Interval::ANY)
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, Interval)> {
        self.0.iter().map(|(&place, &interval)| (place, interval))
    }

    pub fn contains(&self, marking: &[u64]) -> bool {
        self.iter().all(|(place, interval)| interval.contains(marking[place]))
    }
}

impl FromIterator<(usize, Interval)> for Cube {
    fn from_iter<I: IntoIterator<Item = (usize, Interval)>>(intervals: I) -> Self {
        let mut cube = Self::default();
        intervals.into_iter().for_each(|(place, interval)| cube.require(place, interval));
        cube
    }
}

/// The new value of a place: the sum of old values of `sources`, and `constant`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Update {
    pub sources: Vec<usize>,
    pub constant: i64,
}

/// A rule can fire where its guard holds and every new value is a natural within its place's capacity.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub guard: Cube,
    /// Simultaneous. Other places keep their tokens.
    pub updates: BTreeMap<usize, Update>,
    /// Where a transition of higher priority is enabled, so that this one is not.
    pub blockers: Vec<Cube>,
}

impl Rule {
    /// Whether the guard is a cube and each update adds a constant to its own place, as in a plain Petri net.
    pub fn is_translation(&self) -> bool {
        self.blockers.is_empty() && self.updates.iter().all(|(&place, update)| update.sources == [place])
    }

    /// The places that the rule reads or writes, in increasing order.
    pub fn places(&self) -> Vec<usize> {
        let written = self.updates.iter().flat_map(|(place, update)| update.sources.iter().chain([place]).copied());
        let mut places: Vec<usize> = self.tested_places().chain(written).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The places in the guard and the blockers, with repetitions.
    pub fn tested_places(&self) -> impl Iterator<Item = usize> {
        self.blockers.iter().chain([&self.guard]).flat_map(Cube::iter).map(|(place, _)| place)
    }

    /// What a translation adds to `place`.
    pub fn change(&self, place: usize) -> i64 {
        self.updates.get(&place).map_or(0, |update| update.constant)
    }
}

/// A transition with its arcs, to add to a [`Net`].
///
/// It is enabled if all its conditions hold. Firing first takes tokens, then makes all resets and
/// transfers at once, and then puts tokens. Arcs of one kind between the same nodes add up.
#[derive(Clone, Debug)]
#[must_use]
pub struct Transition {
    name: String,
    guard: Cube,
    taken: BTreeMap<usize, u64>,
    put: BTreeMap<usize, u64>,
    /// Places that are emptied, each with the place that gets its tokens.
    emptied: BTreeMap<usize, Option<usize>>,
}

impl Transition {
    /// A transition without arcs.
    pub fn new(name: impl Into<String>) -> Self {
        let (taken, put, emptied) = Default::default();
        Self { name: name.into(), guard: Cube::default(), taken, put, emptied }
    }

    /// Needs and removes `tokens` from `place`.
    pub fn take(mut self, place: Place, tokens: u64) -> Self {
        let taken = self.taken.entry(place.0).or_default();
        *taken = taken.saturating_add(tokens);
        self
    }

    /// Adds `tokens` to `place`.
    pub fn put(mut self, place: Place, tokens: u64) -> Self {
        let put = self.put.entry(place.0).or_default();
        *put = put.saturating_add(tokens);
        self
    }

    /// A read arc: needs `tokens` in `place`, and leaves them there.
    pub fn read(mut self, place: Place, tokens: u64) -> Self {
        self.guard.require(place.0, Interval::at_least(tokens));
        self
    }

    /// An inhibitor arc: needs fewer than `tokens` in `place`.
    pub fn inhibit(mut self, place: Place, tokens: u64) -> Self {
        self.guard.require(place.0, Interval::below(tokens));
        self
    }

    /// Empties `place`. This replaces an earlier transfer from it.
    pub fn reset(mut self, place: Place) -> Self {
        self.emptied.insert(place.0, None);
        self
    }

    /// Moves all tokens of `from` to `to`. This replaces an earlier reset of, or transfer from, `from`.
    pub fn transfer(mut self, from: Place, to: Place) -> Self {
        self.emptied.insert(from.0, Some(to.0));
        self
    }

    fn into_rule(self) -> Result<(String, Rule)> {
        self.taken.values().chain(self.put.values()).try_for_each(|&tokens| check_tokens(tokens))?;
        self.guard.iter().try_for_each(|(_, interval)| interval.check().map(drop))?;
        let mut rule = Rule { guard: self.guard, ..Rule::default() };
        self.taken.iter().for_each(|(&place, &tokens)| rule.guard.require(place, Interval::at_least(tokens)));
        let amount = |arcs: &BTreeMap<usize, u64>, place: usize| arcs.get(&place).map_or(0, |&tokens| tokens as i64);
        let changed = self.taken.keys().chain(self.put.keys()).chain(self.emptied.keys());
        for &place in changed.chain(self.emptied.values().flatten()) {
            let arriving = self.emptied.iter().filter(|&(_, &to)| to == Some(place)).map(|(&from, _)| from);
            let sources: Vec<usize> = arriving.chain((!self.emptied.contains_key(&place)).then_some(place)).collect();
            let taken = sources.iter().fold(0i64, |sum, &source| sum.saturating_add(amount(&self.taken, source)));
            check_tokens(taken as u64)?;
            rule.updates.insert(place, Update { sources, constant: amount(&self.put, place) - taken });
        }
        Ok((self.name, rule))
    }
}

/// Something in a file that only forbids firings, and that the net leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Omission {
    Time,
    DataGuards,
}

impl Omission {
    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "time intervals",
            Self::DataGuards => "data guards",
        }
    }
}

/// A Petri net, with read arcs, inhibitor arcs, resets, transfers and capacities.
///
/// Build one in code, or [`parse`](Self::parse) a file. It belongs to no manager and is `Send` and `Sync`.
#[derive(Clone, Debug, Default)]
pub struct Net {
    pub(super) places: Names,
    /// Other names of places: the ids of a PNML file.
    pub(super) place_aliases: HashMap<String, usize>,
    pub(super) initial: Vec<Interval>,
    pub(super) capacities: Vec<Option<u64>>,
    pub(super) transitions: Names,
    pub(super) transition_aliases: HashMap<String, usize>,
    pub(super) rules: Vec<Rule>,
    pub(super) target: Option<Target>,
    /// Weights whose sum the file claims to be constant, and the rules bear that out.
    pub(super) invariants: Vec<Vec<(usize, i64)>>,
    pub(super) omission: Option<Omission>,
    /// Disjoint sets of places that the file claims to hold at most one token each. Nothing trusts that.
    pub(super) units: Vec<Vec<usize>>,
    /// Where a workflow is to end, as marked places with their tokens.
    pub(super) final_markings: Vec<Result<Vec<(usize, u64)>>>,
    pub(super) warnings: Vec<String>,
}

impl Net {
    /// A net without places.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a place that starts with `tokens`. Fails if the name is taken, or the number is above 2^48.
    pub fn add_place(&mut self, name: &str, tokens: u64) -> Result<Place> {
        self.add_parametric_place(name, tokens..=tokens)
    }

    /// Adds a place that may start with any number of `tokens`, such as `1..`.
    pub fn add_parametric_place(&mut self, name: &str, tokens: impl RangeBounds<u64>) -> Result<Place> {
        if self.place(name).is_some() {
            return Err(Error::invalid(format!("place `{name}` is declared twice")));
        }
        self.initial.push(Interval::from_range(tokens).check()?);
        self.capacities.push(None);
        Ok(Place(self.places.intern(name)))
    }

    /// Forbids firings that would leave more than `tokens` in `place`. Fails if it can start with more.
    pub fn set_capacity(&mut self, place: Place, tokens: u64) -> Result<()> {
        self.check_place(place.0)?;
        check_tokens(tokens)?;
        if self.initial[place.0].high.is_none_or(|high| high > tokens) {
            let name = &self.place_names()[place.0];
            return Err(Error::invalid(format!("place `{name}` starts with more tokens than its capacity, {tokens}")));
        }
        self.capacities[place.0] = Some(tokens);
        Ok(())
    }

    /// Adds a transition. Fails if the name is taken, a place is not of this net, or a number is above 2^48.
    pub fn add_transition(&mut self, transition: Transition) -> Result<()> {
        let (name, rule) = transition.into_rule()?;
        self.add_rule(&name, rule)
    }

    pub(super) fn add_rule(&mut self, name: &str, mut rule: Rule) -> Result<()> {
        if self.transition(name).is_some() {
            return Err(Error::invalid(format!("transition `{name}` is declared twice")));
        }
        rule.places().into_iter().try_for_each(|place| self.check_place(place))?;
        rule.updates.retain(|&place, update| update.sources != [place] || update.constant != 0);
        self.transitions.intern(name);
        self.rules.push(rule);
        Ok(())
    }

    pub(super) fn check_place(&self, place: usize) -> Result<()> {
        if place < self.initial.len() { Ok(()) } else { Err(Error::invalid("a place belongs to another net")) }
    }

    /// The place with this name or PNML id.
    pub fn place(&self, name: &str) -> Option<Place> {
        self.places.get(name).or_else(|| self.place_aliases.get(name).copied()).map(Place)
    }

    pub(super) fn transition(&self, name: &str) -> Option<usize> {
        self.transitions.get(name).or_else(|| self.transition_aliases.get(name).copied())
    }

    /// The names of the places, in the order of a marking.
    pub fn place_names(&self) -> &[String] {
        self.places.as_slice()
    }

    /// The names of the transitions. The rules of a `.spec` file are `rule 1`, `rule 2` and so on.
    pub fn transition_names(&self) -> &[String] {
        self.transitions.as_slice()
    }

    /// The target that the net's file states, which only `.spec` files do.
    pub fn target(&self) -> Option<&Target> {
        self.target.as_ref()
    }

    /// What the reader found doubtful, such as a false invariant, each with its position.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The values that an update of `place` may give.
    pub(super) fn room(&self, place: usize) -> Interval {
        Interval { low: 0, high: self.capacities[place] }
    }

    /// The guard of `rule`, with what its single-source updates need in order to give a value with room.
    pub(super) fn tight_guard(&self, rule: &Rule) -> Cube {
        let mut guard = rule.guard.clone();
        for (&place, update) in &rule.updates {
            if let [source] = update.sources[..] {
                guard.require(source, self.room(place).moved(-update.constant));
            }
        }
        guard
    }
}
