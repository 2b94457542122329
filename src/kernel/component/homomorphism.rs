//! Step 2: does a new component fold into the component that it exits to?
//!
//! If one of its nodes equals a stored node, all do, and their images lie in one stored component.
//! Either no exit lies there, and the unique tables find it in step 3, or the topmost exit does.

use std::ops::Range;

use super::draft::{Draft, LOCAL};
use super::refill;
use crate::Result;
use crate::base::HashMap;
use crate::base::meter::Meter;
use crate::kernel::Node;
use crate::kernel::node::Record;
use crate::kernel::store::{ACYCLIC, Store};

const UNMAPPED: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Homomorphism {
    attempt: Attempt,
    /// For large components, by number: every inner edge with its source, sorted.
    predecessors: HashMap<u32, Vec<(InnerEdge, u32)>>,
}

/// The target of an edge, the label of its source, and whether it is the high edge.
type InnerEdge = (u32, u32, bool);

impl Homomorphism {
    /// The stored edge of each node of `draft`, if it folds.
    pub fn find(&mut self, store: &Store, meter: &mut Meter, draft: &Draft) -> Result<Option<&[u32]>> {
        let Some(top) = draft.top_exit else { return Ok(None) };
        let component = store.nodes[top as usize].component;
        if component == ACYCLIC {
            return Ok(None);
        }
        refill(&mut self.attempt.image, draft.nodes.len(), UNMAPPED);
        Ok(self.search(store, meter, draft, component)?.then_some(&self.attempt.image))
    }

    fn search(&mut self, store: &Store, meter: &mut Meter, draft: &Draft, component: u32) -> Result<bool> {
        let shared = &store.shared_automata[component as usize];
        let (members, states) = (store.members(shared), store.shape_of(shared).states as usize);
        let attempt = &mut self.attempt;
        if states <= 2 {
            return attempt.any(store, meter, draft, 0, members.take(states));
        }

        // A test with an exit into the target is that exit, if it is redundant, or a predecessor of it.
        let mut entries = draft.nodes.iter().enumerate().filter_map(|(local, record)| {
            let exit = record.low.min(record.high);
            let inside = exit < LOCAL && members.contains(&Node(exit).index());
            inside.then_some((local, (exit, record.label, exit == record.high)))
        });
        if members.len() <= 64 + 4 * draft.nodes.len() {
            let Some((local, edge @ (exit, _, high))) = entries.next() else { return Ok(false) };
            let sources = members.clone().filter(|&index| inner_edge(store.nodes[index].record, high) == edge);
            return attempt.any(store, meter, draft, local, sources.chain([Node(exit).index()]));
        }
        let sorted = self.predecessors.entry(component).or_insert_with(|| inner_edges(store, members.clone()));
        let sources = |edge: InnerEdge| {
            &sorted[sorted.partition_point(|other| other.0 < edge)..sorted.partition_point(|other| other.0 <= edge)]
        };
        let fewest = entries.take(8).min_by_key(|&(_, edge)| sources(edge).len());
        let Some((local, edge @ (exit, ..))) = fewest else { return Ok(false) };
        let sources = sources(edge).iter().map(|&(_, source)| source as usize);
        attempt.any(store, meter, draft, local, sources.chain([Node(exit).index()]))
    }
}

fn inner_edge(record: Record, high: bool) -> InnerEdge {
    (if high { record.high } else { record.low }, record.label, high)
}

fn inner_edges(store: &Store, members: Range<usize>) -> Vec<(InnerEdge, u32)> {
    let tests = members.clone().filter(|&index| !store.nodes[index].record.is_state());
    let mut edges: Vec<_> = tests
        .flat_map(|index| [false, true].map(|high| (inner_edge(store.nodes[index].record, high), index as u32)))
        .filter(|&((target, ..), _)| members.contains(&Node(target).index()))
        .collect();
    edges.sort_unstable();
    edges
}

#[derive(Default)]
struct Attempt {
    image: Vec<u32>,
    mapped: Vec<u32>,
}

impl Attempt {
    /// Whether a homomorphism maps `local` to one of the stored nodes `candidates`.
    fn any(
        &mut self,
        store: &Store,
        meter: &mut Meter,
        draft: &Draft,
        local: usize,
        candidates: impl Iterator<Item = usize>,
    ) -> Result<bool> {
        for candidate in candidates {
            if self.extends(store, draft, local, (candidate as u32) << 1) {
                return Ok(true);
            }
            self.mapped.iter().for_each(|&local| self.image[local as usize] = UNMAPPED);
            meter.spend(self.mapped.len() / 8)?;
        }
        Ok(false)
    }

    /// The image of one node forces all others, since the draft is strongly connected.
    fn extends(&mut self, store: &Store, draft: &Draft, start: usize, candidate: u32) -> bool {
        self.mapped.clear();
        self.mapped.push(start as u32);
        self.image[start] = candidate;
        let mut done = 0;
        while let Some(&local) = self.mapped.get(done) {
            done += 1;
            let (ours, image) = (draft.nodes[local as usize], self.image[local as usize]);
            let theirs = store.record(Node(image));
            let (low, high) = match theirs.label.cmp(&ours.label) {
                std::cmp::Ordering::Less => return false,
                std::cmp::Ordering::Equal => (theirs.low, theirs.high),
                std::cmp::Ordering::Greater => (image, image),
            };
            if !(self.assign(ours.low, low) && self.assign(ours.high, high)) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn assign(&mut self, edge: u32, stored: u32) -> bool {
        let Some(local) = edge.checked_sub(LOCAL) else { return edge == stored };
        // Both sides are normalised, so equal functions carry equal complement bits.
        if (local ^ stored) & 1 == 1 {
            return false;
        }
        let image = &mut self.image[(local >> 1) as usize];
        if *image == UNMAPPED {
            *image = stored & !1;
            self.mapped.push(local >> 1);
        }
        *image == stored & !1
    }
}
