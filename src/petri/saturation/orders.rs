//! The layouts that are worth a try. No one order suits all nets, so they race.

use super::layout::Layout;
use crate::petri::plain::PlainNet;
use crate::petri::structure::order::Hypergraph;
use crate::{Budget, Result};

/// Which of the layouts an exploration tries, so that two cores can share them.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::petri) enum Lane {
    Only,
    First,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    /// That of the file, or of its units.
    Given,
    Force,
    /// With this weight on the size of the front, against 1 on the distance from the end.
    Sloan(i64),
    SloanThenForce,
}

/// Each order, and whether it follows the semiflows. Each wins on some of the contest's nets, and the first three on most.
const ORDERS: [(Order, bool); 6] = [
    (Order::Force, true),
    (Order::Sloan(2), false),
    (Order::Sloan(16), true),
    (Order::Force, false),
    (Order::SloanThenForce, true),
    (Order::Given, false),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recipe {
    /// Which of the net's partitions gives the units.
    partition: Option<usize>,
    order: Order,
    /// Whether the places of a semiflow are kept together, as those of a rule are.
    follows_flows: bool,
    is_reversed: bool,
}

impl Recipe {
    pub fn all(net: &PlainNet, lane: Lane) -> Vec<Self> {
        let (orders, directions) = match lane {
            Lane::Only => (&ORDERS[..3], &[false, true][..]),
            Lane::First => (&ORDERS[..], &[false][..]),
            Lane::Second => (&ORDERS[..], &[true][..]),
        };
        let mut recipes = Vec::new();
        for &(order, follows_flows) in orders {
            for partition in (0..net.hints.partitions.len()).map(Some).chain([None]) {
                recipes.extend(directions.iter().map(|&is_reversed| Self {
                    partition,
                    order,
                    follows_flows,
                    is_reversed,
                }));
            }
        }
        recipes
    }

    pub fn layout(self, net: &PlainNet, budget: &Budget) -> Result<Layout> {
        let groups = groups(net, self.partition.map_or(&[], |at| &net.hints.partitions[at]));
        let mut group_of = vec![None; net.initial.len()];
        groups.iter().enumerate().for_each(|(at, group)| group.iter().for_each(|&place| group_of[place] = Some(at)));
        let rules = net.rules.iter().map(|rule| Vec::from_iter(rule.iter().filter_map(|link| group_of[link.place])));
        let flows = net.hints.flows.iter().filter(|_| self.follows_flows);
        let edges = rules.chain(flows.map(|flow| flow.iter().filter_map(|&place| group_of[place]).collect()));
        let (graph, given) = (Hypergraph::new(groups.len(), edges.collect()), Vec::from_iter(0..groups.len()));
        let mut order = graph.oriented(match self.order {
            Order::Given => given,
            Order::Force => graph.force(graph.starts(given), budget)?,
            Order::Sloan(weight) => graph.sloan(weight),
            Order::SloanThenForce => graph.force(vec![graph.sloan(2)], budget)?,
        });
        if self.is_reversed {
            order.reverse();
        }
        Ok(Layout::new(net, order.into_iter().map(|at| groups[at].clone()).collect()))
    }
}

/// The `units` that a level can hold, and each other place that can be marked by itself.
fn groups(net: &PlainNet, units: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut is_free = Vec::from_iter(net.initial.iter().map(|&tokens| tokens > 0));
    net.rules.iter().flatten().for_each(|link| is_free[link.place] |= link.change > 0);
    let (mut unit_of, mut tokens) = (vec![None; net.initial.len()], vec![0; units.len()]);
    units.iter().enumerate().for_each(|(at, unit)| unit.iter().for_each(|&place| unit_of[place] = Some(at)));
    unit_of.iter().zip(&net.initial).for_each(|(unit, initial)| unit.iter().for_each(|&unit| tokens[unit] += initial));
    let mut is_sound = Vec::from_iter(tokens.iter().map(|&tokens| tokens <= 1));
    for rule in &net.rules {
        let in_units = || rule.iter().filter_map(|link| Some((unit_of[link.place]?, link)));
        in_units().for_each(|(unit, _)| tokens[unit] = 0);
        in_units().for_each(|(unit, link)| tokens[unit] += link.low + link.change);
        in_units().for_each(|(unit, link)| is_sound[unit] &= tokens[unit] <= 1 && !link.is_inhibitor());
    }
    let mut groups = Vec::new();
    for (at, unit) in units.iter().enumerate() {
        let members =
            unit.iter().copied().filter(|&place| unit_of[place] == Some(at) && std::mem::take(&mut is_free[place]));
        let members = Vec::from_iter(members);
        groups.extend(members.chunks(if is_sound[at] { usize::MAX } else { 1 }).map(<[usize]>::to_vec));
    }
    groups.extend((0..is_free.len()).filter(|&place| is_free[place]).map(|place| vec![place]));
    groups
}
