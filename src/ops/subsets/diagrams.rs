//! Transition diagrams whose leaves are sets, and their unions.

use super::sets::{Block, EMPTY, FULL, Set, Sets, block_of};
use crate::base::balanced::fold_balanced;
use crate::kernel::index::{Index, Near, hash_words};
use crate::{Error, Kernel, Limit, Result, Step, Track};

/// A test's position, or `LEAF | set << 1 | accepting`.
pub(super) type Diagram = u32;

const LEAF: u32 = 1 << 31;
pub(super) const NOTHING: Diagram = leaf(EMPTY, false);
pub(super) const EVERYTHING: Diagram = leaf(FULL, true);
pub(super) const UNKNOWN: Diagram = u32::MAX;

pub(super) const fn leaf(set: Set, accepting: bool) -> Diagram {
    LEAF | set << 1 | accepting as u32
}

/// The number of the later test or, for two leaves, of the later set.
fn newer(a: Diagram, b: Diagram) -> u32 {
    if a.min(b) >= LEAF { a.max(b) >> 1 } else { (a ^ LEAF).max(b ^ LEAF) - LEAF }
}

/// Where the moves of a set come from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Element(u32),
    Union(Set, Set),
    Known(Diagram),
}

/// A union whose branches are under way.
struct Task {
    operands: [Diagram; 2],
    track: u32,
    high: [Diagram; 2],
    low: Diagram,
}

pub(super) struct Diagrams {
    sets: Sets,
    pub origins: Vec<Origin>,
    /// Track, low and high.
    tests: Vec<[u32; 3]>,
    table: Index,
    /// A direct-mapped cache of two operands and their union. Diagrams have no cycles, so it may lose entries.
    unions: Vec<[Diagram; 3]>,
    misses: usize,
    tasks: Vec<Task>,
}

impl Diagrams {
    pub fn new() -> Self {
        Self {
            sets: Sets::new(),
            origins: vec![Origin::Known(NOTHING), Origin::Known(EVERYTHING)],
            tests: Vec::new(),
            table: Index::default(),
            unions: vec![[UNKNOWN; 3]; 256],
            misses: 0,
            tasks: Vec::new(),
        }
    }

    /// A leaf is a state, whose `next` is its set.
    #[inline]
    pub fn view(&self, diagram: Diagram) -> Step<u32> {
        match self.tests.get(diagram as usize) {
            Some(&[track, low, high]) => Step::Test { track: Track::new(track), low, high },
            None => Step::State { accepting: diagram & 1 == 1, next: (diagram - LEAF) >> 1 },
        }
    }

    pub fn singleton(&mut self, element: u32) -> Set {
        self.standing_for(element, &[block_of(element)])
    }

    /// The set of `blocks`. If it is new, it gets the moves of `element`.
    pub fn standing_for(&mut self, element: u32, blocks: &[Block]) -> Set {
        let set = self.sets.add(blocks);
        self.origins.resize(self.sets.len(), Origin::Element(element));
        set
    }

    pub fn members(&self, set: Set) -> impl Iterator<Item = u32> {
        self.sets.members(set)
    }

    /// Frees all that is needed only to make new diagrams. None may be made afterwards.
    pub fn keep_only_moves(&mut self) {
        *self =
            Self { origins: std::mem::take(&mut self.origins), tests: std::mem::take(&mut self.tests), ..Self::new() };
    }

    #[inline]
    pub fn test(&mut self, track: u32, low: Diagram, high: Diagram) -> Diagram {
        if low == high {
            return low;
        }
        let test = [track, low, high];
        let hash =
            |[track, low, high]: [u32; 3]| Near { anchor: newer(low, high), hash: hash_words([low, high, track, 0]) };
        self.table.find(hash(test), |at| self.tests[at] == test).unwrap_or_else(|vacancy| {
            self.table.fill(vacancy, self.tests.len());
            self.tests.push(test);
            if self.table.is_crowded(self.tests.len()) {
                self.table.rebuild(self.tests.len(), self.tests.iter().copied().map(hash));
            }
            self.tests.len() - 1
        }) as Diagram
    }

    pub fn union(&mut self, kernel: &mut Kernel, a: Diagram, b: Diagram) -> Result<Diagram> {
        self.tasks.clear();
        let mut operands = [a, b];
        loop {
            let [a, b] = [operands[0].min(operands[1]), operands[0].max(operands[1])];
            let mut result = if a == b || b == NOTHING || a == EVERYTHING {
                a
            } else if a == NOTHING || b == EVERYTHING {
                b
            } else if let Some(&[.., cached]) = self.unions.get(self.slot([a, b])).filter(|entry| entry[..2] == [a, b])
            {
                cached
            } else if a >= LEAF {
                let union = self.unite_leaves(kernel, a, b)?;
                self.remember([a, b], union);
                union
            } else {
                kernel.spend(1, self.bytes())?;
                let [x, y] = [a, b].map(|diagram| self.tests.get(diagram as usize).copied().unwrap_or([u32::MAX; 3]));
                let track = x[0].min(y[0]);
                let branch =
                    |side: usize| [if x[0] == track { x[side] } else { a }, if y[0] == track { y[side] } else { b }];
                self.tasks.push(Task { operands: [a, b], track, high: branch(2), low: UNKNOWN });
                operands = branch(1);
                continue;
            };
            loop {
                let Some(task) = self.tasks.last_mut() else { return Ok(result) };
                if task.low == UNKNOWN {
                    (task.low, operands) = (result, task.high);
                    break;
                }
                let Task { operands, track, low, .. } = *task;
                self.tasks.pop();
                result = self.test(track, low, result);
                self.remember(operands, result);
            }
        }
    }

    pub fn unite_all(&mut self, kernel: &mut Kernel, parts: Vec<Diagram>) -> Result<Diagram> {
        Ok(fold_balanced(parts, |&left, &right| self.union(kernel, left, right))?.unwrap_or(NOTHING))
    }

    fn unite_leaves(&mut self, kernel: &mut Kernel, a: Diagram, b: Diagram) -> Result<Diagram> {
        let (first, second) = ((a - LEAF) >> 1, (b - LEAF) >> 1);
        let set = if first == EMPTY || first == second {
            second
        } else if first == FULL {
            FULL
        } else {
            let (set, blocks) = self.sets.union(first, second);
            self.origins.resize(self.sets.len(), Origin::Union(first, second));
            kernel.spend(1 + blocks / 32, self.bytes())?;
            set
        };
        if self.sets.len().max(self.tests.len()) >= 1 << 29 {
            return Err(Error::reached(Limit::Capacity, "limit of 2^29 subsets reached"));
        }
        Ok(leaf(set, (a | b) & 1 == 1))
    }

    #[inline]
    fn slot(&self, [a, b]: [Diagram; 2]) -> usize {
        (hash_words([a, b, 0, 0]) >> 32) as usize & (self.unions.len() - 1)
    }

    #[inline]
    fn remember(&mut self, [a, b]: [Diagram; 2], union: Diagram) {
        self.misses += 1;
        if self.misses > 2 * self.unions.len() && self.unions.len() < 2 * (self.tests.len() + self.sets.len()) {
            // One more bit of the hash picks one of two copies of each entry.
            self.unions.extend_from_within(..);
        }
        let slot = self.slot([a, b]);
        self.unions[slot] = [a, b, union];
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.sets.bytes() + 12 * (self.origins.len() + self.tests.len() + self.unions.len()) + self.table.bytes()
    }
}
