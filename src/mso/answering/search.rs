//! A least word in the intersection of automata, without building their product.
//!
//! This is A* over tuples of nodes. The estimate of a tuple is the greatest distance of a member to
//! acceptance. Among equal estimates the search goes depth first, so that a word as short as the
//! estimate promises is found without visiting the rest of the product.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::base::{FixedState, HashMap};
use crate::{Automaton, Kernel, Manager, Node, Result, Step, Track};

/// For each letter, the tracks that matter with their bits.
pub(in crate::mso) type Word = Vec<Vec<(Track, bool)>>;

const NEVER: u32 = u32::MAX;

/// A least non-empty word of all `parts` and all `eager` ones, if it has fewer than `below` letters.
///
/// A 0 must never harm an `eager` automaton: where only those test a track, no 1 is tried.
pub(in crate::mso) fn least_word(
    manager: &Manager,
    parts: &[Automaton],
    eager: &[Automaton],
    below: usize,
) -> Result<Option<Word>> {
    manager.inspect(|kernel| {
        let roots: Vec<Node> = parts.iter().chain(eager).map(|part| kernel.node(part)).collect::<Result<_>>()?;
        let graph = Graph::explore(kernel, &roots)?;
        let start: Vec<u32> = graph.roots.iter().map(|&root| graph.branches(root, None)[0]).collect();
        let mut search = Search {
            graph: &graph,
            width: start.len(),
            below: u32::try_from(below).unwrap_or(NEVER),
            members: Vec::new(),
            visits: Vec::new(),
            known: HashTable::new(),
            open: BinaryHeap::new(),
            pushes: 0,
        };
        search.reach(&start, Visit { letters: 1, parent: NEVER, read: None });
        search.run(kernel, parts.len())
    })
}

/// The nodes of the automata, renumbered, with the letters that each needs to accept.
struct Graph {
    roots: Vec<u32>,
    steps: Vec<Step<u32>>,
    distances: Vec<u32>,
}

impl Graph {
    fn explore(kernel: &mut Kernel, roots: &[Node]) -> Result<Self> {
        let (mut nodes, mut numbers) = (Vec::new(), HashMap::default());
        let mut number = |node: Node, nodes: &mut Vec<Node>| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() as u32 - 1
            })
        };
        let roots = roots.iter().map(|&root| number(root, &mut nodes)).collect();
        let mut steps = Vec::new();
        while let Some(&node) = nodes.get(steps.len()) {
            kernel.spend(1, 64 * nodes.len())?;
            steps.push(kernel.view(node).map(|successor| number(successor, &mut nodes)));
        }
        Ok(Self { roots, distances: distances(&steps), steps })
    }

    fn track(&self, node: u32) -> Option<Track> {
        match self.steps[node as usize] {
            Step::Test { track, .. } => Some(track),
            Step::State { .. } => None,
        }
    }

    /// Where 0 and 1 on `track` lead. Without a track, where the next letter starts.
    fn branches(&self, node: u32, track: Option<Track>) -> [u32; 2] {
        match self.steps[node as usize] {
            Step::Test { track: tested, low, high } if Some(tested) == track => [low, high],
            Step::State { next, .. } if track.is_none() => [next; 2],
            _ => [node; 2],
        }
    }
}

fn distances(steps: &[Step<u32>]) -> Vec<u32> {
    // The edges into a node form a linked list. Edge `2 * n + i` is the i-th edge out of node `n`.
    let (mut first_in, mut next_in) = (vec![NEVER; steps.len()], vec![NEVER; 2 * steps.len()]);
    let (mut distances, mut queue) = (vec![NEVER; steps.len()], VecDeque::new());
    for (node, step) in steps.iter().enumerate() {
        for (index, successor) in step.successors().enumerate() {
            next_in[2 * node + index] = std::mem::replace(&mut first_in[successor as usize], (2 * node + index) as u32);
        }
        if matches!(step, Step::State { accepting: true, .. }) {
            distances[node] = 0;
            queue.push_back(node);
        }
    }
    while let Some(node) = queue.pop_front() {
        let mut edge = first_in[node];
        while edge != NEVER {
            let parent = edge as usize / 2;
            if distances[parent] == NEVER {
                let is_state = matches!(steps[parent], Step::State { .. });
                distances[parent] = distances[node] + u32::from(is_state);
                if is_state { queue.push_back(parent) } else { queue.push_front(parent) }
            }
            edge = next_in[edge as usize];
        }
    }
    distances
}

/// The best known way to a tuple.
#[derive(Clone, Copy)]
struct Visit {
    letters: u32,
    parent: u32,
    /// The bit that was read on the way from the parent, or `None` if a letter began.
    read: Option<(Track, bool)>,
}

struct Search<'a> {
    graph: &'a Graph,
    width: usize,
    below: u32,
    /// The tuples, one after another.
    members: Vec<u32>,
    visits: Vec<Visit>,
    known: HashTable<u32>,
    /// Estimated length, letters read, time of arrival, tuple.
    open: BinaryHeap<(Reverse<u32>, u32, usize, u32)>,
    pushes: usize,
}

impl Search<'_> {
    fn distances(&self, tuple: &[u32]) -> impl Iterator<Item = u32> {
        tuple.iter().map(|&node| self.graph.distances[node as usize])
    }

    fn reach(&mut self, tuple: &[u32], visit: Visit) {
        let estimate = visit.letters.saturating_add(self.distances(tuple).max().unwrap_or(0));
        if estimate >= self.below {
            return;
        }
        let stored = |id: &u32| &self.members[*id as usize * self.width..][..self.width];
        let hash = FixedState.hash_one(tuple);
        let id = match self.known.entry(hash, |id| stored(id) == tuple, |id| FixedState.hash_one(stored(id))) {
            Entry::Occupied(entry) if self.visits[*entry.get() as usize].letters <= visit.letters => return,
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                self.members.extend_from_slice(tuple);
                self.visits.push(visit);
                *entry.insert(self.visits.len() as u32 - 1).get()
            }
        };
        self.visits[id as usize] = visit;
        self.pushes += 1;
        self.open.push((Reverse(estimate), visit.letters, self.pushes, id));
    }

    fn run(&mut self, kernel: &mut Kernel, first_eager: usize) -> Result<Option<Word>> {
        let graph = self.graph;
        let mut sides = [Vec::new(), Vec::new()];
        while let Some((_, letters, _, id)) = self.open.pop() {
            kernel.spend(1 + self.width / 8, 8 * self.members.len() + 80 * self.visits.len())?;
            let tuple = &self.members[id as usize * self.width..][..self.width];
            if self.visits[id as usize].letters < letters {
                continue;
            }
            let track = tuple.iter().filter_map(|&node| graph.track(node)).min();
            if track.is_none() && self.distances(tuple).all(|distance| distance == 0) {
                return Ok(Some(self.word(id)));
            }
            for (bit, side) in sides.iter_mut().enumerate() {
                side.clear();
                side.extend(tuple.iter().map(|&node| graph.branches(node, track)[bit]));
            }
            let Some(track) = track else {
                self.reach(&sides[0], Visit { letters: letters + 1, parent: id, read: None });
                continue;
            };
            // The side that is reached last is tried first.
            let [low, high] = [0, 1].map(|bit| self.distances(&sides[bit]).map(u64::from).sum::<u64>());
            let order: &[usize] = match sides[0][..first_eager] == sides[1][..first_eager] {
                true => &[0],
                false if high < low => &[0, 1],
                false => &[1, 0],
            };
            for &bit in order {
                self.reach(&sides[bit], Visit { letters, parent: id, read: Some((track, bit == 1)) });
            }
        }
        Ok(None)
    }

    fn word(&self, mut id: u32) -> Word {
        let mut word = vec![Vec::new(); self.visits[id as usize].letters as usize];
        while id != NEVER {
            let visit = self.visits[id as usize];
            word[visit.letters as usize - 1].extend(visit.read);
            id = visit.parent;
        }
        word
    }
}
