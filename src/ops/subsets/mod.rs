//! The subset construction over symbolic letters.
//!
//! Every set but a singleton first arises as the union of two earlier ones, so its moves are the
//! union of theirs. That costs one diagram operation for each set, however many members it has.

mod diagrams;
mod nfa;
mod projected;
mod sets;

use crate::{Adaptor, Kernel, Node, Result, Step};
use diagrams::{Diagram, Diagrams, EVERYTHING, NOTHING, Origin};
pub(super) use projected::Rival;
use sets::Set;

/// A nondeterministic automaton whose states are numbered elements.
trait Elements {
    fn moves(&mut self, kernel: &mut Kernel, diagrams: &mut Diagrams, element: u32) -> Result<Diagram>;
}

struct Subsets<E> {
    elements: E,
    diagrams: Diagrams,
    stack: Vec<Set>,
}

impl<E: Elements> Subsets<E> {
    fn new(elements: E) -> Self {
        Self { elements, diagrams: Diagrams::new(), stack: Vec::new() }
    }

    fn moves(&mut self, kernel: &mut Kernel, mut set: Set) -> Result<Diagram> {
        self.stack.clear();
        loop {
            let origins = &self.diagrams.origins;
            let moves = match origins[set as usize] {
                Origin::Known(moves) => moves,
                Origin::Element(element) => self.elements.moves(kernel, &mut self.diagrams, element)?,
                Origin::Union(a, b) => match (origins[a as usize], origins[b as usize]) {
                    (Origin::Known(a), Origin::Known(b)) => self.diagrams.union(kernel, a, b)?,
                    (first, _) => {
                        self.stack.push(set);
                        set = if matches!(first, Origin::Known(_)) { b } else { a };
                        continue;
                    }
                },
            };
            self.diagrams.origins[set as usize] = Origin::Known(moves);
            let Some(waiting) = self.stack.pop() else { return Ok(moves) };
            set = waiting;
        }
    }

    fn canonical(&mut self, kernel: &mut Kernel, start: Diagram) -> Result<Node> {
        let operation = kernel.operation();
        kernel.run(operation, self, start)
    }
}

impl<E: Elements> Adaptor for Subsets<E> {
    type Key = Diagram;

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, diagram: Diagram) -> Result<Step<Diagram>> {
        Ok(match self.diagrams.view(diagram) {
            Step::State { accepting, next: set } => Step::State { accepting, next: self.moves(kernel, set)? },
            test => test,
        })
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, diagram: Diagram) -> Result<Option<Node>> {
        Ok((diagram == NOTHING || diagram == EVERYTHING).then(|| Node::from(diagram == EVERYTHING)))
    }

    fn bytes(&self) -> usize {
        self.diagrams.bytes()
    }
}
