//! Step 3: the minimal exit automaton, in an order that depends on its language and exits alone.
//!
//! Refinement parts the states and picks a canonical first one. The order is then that of a walk from it.

use super::fingerprint::Fingerprints;
use super::{hopcroft, refill};
use crate::base::meter::Meter;
use crate::kernel::index::{Index, Near};
use crate::kernel::node::Record;
use crate::kernel::prefetch::{AHEAD, LARGE, prefetch};
use crate::{Error, Result};

const UNNUMBERED: u32 = u32::MAX;

pub(super) struct Minimal<'a> {
    pub nodes: &'a [Record],
    pub states: usize,
    /// The index in `nodes` of each node of the input.
    pub image: &'a [u32],
}

#[derive(Default)]
pub(super) struct Minimiser {
    fingerprints: Fingerprints,
    /// The first node of each node's class. Each exit leads a class of its own.
    leaders: Vec<u32>,
    /// The input with its edges led to leaders.
    quotient: Vec<Record>,
    table: Index,
    classes: usize,
    state_classes: usize,
    numbers: Vec<u32>,
    queue: Vec<u32>,
    stack: Vec<u32>,
    ordered: Vec<Record>,
}

impl Minimiser {
    /// `nodes` has its states first, and each test after the tests that it leads to. So has the result.
    pub fn minimise(
        &mut self,
        meter: &mut Meter,
        nodes: &[Record],
        states: usize,
        exits: usize,
        fingerprint_mask: u64,
    ) -> Result<Minimal<'_>> {
        match self.fingerprints.propose(meter, nodes, states, exits, fingerprint_mask, &mut self.leaders)? {
            Some(first) if self.merge(nodes, states, exits) => self.order(first, states, exits),
            _ => {
                self.hopcroft(meter, nodes, states, exits)?;
                if self.ordered.len() < nodes.len() {
                    // The order is canonical only for a minimal input, so the paper runs it twice.
                    let (minimal, image) = (std::mem::take(&mut self.ordered), std::mem::take(&mut self.leaders));
                    self.hopcroft(meter, &minimal, self.state_classes, exits)?;
                    self.leaders = image.iter().map(|&node| self.leaders[node as usize]).collect();
                }
            }
        }
        Ok(Minimal { nodes: &self.ordered, states: self.state_classes, image: &self.leaders })
    }

    #[cold]
    fn hopcroft(&mut self, meter: &mut Meter, nodes: &[Record], states: usize, exits: usize) -> Result<()> {
        let classes = hopcroft::classes(meter, nodes, exits)?;
        let mut leader_of_class = vec![None; nodes.len()];
        self.leaders.clear();
        for (state, &class) in classes[..states].iter().enumerate() {
            self.leaders.push(*leader_of_class[class as usize].get_or_insert(state as u32));
        }
        match leader_of_class[0] {
            Some(first) if self.merge(nodes, states, exits) => self.order(first as usize, states, exits),
            _ => return Err(Error::internal("refinement ended on a partition that is not stable")),
        }
        Ok(())
    }

    /// Extends the states' leaders to all nodes by BDD reduction. Says whether the states of each
    /// class then have equal diagrams, which proves that they are equivalent.
    fn merge(&mut self, nodes: &[Record], states: usize, exits: usize) -> bool {
        self.leaders.extend(states as u32..(nodes.len() + exits) as u32);
        refill(&mut self.quotient, states, Record::default());
        self.table.reset(nodes.len());
        self.classes = 0;
        let probe = |test: Record| {
            let (first, last) = (test.low.min(test.high) >> 1, test.low.max(test.high) >> 1);
            Near { anchor: if (last as usize) < nodes.len() { last } else { first }, hash: test.hash64() }
        };
        for (index, test) in nodes.iter().enumerate().skip(states) {
            // In a component that is nearly minimal, most nodes lead their own class.
            if let Some(&later) = nodes.get(index + 2 * AHEAD).filter(|_| nodes.len() >= LARGE) {
                self.table.prefetch(probe(later));
                [later.low, later.high].into_iter().for_each(|edge| prefetch(&self.leaders, (edge >> 1) as usize));
            }
            let test = test.renumbered(&self.leaders);
            self.quotient.push(test);
            if test.low == test.high {
                self.leaders[index] = test.low >> 1;
                continue;
            }
            match self.table.find(probe(test), |other| self.quotient[other] == test) {
                Ok(other) => self.leaders[index] = other as u32,
                Err(vacancy) => {
                    self.table.fill(vacancy, index);
                    self.classes += 1;
                }
            }
        }
        self.state_classes = 0;
        for (index, state) in nodes[..states].iter().enumerate() {
            let leader = self.leaders[index] as usize;
            self.quotient[index] = state.renumbered(&self.leaders);
            self.state_classes += usize::from(leader == index);
            if self.quotient[index] != self.quotient[leader] {
                return false;
            }
        }
        self.classes += self.state_classes;
        true
    }

    /// Numbers states breadth-first from `first`, and tests in post-order. Turns `leaders` into the image.
    fn order(&mut self, first: usize, states: usize, exits: usize) {
        let len = self.quotient.len();
        refill(&mut self.numbers, len, UNNUMBERED);
        self.numbers.extend(self.classes as u32..(self.classes + exits) as u32);
        refill(&mut self.ordered, self.state_classes, Record::default());
        self.queue.clear();
        self.queue.push(self.leaders[first]);
        self.numbers[self.leaders[first] as usize] = 0;
        for number in 0..self.state_classes {
            if len >= LARGE {
                self.prefetch_diagrams(number);
            }
            let state = self.quotient[self.queue[number] as usize];
            self.number_diagram(state.low >> 1, states as u32);
            self.ordered[number] = state.renumbered(&self.numbers);
        }
        self.leaders.truncate(len);
        self.leaders.iter_mut().for_each(|leader| *leader = self.numbers[*leader as usize]);
    }

    /// Fetches the records of the queue's next states, the roots of nearer ones' diagrams, and the branches of the nearest.
    #[inline]
    fn prefetch_diagrams(&self, number: usize) {
        let state = |stage: usize| self.queue.get(number + stage * AHEAD).map(|&state| state as usize);
        let root = |stage: usize| state(stage).map(|state| (self.quotient[state].low >> 1) as usize);
        state(3).inspect(|&state| prefetch(&self.quotient, state));
        if let Some(root) = root(2) {
            prefetch(&self.quotient, root);
            prefetch(&self.numbers, root);
        }
        if let Some(test) = root(1).map(|root| self.quotient[root]) {
            [test.low, test.high].into_iter().for_each(|edge| prefetch(&self.numbers, (edge >> 1) as usize));
        }
    }

    #[inline]
    fn number_diagram(&mut self, mut node: u32, states: u32) {
        if self.numbers[node as usize] != UNNUMBERED {
            return;
        }
        loop {
            if node < states {
                self.numbers[node as usize] = self.queue.len() as u32;
                self.queue.push(node);
            } else {
                let test = self.quotient[node as usize];
                let mut branches = [test.low >> 1, test.high >> 1].into_iter();
                if let Some(branch) = branches.find(|&branch| self.numbers[branch as usize] == UNNUMBERED) {
                    self.stack.push(node);
                    node = branch;
                    continue;
                }
                self.numbers[node as usize] = self.ordered.len() as u32;
                self.ordered.push(test.renumbered(&self.numbers));
            }
            let Some(parent) = self.stack.pop() else { return };
            node = parent;
        }
    }
}
