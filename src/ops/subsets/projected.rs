//! Projection by subsets, in instalments, as the rival of canonical unions.

use super::diagrams::{Diagram, Diagrams, leaf};
use super::sets::{EMPTY, FULL};
use super::{Elements, Subsets};
use crate::base::HashMap;
use crate::ops::fold::{Part, fold_diagram};
use crate::ops::project::Tracks;
use crate::{Kernel, Node, Result, Step};

/// An element is a state's diagram. So two states that differ only in acceptance are one element.
struct Projected {
    tracks: Tracks,
    elements: Vec<Node>,
    numbers: HashMap<Node, u32>,
    copies: HashMap<Node, Diagram>,
}

impl Projected {
    fn copy(&mut self, kernel: &mut Kernel, diagrams: &mut Diagrams, root: Node) -> Result<Diagram> {
        fold_diagram(kernel, &mut self.copies, root, |kernel, part| match part {
            Part::Test(track, &low, &high) if self.tracks.contains(track) => diagrams.union(kernel, low, high),
            Part::Test(track, &low, &high) => Ok(diagrams.test(track.index(), low, high)),
            Part::Leaf(state) => {
                let set = match kernel.diagram(state) {
                    Node::ZERO => EMPTY,
                    Node::ONE => FULL,
                    next => diagrams.singleton(*self.numbers.entry(next).or_insert_with(|| {
                        self.elements.push(next);
                        self.elements.len() as u32 - 1
                    })),
                };
                Ok(leaf(set, state.is_accepting()))
            }
        })
    }
}

impl Elements for Projected {
    fn moves(&mut self, kernel: &mut Kernel, diagrams: &mut Diagrams, element: u32) -> Result<Diagram> {
        self.copy(kernel, diagrams, self.elements[element as usize])
    }
}

/// A subset construction that can be paused.
pub(in crate::ops) struct Rival {
    subsets: Subsets<Projected>,
    start: Diagram,
    unexplored: Vec<Diagram>,
    /// By test, and by set.
    seen: [Vec<bool>; 2],
}

impl Rival {
    pub fn new(kernel: &mut Kernel, node: Node, tracks: Tracks) -> Result<Self> {
        let projected =
            Projected { tracks, elements: Vec::new(), numbers: HashMap::default(), copies: HashMap::default() };
        let mut subsets = Subsets::new(projected);
        let start = subsets.elements.copy(kernel, &mut subsets.diagrams, node)?;
        Ok(Self { subsets, start, unexplored: vec![start], seen: Default::default() })
    }

    /// Explores for about `steps`, and says whether all subsets are built.
    pub fn advance(&mut self, kernel: &mut Kernel, steps: u64) -> Result<bool> {
        let end = kernel.steps().saturating_add(steps);
        while kernel.steps() < end {
            let Some(diagram) = self.unexplored.pop() else { break };
            match self.subsets.diagrams.view(diagram) {
                Step::Test { low, high, .. } if first_visit(&mut self.seen[0], diagram) => {
                    self.unexplored.extend([high, low]);
                }
                Step::State { next: set, .. } if first_visit(&mut self.seen[1], set) => {
                    self.unexplored.push(self.subsets.moves(kernel, set)?);
                }
                _ => {}
            }
        }
        Ok(self.unexplored.is_empty())
    }

    pub fn finish(mut self, kernel: &mut Kernel) -> Result<Node> {
        self.subsets.canonical(kernel, self.start)
    }

    pub fn bytes(&self) -> usize {
        self.subsets.diagrams.bytes() + self.subsets.elements.copies.allocation_size()
    }
}

fn first_visit(seen: &mut Vec<bool>, at: u32) -> bool {
    if seen.len() <= at as usize {
        seen.resize(2 * at as usize + 1, false);
    }
    !std::mem::replace(&mut seen[at as usize], true)
}
