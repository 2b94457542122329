//! The order of products and projections.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Automaton, Manager, Result, Track};

/// How many steps one operation may take before it is put off.
#[derive(Clone, Copy)]
pub(super) struct Effort<'a> {
    pub manager: &'a Manager,
    pub steps: u64,
}

impl<'a> Effort<'a> {
    /// Rising efforts. All cheap work comes first, as its results often make the costly work needless.
    pub(super) fn rounds(manager: &'a Manager) -> impl Iterator<Item = Self> {
        [1 << 14, 1 << 18, u64::MAX].into_iter().map(move |steps| Self { manager, steps })
    }

    pub(super) fn attempt<T>(self, operation: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.manager.within_steps(self.steps, operation)
    }
}

/// Multiplies the two smallest of `parts` until one is left, or a product takes more than `effort`.
pub(super) fn multiply(mut parts: Vec<Automaton>, effort: Effort) -> Result<Vec<Automaton>> {
    parts.retain(|part| !part.is_universal());
    if let [left, right] = &parts[..] {
        return Ok(effort.attempt(|| left.and(right))?.map_or(parts, |product| vec![product]));
    }
    if parts.len() < 2 {
        return Ok(parts);
    }
    let sizes = parts.iter().enumerate().map(|(index, part)| Ok(Reverse((part.node_count()?, index))));
    let mut queue = sizes.collect::<Result<BinaryHeap<_>>>()?;
    while let (Some(Reverse((_, left))), Some(Reverse((_, right)))) = (queue.pop(), queue.pop()) {
        let Some(product) = effort.attempt(|| parts[left].and(&parts[right]))? else { break };
        if product.is_empty() || queue.is_empty() {
            return Ok(vec![product]);
        }
        queue.push(Reverse((product.node_count()?, left)));
        (parts[left], parts[right]) = (product, effort.manager.universal());
    }
    parts.retain(|part| !part.is_universal());
    Ok(parts)
}

/// The intersection of `parts`, unless a product takes more than `effort`.
pub(super) fn conjoin(parts: Vec<Automaton>, effort: Effort) -> Result<Option<Automaton>> {
    let mut parts = multiply(parts, effort)?;
    Ok((parts.len() < 2).then(|| parts.pop().unwrap_or_else(|| effort.manager.universal())))
}

struct Factor {
    automaton: Automaton,
    tracks: Vec<Track>,
    nodes: usize,
}

impl Factor {
    fn of(automaton: Automaton) -> Result<Self> {
        Ok(Self { tracks: automaton.support()?, nodes: automaton.node_count()?, automaton })
    }

    fn tests(&self, track: Track) -> bool {
        self.tracks.binary_search(&track).is_ok()
    }
}

/// The intersection of `parts` with the sorted tracks `bound` projected away, each as early as it can be.
pub(super) fn eliminate(parts: Vec<Automaton>, bound: &[Track], effort: Effort) -> Result<Option<Automaton>> {
    if let [only] = bound {
        let Some(product) = conjoin(parts, effort)? else { return Ok(None) };
        return effort.attempt(|| product.exists_padded(&[*only]));
    }
    let mut factors = parts.into_iter().map(Factor::of).collect::<Result<Vec<_>>>()?;
    while let Some(track) = cheapest(&factors, bound) {
        let bucket = factors.extract_if(.., |factor| factor.tests(track)).map(|factor| factor.automaton).collect();
        let Some(product) = conjoin(bucket, effort)? else { return Ok(None) };
        let tracks = product.support()?;
        let is_finished = |track: &Track| *track >= bound[0] && !factors.iter().any(|factor| factor.tests(*track));
        let projected = match tracks.iter().all(is_finished) {
            true if product.is_empty() => Some(product),
            true => Some(effort.manager.universal()),
            false => effort.attempt(|| product.exists_padded(&[track]))?,
        };
        match projected {
            Some(projected) if !projected.is_empty() => factors.push(Factor::of(projected)?),
            result => return Ok(result),
        }
    }
    conjoin(factors.into_iter().map(|factor| factor.automaton).collect(), effort)
}

/// The bound track whose factors promise the smallest product. Of equals, the last.
fn cheapest(factors: &[Factor], bound: &[Track]) -> Option<Track> {
    let mut costs = vec![None; bound.len()];
    for factor in factors {
        for rank in factor.tracks.iter().filter_map(|track| bound.binary_search(track).ok()) {
            *costs[rank].get_or_insert(0.0) += (factor.nodes as f64).ln();
        }
    }
    let candidates = costs.into_iter().zip(bound).rev().filter_map(|(cost, &track)| Some((cost?, track)));
    candidates.min_by(|a: &(f64, Track), b| a.0.total_cmp(&b.0)).map(|(_, track)| track)
}
