//! An existential quantifier over a conjunction, with a table of where each variable occurs.

use super::bounds::ranges;
use crate::Result;
use crate::base::HashMap;
use crate::presburger::normal::{Graph, Id, Interval, Linear, Prop};

pub(crate) struct Block {
    pub(crate) variables: Vec<Id>,
    pub(super) body: Prop,
    pub(super) parts: Vec<Prop>,
    uses: HashMap<Id, Uses>,
    ranges: HashMap<Id, Interval>,
}

#[derive(Default)]
pub(super) struct Uses {
    /// The parts that mention the variable.
    pub(super) parts: Vec<Prop>,
    /// Whether it occurs inside a quotient, a remainder or a conditional term.
    pub(super) in_compound: bool,
    /// The nodes of those parts that mention a variable of the block.
    pub(super) size: usize,
}

impl Block {
    pub(crate) fn new(graph: &mut Graph, variables: Vec<Id>, body: Prop) -> Result<Self> {
        let (parts, mask) = (graph.conjuncts(body), graph.signature(variables.iter().copied()));
        let mut uses: HashMap<Id, Uses> = variables.iter().map(|&id| (id, Uses::default())).collect();
        for &part in &parts {
            let nodes = graph.below([part.id()], mask);
            graph.spend(2 * nodes.len())?;
            for id in &nodes {
                if let Some(uses) = uses.get_mut(id) {
                    uses.parts.push(part);
                    uses.size += nodes.len();
                }
            }
        }
        let compound = graph.below([body.id()], mask).into_iter().filter(|&id| graph.is_compound(id));
        for id in graph.below(compound, mask) {
            uses.entry(id).and_modify(|uses| uses.in_compound = true);
        }
        Ok(Self { ranges: ranges(graph, &parts), variables, body, parts, uses })
    }

    /// The variables that still occur, in order.
    pub(super) fn uses(&self) -> impl Iterator<Item = (Id, &Uses)> {
        self.variables.iter().map(|id| (*id, &self.uses[id])).filter(|(_, uses)| !uses.parts.is_empty())
    }

    pub(super) fn uses_of(&self, variable: Id) -> &Uses {
        &self.uses[&variable]
    }

    pub(super) fn range(&self, variable: Id) -> Option<&Interval> {
        self.ranges.get(&variable)
    }

    pub(super) fn is_unbounded(&self, variable: Id) -> bool {
        self.range(variable).and_then(Interval::ends).is_none()
    }

    pub(super) fn occurs_once(&self, variable: Id) -> bool {
        self.uses[&variable].parts.len() == 1 && !self.uses[&variable].in_compound
    }

    /// The block's variables that are unknowns of `sum`, and that none of its compound terms mentions.
    pub(super) fn linear_in<'a>(&'a self, graph: &'a Graph, sum: &'a Linear) -> impl Iterator<Item = Id> + 'a {
        let hidden = |id: Id| sum.unknowns().any(|other| graph.is_compound(other) && graph.mentions(other, id));
        sum.unknowns().filter(move |&id| self.uses.get(&id).is_some_and(|uses| !uses.in_compound || !hidden(id)))
    }

    /// Whether `sum` mentions no variable of the block.
    pub(super) fn is_parameter(&self, graph: &Graph, sum: &Linear) -> bool {
        graph.below(sum.unknowns(), u64::MAX).iter().all(|id| !self.uses.contains_key(id))
    }

    /// The body with `new` in place of the parts that mention `variable`.
    pub(super) fn replacing(&self, graph: &mut Graph, variable: Id, new: impl IntoIterator<Item = Prop>) -> Prop {
        let old: crate::base::HashSet<&Prop> = self.uses[&variable].parts.iter().collect();
        graph.and(self.parts.iter().filter(|part| !old.contains(part)).copied().chain(new))
    }
}
