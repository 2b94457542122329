//! The compositional translation of whole formulas.

use super::canonical::{Canonical, until_within};
use super::conjunction::conjoin;
use super::dag::{Dag, Edge, Operator};
use super::evaluation::{Reading, Values};
use super::past::eliminate;
use crate::base::HashMap;
use crate::{Kernel, Node, Result, Track};

/// The minimal automata of a graph's formulas. After an error it keeps those of the subformulas that it finished.
pub(crate) struct Translation<'a> {
    dag: &'a Dag,
    reading: AtStart<'a>,
    values: Values,
}

impl<'a> Translation<'a> {
    /// `tracks` has the track of each proposition.
    pub fn new(dag: &'a Dag, tracks: &'a [Track]) -> Self {
        Self { dag, reading: AtStart(Canonical { tracks, memory: HashMap::default() }), values: Values::default() }
    }

    /// The canonical diagram of `root` at the first step of a trace.
    pub fn diagram(&mut self, kernel: &mut Kernel, root: Edge) -> Result<Node> {
        self.values.evaluate(kernel, self.dag, &mut self.reading, root)
    }

    /// As [`diagram`](Self::diagram), for a single formula. In `init & rest` and `init -> rest` with a propositional
    /// `init`, it builds only those states of the outermost untils that `init` lets a trace reach.
    pub fn whole(mut self, kernel: &mut Kernel, root: Edge) -> Result<Node> {
        let (dag, mut initial) = (self.dag, Vec::new());
        for conjunct in dag.conjuncts(root.positive()).into_iter().filter(|&it| dag[it].is_propositional) {
            self.diagram(kernel, conjunct)?;
            initial.push(self.values.get(conjunct));
        }
        match conjoin(kernel, initial, Vec::new())?.node {
            Node::ONE => self.diagram(kernel, root),
            first_letters => Values::default().evaluate(kernel, dag, &mut Within { first_letters, inner: self }, root),
        }
    }
}

/// Reads a formula at the first step, where each outermost temporal subformula can lose its past operators alone.
struct AtStart<'a>(Canonical<'a>);

impl Reading for AtStart<'_> {
    fn leaf(&mut self, kernel: &mut Kernel, dag: &Dag, edge: Edge) -> Result<Option<Node>> {
        if dag[edge].has_past && dag[edge].operator.is_temporal() {
            return eliminate(kernel, dag, self.0.tracks, edge).map(Some);
        }
        self.0.leaf(kernel, dag, edge)
    }

    fn temporal(&mut self, kernel: &mut Kernel, dag: &Dag, edge: Edge, operands: &[Node]) -> Result<Node> {
        self.0.temporal(kernel, dag, edge, operands)
    }
}

/// Reads a formula rightly on the traces that start in a guard, and in any way on the others.
struct Within<'a> {
    first_letters: Node,
    inner: Translation<'a>,
}

impl Reading for Within<'_> {
    fn leaf(&mut self, kernel: &mut Kernel, dag: &Dag, edge: Edge) -> Result<Option<Node>> {
        match dag[edge].operator {
            Operator::And(_) | Operator::Xor(_) if !dag[edge].is_propositional => Ok(None),
            Operator::Until([hold, goal]) if !dag[edge].has_past => {
                let (hold, goal) = (self.inner.diagram(kernel, hold)?, self.inner.diagram(kernel, goal)?);
                until_within(kernel, self.first_letters, hold, goal).map(Some)
            }
            _ => self.inner.diagram(kernel, edge).map(Some),
        }
    }
}
