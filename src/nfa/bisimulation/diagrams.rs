//! The counters of Abdulla, Deneux, Kaati and Nilsson: algebraic decision diagrams (ADDs).

use super::counting::{Multisets, ZERO};
use crate::Result;
use crate::base::HashMap;
use crate::nfa::algebra::Algebra;
use crate::nfa::meter::Meter;
use crate::nfa::rows::Rows;

/// A variable with its low and high branches, or [`LEAF`] with a count twice.
type Node = (u32, u32, u32);

const LEAF: u32 = u32::MAX;
const ONE: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator {
    Add,
    Subtract,
    /// 1 where the left operand is positive.
    Support,
}

enum Task {
    Apply(u32, u32),
    Join(u32, u32, u32),
}

/// Reduced, ordered, hash-consed diagrams with natural numbers at the leaves. A BDD has only 0 and 1.
pub(super) struct Diagrams {
    nodes: Vec<Node>,
    unique: HashMap<Node, u32>,
    results: HashMap<(Operator, u32, u32), u32>,
    /// The BDD of each guard.
    labels: Vec<u32>,
    tasks: Vec<Task>,
    values: Vec<u32>,
}

impl Diagrams {
    fn new() -> Self {
        let nodes = vec![(LEAF, 0, 0), (LEAF, 1, 1)];
        let unique = nodes.iter().copied().zip([ZERO, ONE]).collect();
        Self { nodes, unique, results: HashMap::default(), labels: Vec::new(), tasks: Vec::new(), values: Vec::new() }
    }

    /// Copies the guards node by node, if they are BDDs.
    pub(super) fn of_bdds<A: Algebra>(algebra: &A, guards: &[A::Guard], meter: &mut Meter) -> Result<Option<Self>> {
        let mut diagrams = Self::new();
        let mut copies: HashMap<A::Guard, u32> = [(algebra.all(), ONE), (algebra.none(), ZERO)].into_iter().collect();
        for root in guards {
            let mut stack = vec![root.clone()];
            while let Some(guard) = stack.pop() {
                meter.spend(1)?;
                if copies.contains_key(&guard) {
                    continue;
                }
                let Some((variable, low, high)) = algebra.branch(&guard)? else { return Ok(None) };
                if let (Some(&low), Some(&high)) = (copies.get(&low), copies.get(&high)) {
                    copies.insert(guard, diagrams.node((variable, low, high)));
                } else {
                    stack.extend([guard, low, high]);
                }
            }
            diagrams.labels.push(copies[root]);
        }
        Ok(Some(diagrams))
    }

    /// Encodes in binary the ascending letters, all below `count`, that are listed for each guard.
    pub(super) fn of_letters(letters: &Rows<u32>, count: usize) -> Self {
        let (mut diagrams, width) = (Self::new(), count.next_power_of_two().ilog2());
        diagrams.labels = (0..letters.len() as u32).map(|guard| diagrams.encode(&letters[guard], width)).collect();
        diagrams
    }

    /// `letters` agree above their lowest `width` bits.
    fn encode(&mut self, letters: &[u32], width: u32) -> u32 {
        if letters.is_empty() || width == 0 {
            return if letters.is_empty() { ZERO } else { ONE };
        }
        let (low, high) = letters.split_at(letters.partition_point(|letter| letter >> (width - 1) & 1 == 0));
        let node = (u32::BITS - width, self.encode(low, width - 1), self.encode(high, width - 1));
        self.node(node)
    }

    fn node(&mut self, node: Node) -> u32 {
        if node.0 != LEAF && node.1 == node.2 {
            return node.1;
        }
        *self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        })
    }

    /// A terminal case or a remembered result.
    #[inline]
    fn known(&mut self, operator: Operator, left: u32, right: u32) -> Option<u32> {
        let count = match (operator, self.nodes[left as usize], self.nodes[right as usize]) {
            (Operator::Add, ..) if left == ZERO => return Some(right),
            (Operator::Add | Operator::Subtract, ..) if right == ZERO => return Some(left),
            (Operator::Subtract, ..) if left == right => return Some(ZERO),
            (Operator::Add, (LEAF, a, _), (LEAF, b, _)) => a + b,
            (Operator::Subtract, (LEAF, a, _), (LEAF, b, _)) => a.saturating_sub(b),
            (Operator::Support, (LEAF, a, _), _) => a.min(1),
            _ => return self.results.get(&(operator, left, right)).copied(),
        };
        Some(self.node((LEAF, count, count)))
    }

    fn apply(&mut self, operator: Operator, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        if let Some(known) = self.known(operator, left, right) {
            return Ok(known);
        }
        self.tasks.push(Task::Apply(left, right));
        while let Some(task) = self.tasks.pop() {
            meter.spend_holding(1, || 2 * self.unique.allocation_size() + self.results.allocation_size())?;
            match task {
                Task::Apply(left, right) => {
                    if let Some(known) = self.known(operator, left, right) {
                        self.values.push(known);
                        continue;
                    }
                    let variable = self.nodes[left as usize].0.min(self.nodes[right as usize].0);
                    let [a, b] = [left, right].map(|operand| match self.nodes[operand as usize] {
                        (tested, low, high) if tested == variable => (low, high),
                        _ => (operand, operand),
                    });
                    self.tasks.extend([
                        Task::Join(variable, left, right),
                        Task::Apply(a.1, b.1),
                        Task::Apply(a.0, b.0),
                    ]);
                }
                Task::Join(variable, left, right) => {
                    let at = self.values.len() - 2;
                    self.values[at] = self.node((variable, self.values[at], self.values[at + 1]));
                    self.values.truncate(at + 1);
                    self.results.insert((operator, left, right), self.values[at]);
                }
            }
        }
        Ok(self.values.swap_remove(0))
    }
}

impl Multisets for Diagrams {
    fn unit(&mut self, guard: u32) -> u32 {
        self.labels[guard as usize]
    }

    fn add(&mut self, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        self.apply(Operator::Add, left.min(right), left.max(right), meter)
    }

    fn subtract(&mut self, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        self.apply(Operator::Subtract, left, right, meter)
    }

    fn support(&mut self, diagram: u32, meter: &mut Meter) -> Result<u32> {
        self.apply(Operator::Support, diagram, ZERO, meter)
    }
}
