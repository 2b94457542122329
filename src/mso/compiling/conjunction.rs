//! The order of products and projections.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::effort::Effort;
use crate::ops::factors::{Factor, cluster};
use crate::{Automaton, Kernel, Result, Track};

// The `mona` section of `benches/compare.py` shows the effect of this file's constants.

/// The steps that a product may take at first, for each node of its operands. It trades the work lost on a product
/// that blows up against the number of passes over those that grow only a little.
const GROWTH: u64 = 4;

/// With more parts than this, pairs are multiplied even if they grow. It trades that growth against the quadratic cost
/// of multiplying the parts into one product, one by one.
const MANY: usize = 32;

/// From this many parts on they are first clustered by their tracks. It trades the cost of that against a bad order,
/// which trial and error finds soon enough among few parts.
const CLUSTERED: usize = 12;

fn allowance(growth: u64, nodes: usize) -> u64 {
    growth.saturating_mul(nodes as u64 + 100)
}

/// Multiplies `parts` until one is left, or a product takes more than `effort`.
pub(in crate::mso) fn multiply(mut parts: Vec<Automaton>, effort: Effort) -> Result<Vec<Automaton>> {
    parts.retain(|part| !part.is_universal());
    match &parts[..] {
        [] | [_] => Ok(parts),
        [left, right] => Ok(effort.attempt(|| left.and(right))?.map_or(parts, |product| vec![product])),
        _ => accumulate(pair_up(clustered(parts, effort)?, effort)?, effort),
    }
}

fn clustered(parts: Vec<Automaton>, effort: Effort) -> Result<Vec<Factor>> {
    let factors = parts.into_iter().map(Factor::of).collect::<Result<Vec<_>>>()?;
    if factors.len() < CLUSTERED {
        return Ok(factors);
    }
    cluster(factors, |left, right| {
        effort.at_most(allowance(GROWTH, left.nodes + right.nodes)).attempt(|| left.automaton.and(&right.automaton))
    })
}

/// Goes on with what [`multiply`] has left. The product so far, which is last, takes in the others.
///
/// Multiplied among themselves first, they would lack its constraints.
pub(in crate::mso) fn resume(mut parts: Vec<Automaton>, effort: Effort) -> Result<Vec<Automaton>> {
    if parts.len() < 3 {
        return multiply(parts, effort);
    }
    parts.rotate_right(1);
    let sized = parts.into_iter().map(|part| part.node_count().map(|nodes| (part, nodes)));
    accumulate(sized.collect::<Result<_>>()?, effort)
}

/// Multiplies the two smallest parts for as long as their product hardly grows. Gives the rest with sizes, in rising order.
fn pair_up(factors: Vec<Factor>, effort: Effort) -> Result<Vec<(Automaton, usize)>> {
    let mut queue: BinaryHeap<_> = factors.iter().zip(0..).map(|(factor, at)| Reverse((factor.nodes, at))).collect();
    let mut parts: Vec<Automaton> = factors.into_iter().map(|factor| factor.automaton).collect();
    while queue.len() > 2
        && let (Some(Reverse(left)), Some(Reverse(right))) = (queue.pop(), queue.pop())
    {
        let growth = if queue.len() > MANY { 2 * GROWTH } else { 1 };
        let allowed = effort.at_most(allowance(growth, left.0 + right.0));
        let Some(product) = allowed.attempt(|| parts[left.1].and(&parts[right.1]))? else {
            queue.extend([Reverse(left), Reverse(right)]);
            break;
        };
        if product.is_empty() {
            return Ok(vec![(product, 0)]);
        }
        queue.push(Reverse((product.node_count()?, left.1)));
        (parts[left.1], parts[right.1]) = (product, effort.manager.universal());
    }
    Ok(queue.into_sorted_vec().into_iter().rev().map(|Reverse((nodes, index))| (parts[index].clone(), nodes)).collect())
}

/// Multiplies `parts` into the first. One that would blow the product up waits until the others have constrained it.
fn accumulate(parts: Vec<(Automaton, usize)>, effort: Effort) -> Result<Vec<Automaton>> {
    let mut waiting = VecDeque::from(parts);
    let Some((mut product, mut nodes)) = waiting.pop_front() else { return Ok(Vec::new()) };
    let (mut growth, mut left_in_pass) = (GROWTH, waiting.len());
    while let Some((part, part_nodes)) = waiting.pop_front() {
        let allowed = if waiting.is_empty() { effort } else { effort.at_most(allowance(growth, nodes + part_nodes)) };
        match allowed.attempt(|| product.and(&part))? {
            Some(next) if next.is_empty() || waiting.is_empty() => return Ok(vec![next]),
            Some(next) => (nodes, product) = (next.node_count()?, next),
            None => {
                waiting.push_back((part, part_nodes));
                if allowed.steps == effort.steps {
                    break;
                }
            }
        }
        left_in_pass -= 1;
        if left_in_pass == 0 {
            (growth, left_in_pass) = (growth.saturating_mul(2), waiting.len());
        }
    }
    let rest: Vec<Automaton> = waiting.into_iter().map(|(part, _)| part).chain([product]).collect();
    // Every pairwise product was too large, but that of all parts may be small.
    if rest.len() > 2 && effort.is_serious() {
        let at_once = |kernel: &mut Kernel| {
            kernel.and_all(&rest.iter().map(|part| kernel.node(part)).collect::<Result<Vec<_>>>()?)
        };
        if let Some(product) = effort.brief().attempt(|| effort.manager.build(at_once))? {
            return Ok(vec![product]);
        }
    }
    Ok(rest)
}

/// The most nodes of a care set. It trades a factor on every product below it against the words that it rules out.
const CARE_NODES: usize = 1 << 12;

/// Those of `known` that are small enough for care sets, the smallest first.
pub(in crate::mso) fn hints<'a>(known: impl Iterator<Item = &'a Automaton>) -> Result<Vec<Factor>> {
    let mut factors = known.cloned().map(Factor::of).collect::<Result<Vec<_>>>()?;
    factors.retain(|factor| factor.nodes <= CARE_NODES);
    factors.sort_by_key(|factor| factor.nodes);
    Ok(factors)
}

/// What `hints` say about `tracks`, as far as that is quick to find. `None` if it is nothing.
pub(in crate::mso) fn care_for(hints: &[Factor], tracks: &[Track], effort: Effort) -> Result<Option<Automaton>> {
    let effort = effort.brief();
    let mut care = effort.manager.universal();
    for factor in hints.iter().filter(|factor| tracks.iter().any(|&track| factor.tests(track))) {
        let others: Vec<Track> = factor.tracks.iter().copied().filter(|track| !tracks.contains(track)).collect();
        match effort.attempt(|| care.and(&factor.automaton.exists_padded(&others)?))? {
            Some(product) if product.node_count()? <= CARE_NODES => care = product,
            _ => break,
        }
    }
    Ok(Some(care).filter(|care| !care.is_universal()))
}

/// The intersection of `parts`, unless a product takes more than `effort`.
pub(in crate::mso) fn conjoin(parts: Vec<Automaton>, effort: Effort) -> Result<Option<Automaton>> {
    let mut parts = multiply(parts, effort)?;
    Ok((parts.len() < 2).then(|| parts.pop().unwrap_or_else(|| effort.manager.universal())))
}

/// The intersection of `parts` with the sorted tracks `bound` projected away, each as early as it can be.
///
/// `care` is one of the parts, and joins every product. A closed formula has no other tracks than `bound`.
pub(in crate::mso) fn eliminate(
    parts: Vec<Automaton>,
    bound: &[Track],
    is_closed: bool,
    care: Option<&Automaton>,
    effort: Effort,
) -> Result<Option<Automaton>> {
    if let ([only], false) = (bound, is_closed) {
        let Some(product) = conjoin(parts, effort)? else { return Ok(None) };
        return effort.attempt(|| product.exists_padded(&[*only]));
    }
    let mut factors = parts.into_iter().map(Factor::of).collect::<Result<Vec<_>>>()?;
    while let Some(track) = cheapest(&factors, bound) {
        let mut scope: Vec<Track> =
            factors.iter().filter(|factor| factor.tests(track)).flat_map(|factor| factor.tracks.clone()).collect();
        scope.sort_unstable();
        // A factor that brings no new track can only constrain the subsets.
        let is_inside = |factor: &mut Factor| factor.tracks.iter().all(|track| scope.binary_search(track).is_ok());
        let bucket = factors.extract_if(.., is_inside).map(|factor| factor.automaton);
        let Some(product) = conjoin(bucket.chain(care.cloned()).collect(), effort)? else { return Ok(None) };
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
