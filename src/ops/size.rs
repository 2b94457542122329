//! Sizes and structure.

use super::letter::sorted_tracks;
use crate::base::{HashMap, HashSet};
use crate::{Automaton, Kernel, Node, Result, Step, Track};

/// The sizes of an automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// States of the minimal complete DFA, with the rejecting sink if it has one.
    pub states: usize,
    /// Those states without the rejecting sink.
    pub live_states: usize,
    /// Tests in their transition diagrams.
    pub tests: usize,
    /// Stored nodes. A node and its complement are stored once.
    pub nodes: usize,
    /// Cyclic components: the paper's shared automata.
    pub shared_automata: usize,
    /// The distinct shapes of those components.
    pub exit_automata: usize,
    /// The paper's depth: the longest chain of components below the start's. A state on no cycle counts as one.
    pub depth: usize,
}

impl Kernel {
    /// The stored nodes that `root` needs, as their non-accepting forms, in no fixed order. Takes linear time.
    pub fn stored_nodes(&mut self, root: Node) -> Result<Vec<Node>> {
        let (mut nodes, mut seen, mut pending) = (Vec::new(), HashSet::default(), vec![root]);
        while let Some(node) = pending.pop() {
            let (node, before) = (node.complement_if(node.is_accepting()), nodes.len());
            // A component is needed whole, so only its exits are followed.
            match self.component(node) {
                Some(component) if seen.insert(!(component as u32)) => {
                    nodes.extend(self.members(component));
                    pending.extend(self.shared_automaton(component).1);
                }
                None if seen.insert(node.index() as u32) => {
                    nodes.push(node);
                    pending.extend(self.view(node).successors());
                }
                _ => continue,
            }
            self.spend(1 + (nodes.len() - before) / 16, 16 * nodes.len())?;
        }
        Ok(nodes)
    }

    /// The tracks that can matter from `root`, in increasing order. Takes linear time.
    pub fn support(&mut self, root: Node) -> Result<Vec<Track>> {
        let tracks: HashSet<Track> = self.stored_nodes(root)?.into_iter().filter_map(|node| self.track(node)).collect();
        Ok(sorted_tracks(tracks))
    }

    fn size(&mut self, root: Node) -> Result<Size> {
        let reached = self.list(root)?.nodes;
        let states = reached.iter().filter(|&&node| self.track(node).is_none()).count();
        let mut stored = self.stored_nodes(root)?;
        stored.sort_unstable();

        // A node's height is the number of components in the longest chain that starts at it.
        let mut heights: HashMap<usize, usize> = HashMap::default();
        let (mut components, mut shapes) = (HashMap::default(), HashSet::default());
        for &node in &stored {
            let height = match (self.component(node), self.view(node)) {
                (Some(component), _) => *components.entry(component).or_insert_with(|| {
                    let (shape, bind) = self.shared_automaton(component);
                    shapes.insert(shape);
                    1 + bind.map(|exit| heights[&exit.index()]).max().unwrap_or(0)
                }),
                (None, Step::State { next, .. }) => 1 + heights[&next.index()],
                (None, Step::Test { low, high, .. }) => heights[&low.index()].max(heights[&high.index()]),
            };
            heights.insert(node.index(), height);
        }
        Ok(Size {
            states,
            live_states: states - usize::from(reached.contains(&Node::ZERO)),
            tests: reached.len() - states,
            nodes: stored.len(),
            shared_automata: components.len(),
            exit_automata: shapes.len(),
            depth: heights[&root.index()] - 1,
        })
    }
}

impl Automaton {
    /// All sizes, in O(n log n) time.
    pub fn size(&self) -> Result<Size> {
        self.query(Kernel::size)
    }

    /// [`Size::nodes`] alone, which is several times as quick to find.
    pub fn node_count(&self) -> Result<usize> {
        self.query(|kernel, state| Ok(kernel.stored_nodes(state)?.len()))
    }

    /// The tracks that the language depends on, in increasing order. Takes linear time.
    pub fn support(&self) -> Result<Vec<Track>> {
        self.query(Kernel::support)
    }
}
