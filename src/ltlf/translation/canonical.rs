//! The temporal operators on minimal automata.

use super::dag::{Dag, Edge, Operator};
use super::evaluation::{Reading, bit};
use crate::base::HashMap;
use crate::{Adaptor, Kernel, Node, Result, Step, Track};

/// Reads a formula as its language.
pub(super) struct Canonical<'a> {
    /// The track of each proposition.
    pub tracks: &'a [Track],
    /// For each past subformula, the track that says what it needs to know of the step before.
    pub memory: HashMap<Edge, Track>,
}

impl Reading for Canonical<'_> {
    fn leaf(&mut self, kernel: &mut Kernel, dag: &Dag, edge: Edge) -> Result<Option<Node>> {
        match dag[edge].operator {
            Operator::Proposition(number) => bit(kernel, self.tracks[number]).map(Some),
            Operator::Yesterday(_) => bit(kernel, self.memory[&edge]).map(Some),
            _ => Ok(None),
        }
    }

    fn temporal(&mut self, kernel: &mut Kernel, dag: &Dag, edge: Edge, operands: &[Node]) -> Result<Node> {
        match dag[edge].operator {
            Operator::Next(_) => kernel.state(false, operands[0]),
            Operator::Until(_) => until(kernel, operands[0], operands[1]),
            _ => {
                let held_before = bit(kernel, self.memory[&edge])?;
                let goes_on = kernel.and(operands[0], held_before)?;
                kernel.or(operands[1], goes_on)
            }
        }
    }
}

/// The diagram of `hold U goal`, from those of its operands.
pub(crate) fn until(kernel: &mut Kernel, hold: Node, goal: Node) -> Result<Node> {
    until_within(kernel, Node::ONE, hold, goal)
}

/// The traces of `hold U goal` that start in the guard `first_letters`.
pub(super) fn until_within(kernel: &mut Kernel, first_letters: Node, hold: Node, goal: Node) -> Result<Node> {
    let either = kernel.or(hold, goal)?;
    let start = [kernel.and(first_letters, goal)?, kernel.and(first_letters, either)?];
    let operation = kernel.operation();
    kernel.run(operation, &mut Until { goal, either }, start)
}

/// Progression of one until over canonical operands.
///
/// After any prefix, what is left to satisfy is `met | open & X[!] (hold U goal)` for two languages with `met`
/// inside `open`. They are the key. Both are canonical, so prefixes that leave equal languages meet at once.
struct Until {
    goal: Node,
    /// `hold | goal`.
    either: Node,
}

impl Adaptor for Until {
    type Key = [Node; 2];

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, pair: [Node; 2]) -> Result<Step<[Node; 2]>> {
        Ok(match kernel.product(pair, |[met, _]| met) {
            Step::State { accepting, next: [met, open] } => {
                let next = [kernel.ite(self.goal, open, met)?, kernel.ite(self.either, open, met)?];
                Step::State { accepting, next }
            }
            test => test,
        })
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, [met, open]: [Node; 2]) -> Result<Option<Node>> {
        Ok((met == open).then_some(met))
    }
}
