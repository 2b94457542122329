//! The nodes that handles keep alive.

use super::Node;
use crate::base::HashMap;

/// One counted slot for each node that has handles, shared with its complement.
///
/// Nodes move when they are collected and slots do not, so handles compare and hash by slot.
/// Slot 0 is Zero, and is never freed.
pub(super) struct Roots {
    slots: Vec<Slot>,
    by_index: HashMap<u32, u32>,
    free: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Slot {
    index: u32,
    handles: usize,
}

/// `slot << 1 | complemented`.
pub(super) type Ticket = u32;

impl Roots {
    pub fn new() -> Self {
        Self { slots: vec![Slot { index: 0, handles: 1 }], by_index: [(0, 0)].into_iter().collect(), free: Vec::new() }
    }

    pub fn hold(&mut self, node: Node) -> Ticket {
        let index = node.0 >> 1;
        let slot = *self.by_index.entry(index).or_insert_with(|| {
            let slot = self.free.pop().unwrap_or(self.slots.len() as u32);
            self.slots.resize(self.slots.len().max(slot as usize + 1), Slot { index, handles: 0 });
            self.slots[slot as usize].index = index;
            slot
        });
        self.share(slot << 1 | (node.0 & 1))
    }

    pub fn share(&mut self, ticket: Ticket) -> Ticket {
        self.slots[(ticket >> 1) as usize].handles += 1;
        ticket
    }

    pub fn release(&mut self, ticket: Ticket) {
        let slot = &mut self.slots[(ticket >> 1) as usize];
        slot.handles -= 1;
        if slot.handles == 0 {
            self.by_index.remove(&slot.index);
            self.free.push(ticket >> 1);
        }
    }

    pub fn node(&self, ticket: Ticket) -> Node {
        Node(self.slots[(ticket >> 1) as usize].index << 1 | (ticket & 1))
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.by_index.keys().map(|&index| index as usize)
    }

    pub fn renumber(&mut self, moved: &[u32]) {
        self.by_index.clear();
        for (slot, held) in self.slots.iter_mut().enumerate().filter(|(_, held)| held.handles > 0) {
            held.index = moved[held.index as usize];
            self.by_index.insert(held.index, slot as u32);
        }
    }
}
