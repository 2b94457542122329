//! Automata as plain data, to import and to export.

use crate::base::HashMap;
use crate::{Adaptor, Automaton, Error, Kernel, Manager, Node, Result, Step};

/// A deterministic automaton as a list of states and tests, which refer to each other by position.
///
/// It belongs to no manager, so it also carries a language between managers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dfa {
    nodes: Vec<Step<u32>>,
    start: u32,
}

impl Dfa {
    /// Any automaton, minimal or not. Fails if a position is out of range, or `start` is not a state.
    pub fn new(nodes: Vec<Step<u32>>, start: u32) -> Result<Self> {
        for (position, node) in nodes.iter().enumerate() {
            if let Some(missing) = node.successors().find(|&successor| successor as usize >= nodes.len()) {
                return Err(Error::invalid(format!("node {position} leads to node {missing}, which does not exist")));
            }
        }
        match nodes.get(start as usize) {
            Some(Step::State { .. }) => Ok(Self { nodes, start }),
            _ => Err(Error::invalid(format!("the start, node {start}, is not a state"))),
        }
    }

    /// The states and tests.
    pub fn nodes(&self) -> &[Step<u32>] {
        &self.nodes
    }

    /// The position of the start state.
    pub fn start(&self) -> u32 {
        self.start
    }
}

/// Nodes that refer to each other by position.
pub(crate) struct Listed<'a>(pub &'a [Step<u32>]);

impl Adaptor for Listed<'_> {
    type Key = u32;

    #[inline]
    fn step(&mut self, _: &mut Kernel, position: u32) -> Result<Step<u32>> {
        Ok(self.0[position as usize])
    }
}

impl Manager {
    /// The language of `dfa`, in O(n log n) time. Fails if it tests tracks out of order.
    pub fn import(&self, dfa: &Dfa) -> Result<Automaton> {
        self.build(|kernel| {
            let operation = kernel.operation();
            kernel.run(operation, &mut Listed(&dfa.nodes), dfa.start)
        })
    }
}

/// The nodes that can be reached from a root, a node and its complement apart.
pub(crate) struct Listing {
    pub nodes: Vec<Node>,
    pub steps: Vec<Step<u32>>,
}

impl Kernel {
    /// Lists nodes breadth-first, so the order depends on the root's language alone.
    pub(crate) fn list(&mut self, root: Node) -> Result<Listing> {
        let mut positions = HashMap::default();
        let mut position = |nodes: &mut Vec<Node>, node: Node| {
            *positions.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() as u32 - 1
            })
        };
        let (mut nodes, mut steps) = (Vec::new(), Vec::new());
        position(&mut nodes, root);
        while let Some(&node) = nodes.get(steps.len()) {
            self.spend(1, 36 * nodes.len())?;
            steps.push(self.view(node).map(|successor| position(&mut nodes, successor)));
        }
        Ok(Listing { nodes, steps })
    }
}

impl Automaton {
    /// The minimal complete automaton, with its start at position 0, in linear time.
    ///
    /// Equal languages give equal values, whatever their managers.
    pub fn to_dfa(&self) -> Result<Dfa> {
        self.query(|kernel, state| Ok(Dfa { nodes: kernel.list(state)?.steps, start: 0 }))
    }

    /// The same language in `manager`, in O(n log n) time.
    pub fn copy_to(&self, manager: &Manager) -> Result<Self> {
        manager.import(&self.to_dfa()?)
    }
}
