//! Proposes the classes of a component's states by Moore refinement on 64-bit hashes.
//!
//! A round is one pass over an array, so a few rounds beat Hopcroft's bookkeeping. A state's hash
//! depends on its language and the exits alone. So equal states are never parted, and whether
//! this path is taken, and which state it puts first, is the same for every draft of a component.
//! A collision can only merge too much, and the caller checks that exactly.

use super::refill;
use crate::Result;
use crate::base::meter::Meter;
use crate::kernel::index::{Index, mix};
use crate::kernel::node::Record;
use crate::kernel::prefetch::AHEAD;

#[derive(Default)]
pub(super) struct Fingerprints {
    hashes: Vec<u64>,
    next: Vec<u64>,
    proposal: Vec<u32>,
    seen: Index,
}

impl Fingerprints {
    /// Fills `leaders` with the first state of each state's class, and returns the canonical first
    /// state. Gives `None` once the rounds exceed a logarithmic bound, as on a long counter.
    pub fn propose(
        &mut self,
        meter: &mut Meter,
        nodes: &[Record],
        states: usize,
        exits: usize,
        mask: u64,
        leaders: &mut Vec<u32>,
    ) -> Result<Option<usize>> {
        refill(leaders, states, 0);
        if states == 1 {
            return Ok(Some(0));
        }
        refill(&mut self.hashes, nodes.len(), scramble(1));
        self.hashes.extend((0..exits).map(|exit| scramble(exit as u64 + 2)));
        let (mut classes, mut round) = (1, 0);
        while classes < states {
            meter.spend(nodes.len() / 16)?;
            self.hash_round(nodes, states, mask);
            let found = self.group();
            if found <= classes {
                break;
            }
            (classes, round) = (found, round + 1);
            if round > 16 + 2 * classes.ilog2() {
                return Ok(None);
            }
            self.hashes[..states].copy_from_slice(&self.next);
            std::mem::swap(leaders, &mut self.proposal);
        }
        Ok((0..states).min_by_key(|&state| self.hashes[state]))
    }

    fn hash_round(&mut self, nodes: &[Record], states: usize, mask: u64) {
        let hashes = &mut self.hashes[..];
        for (index, test) in nodes.iter().enumerate().skip(states) {
            let (low, high) = (hashes[(test.low >> 1) as usize], edge_hash(hashes, test.high));
            hashes[index] = if low == high { low } else { scramble(mix(low ^ u64::from(test.label), high)) };
        }
        self.next.clear();
        self.next.extend(nodes[..states].iter().map(|state| scramble(edge_hash(hashes, state.low)) & mask));
    }

    /// Groups the states by their next hash, and returns the number of groups.
    fn group(&mut self) -> usize {
        self.seen.reset(self.next.len());
        self.proposal.clear();
        let mut groups = 0;
        for (state, &hash) in self.next.iter().enumerate() {
            self.next.get(state + 2 * AHEAD).inspect(|&&later| self.seen.prefetch(later));
            let leader = self.seen.find(hash, |other| self.next[other] == hash).unwrap_or_else(|vacancy| {
                self.seen.fill(vacancy, state);
                groups += 1;
                state
            });
            self.proposal.push(leader as u32);
        }
        groups
    }
}

#[inline]
fn edge_hash(hashes: &[u64], edge: u32) -> u64 {
    hashes[(edge >> 1) as usize] ^ u64::from(edge & 1).wrapping_neg()
}

#[inline]
fn scramble(word: u64) -> u64 {
    let product = (word ^ word >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9).wrapping_add(0x2545_f491_4f6c_dd1d);
    product ^ product >> 29
}
