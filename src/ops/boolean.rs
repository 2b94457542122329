//! The Boolean operations.

use crate::{Adaptor, Automaton, Guard, Kernel, Node, Operation, Result, Step};

struct And;
struct Xor;
struct Ite;

/// Operands of a commutative operation in the order that the cache knows them.
#[inline]
pub(super) fn ordered([a, b]: [Node; 2]) -> [Node; 2] {
    [a.min(b), a.max(b)]
}

impl Adaptor for And {
    type Key = [Node; 2];

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, pair: [Node; 2]) -> Result<Step<[Node; 2]>> {
        Ok(kernel.product(pair, |[a, b]| a && b).map(ordered))
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, [a, b]: [Node; 2]) -> Result<Option<Node>> {
        Ok(if a == Node::ZERO || a == !b { Some(Node::ZERO) } else { (a == Node::ONE || a == b).then_some(b) })
    }

    #[inline]
    fn is_worth_caching(&self, kernel: &Kernel, pair: [Node; 2]) -> bool {
        !kernel.is_inside_chain(pair)
    }
}

impl Adaptor for Xor {
    type Key = [Node; 2];

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, pair: [Node; 2]) -> Result<Step<[Node; 2]>> {
        let normal = |pair: [Node; 2]| {
            let [a, b] = ordered(pair);
            [a, b].map(|node| node.complement_if(a.is_accepting()))
        };
        Ok(kernel.product(pair, |[a, b]| a != b).map(normal))
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, [a, b]: [Node; 2]) -> Result<Option<Node>> {
        Ok(if a == b || a == !b {
            Some(Node::from(a != b))
        } else {
            a.is_constant().then(|| b.complement_if(a.is_accepting()))
        })
    }
}

impl Adaptor for Ite {
    type Key = [Node; 3];

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, triple: [Node; 3]) -> Result<Step<[Node; 3]>> {
        Ok(kernel.product(triple, |[condition, then, otherwise]| if condition { then } else { otherwise }))
    }

    #[inline]
    fn known(&mut self, kernel: &mut Kernel, [condition, then, otherwise]: [Node; 3]) -> Result<Option<Node>> {
        Ok(Some(match () {
            () if condition == Node::ONE || then == otherwise => then,
            () if condition == Node::ZERO => otherwise,
            () if otherwise == Node::ZERO || otherwise == condition => kernel.and(condition, then)?,
            () if otherwise == Node::ONE || otherwise == !condition => kernel.or(!condition, then)?,
            () if then == Node::ONE || then == condition => kernel.or(condition, otherwise)?,
            () if then == Node::ZERO || then == !condition => kernel.and(!condition, otherwise)?,
            () => return Ok(None),
        }))
    }
}

impl Kernel {
    /// The intersection of two nodes.
    pub fn and(&mut self, a: Node, b: Node) -> Result<Node> {
        self.run(Operation::AND, &mut And, ordered([a, b]))
    }

    /// The union of two nodes.
    #[inline]
    pub fn or(&mut self, a: Node, b: Node) -> Result<Node> {
        Ok(!self.and(!a, !b)?)
    }

    /// The symmetric difference of two nodes.
    pub fn xor(&mut self, a: Node, b: Node) -> Result<Node> {
        self.run(Operation::XOR, &mut Xor, ordered([a, b]))
    }

    /// `then` within `condition`, and `otherwise` outside it. The condition may be a guard.
    pub fn ite(&mut self, condition: Node, then: Node, otherwise: Node) -> Result<Node> {
        self.run(Operation::ITE, &mut Ite, [condition, then, otherwise])
    }
}

macro_rules! boolean_operations {
    ($($handle:ident),*) => {$(
        /// Boolean operations. Each takes at most the product of its operands' sizes, less what is cached.
        impl $handle {
            /// The intersection.
            #[doc(alias = "intersection")]
            pub fn and(&self, other: &Self) -> Result<Self> {
                self.derive(|kernel, node| kernel.and(node, kernel.node(other)?))
            }

            /// The union.
            #[doc(alias = "union")]
            pub fn or(&self, other: &Self) -> Result<Self> {
                self.derive(|kernel, node| kernel.or(node, kernel.node(other)?))
            }

            /// What is in `self` and not in `other`.
            #[doc(alias = "difference")]
            pub fn minus(&self, other: &Self) -> Result<Self> {
                self.derive(|kernel, node| kernel.and(node, !kernel.node(other)?))
            }

            /// What is in exactly one of the two.
            pub fn xor(&self, other: &Self) -> Result<Self> {
                self.derive(|kernel, node| kernel.xor(node, kernel.node(other)?))
            }

            /// If-then-else: `then` within `self`, and `otherwise` outside it.
            pub fn ite(&self, then: &Self, otherwise: &Self) -> Result<Self> {
                self.derive(|kernel, node| kernel.ite(node, kernel.node(then)?, kernel.node(otherwise)?))
            }
        }
    )*};
}

boolean_operations!(Automaton, Guard);
