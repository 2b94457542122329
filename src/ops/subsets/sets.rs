//! Hash-consed sets of small numbers, as sparse bit sets.

use crate::kernel::index::{Index, mix};

/// The number of a set. Equal sets have equal numbers.
pub(super) type Set = u32;

pub(super) const EMPTY: Set = 0;
/// Stands for any set that accepts everything from the next letter on.
pub(super) const FULL: Set = 1;

/// Holds `element / 32` in its high half, and 32 bits in its low half.
pub(super) type Block = u64;

pub(super) fn block_of(element: u32) -> Block {
    u64::from(element / 32) << 32 | 1 << (element % 32)
}

/// Adds an element that is greater than all in `blocks`.
#[inline]
pub(super) fn push_element(blocks: &mut Vec<Block>, element: u32) {
    match blocks.last_mut() {
        Some(last) if *last >> 32 == u64::from(element / 32) => *last |= block_of(element),
        _ => blocks.push(block_of(element)),
    }
}

/// A set is a sorted run of blocks.
pub(super) struct Sets {
    blocks: Vec<Block>,
    ends: Vec<usize>,
    hashes: Vec<u64>,
    table: Index,
}

impl Sets {
    pub fn new() -> Self {
        let mut sets = Self { blocks: Vec::new(), ends: vec![0], hashes: Vec::new(), table: Index::default() };
        sets.intern();
        sets.blocks.push(u64::MAX);
        sets.intern();
        sets
    }

    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    pub fn add(&mut self, blocks: &[Block]) -> Set {
        self.blocks.extend_from_slice(blocks);
        self.intern()
    }

    /// The elements of a set other than `FULL`, in increasing order.
    pub fn members(&self, set: Set) -> impl Iterator<Item = u32> {
        self.blocks[self.range(set)].iter().flat_map(|&block| {
            let rests = std::iter::successors(Some(block as u32), |rest| Some(rest & (rest - 1)).filter(|&it| it != 0));
            rests.map(move |rest| 32 * (block >> 32) as u32 + rest.trailing_zeros())
        })
    }

    /// The union of two sets other than `FULL`, and the blocks that it read.
    pub fn union(&mut self, a: Set, b: Set) -> (Set, usize) {
        let (a, b) = (self.range(a), self.range(b));
        let (start, work) = (self.blocks.len(), a.len() + b.len());
        self.blocks.resize(start + work, 0);
        let (old, new) = self.blocks.split_at_mut(start);
        let (a, b) = (&old[a], &old[b]);
        let (mut i, mut j, mut len) = (0, 0, 0);
        while i < a.len() && j < b.len() {
            let (take_a, take_b) = (a[i] >> 32 <= b[j] >> 32, b[j] >> 32 <= a[i] >> 32);
            new[len] = (a[i] & u64::from(take_a).wrapping_neg()) | (b[j] & u64::from(take_b).wrapping_neg());
            (i, j, len) = (i + usize::from(take_a), j + usize::from(take_b), len + 1);
        }
        let rest = if i < a.len() { &a[i..] } else { &b[j..] };
        new[len..len + rest.len()].copy_from_slice(rest);
        let end = start + len + rest.len();
        self.blocks.truncate(end);
        (self.intern(), work)
    }

    fn range(&self, set: Set) -> std::ops::Range<usize> {
        self.ends[set as usize]..self.ends[set as usize + 1]
    }

    /// The number of the set whose blocks were just appended.
    fn intern(&mut self) -> Set {
        let start = self.ends[self.len()];
        let new = &self.blocks[start..];
        let hash = new.iter().fold(0, |sum: u64, &block| sum.wrapping_add(mix(block, 0).rotate_left(32)));
        let hash = mix(hash, 0);
        match self.table.find(hash, |set| self.blocks[self.range(set as Set)] == *new) {
            Ok(set) => {
                self.blocks.truncate(start);
                set as Set
            }
            Err(vacancy) => {
                self.table.fill(vacancy, self.len());
                self.hashes.push(hash);
                self.ends.push(self.blocks.len());
                if self.table.is_crowded(self.len()) {
                    self.table.rebuild(self.len(), self.hashes.iter().copied());
                }
                self.len() as Set - 1
            }
        }
    }

    pub fn bytes(&self) -> usize {
        8 * self.blocks.len() + 16 * self.len() + self.table.bytes()
    }
}
