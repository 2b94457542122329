//! Nodes with estimates of their sizes.

use crate::{Kernel, Node, Result};

/// A node with an estimate of its size, which guides the order of products and has no effect on results.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub node: Node,
    /// The count of nodes, or else the sizes of the operands and the steps that made the node from them.
    size: u64,
    /// Whether counting the nodes costs little beside those steps. Counting always would be quadratic on a chain.
    is_worth_counting: bool,
}

impl Measured {
    pub const ONE: Self = Self { node: Node::ONE, size: 1, is_worth_counting: false };

    /// `node`, which the kernel made from `operands` since its count of steps was `since`.
    pub fn new(kernel: &Kernel, node: Node, operands: &[Self], since: u64) -> Self {
        if node.is_constant() {
            return Self { node, ..Self::ONE };
        }
        let (steps, inherited) = (kernel.steps() - since, operands.iter().map(|operand| operand.size).sum::<u64>());
        // No manager holds more nodes, and shared operands would double the estimate at each level.
        let new = Self { node, size: (inherited + steps).min(1 << 30), is_worth_counting: 8 * steps >= inherited };
        operands.iter().copied().find(|operand| operand.node == node).unwrap_or(new)
    }

    pub fn size(&mut self, kernel: &mut Kernel) -> Result<u64> {
        if self.is_worth_counting {
            (self.size, self.is_worth_counting) = (kernel.stored_nodes(self.node)?.len() as u64, false);
        }
        Ok(self.size)
    }

    pub fn and(self, kernel: &mut Kernel, other: Self) -> Result<Self> {
        let (since, node) = (kernel.steps(), kernel.and(self.node, other.node)?);
        Ok(Self::new(kernel, node, &[self, other], since))
    }

    pub fn complement_if(self, flip: bool) -> Self {
        Self { node: self.node.complement_if(flip), ..self }
    }
}
