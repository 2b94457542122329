//! The reachable markings of a plain net under one layout, and the questions that they answer.

use std::sync::Arc;

use num_bigint::BigUint;

use super::digits::{Snapshot, copied};
use super::engine::{Closure, Engine, no_room};
use super::layout::Layout;
use super::relation::{Move, Relation, Relations};
use super::retrace::Retracer;
use crate::base::HashMap;
use crate::base::stack::deeper;
use crate::petri::plain::{Circuit, Gate, Link, Lit, PlainNet, UNBOUNDED};
use crate::{Budget, Error, Guard, Kernel, Manager, Node, Result};

/// The nodes that a manager holds before it first collects, unless memory is short sooner. It is about 2 GB with the cache.
pub(super) const LEAST_COLLECTION: usize = 1 << 25;

fn postpone_collection(kernel: &mut Kernel) {
    kernel.next_collection = kernel.next_collection.max(LEAST_COLLECTION);
}

/// A set that grows to the reachable markings, in a manager of its own.
///
/// Work that a limit interrupts is taken up again from the computed cache. So that manager evicts nothing, and collects
/// late. It also makes too few operations to ever renumber them, so they can be kept between calls.
pub(in crate::petri) struct Reachable {
    pub manager: Manager,
    /// The initial marking, a part of the reachable markings, or all of them.
    pub set: Guard,
    pub initial: Guard,
    net: Arc<PlainNet>,
    pub(super) layout: Arc<Layout>,
    relations: Relations,
    rules: Vec<Vec<Move>>,
    forward: Closure,
    /// Closes under no rules.
    image: Closure,
    backward: Option<Closure>,
    /// All rules, turned round.
    reversed: Option<Relation>,
}

impl Reachable {
    pub(super) fn new(net: &Arc<PlainNet>, layout: Arc<Layout>, budget: Budget) -> Result<Self> {
        if layout.levels.iter().zip(layout.values(&net.initial)).any(|(level, value)| value > level.max) {
            return Err(no_room());
        }
        let (manager, mut relations) = (Manager::with_budget(budget), Relations::new(layout.levels.len()));
        manager.set_cache_capacity(usize::MAX);
        let rules = Vec::from_iter(net.rules.iter().filter_map(|rule| layout.moves(rule)));
        let starting = relations.by_first_level(&rules)?;
        let (forward, image) = manager.inspect(|kernel| {
            postpone_collection(kernel);
            Ok((Closure::new(kernel, starting, false), Closure::new(kernel, Vec::new(), true)))
        })?;
        let set = manager.build_guard(|kernel| layout.singleton(kernel, &layout.values(&net.initial)))?;
        Ok(Self {
            manager,
            initial: set.clone(),
            set,
            reversed: None,
            net: net.clone(),
            layout,
            relations,
            rules,
            forward,
            image,
            backward: None,
        })
    }

    pub fn restored(net: &Arc<PlainNet>, snapshot: &Snapshot, budget: Budget) -> Result<Self> {
        let empty = Self::new(net, snapshot.layout.clone(), budget)?;
        Ok(Self { set: copied(&snapshot.set, &empty.manager)?, ..empty })
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        Ok(Snapshot { layout: self.layout.clone(), set: copied(&self.set, &Manager::new())? })
    }

    fn engine<'a>(&'a self, closure: &'a Closure) -> Engine<'a> {
        Engine::new(&self.layout, &self.relations, closure)
    }

    /// Saturates the set, and pauses after about `steps`. Gives what has been found, and whether that is all.
    pub(super) fn saturated(&self, steps: u64) -> Result<(Guard, bool)> {
        let mut engine = self.engine(&self.forward);
        let found = self.set.derive(|kernel, node| {
            postpone_collection(kernel);
            engine.pause = kernel.steps().saturating_add(steps);
            engine.saturate(kernel, 0, node, Node::ONE)
        })?;
        Ok((found, !engine.has_paused))
    }

    pub fn count(&self, set: &Guard, weight: impl Fn(usize, i64) -> Option<BigUint>) -> Result<BigUint> {
        set.query(|kernel, node| self.layout.count(kernel, node, &weight))
    }

    pub fn bounds(&self) -> Result<Vec<i64>> {
        self.set.query(|kernel, node| self.layout.bounds(kernel, node))
    }

    pub fn greatest(&self, sum: &[(usize, i64)]) -> Result<i64> {
        self.set.query(|kernel, node| self.layout.greatest(kernel, node, sum))
    }

    pub fn member(&self, set: &Guard) -> Result<Option<Vec<u64>>> {
        set.query(|kernel, node| {
            Ok((node != Node::ZERO).then(|| self.layout.marking(&self.layout.member(kernel, node))))
        })
    }

    /// Rules that lead from the initial marking into `set`, which is not empty.
    pub fn run_into(&self, set: &Guard) -> Result<Vec<usize>> {
        let undone = set.query(|kernel, node| {
            let initial = kernel.node(&self.initial)?;
            let values = self.layout.member(kernel, node);
            let mut retracer = Retracer { engine: self.engine(&self.forward), values, undone: Vec::new() };
            retracer.saturation(kernel, initial).map(|()| retracer.undone)
        })?;
        let moves = self.net.rules.iter().enumerate().filter_map(|(at, rule)| Some((self.layout.moves(rule)?, at)));
        let numbers: HashMap<Vec<Move>, usize> = moves.collect();
        undone
            .iter()
            .rev()
            .map(|moves| numbers.get(moves).copied().ok_or_else(|| Error::internal("a firing has no rule")))
            .collect()
    }

    /// The markings of `set` that pass the tests of one of `rules`, which change nothing.
    fn passing(&mut self, kernel: &mut Kernel, set: Node, rules: &[Vec<Move>]) -> Result<Node> {
        if rules.is_empty() || set == Node::ZERO {
            return Ok(Node::ZERO);
        }
        kernel.spend(rules.iter().map(|rule| 2 * rule.len()).sum(), 0)?;
        let relation = self.relations.union(rules)?;
        self.engine(&self.image).fire(kernel, 0, set, set, relation)
    }

    fn reversed_rules(&self) -> Vec<Vec<Move>> {
        self.rules.iter().map(|rule| rule.iter().map(|step| step.reversed()).collect()).collect()
    }

    /// The markings of `within` that have a successor in `set`.
    pub fn predecessors(&mut self, within: &Guard, set: &Guard) -> Result<Guard> {
        if self.rules.is_empty() || set.is_empty() {
            return Ok(self.manager.no_letter());
        }
        let reversed = match self.reversed {
            Some(known) => known,
            None => {
                let union = self.relations.union(&self.reversed_rules())?;
                *self.reversed.insert(union)
            }
        };
        set.derive(|kernel, node| self.engine(&self.image).fire(kernel, 0, node, kernel.node(within)?, reversed))
    }

    /// `set`, and the markings from which a path within `within` leads to it.
    pub fn leading_to(&mut self, within: &Guard, set: &Guard) -> Result<Guard> {
        let care = within.or(set)?;
        set.derive(|kernel, node| {
            let backward = match self.backward.take() {
                Some(known) => known,
                None => Closure::new(kernel, self.relations.by_first_level(&self.reversed_rules())?, true),
            };
            let closed = kernel.node(&care).and_then(|care| self.engine(&backward).saturate(kernel, 0, node, care));
            self.backward = Some(backward);
            postpone_collection(kernel);
            closed
        })
    }

    /// The reachable markings that satisfy `condition`.
    pub fn satisfying(&mut self, circuit: &Circuit, condition: Lit) -> Result<Guard> {
        self.set.clone().derive(|kernel, node| self.restrict(kernel, node, circuit, condition))
    }

    /// Each operand of a conjunction is worked out within what the earlier ones have left.
    fn restrict(&mut self, kernel: &mut Kernel, set: Node, circuit: &Circuit, condition: Lit) -> Result<Node> {
        kernel.spend(1, 0)?;
        if set == Node::ZERO {
            return Ok(set);
        } else if let Some(cube) = self.cube(circuit, condition) {
            return self.passing(kernel, set, cube.as_slice());
        }
        let positive = match &circuit.gates[condition.gate()] {
            Gate::AtMost(sum, _) if sum.len() == 1 && !condition.is_negated() => {
                let above = self.restrict(kernel, set, circuit, !condition)?;
                kernel.and(set, !above)?
            }
            Gate::AtMost(sum, bound) => self.layout.at_most(kernel, set, sum, *bound)?,
            Gate::All(operands) => {
                // Cubes to stay out of, as in "no transition is enabled", are all looked for in one pass.
                let (mut cubes, mut others) = (Vec::new(), Vec::new());
                operands
                    .iter()
                    .for_each(|&it| self.cube(circuit, !it).map_or_else(|| others.push(it), |cube| cubes.extend(cube)));
                let inside = self.passing(kernel, set, &cubes)?;
                let outside = kernel.and(set, !inside)?;
                others
                    .into_iter()
                    .try_fold(outside, |rest, operand| deeper(|| self.restrict(kernel, rest, circuit, operand)))?
            }
        };
        if condition.is_negated() { kernel.and(set, !positive) } else { Ok(positive) }
    }

    /// A conjunction of lower bounds on places as a rule that only tests, which is `None` if it never holds.
    fn cube(&self, circuit: &Circuit, condition: Lit) -> Option<Option<Vec<Move>>> {
        let link = |lit: &Lit| match &circuit.gates[lit.gate()] {
            Gate::AtMost(sum, bound) if sum.len() == 1 && lit.is_negated() => {
                Some(Link { place: sum[0].0, low: bound + 1, high: UNBOUNDED, change: 0 })
            }
            _ => None,
        };
        let mut links = match &circuit.gates[condition.gate()] {
            Gate::All(operands) if !condition.is_negated() => operands.iter().map(link).collect::<Option<Vec<_>>>()?,
            _ => vec![link(&condition)?],
        };
        links.sort_unstable_by_key(|link| (link.place, -link.low));
        links.dedup_by_key(|link| link.place);
        Some(self.layout.moves(&links))
    }
}
