//! One method's work on one formula, which can stop and go on.

use super::search::Search;
use crate::presburger::Formula;
use crate::presburger::normal::{Graph, Id, Linear, Lowering, Prop, Valuation};
use crate::presburger::simplify::{self, Block};
use crate::{Manager, Result};

/// The work for solving the outer equations. That is quadratic in their number, and both methods can do without it.
const EQUATION_WORK: u64 = 2_000_000;

pub(super) struct Input<'a> {
    pub(super) manager: &'a Manager,
    pub(super) graph: Graph,
    pub(super) lowering: Lowering,
    pub(super) formula: Formula,
}

/// A way to find a model of a formula in normal form.
pub(super) trait Engine {
    /// The form of the input that suits this engine.
    fn simplify(input: &mut Input) -> Result<Prop>;

    fn start(manager: &Manager, graph: &Graph, root: Prop) -> Self;

    fn solve(&mut self, graph: &mut Graph) -> Result<Option<Valuation>>;

    /// Runs `job` on an allowance of steps. `None` if that runs out.
    fn within<T>(input: &mut Input, steps: u64, job: impl FnOnce(&mut Graph) -> Result<T>) -> Result<Option<T>>;
}

impl Engine for Search {
    fn simplify(input: &mut Input) -> Result<Prop> {
        simplify::for_search(&mut input.graph, &mut input.lowering, &input.formula)
    }

    fn start(_: &Manager, graph: &Graph, root: Prop) -> Self {
        Self::new(graph, root)
    }

    fn solve(&mut self, graph: &mut Graph) -> Result<Option<Valuation>> {
        self.run(graph)
    }

    fn within<T>(input: &mut Input, steps: u64, job: impl FnOnce(&mut Graph) -> Result<T>) -> Result<Option<T>> {
        input.graph.within(steps.saturating_mul(Graph::WORK_PER_STEP), job)
    }
}

pub(super) struct Attempt<E> {
    problem: Option<Problem>,
    engine: Option<E>,
}

impl<E> Default for Attempt<E> {
    fn default() -> Self {
        Self { problem: None, engine: None }
    }
}

impl<E: Engine> Attempt<E> {
    /// A model or the lack of one; or `None` if `steps` were not enough.
    pub(super) fn advance(&mut self, input: &mut Input, steps: u64) -> Result<Option<Option<Valuation>>> {
        let problem = match &mut self.problem {
            Some(problem) => problem,
            None => {
                let root = E::simplify(input)?;
                self.problem.insert(Problem::new(&mut input.graph, root)?)
            }
        };
        let manager = input.manager;
        E::within(input, steps, |graph| problem.solve(manager, graph, &mut self.engine))
    }
}

/// A formula with its outer existentials opened and its equations solved, in parts that share no variable.
struct Problem {
    /// The parts that are not solved yet, the smallest last.
    parts: Vec<Prop>,
    /// Each variable's term mentions only those that come later, and those of the parts.
    definitions: Vec<(Id, Linear)>,
    values: Valuation,
}

impl Problem {
    fn new(graph: &mut Graph, mut root: Prop) -> Result<Self> {
        let mut definitions = Vec::new();
        let parts = graph.open_conjuncts(root, &mut Vec::new())?;
        root = graph.and(parts);
        graph.within(EQUATION_WORK, |graph| {
            loop {
                root = simplify::tighten(graph, root)?;
                let block = Block::new(graph, graph.free_variables(root), root)?;
                let found = block
                    .definition(graph, false)
                    .filter(|(_, value)| !value.unknowns().any(|id| graph.has_quantifier(id.into())));
                let Some((variable, value)) = found else { return Ok(()) };
                root = graph.assign(root, variable, value.clone())?;
                definitions.push((variable, value));
            }
        })?;
        let mut groups = graph.components(&graph.conjuncts(root), &graph.free_variables(root));
        groups.sort_by_key(|(variables, _)| std::cmp::Reverse(variables.len()));
        let parts = groups.into_iter().map(|(_, parts)| graph.and(parts)).collect();
        Ok(Self { parts, definitions, values: Valuation::default() })
    }

    /// Solves the parts. `engine` keeps the state for the current one across an error.
    fn solve<E: Engine>(
        &mut self,
        manager: &Manager,
        graph: &mut Graph,
        engine: &mut Option<E>,
    ) -> Result<Option<Valuation>> {
        while let Some(&part) = self.parts.last() {
            let Some(values) = engine.get_or_insert_with(|| E::start(manager, graph, part)).solve(graph)? else {
                return Ok(None);
            };
            self.values.extend(values);
            self.parts.pop();
            *engine = None;
        }
        for (variable, term) in self.definitions.iter().rev() {
            let value = graph.evaluate_sum(term, &self.values)?.unwrap_or_default();
            self.values.insert(*variable, value);
        }
        Ok(Some(self.values.clone()))
    }
}
