//! Three-valued automata in explicit form, numbered as MONA numbers them.

use crate::base::HashMap;
use crate::{Adaptor, Automaton, Kernel, Manager, Node, Result, Step, Track};

/// A node of a transition diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    Leaf {
        state: u32,
    },
    /// Both branches are leaves, or tests of later tracks.
    Test {
        track: u32,
        low: u32,
        high: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// `None` is don't-care.
    pub status: Option<bool>,
    pub root: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub initial: u32,
    pub states: Vec<State>,
    pub branches: Vec<Branch>,
}

impl Table {
    /// The automaton that accepts `accepted` and is don't-care outside `defined`, in breadth-first order.
    ///
    /// It is minimal but for its initial state, which gets the status `start`. Clients drop that state,
    /// so no transition leads back to it unless it is the only one.
    pub(crate) fn of(accepted: &Automaton, defined: &Automaton, start: Option<bool>) -> Result<Self> {
        accepted.manager().inspect(|kernel| {
            let status = |pair: [Node; 2]| pair[1].is_accepting().then_some(pair[0].is_accepting());
            let first = [kernel.node(accepted)?, kernel.node(defined)?].map(|state| kernel.diagram(state));
            if first.iter().all(|node| node.is_constant()) && status(first) == start {
                let states = vec![State { status: start, root: 0 }];
                return Ok(Self { initial: 0, states, branches: vec![Branch::Leaf { state: 0 }] });
            }
            let mut states = vec![(start, first)];
            let (mut table, mut numbers) = (Self::default(), HashMap::<[Node; 2], u32>::default());
            // Each pending pair has the test that waits for it, and says whether it is that test's high branch.
            let mut pending = Vec::new();
            while let Some(&(own, root)) = states.get(table.states.len()) {
                pending.push((root, None::<(u32, bool)>));
                while let Some((pair, parent)) = pending.pop() {
                    kernel.spend(1, 48 * table.branches.len())?;
                    let number = *numbers.entry(pair).or_insert_with(|| {
                        let number = table.branches.len() as u32;
                        table.branches.push(match kernel.product(pair, |_| false) {
                            Step::State { next, .. } => {
                                states.push((status(pair), next));
                                Branch::Leaf { state: states.len() as u32 - 1 }
                            }
                            Step::Test { track, low, high } => {
                                pending.extend([(high, Some((number, true))), (low, Some((number, false)))]);
                                Branch::Test { track: track.index(), low: 0, high: 0 }
                            }
                        });
                        number
                    });
                    if let Some((parent, is_high)) = parent
                        && let Branch::Test { low, high, .. } = &mut table.branches[parent as usize]
                    {
                        *(if is_high { high } else { low }) = number;
                    }
                }
                table.states.push(State { status: own, root: numbers[&root] });
            }
            Ok(table)
        })
    }

    /// One more than the last track that is tested.
    pub(crate) fn track_count(&self) -> usize {
        let after = |branch: &Branch| match *branch {
            Branch::Test { track, .. } => track as usize + 1,
            Branch::Leaf { .. } => 0,
        };
        self.branches.iter().map(after).max().unwrap_or(0)
    }

    /// The words that lead to a state whose status is `wanted`.
    pub(crate) fn language(&self, manager: &Manager, wanted: impl Fn(Option<bool>) -> bool) -> Result<Automaton> {
        let start = u64::from(self.initial) << 1 | 1;
        manager.build(|kernel| {
            let operation = kernel.operation();
            kernel.run(operation, &mut Reader { table: self, wanted }, start)
        })
    }
}

/// An odd key is a state, and an even key a branch.
struct Reader<'a, F> {
    table: &'a Table,
    wanted: F,
}

impl<F: Fn(Option<bool>) -> bool> Adaptor for Reader<'_, F> {
    type Key = u64;

    fn step(&mut self, _: &mut Kernel, key: u64) -> Result<Step<u64>> {
        let key_of = |branch: u32| match self.table.branches[branch as usize] {
            Branch::Leaf { state } => u64::from(state) << 1 | 1,
            Branch::Test { .. } => u64::from(branch) << 1,
        };
        let index = (key >> 1) as usize;
        Ok(match (key & 1, self.table.branches.get(index)) {
            (0, Some(&Branch::Test { track, low, high })) => {
                Step::Test { track: Track::new(track), low: key_of(low), high: key_of(high) }
            }
            _ => {
                let State { status, root } = self.table.states[index];
                Step::State { accepting: (self.wanted)(status), next: key_of(root) }
            }
        })
    }
}
