//! Lists of lists in flat arrays.

use std::hash::{BuildHasher, Hash};
use std::ops::{Index, Range};

use hashbrown::HashTable;

use crate::base::FixedState;

/// Marks the absence of a state, a block or any other 32-bit index.
pub(crate) const NONE: u32 = u32::MAX;

/// Numbered rows of items, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Rows<T> {
    /// A stable counting sort of `(row, item)` pairs into `count` rows.
    pub(crate) fn group(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(row, _)| starts[row as usize + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![T::default(); starts[count + 1]];
        pairs.for_each(|(row, item)| {
            let next = &mut starts[row as usize + 1];
            items[*next] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub(crate) fn push_row(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len());
    }

    /// Sorts each row and drops its repeated items.
    pub(crate) fn into_sets(mut self) -> Self
    where
        T: Ord,
    {
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.starts[1..] {
            self.items[start..*end].sort_unstable();
            for at in start..*end {
                if at == start || self.items[at] != self.items[kept - 1] {
                    self.items[kept] = self.items[at];
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept);
        }
        self.items.truncate(kept);
        self
    }

    /// Every item with its row.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, T)> + Clone {
        (0..self.len() as u32).flat_map(move |row| self[row].iter().map(move |&item| (row, item)))
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    /// Where a row lies in [`items`](Self::items).
    #[inline]
    pub(crate) fn span(&self, row: u32) -> Range<usize> {
        self.starts[row as usize]..self.starts[row as usize + 1]
    }

    pub(crate) fn bytes(&self) -> usize {
        self.starts.capacity() * size_of::<usize>() + self.items.capacity() * size_of::<T>()
    }
}

impl<T: Copy + Default> Index<u32> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: u32) -> &[T] {
        &self.items[self.span(row)]
    }
}

/// Rows that are stored once each, so that equal rows have equal numbers.
#[derive(Debug, Default)]
pub(crate) struct UniqueRows<T> {
    rows: Rows<T>,
    /// Row numbers with 32 bits of their hash, so that growing the table reads no row.
    index: HashTable<(u32, u32)>,
}

impl<T: Copy + Default + Eq + Hash> UniqueRows<T> {
    pub(crate) fn intern(&mut self, row: &[T]) -> u32 {
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = FixedState.hash_one(row) as u32;
        let same = |&(number, other): &(u32, u32)| other == hash && self.rows[number] == *row;
        if let Some(&(number, _)) = self.index.find(spread(hash), same) {
            return number;
        }
        let number = self.rows.len() as u32;
        self.index.insert_unique(spread(hash), (number, hash), |&(_, hash)| spread(hash));
        self.rows.push_row(row.iter().copied());
        number
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.rows.bytes() + self.index.allocation_size()
    }
}

impl<T: Copy + Default> Index<u32> for UniqueRows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: u32) -> &[T] {
        &self.rows[row]
    }
}

/// The length of the shortest path from `roots` to each of `count` nodes, or [`NONE`].
pub(crate) fn distances<I: Iterator<Item = u32>>(
    count: usize,
    roots: impl IntoIterator<Item = u32>,
    successors: impl Fn(u32) -> I,
) -> Vec<u32> {
    let mut distance = vec![NONE; count];
    let mut queue: Vec<u32> = roots.into_iter().collect();
    queue.iter().for_each(|&root| distance[root as usize] = 0);
    let mut next = 0;
    while let Some(&node) = queue.get(next) {
        next += 1;
        for successor in successors(node) {
            if distance[successor as usize] == NONE {
                distance[successor as usize] = distance[node as usize] + 1;
                queue.push(successor);
            }
        }
    }
    distance
}

/// The nodes that `roots` reach by `(label, node)` edges, in the order in which a depth-first search leaves them.
pub(crate) fn postorder<'a>(
    count: usize,
    roots: impl IntoIterator<Item = u32>,
    edges: impl Fn(u32) -> &'a [(u32, u32)],
) -> Vec<u32> {
    let (mut seen, mut finished, mut stack) = (vec![false; count], Vec::with_capacity(count), Vec::new());
    let mut is_new = |node: u32| !std::mem::replace(&mut seen[node as usize], true);
    for root in roots {
        stack.extend(is_new(root).then(|| (root, edges(root).iter())));
        while let Some((node, unvisited)) = stack.last_mut() {
            match unvisited.find(|&&(_, next)| is_new(next)) {
                Some(&(_, next)) => stack.push((next, edges(next).iter())),
                None => {
                    finished.push(*node);
                    stack.pop();
                }
            }
        }
    }
    finished
}

/// The indices of the flags that are set.
pub(crate) fn flagged(flags: &[bool]) -> impl Iterator<Item = u32> + Clone {
    (0..flags.len() as u32).filter(|&index| flags[index as usize])
}

/// The positions of the ones in `word`, ascending.
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(position)
    })
}

/// Numbers from 0 the states that lie on a path from `initial` to `accepting`; the others get [`NONE`].
pub(crate) fn number_useful(
    initial: impl IntoIterator<Item = u32>,
    accepting: &[bool],
    edges: impl Iterator<Item = (u32, u32)> + Clone,
) -> (Vec<u32>, usize) {
    let count = accepting.len();
    let (forward, backward) = (Rows::group(count, edges.clone()), Rows::group(count, edges.map(|(p, q)| (q, p))));
    let mut numbers = distances(count, initial, |state| forward[state].iter().copied());
    let to_end = distances(count, flagged(accepting), |state| backward[state].iter().copied());
    let mut useful = 0;
    for (number, to_end) in numbers.iter_mut().zip(to_end) {
        let keep = *number != NONE && to_end != NONE;
        *number = if keep { useful } else { NONE };
        useful += u32::from(keep);
    }
    (numbers, useful as usize)
}
